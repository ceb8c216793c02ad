//! Task and mesh shaders.

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{
    Commands, Gpu, GraphicsInfo, ImageInfo, Pass, Pipeline, Setup, each_engine, messages,
};

const WIDTH: u32 = 8;

const FRAGMENT: &str = "
    #extension GL_EXT_mesh_shader : require
    layout(location = 0) perprimitiveEXT flat in uint value;
    layout(location = 0) out uint color;
    void main() { color = value; }";

/// A pipeline that draws up to eight points. `dot(i, x, v)` makes point `i` write `v` to pixel `x`.
fn dots(declarations: &str, body: &str) -> GraphicsInfo<'static> {
    let mesh = format!(
        "#extension GL_EXT_multiview : require
        layout(local_size_x = 8) in;
        layout(points, max_vertices = 8, max_primitives = 8) out;
        layout(location = 0) perprimitiveEXT out uint value[];
        {declarations}
        void dot(uint index, uint x, uint word) {{
            gl_MeshVerticesEXT[index].gl_Position = vec4((x + 0.5) / {WIDTH} * 2 - 1, 0, 0, 1);
            gl_MeshVerticesEXT[index].gl_PointSize = 1;
            gl_PrimitivePointIndicesEXT[index] = index;
            value[index] = word;
        }}
        void main() {{ uint lane = gl_LocalInvocationIndex, group = gl_WorkGroupID.x; {body} }}"
    );
    GraphicsInfo::meshes(&mesh, FRAGMENT)
}

