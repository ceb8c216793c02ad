//! 2D and 2D-array views of a volume as attachments.

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{Commands, FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Pass, each_engine};

use super::{AS_ATTACHMENT, GENERAL, R32_UINT, assert_only_changed, label, labelled_volume};

const COORDINATES: &str = "
    layout(location = 0) out uint color;
    void main() { color = uint(gl_FragCoord.x) + 100 * uint(gl_FragCoord.y); }";

const LAYER_PLUS_50: &str =
    "layout(location = 0) out uint color; void main() { color = 50 + gl_Layer; }";

/// Clears some layers of attachment 0 over the whole render area.
pub fn clear_layers(commands: Commands<'_>, pass: &Pass, first: u32, count: u32, value: u32) {
    let clear = vk::ClearAttachment {
        aspect_mask: vk::ImageAspectFlags::COLOR,
        color_attachment: 0,
        clear_value: vk::ClearValue { color: vk::ClearColorValue { uint32: [value; 4] } },
    };
    let rectangle = vk::ClearRect { rect: pass.area, base_array_layer: first, layer_count: count };
    unsafe { commands.device.cmd_clear_attachments(commands.handle, &[clear], &[rectangle]) };
}

fn draw_instances(gpu: &Gpu, info: &GraphicsInfo<'_>, pass: &Pass, instances: u32) {
    let pipeline = gpu.graphics(info, pass, &[]);
    gpu.submit(|commands| commands.render(pass, || commands.draw(pipeline, 3, instances)));
}

#[test]
fn a_draw_reaches_one_slice_of_any_mip_level() {
    each_engine(|gpu| {
        for (mip, slice) in [(0, 15), (1, 3), (2, 1)] {
            let image = labelled_volume(gpu, AS_ATTACHMENT);
            let pass = Pass::new().color(gpu.view(image.mip(mip).layer(slice)));
            gpu.draw(&GraphicsInfo::new(FULL_SCREEN, COORDINATES), &pass, &[], 3);
            assert_only_changed(gpu, image, (mip, slice..slice + 1), |[x, y, _]| x + 100 * y);
        }
    });
}

#[test]
fn the_load_operation_reads_the_slice_of_the_view() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let pass = Pass::new().color(gpu.view(image.mip(0).layer(6)));
        let fragment = "layout(location = 0) out uint color; void main() { color = 0x80; }";
        let mut info = GraphicsInfo::new(FULL_SCREEN, fragment);
        info.color = info.color.logic_op_enable(true).logic_op(vk::LogicOp::OR);
        gpu.draw(&info, &pass, &[], 3);
        assert_only_changed(gpu, image, (0, 6..7), |[x, y, _]| label(0, [x, y, 6]) | 0x80);
    });
}

#[test]
fn the_layer_from_a_vertex_shader_counts_from_the_first_slice() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let pass = Pass::new().color(gpu.view(image.mip(1).layers(2, 5))).layers(5);
        let vertex =
            FULL_SCREEN.replace("void main() {", "void main() { gl_Layer = 1 + gl_InstanceIndex;");
        let vertex = format!("#extension GL_ARB_shader_viewport_layer_array : require\n{vertex}");
        draw_instances(gpu, &GraphicsInfo::new(&vertex, LAYER_PLUS_50), &pass, 3);
        assert_only_changed(gpu, image, (1, 3..6), |[_, _, z]| 51 + z);
    });
}

#[test]
fn the_layer_from_a_geometry_shader_counts_from_the_first_slice() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let pass = Pass::new().color(gpu.view(image.mip(0).layers(11, 4))).layers(4);
        let geometry = "
            layout(triangles, invocations = 4) in;
            layout(triangle_strip, max_vertices = 3) out;
            void main() {
                for (int i = 0; i < 3; i++) {
                    gl_Position = gl_in[i].gl_Position;
                    gl_Layer = gl_InvocationID;
                    EmitVertex();
                }
            }";
        let info = GraphicsInfo::new(FULL_SCREEN, LAYER_PLUS_50).stage(Stage::GEOMETRY, geometry);
        draw_instances(gpu, &info, &pass, 1);
        assert_only_changed(gpu, image, (0, 11..15), |[_, _, z]| 50 + z);
    });
}

#[test]
fn multiview_counts_from_the_first_slice() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let mut pass = Pass::new().color(gpu.view(image.mip(0).layers(4, 4)));
        pass.view_mask = 0b0110;
        let fragment = "#extension GL_EXT_multiview : require
            layout(location = 0) out uint color; void main() { color = gl_ViewIndex; }";
        draw_instances(gpu, &GraphicsInfo::new(FULL_SCREEN, fragment), &pass, 1);
        assert_only_changed(gpu, image, (0, 5..7), |[_, _, z]| 1 + z);
    });
}

#[test]
fn attachment_clears_count_from_the_first_slice() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let pass = Pass::new().color(gpu.view(image.mip(0).layers(3, 6))).layers(6);
        gpu.submit(|commands| commands.render(&pass, || clear_layers(commands, &pass, 2, 3, 77)));
        assert_only_changed(gpu, image, (0, 5..8), |_| 77);
    });
}

#[test]
fn a_resolve_reaches_only_the_rendered_slices() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let samples = gpu.image(ImageInfo::flat(R32_UINT, [6, 3]).layers(3).samples(4));
        let pass = Pass::new().cleared(gpu.view(samples.whole()), [9u32; 4]).layers(2);
        let mut pass = pass.resolved(gpu.view(image.mip(1).layers(4, 3)));
        pass.colors[0].resolve_mode = vk::ResolveModeFlags::SAMPLE_ZERO;
        gpu.submit(|commands| commands.render(&pass, || clear_layers(commands, &pass, 1, 1, 10)));
        assert_only_changed(gpu, image, (1, 4..6), |[_, _, z]| 9 + z);
    });
}

#[test]
fn a_discarding_store_operation_spares_the_other_slices() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let view = gpu.view(image.mip(0).layer(8));
        let mut discarding = Pass::new().cleared(view, [1u32; 4]);
        discarding.colors[0].store_op = vk::AttachmentStoreOp::DONT_CARE;
        gpu.submit(|commands| commands.render(&discarding, || ()));
        gpu.submit(|commands| commands.render(&Pass::new().cleared(view, [2u32; 4]), || ()));
        assert_only_changed(gpu, image, (0, 8..9), |_| 2);
    });
}

#[test]
fn a_layout_transition_covers_every_slice_and_keeps_them() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let optimal = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
        let mut pass = Pass::new().cleared(gpu.view(image.mip(0).layer(13)), [5u32; 4]);
        pass.colors[0].image_layout = optimal;
        gpu.submit(|commands| {
            commands.transition(image, GENERAL, optimal);
            commands.render(&pass, || ());
            commands.transition(image, optimal, GENERAL);
        });
        assert_only_changed(gpu, image, (0, 13..14), |_| 5);
    });
}
