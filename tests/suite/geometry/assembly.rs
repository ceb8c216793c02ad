//! Topologies, indices, instances and the draw commands.

use ash::vk::{self, IndexType, PrimitiveTopology as Topology};
use harness::{
    Commands, FULL_SCREEN, GraphicsInfo, ImageInfo, Pass, Random, Setup, each_engine, messages,
};

use super::{VERTEX_INDEX, capture, discarding, indexed, vertices};

/// Captures the built-ins that identify a vertex.
const DRAW_PARAMETERS: &str = "
    layout(location = 0, xfb_offset = 0) out int ids[5];
    void main() {
        ids = int[](gl_VertexIndex, gl_InstanceIndex, gl_BaseVertex, gl_BaseInstance, gl_DrawID);
        gl_PointSize = 1;
    }";

#[test]
fn each_topology_gives_its_primitives_in_order() {
    let cases: [(Topology, &[i32]); 8] = [
        (Topology::LINE_LIST, &[0, 1, 2, 3, 4, 5]),
        (Topology::LINE_STRIP, &[0, 1, 1, 2, 2, 3, 3, 4, 4, 5]),
        (Topology::TRIANGLE_STRIP, &[0, 1, 2, 1, 3, 2, 2, 3, 4, 3, 5, 4]),
        (Topology::TRIANGLE_FAN, &[1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5, 0]),
        (Topology::LINE_LIST_WITH_ADJACENCY, &[1, 2]),
        (Topology::LINE_STRIP_WITH_ADJACENCY, &[1, 2, 2, 3, 3, 4]),
        (Topology::TRIANGLE_LIST_WITH_ADJACENCY, &[0, 2, 4]),
        (Topology::TRIANGLE_STRIP_WITH_ADJACENCY, &[0, 2, 4]),
    ];
    each_engine(|gpu| {
        for (topology, expected) in cases {
            let info = discarding(VERTEX_INDEX).topology(topology);
            assert_eq!(capture::<i32>(gpu, &info, vertices(6)), expected, "{topology:?}");
        }
    });
}

#[test]
fn a_restart_index_is_seen_before_the_vertex_offset_is_added() {
    each_engine(|gpu| {
        let mut info = discarding(VERTEX_INDEX).topology(Topology::LINE_STRIP);
        info.assembly.primitive_restart_enable = vk::TRUE;
        let indices = gpu.buffer(&[5u16, 6, 0xffff, 0xfffe, 2, 3]);
        let lines = capture::<i32>(gpu, &info, indexed(indices, IndexType::UINT16, 6, 1));
        assert_eq!(lines, [6, 7, 0xffff, 3, 3, 4]);
    });
}

#[test]
fn a_long_strip_with_restarts_keeps_its_order_on_any_number_of_threads() {
    let mut random = Random::new(1);
    let index = |_| if random.below(700) == 0 { u32::MAX } else { random.below(20_000) };
    let indices: Vec<u32> = (0..9000).map(index).collect();
    let strips = indices.split(|&index| index == u32::MAX);
    let expected: Vec<u32> = strips.flat_map(|strip| strip.windows(2).flatten()).copied().collect();
    let lines = Setup::new().same_bits(|gpu| {
        let mut info = discarding(VERTEX_INDEX).topology(Topology::LINE_STRIP);
        info.assembly.primitive_restart_enable = vk::TRUE;
        capture::<u32>(gpu, &info, indexed(gpu.buffer(&indices), IndexType::UINT32, 9000, 0))
    });
    assert!(lines == expected);
}

#[test]
fn indirect_draws_have_their_own_parameters_and_stop_at_the_count() {
    each_engine(|gpu| {
        let draws = gpu.buffer(&[[1u32, 2, 10, 20], [2, 1, 30, 40], [9, 9, 9, 9]]).handle;
        let count = gpu.buffer(&[2u32]).handle;
        let ids = capture::<[i32; 5]>(gpu, &discarding(DRAW_PARAMETERS), |commands| unsafe {
            commands.device.cmd_draw_indirect_count(commands.handle, draws, 0, count, 0, 3, 16);
        });
        let first = [[10, 20, 10, 20, 0], [10, 21, 10, 20, 0]];
        assert_eq!(ids, [first, [[30, 40, 30, 40, 1], [31, 40, 30, 40, 1]]].concat());
    });
}

