//! Tessellation and geometry shaders, and the statistics of all stages.

use ash::vk::{self, QueryPipelineStatisticFlags as Statistics, ShaderStageFlags as Stage};
use harness::{GraphicsInfo, Setup, each_engine};

use super::{capture, discarding, no_attachments, vertices};

const NUMBERED: &str = "
    layout(location = 0) out int number;
    void main() { number = gl_VertexIndex; gl_PointSize = 1; }";

/// Captures the (u, v) of a patch's vertices, with all levels at `level`.
fn tessellated(modes: &str, level: f32) -> GraphicsInfo<'static> {
    let control = format!(
        "layout(vertices = 1) out;
         void main() {{
             for (int i = 0; i < 4; i++) gl_TessLevelOuter[i] = gl_TessLevelInner[i / 2] = {level:?};
         }}"
    );
    let evaluation = format!(
        "layout({modes}) in;
         layout(location = 0, xfb_offset = 0) out vec2 uv;
         void main() {{ uv = gl_TessCoord.xy; gl_PointSize = 1; }}"
    );
    let info = discarding(NUMBERED).patches(1).stage(Stage::TESSELLATION_CONTROL, &control);
    info.stage(Stage::TESSELLATION_EVALUATION, &evaluation)
}

#[test]
fn a_lower_left_origin_reverses_the_winding() {
    use vk::TessellationDomainOrigin as Origin;
    each_engine(|gpu| {
        for (origin, total) in [(Origin::UPPER_LEFT, -1.0), (Origin::LOWER_LEFT, 1.0)] {
            let mut state = vk::PipelineTessellationDomainOriginStateCreateInfo::default()
                .domain_origin(origin);
            let mut info = tessellated("quads, ccw", 4.0);
            info.tessellation = info.tessellation.push_next(&mut state);
            let area = |[a, b, c]: [[f32; 2]; 3]| {
                ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2.0
            };
            assert_eq!(capture(gpu, &info, vertices(1)).into_iter().map(area).sum::<f32>(), total);
        }
    });
}

#[test]
fn point_mode_gives_each_vertex_once() {
    each_engine(|gpu| {
        let mut points =
            capture::<[f32; 2]>(gpu, &tessellated("quads, point_mode", 2.0), vertices(1));
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        let steps = [0.0, 0.5, 1.0];
        assert_eq!(points, steps.map(|u| steps.map(|v| [u, v])).concat());
    });
}

#[test]
fn control_invocations_see_each_other_s_outputs_after_a_barrier() {
    let evaluation = "
        layout(isolines, point_mode) in;
        layout(location = 1) patch in int sum;
        layout(location = 0, xfb_offset = 0) out ivec2 result;
        void main() { result = ivec2(gl_PrimitiveID, sum); gl_PointSize = 1; }";
    each_engine(|gpu| {
        for size in [3, 21] {
            let control = format!(
                "layout(vertices = {size}) out;
                 layout(location = 0) in int number[];
                 layout(location = 0) out int copy[];
                 layout(location = 1) patch out int sum;
                 void main() {{
                     copy[gl_InvocationID] = number[gl_InvocationID];
                     barrier();
                     if (gl_InvocationID == 0) {{
                         sum = 0;
                         for (int i = 0; i < gl_PatchVerticesIn; i++) sum += copy[i];
                         gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;
                     }}
                 }}"
            );
            let info =
                discarding(NUMBERED).patches(size).stage(Stage::TESSELLATION_CONTROL, &control);
            let info = info.stage(Stage::TESSELLATION_EVALUATION, evaluation);
            let patch = |id: u32| [[id, (id * size..(id + 1) * size).sum()]; 2];
            assert_eq!(
                capture::<[[u32; 2]; 2]>(gpu, &info, vertices(5 * size)),
                [0, 1, 2, 3, 4].map(patch)
            );
        }
    });
}

/// Each invocation emits a strip of two lines, and then a vertex that makes none.
const TWO_LINES: &str = "
    layout(points, invocations = 3) in;
    layout(line_strip, max_vertices = 4) out;
    layout(location = 0) in int number[];
    layout(location = 0, xfb_offset = 0) out int digits;
    void main() {
        for (int i = 0; i < 4; i++) {
            digits = 100 * number[0] + 10 * gl_InvocationID + i;
            EmitVertex();
            if (i == 2) EndPrimitive();
        }
    }";