/// A row of pixels for each view, after some draws.
fn rows(
    gpu: &Gpu,
    info: &GraphicsInfo<'_>,
    views: u32,
    draws: impl FnOnce(Commands<'_>, Pipeline),
) -> Vec<u32> {
    let image = gpu.image(ImageInfo::flat(vk::Format::R32_UINT, [WIDTH, 1]).layers(views));
    let mut pass = Pass::new().cleared(gpu.view(image.whole()), [0u32; 4]);
    pass.view_mask = if views > 1 { (1 << views) - 1 } else { 0 };
    let pipeline = gpu.graphics(info, &pass, &[]);
    gpu.submit(|commands| commands.render(&pass, || draws(commands, pipeline)));
    gpu.download(image, 0)
}

fn row(gpu: &Gpu, info: &GraphicsInfo<'_>, groups: u32) -> Vec<u32> {
    rows(gpu, info, 1, |commands, pipeline| commands.draw_meshes(gpu, pipeline, [groups, 1, 1]))
}

#[test]
fn only_counted_primitives_that_are_not_culled_are_drawn() {
    let body = "SetMeshOutputsEXT(6, 6);
        if (lane < 6) {
            dot(lane, lane, 10 + lane);
            gl_MeshPrimitivesEXT[lane].gl_CullPrimitiveEXT = lane == 2;
        }";
    each_engine(|gpu| assert_eq!(row(gpu, &dots("", body), 1), [10, 11, 0, 13, 14, 15, 0, 0]));
}

#[test]
fn parallel_workgroups_draw_in_their_order() {
    let info = dots("", "SetMeshOutputsEXT(1, 1); if (lane == 0) dot(0, group % 8, group);");
    assert_eq!(Setup::new().same_bits(|gpu| row(gpu, &info, 1000)), Vec::from_iter(992..1000));
}

#[test]
fn each_task_launches_its_meshes_with_its_payload() {
    let payload = "taskPayloadSharedEXT uint first;";
    let task = format!(
        "layout(local_size_x = 1) in;
        {payload}
        void main() {{ uint n = gl_WorkGroupID.x; first = n * (n - 1) / 2; EmitMeshTasksEXT(n, 1, 1); }}"
    );
    let body = "SetMeshOutputsEXT(1, 1); if (lane == 0) dot(0, first + group, gl_NumWorkGroups.x);";
    let info = dots(payload, body).stage(Stage::TASK_EXT, &task);
    assert_eq!(Setup::new().same_bits(|gpu| row(gpu, &info, 4)), [1, 2, 2, 3, 3, 3, 0, 0]);
}

#[test]
fn each_view_gets_its_own_meshes() {
    let info =
        dots("", "SetMeshOutputsEXT(1, 1); if (lane == 0) dot(0, gl_ViewIndex, 5 + gl_ViewIndex);");
    each_engine(|gpu| {
        let pixels = rows(gpu, &info, 2, |commands, it| commands.draw_meshes(gpu, it, [1; 3]));
        assert_eq!(pixels, [[5, 0, 0, 0, 0, 0, 0, 0], [0, 6, 0, 0, 0, 0, 0, 0]].concat());
    });
}

#[test]
fn indirect_draws_are_numbered_and_counted_by_queries() {
    let info = dots(
        "",
        "SetMeshOutputsEXT(1, 1); if (lane == 0) dot(0, 4 * gl_DrawID + group, 1 + gl_DrawID);",
    );
    each_engine(|gpu| {
        let (draws, count) =
            (gpu.buffer(&[[3u32, 1, 1], [2, 1, 1], [4, 1, 1]]), gpu.buffer(&[2u32]));
        let kind = vk::QueryType::MESH_PRIMITIVES_GENERATED_EXT;
        let pool = vk::QueryPoolCreateInfo::default().query_type(kind).query_count(1);
        let pool = gpu.own(unsafe { gpu.device.create_query_pool(&pool, None) }.unwrap());
        unsafe { gpu.device.reset_query_pool(pool, 0, 1) };
        let pixels =
            rows(gpu, &info, 1, |commands @ Commands { handle, device }, pipeline| unsafe {
                commands.bind(pipeline);
                device.cmd_begin_query(handle, pool, 0, Default::default());
                gpu.meshes.cmd_draw_mesh_tasks_indirect_count(
                    handle,
                    draws.handle,
                    0,
                    count.handle,
                    0,
                    3,
                    12,
                );
                device.cmd_end_query(handle, pool, 0);
            });
        assert_eq!(pixels, [1, 1, 1, 0, 2, 2, 0, 0]);
        let mut primitives = [0u32];
        unsafe { gpu.device.get_query_pool_results(pool, 0, &mut primitives, Default::default()) }
            .unwrap();
        assert_eq!(primitives, [5]);
    });
}

/// Checks the pixels of a wrong program on every engine, and its one report in checked mode.
#[track_caller]
fn assert_mistake(info: &GraphicsInfo<'_>, pixels: [u32; 8], report: &str) {
    let setup = Setup::new().unvalidated();
    assert_eq!(setup.same_bits(|gpu| row(gpu, info, 1)), pixels);
    let lines = setup.setting("TUFF_CHECK", 1).once(|gpu| messages(|| row(gpu, info, 1)).1);
    assert!(matches!(&lines[..], [line] if line.contains(report)), "{lines:?}");
}

#[test]
fn counts_past_the_declared_ones_are_clamped() {
    let info = dots("", "SetMeshOutputsEXT(8, 1000 + group); dot(lane, lane, 1);");
    assert_mistake(&info, [1; 8], "mesh-count");
}

#[test]
fn a_primitive_that_names_no_vertex_is_dropped() {
    let body = "SetMeshOutputsEXT(8, 8); dot(lane, lane, 1);
        if (lane == 3) gl_PrimitivePointIndicesEXT[lane] = 0x7fffffff;";
    assert_mistake(&dots("", body), [1, 1, 1, 0, 1, 1, 1, 1], "mesh-index");
}

#[test]
fn a_task_that_launches_too_many_meshes_launches_none() {
    let task = "layout(local_size_x = 1) in;
        void main() { EmitMeshTasksEXT(60000 + gl_WorkGroupID.x, 60000, 60000); }";
    let info =
        dots("", "SetMeshOutputsEXT(8, 8); dot(lane, lane, 1);").stage(Stage::TASK_EXT, task);
    assert_mistake(&info, [0; 8], "mesh-count");
}
