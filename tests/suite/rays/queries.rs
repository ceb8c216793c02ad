//! The instructions of ray queries, and the ways in which a shader names a structure.

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{
    Binding, BuildInfo, FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Instance, Pass, Setup, Shader,
    each_engine,
};

use super::{Hit, Ray, query, scene_of, triangle_at, wall};

/// Declares `float depth(accelerationStructureEXT)`.
const DEPTH: &str = "
    #extension GL_EXT_ray_query : require
    float depth(accelerationStructureEXT scene) {
        rayQueryEXT q;
        rayQueryInitializeEXT(q, scene, 0, 255, vec3(0), 0, vec3(0, 0, 1), 100);
        rayQueryProceedEXT(q);
        return rayQueryGetIntersectionTEXT(q, true);
    }";

fn walls(gpu: &Gpu, depths: [f32; 3]) -> [harness::Structure; 3] {
    depths.map(|z| scene_of(gpu, gpu.bottom_level(gpu.triangles(&triangle_at(z)))))
}

#[test]
fn a_query_tells_all_about_its_ray_and_its_hit() {
    let source = "
        #extension GL_EXT_ray_query : require
        #extension GL_EXT_scalar_block_layout : require
        layout(binding = 0) uniform accelerationStructureEXT scene;
        layout(binding = 1, scalar) buffer Facts {
            vec3 origins[2], directions[2]; vec2 weights; mat4x3 toWorld, toObject; float numbers[8];
        };
        void main() {
            rayQueryEXT q;
            rayQueryInitializeEXT(q, scene, 32, 255, vec3(10, 2, 0), 0.5, vec3(0, 0, 2), 100);
            rayQueryProceedEXT(q);
            origins = vec3[](rayQueryGetWorldRayOriginEXT(q), rayQueryGetIntersectionObjectRayOriginEXT(q, true));
            directions = vec3[](rayQueryGetWorldRayDirectionEXT(q), rayQueryGetIntersectionObjectRayDirectionEXT(q, true));
            weights = rayQueryGetIntersectionBarycentricsEXT(q, true);
            toWorld = rayQueryGetIntersectionObjectToWorldEXT(q, true);
            toObject = rayQueryGetIntersectionWorldToObjectEXT(q, true);
            numbers = float[](
                rayQueryGetRayFlagsEXT(q), rayQueryGetRayTMinEXT(q), rayQueryGetIntersectionTEXT(q, true),
                rayQueryGetIntersectionTypeEXT(q, true), rayQueryGetIntersectionGeometryIndexEXT(q, true),
                rayQueryGetIntersectionInstanceCustomIndexEXT(q, true),
                rayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetEXT(q, true),
                float(rayQueryGetIntersectionFrontFaceEXT(q, true)));
        }";
    let expected: [&[f32]; 6] = [
        &[10.0, 2.0, 0.0, 0.0, 1.0, 0.0],
        &[0.0, 0.0, 2.0, 0.0, 0.0, 0.5],
        &[0.25, 0.5],
        &[1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 4.0, 10.0, 0.0, 0.0],
        &[1.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 0.25, -10.0, 0.0, 0.0],
        &[32.0, 0.5, 6.0, 1.0, 1.0, 77.0, 5.0, 0.0],
    ];
    each_engine(|gpu| {
        let geometries = [4.0, 3.0].map(|z| gpu.triangles(&triangle_at(z)));
        let rows = [[1.0, 0.0, 0.0, 10.0], [0.0, 2.0, 0.0, 0.0], [0.0, 0.0, 4.0, 0.0]];
        let instance = Instance::of(gpu.structure(&BuildInfo::new(&geometries))).transform(rows);
        let scene = gpu.top_level(&[instance.custom_index(77).hit_offset(5)]);
        let facts = gpu.zeroed_buffer(4 * expected.concat().len());
        gpu.dispatch(source, &[scene.binding(), facts.storage()], [1; 3]);
        assert_eq!(gpu.read::<f32>(facts), expected.concat());
    });
}

/// Takes `steps` with the query `%q`, and then expects the positions of its nearest triangle.
fn expect_positions_after(steps: &str) {
    let source = format!(
        "
        OpCapability Shader
        OpCapability RayQueryKHR
        OpCapability !5391
        OpExtension \"SPV_KHR_ray_query\"
        OpExtension \"SPV_KHR_ray_tracing_position_fetch\"
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main \"main\" %scene %out
        OpExecutionMode %main LocalSize 1 1 1
        OpDecorate %scene DescriptorSet 0
        OpDecorate %scene Binding 0
        OpDecorate %out DescriptorSet 0
        OpDecorate %out Binding 1
        OpDecorate %Out Block
        OpMemberDecorate %Out 0 Offset 0
        OpDecorate %Corners ArrayStride 12
        %void = OpTypeVoid
        %Main = OpTypeFunction %void
        %bool = OpTypeBool
        %uint = OpTypeInt 32 0
        %float = OpTypeFloat 32
        %vec3 = OpTypeVector %float 3
        %0 = OpConstant %uint 0
        %1 = OpConstant %uint 1
        %3 = OpConstant %uint 3
        %near = OpConstant %float 0
        %far = OpConstant %float 9
        %origin = OpConstantNull %vec3
        %along = OpConstantComposite %vec3 %near %near %far
        %Corners = OpTypeArray %vec3 %3
        %Out = OpTypeStruct %Corners
        %Scene = OpTypeAccelerationStructureKHR
        %Query = OpTypeRayQueryKHR
        %OutPointer = OpTypePointer StorageBuffer %Out
        %ScenePointer = OpTypePointer UniformConstant %Scene
        %QueryPointer = OpTypePointer Function %Query
        %out = OpVariable %OutPointer StorageBuffer
        %scene = OpVariable %ScenePointer UniformConstant
        %main = OpFunction %void None %Main
        %start = OpLabel
        %q = OpVariable %QueryPointer Function
        %other = OpVariable %QueryPointer Function
        %top = OpLoad %Scene %scene
        OpRayQueryInitializeKHR %q %top %0 %1 %origin %near %along %far
        {steps}
        ; OpRayQueryGetIntersectionTriangleVertexPositionsKHR, which older assemblers do not know.
        !0x514dc %Corners %corners %q %1
        %all = OpCompositeConstruct %Out %corners
        OpStore %out %all
        OpReturn
        OpFunctionEnd"
    );
    Setup::new().unvalidated().run(|gpu| {
        let corners = [triangle_at(3.0), triangle_at(2.0), triangle_at(4.0)].concat();
        let info = BuildInfo::new(&[gpu.triangles(&corners)]);
        let model =
            gpu.structure(&info.allow(vk::BuildAccelerationStructureFlagsKHR::ALLOW_DATA_ACCESS));
        let out = gpu.zeroed_buffer(36);
        let shader = Shader::assembly_for("spv1.4", Stage::COMPUTE, &source);
        gpu.run(gpu.compute(&shader, &[scene_of(gpu, model).binding(), out.storage()]), [1; 3]);
        assert_eq!(gpu.read::<[f32; 3]>(out), triangle_at(2.0));
    });
}

