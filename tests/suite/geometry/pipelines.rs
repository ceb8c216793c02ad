//! Static and dynamic state, and pipeline libraries.

use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Part, PrimitiveTopology as Topology};
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Pass, Pipeline, Setup, each_engine};

use super::{VERTEX_INDEX, capture_with, discarding, no_attachments, vertices};

fn create(gpu: &Gpu, info: vk::GraphicsPipelineCreateInfo<'_>) -> vk::Pipeline {
    let cache = vk::PipelineCache::null();
    gpu.own(unsafe { gpu.device.create_graphics_pipelines(cache, &[info], None) }.unwrap()[0])
}

fn library(gpu: &Gpu, part: Part, info: vk::GraphicsPipelineCreateInfo<'_>) -> vk::Pipeline {
    let mut part = vk::GraphicsPipelineLibraryCreateInfoEXT::default().flags(part);
    create(gpu, info.flags(vk::PipelineCreateFlags::LIBRARY_KHR).push_next(&mut part))
}

#[test]
fn a_library_takes_only_its_own_part_of_the_state() {
    Setup::new().unvalidated().run(|gpu| {
        let (info, descriptors) = (discarding(VERTEX_INDEX), gpu.descriptors(&[]));
        let shaders = gpu.with_stages(&info.shaders, |stages| {
            let mut state = vk::GraphicsPipelineCreateInfo::default().layout(descriptors.layout);
            state = state.stages(stages).rasterization_state(&info.rasterization);
            // All of these are to be ignored, the viewports because primitives are discarded.
            state.p_input_assembly_state = std::ptr::dangling();
            state.p_tessellation_state = std::ptr::dangling();
            state.p_viewport_state = std::ptr::dangling();
            state.p_color_blend_state = std::ptr::dangling();
            library(gpu, Part::PRE_RASTERIZATION_SHADERS, state)
        });
        for (topology, expected) in
            [(Topology::POINT_LIST, &[0, 1, 2][..]), (Topology::LINE_STRIP, &[0, 1, 1, 2])]
        {
            let (input, assembly) = (Default::default(), info.assembly.topology(topology));
            let state = vk::GraphicsPipelineCreateInfo::default().vertex_input_state(&input);
            let input =
                library(gpu, Part::VERTEX_INPUT_INTERFACE, state.input_assembly_state(&assembly));
            let libraries = [input, shaders.unwrap()];
            let mut libraries = vk::PipelineLibraryCreateInfoKHR::default().libraries(&libraries);
            let linked = vk::GraphicsPipelineCreateInfo::default().layout(descriptors.layout);
            let handle = create(gpu, linked.push_next(&mut libraries));
            let pipeline =
                Pipeline { handle, bind_point: vk::PipelineBindPoint::GRAPHICS, descriptors };
            assert_eq!(capture_with::<i32>(gpu, pipeline, vertices(3)), expected);
        }
    });
}

#[test]
fn each_draw_keeps_the_dynamic_state_of_its_time() {
    each_engine(|gpu| {
        let mut info = discarding(VERTEX_INDEX).topology(Topology::LINE_LIST);
        info.dynamic.push(vk::DynamicState::PRIMITIVE_TOPOLOGY);
        let pipeline = gpu.graphics(&info, &no_attachments(), &[]);
        let lines = capture_with::<i32>(gpu, pipeline, |commands| {
            for topology in [Topology::LINE_STRIP, Topology::LINE_LIST] {
                unsafe { gpu.device.cmd_set_primitive_topology(commands.handle, topology) };
                vertices(3)(commands);
            }
        });
        assert_eq!(lines, [0, 1, 1, 2, 0, 1]);
    });
}

#[test]
fn dynamic_state_outlives_the_binding_of_a_pipeline_that_leaves_it_dynamic() {
    let fragment = "layout(location = 0) out uint color; void main() { color = 1; }";
    each_engine(|gpu| {
        let image = gpu.image(ImageInfo::flat(vk::Format::R32_UINT, [1, 1]));
        let pass = Pass::new().cleared(gpu.view(image.whole()), [0u32; 4]);
        let mut info =
            GraphicsInfo::new(FULL_SCREEN, fragment).cull(vk::CullModeFlags::FRONT_AND_BACK);
        info.dynamic.push(vk::DynamicState::CULL_MODE);
        let pipeline = gpu.graphics(&info, &pass, &[]);
        gpu.submit(|commands| {
            unsafe { gpu.device.cmd_set_cull_mode(commands.handle, vk::CullModeFlags::NONE) };
            commands.render(&pass, || commands.draw(pipeline, 3, 1));
        });
        assert_eq!(gpu.download::<u32>(image, 0), [1]);
    });
}

#[test]
fn returning_to_a_pipeline_sees_the_dynamic_state_set_meanwhile() {
    each_engine(|gpu| {
        let image = gpu.image(ImageInfo::flat(vk::Format::R32_UINT, [3, 1]));
        let pass = Pass::new().cleared(gpu.view(image.whole()), [0u32; 4]);
        let [one, two] = [1, 2].map(|n| {
            let fragment = format!("layout(location = 0) out uint c; void main() {{ c = {n}; }}");
            gpu.graphics(&GraphicsInfo::new(FULL_SCREEN, &fragment), &pass, &[])
        });
        gpu.submit(|commands| {
            commands.render(&pass, || {
                [one, two, one, two].into_iter().for_each(|it| commands.draw(it, 3, 1));
                commands.viewport(vk::Extent2D { width: 1, height: 1 }.into());
                commands.draw(one, 3, 1);
            });
        });
        assert_eq!(gpu.download::<u32>(image, 0), [1, 2, 2]);
    });
}
