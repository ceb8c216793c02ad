//! Vertex fetch.

use ash::vk::{self, Format};
use harness::{Commands, Gpu, Setup, each_engine};

use super::{capture, discarding, vertices};

fn passing(ty: &str) -> String {
    format!(
        "layout(location = 0) in {ty} fetched;
         layout(location = 0, xfb_offset = 0) out {ty} captured;
         void main() {{ captured = fetched; gl_PointSize = 1; }}"
    )
}

/// The first `count` vertices of a buffer with one attribute.
fn fetch<T: bytemuck::Pod>(
    gpu: &Gpu,
    ty: &str,
    format: Format,
    bytes: &[u8],
    count: u32,
) -> Vec<T> {
    let info = discarding(&passing(ty)).vertices(bytes.len() as u32, &[(format, 0)]);
    let buffer = gpu.buffer(bytes);
    capture(gpu, &info, |commands| {
        commands.vertices(buffer);
        vertices(count)(commands);
    })
}

#[test]
fn attributes_are_converted_and_expanded() {
    let cases: [(Format, &[u8], [f32; 4]); 5] = [
        (Format::R8G8_UNORM, &[0, 255], [0.0, 1.0, 0.0, 1.0]),
        (Format::B8G8R8A8_SNORM, &[127, 0, 128, 129], [-1.0, 0.0, 1.0, -1.0]),
        (Format::R8G8B8_SSCALED, &[1, 254, 3], [1.0, -2.0, 3.0, 1.0]),
        (Format::R16_SFLOAT, &[0, 0xc1], [-2.5, 0.0, 0.0, 1.0]),
        (Format::A2B10G10R10_USCALED_PACK32, &[5, 4, 0, 0xc0], [5.0, 1.0, 0.0, 3.0]),
    ];
    each_engine(|gpu| {
        for (format, bytes, expected) in cases {
            assert_eq!(fetch::<[f32; 4]>(gpu, "vec4", format, bytes, 1), [expected], "{format:?}");
        }
    });
}

#[test]
fn an_attribute_of_three_doubles_fills_two_locations() {
    each_engine(|gpu| {
        let doubles = [1.5, -2.25, 1e300];
        let bytes = bytemuck::cast_slice(&doubles);
        assert_eq!(fetch::<f64>(gpu, "dvec3", Format::R64G64B64_SFLOAT, bytes, 1), doubles);
    });
}

#[test]
fn vertices_past_the_buffer_read_as_zero() {
    Setup::new().unvalidated().run(|gpu| {
        let fetched = fetch::<[u32; 4]>(gpu, "uvec4", Format::R8G8_UINT, &[7, 8], 2);
        assert_eq!(fetched, [[7, 8, 0, 1], [0, 0, 0, 1]]);
    });
}

#[test]
fn a_divisor_counts_from_the_first_instance() {
    each_engine(|gpu| {
        let functions =
            ash::ext::vertex_input_dynamic_state::Device::new(&gpu.instance, &gpu.device);
        let mut info = discarding(&passing("uint"));
        info.dynamic.push(vk::DynamicState::VERTEX_INPUT_EXT);
        let buffer = gpu.buffer(&[10u32, 11, 12, 13]);
        let draw = |commands: Commands<'_>, divisor| unsafe {
            let binding = vk::VertexInputBindingDescription2EXT::default().stride(4);
            let binding = binding.input_rate(vk::VertexInputRate::INSTANCE).divisor(divisor);
            let attribute =
                vk::VertexInputAttributeDescription2EXT::default().format(Format::R32_UINT);
            (functions.fp().cmd_set_vertex_input_ext)(commands.handle, 1, &binding, 1, &attribute);
            commands.vertices(buffer);
            commands.device.cmd_draw(commands.handle, 1, 3, 0, 1);
        };
        let fetched = capture::<u32>(gpu, &info, |commands| (0..3).for_each(|n| draw(commands, n)));
        assert_eq!(fetched, [11, 11, 11, 11, 12, 13, 11, 11, 12]);
    });
}

#[test]
fn a_dynamic_stride_replaces_the_pipeline_s() {
    each_engine(|gpu| {
        let mut info = discarding(&passing("uint")).vertices(4, &[(Format::R32_UINT, 0)]);
        info.dynamic.push(vk::DynamicState::VERTEX_INPUT_BINDING_STRIDE);
        let buffers = [gpu.buffer(&[0u32, 1, 2, 3, 4]).handle];
        let fetched = capture::<u32>(gpu, &info, |commands| unsafe {
            let Commands { handle, device } = commands;
            device.cmd_bind_vertex_buffers2(handle, 0, &buffers, &[4], None, Some(&[12]));
            vertices(2)(commands);
        });
        assert_eq!(fetched, [1, 4]);
    });
}