#[test]
fn a_query_gives_the_positions_of_its_triangle() {
    expect_positions_after("%more = OpRayQueryProceedKHR %bool %q");
}

#[test]
fn a_copy_of_a_query_stands_for_the_query() {
    expect_positions_after(
        "%value = OpLoad %Query %q
        OpStore %other %value
        %more = OpRayQueryProceedKHR %bool %other",
    );
}

#[test]
fn each_lane_picks_its_own_query_and_structure_by_index_or_by_address() {
    let source = format!(
        "#extension GL_EXT_nonuniform_qualifier : require
        {DEPTH}
        layout(local_size_x = 9) in;
        layout(binding = 0) uniform accelerationStructureEXT scenes[3];
        layout(binding = 1) buffer Addresses {{ uvec2 addresses[]; }};
        layout(binding = 2) buffer Depths {{ vec2 depths[]; }};
        void main() {{
            uint lane = gl_LocalInvocationIndex;
            rayQueryEXT q[3];
            for (uint i = 0; i < 3; i++) {{
                rayQueryInitializeEXT(
                    q[(lane + i) % 3], scenes[nonuniformEXT(i)], 0, 255, vec3(0), 0, vec3(0, 0, 1), 9);
            }}
            rayQueryProceedEXT(q[lane / 3]);
            depths[lane].x = rayQueryGetIntersectionTEXT(q[lane / 3], true);
            rayQueryInitializeEXT(
                q[0], accelerationStructureEXT(addresses[lane % 3]), 0, 255, vec3(0), 0, vec3(0, 0, 1), 9);
            rayQueryProceedEXT(q[0]);
            depths[lane].y = rayQueryGetIntersectionTEXT(q[0], true);
        }}"
    );
    each_engine(|gpu| {
        let (scenes, depths) = (walls(gpu, [1.0, 2.0, 3.0]), gpu.zeroed_buffer(72));
        let addresses = gpu.buffer(&scenes.map(|scene| scene.address));
        let array = Binding::array(scenes.map(|scene| scene.binding()));
        gpu.dispatch(&source, &[array, addresses.storage(), depths.storage()], [1; 3]);
        let expected =
            (0..9).map(|lane| [(lane / 3 + 9 - lane) % 3, lane % 3].map(|i| i as f32 + 1.0));
        assert_eq!(gpu.read::<[f32; 2]>(depths), Vec::from_iter(expected));
    });
}

#[test]
fn vertex_and_fragment_shaders_query_too() {
    let scenes = format!("{DEPTH} layout(binding = 0) uniform accelerationStructureEXT scenes[3];");
    let position = FULL_SCREEN.replace("main", "place");
    let vertex = format!(
        "{scenes} {position} layout(location = 7) flat out float first;
        void main() {{ place(); first = depth(scenes[0]); }}"
    );
    let fragment = format!(
        "{scenes} layout(location = 7) flat in float first; layout(location = 0) out float color;
        void main() {{ color = first + (gl_FragCoord.x < 1 ? depth(scenes[1]) : depth(scenes[2])); }}"
    );
    each_engine(|gpu| {
        let scenes = Binding::array(walls(gpu, [1.0, 20.0, 30.0]).map(|scene| scene.binding()));
        let image = gpu.image(ImageInfo::flat(vk::Format::R32_SFLOAT, [3, 1]));
        let pass = Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]);
        gpu.draw(&GraphicsInfo::new(&vertex, &fragment), &pass, &[scenes], 3);
        assert_eq!(gpu.download::<f32>(image, 0), [21.0, 31.0, 31.0]);
    });
}

#[test]
fn every_ray_misses_a_null_structure() {
    Setup::new().robust().run(|gpu| {
        assert_eq!(query(gpu, wall(gpu).binding(), &[Ray::ALONG_Z])[0].t, 2.0);
        let null = Binding::structure(vk::AccelerationStructureKHR::null());
        assert_eq!(query(gpu, null, &[Ray::ALONG_Z]), [Hit::default()]);
    });
}
