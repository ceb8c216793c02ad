//! Transform feedback: buffers, counters and streams.

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{Buffer, Gpu, GraphicsInfo, each_engine};

use super::{VERTEX_INDEX, capture, discarding, feedback_buffer, feedback_functions};
use super::{no_attachments, vertices, with_feedback, written};

fn draw_into(gpu: &Gpu, info: &GraphicsInfo<'_>, buffers: &[[Buffer; 2]], count: u32) {
    let pipeline = gpu.graphics(info, &no_attachments(), &[]);
    gpu.submit(|commands| {
        commands.render(&no_attachments(), || {
            commands.bind(pipeline);
            with_feedback(gpu, commands, buffers, || vertices(count)(commands));
        });
    });
}

#[test]
fn only_whole_primitives_are_written() {
    each_engine(|gpu| {
        let buffer = feedback_buffer(gpu, 8 * 4);
        let info = discarding(VERTEX_INDEX).topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        draw_into(gpu, &info, &[buffer], 12);
        assert_eq!(gpu.read::<i32>(buffer[0]), [0, 1, 2, 3, 4, 5, 0, 0]);
        assert_eq!(gpu.read::<u32>(buffer[1]), [24]);
    });
}

#[test]
fn capture_resumes_at_the_counter_and_leaves_gaps_alone() {
    let vertex = "
        layout(location = 0, xfb_offset = 4, xfb_stride = 8) out int index;
        void main() { index = gl_VertexIndex; gl_PointSize = 1; }";
    each_engine(|gpu| {
        let buffer = [gpu.buffer(&[9; 8]), gpu.buffer(&[8u32])];
        draw_into(gpu, &discarding(vertex), &[buffer], 2);
        assert_eq!(written::<i32>(gpu, buffer), [9, 9, 9, 0, 9, 1]);
    });
}

#[test]
fn each_stream_fills_its_own_buffer() {
    let geometry = "
        layout(points) in;
        layout(points, max_vertices = 3) out;
        layout(location = 0, stream = 0, xfb_buffer = 0, xfb_offset = 0) out int first;
        layout(location = 1, stream = 2, xfb_buffer = 1, xfb_offset = 0) out int second;
        void main() {
            gl_PointSize = 1;
            second = 10 + gl_PrimitiveIDIn; EmitStreamVertex(2);
            first = gl_PrimitiveIDIn; EmitStreamVertex(0);
            second = 20 + gl_PrimitiveIDIn; EmitStreamVertex(2);
        }";
    each_engine(|gpu| {
        let buffers = [64, 12].map(|size| feedback_buffer(gpu, size));
        draw_into(gpu, &discarding("void main() {}").stage(Stage::GEOMETRY, geometry), &buffers, 3);
        assert_eq!(buffers.map(|buffer| written::<i32>(gpu, buffer)), [[0, 1, 2], [10, 20, 11]]);
    });
}

#[test]
fn an_output_that_is_never_written_still_takes_its_room() {
    let vertex = "
        layout(location = 0, xfb_offset = 0) out vec2 unwritten;
        void main() { gl_PointSize = 1; }";
    each_engine(|gpu| {
        assert_eq!(capture::<[u32; 2]>(gpu, &discarding(vertex), vertices(3)).len(), 3);
    });
}

#[test]
fn the_last_vertex_convention_is_kept() {
    each_engine(|gpu| {
        let mut last = vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT::default()
            .provoking_vertex_mode(vk::ProvokingVertexModeEXT::LAST_VERTEX);
        let mut info = discarding(VERTEX_INDEX).topology(vk::PrimitiveTopology::TRIANGLE_STRIP);
        info.rasterization = info.rasterization.push_next(&mut last);
        assert_eq!(capture::<i32>(gpu, &info, vertices(4)), [0, 1, 2, 2, 1, 3]);
    });
}

#[test]
fn a_byte_count_draws_whole_vertices_past_the_offset() {
    each_engine(|gpu| {
        let counter = gpu.buffer(&[45u32]).handle;
        let draw = feedback_functions(gpu).cmd_draw_indirect_byte_count_ext;
        let indices = capture::<i32>(gpu, &discarding(VERTEX_INDEX), |commands| unsafe {
            draw(commands.handle, 1, 0, counter, 0, 8, 12);
        });
        assert_eq!(indices, [0, 1, 2]);
    });
}