#[test]
fn geometry_output_is_ordered_by_primitive_and_then_by_invocation() {
    each_engine(|gpu| {
        let info = discarding(NUMBERED).stage(Stage::GEOMETRY, TWO_LINES);
        let starts = (0..200).flat_map(|point| (0..3).map(move |id| 100 * point + 10 * id));
        let expected: Vec<_> = starts.flat_map(|start| [0, 1, 1, 2].map(|i| start + i)).collect();
        assert_eq!(capture::<i32>(gpu, &info, vertices(200)), expected);
    });
}

#[test]
fn each_invocation_may_emit_another_number_of_vertices() {
    let geometry = "
        layout(points) in;
        layout(points, max_vertices = 4) out;
        layout(location = 0) in int number[];
        layout(location = 0, xfb_offset = 0) out int digits;
        void main() {
            for (int i = 0; i < number[0] % 5; i++) {
                digits = 10 * number[0] + i;
                gl_PointSize = 1;
                EmitVertex();
            }
        }";
    each_engine(|gpu| {
        let info = discarding(NUMBERED).stage(Stage::GEOMETRY, geometry);
        let expected: Vec<_> = (0..20).flat_map(|n| (0..n % 5).map(move |i| 10 * n + i)).collect();
        assert_eq!(capture::<i32>(gpu, &info, vertices(20)), expected);
    });
}

#[test]
fn statistics_count_the_work_of_each_stage() {
    let counted = Statistics::INPUT_ASSEMBLY_VERTICES
        | Statistics::INPUT_ASSEMBLY_PRIMITIVES
        | Statistics::VERTEX_SHADER_INVOCATIONS
        | Statistics::GEOMETRY_SHADER_INVOCATIONS
        | Statistics::GEOMETRY_SHADER_PRIMITIVES;
    each_engine(|gpu| unsafe {
        let info =
            vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::PIPELINE_STATISTICS);
        let info = info.query_count(1).pipeline_statistics(counted);
        let pool = gpu.own(gpu.device.create_query_pool(&info, None).unwrap());
        gpu.device.reset_query_pool(pool, 0, 1);
        let info = discarding(NUMBERED).stage(Stage::GEOMETRY, TWO_LINES);
        let pipeline = gpu.graphics(&info, &no_attachments(), &[]);
        gpu.submit(|commands| {
            commands.render(&no_attachments(), || {
                commands.draw(pipeline, 99, 1);
                gpu.device.cmd_begin_query(commands.handle, pool, 0, Default::default());
                commands.draw(pipeline, 5, 2);
                gpu.device.cmd_end_query(commands.handle, pool, 0);
            });
        });
        let mut counts = [[0u32; 5]];
        gpu.device
            .get_query_pool_results(pool, 0, &mut counts, vk::QueryResultFlags::WAIT)
            .unwrap();
        assert_eq!(counts, [[10, 10, 10, 30, 60]]);
    });
}

#[test]
fn a_patch_and_its_vertices_may_use_the_same_location() {
    let control = "
        layout(vertices = 2) out;
        layout(location = 0) out int own[];
        layout(location = 9) patch out int common_;
        void main() {
            own[gl_InvocationID] = 5 + gl_InvocationID;
            common_ = 70;
            gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;
        }";
    let evaluation = "
        layout(isolines, point_mode) in;
        layout(location = 0) in int own[];
        layout(location = 9) patch in int common_;
        layout(location = 0, xfb_offset = 0) out int result;
        void main() { result = common_ + own[1]; gl_PointSize = 1; }";
    let info = discarding(NUMBERED).patches(1).stage(Stage::TESSELLATION_CONTROL, control);
    let mut info = info.stage(Stage::TESSELLATION_EVALUATION, evaluation);
    // The compiler refuses the overlap, so it is made afterwards.
    for words in info.shaders[1..].iter_mut().map(|shader| &mut shader.words) {
        const DECORATE: u32 = 4 << 16 | 71;
        const LOCATION: u32 = 30;
        let decoration = words.windows(4).position(|it| matches!(it, [DECORATE, _, LOCATION, 9]));
        words[decoration.unwrap() + 3] = 0;
    }
    Setup::new()
        .unvalidated()
        .run(|gpu| assert_eq!(capture::<i32>(gpu, &info, vertices(1)), [76; 2]));
}