#[test]
fn indices_past_the_index_buffer_are_zero() {
    Setup::new().unvalidated().run(|gpu| {
        let draw = indexed(gpu.buffer(&[3u32, 4]), IndexType::UINT32, 4, 100);
        assert_eq!(capture::<i32>(gpu, &discarding(VERTEX_INDEX), draw), [103, 104, 100, 100]);
    });
}

#[test]
fn indirect_arguments_past_their_buffer_are_reported_and_not_drawn() {
    Setup::new().alone().unvalidated().once(|gpu| {
        let draws = gpu.buffer(&[1u32, 1, 7, 0]).handle;
        let draw = |commands: Commands<'_>| unsafe {
            commands.device.cmd_draw_indirect(commands.handle, draws, 0, 1000, 16);
        };
        let (indices, lines) = messages(|| capture::<i32>(gpu, &discarding(VERTEX_INDEX), draw));
        assert_eq!(indices, [7]);
        assert!(lines.len() == 1 && lines[0].contains("outside buffer"), "{lines:?}");
    });
}

#[test]
fn the_last_of_many_small_draws_and_instances_is_on_top() {
    let fragment = "
        layout(push_constant) uniform Draw { uint draw; };
        layout(location = 1) flat in uint instance;
        layout(location = 0) out uvec2 color;
        void main() { color = uvec2(draw, instance); }";
    let vertex = FULL_SCREEN.replace(
        "void main() {",
        "layout(location = 1) out uint instance;
        void main() { instance = gl_InstanceIndex;",
    );
    let top = Setup::new().same_bits(|gpu| {
        let image = gpu.image(ImageInfo::flat(vk::Format::R32G32_UINT, [1, 1]));
        let pass = Pass::new().color(gpu.view(image.whole()));
        let pipeline = gpu.graphics(&GraphicsInfo::new(&vertex, fragment), &pass, &[]);
        gpu.submit(|commands| {
            commands.render(&pass, || {
                for draw in 0..=200u32 {
                    commands.push(pipeline, &[draw]);
                    commands.draw(pipeline, 3, if draw == 200 { 700 } else { 1 });
                }
            });
        });
        gpu.download::<[u32; 2]>(image, 0)
    });
    assert_eq!(top, [[200, 699]]);
}

#[test]
fn a_vertex_shader_with_side_effects_runs_for_no_other_vertices() {
    let vertex = "
        layout(binding = 0) buffer Counts { uint counts[]; };
        void main() { atomicAdd(counts[gl_VertexIndex], 1); gl_PointSize = 1; }";
    each_engine(|gpu| {
        let counts = gpu.zeroed_buffer(20);
        gpu.draw(&discarding(vertex), &super::no_attachments(), &[counts.storage()], 3);
        assert_eq!(gpu.read::<u32>(counts), [1, 1, 1, 0, 0]);
    });
}

#[test]
fn any_index_can_restart_primitives_until_the_next_index_buffer() {
    let mut info = discarding(VERTEX_INDEX).topology(vk::PrimitiveTopology::LINE_STRIP);
    info.assembly.primitive_restart_enable = vk::TRUE;
    harness::Setup::new().extension(c"VK_EXT_primitive_restart_index").run(|gpu| {
        let indices = gpu.buffer(&[1u16, 2, 7, 3, 4]);
        let captured: Vec<i32> = capture(gpu, &info, |commands| {
            let (handle, kind) = (commands.handle, vk::IndexType::UINT16);
            unsafe { gpu.device.cmd_bind_index_buffer(handle, indices.handle, 0, kind) };
            harness::call!(gpu, vkCmdSetPrimitiveRestartIndexEXT(handle, 7u32));
            unsafe { gpu.device.cmd_draw_indexed(handle, 5, 1, 0, 0, 0) };
            indexed(indices, kind, 3, 0)(commands);
        });
        assert_eq!(captured, [1, 2, 3, 4, 1, 2, 2, 7]);
    });
}
