//! Acceleration structures, ray queries and ray tracing pipelines.

mod bad_input;
mod hazards;
mod pipelines;
mod queries;
mod structures;
mod traversal;

use bytemuck::{Pod, Zeroable};
use harness::{Binding, Gpu, HitGroup, Instance, RayPipelineInfo, Structure};

/// A triangle around the z axis, at a depth. Rays along that axis meet its back.
fn triangle_at(z: f32) -> [[f32; 3]; 3] {
    [[-1.0, -1.0, z], [3.0, -1.0, z], [-1.0, 3.0, z]]
}

/// A scene of one instance.
fn scene_of(gpu: &Gpu, model: Structure) -> Structure {
    gpu.top_level(&[Instance::of(model)])
}

/// A scene of one opaque triangle, two units along the z axis.
fn wall(gpu: &Gpu) -> Structure {
    scene_of(gpu, gpu.bottom_level(gpu.triangles(&triangle_at(2.0))))
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Ray {
    origin: [f32; 3],
    t_min: f32,
    direction: [f32; 3],
    t_max: f32,
    flags: u32,
    mask: u32,
    padding: [u32; 2],
}

impl Ray {
    const ALONG_Z: Self = Self::new([0.0; 3], [0.0, 0.0, 1.0]);

    const fn new(origin: [f32; 3], direction: [f32; 3]) -> Self {
        Self { origin, t_min: 0.0, direction, t_max: 1e9, flags: 0, mask: 0xff, padding: [0; 2] }
    }
}

/// The closest hit of a ray, or zeros, and how many candidates needed a shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
struct Hit {
    t: f32,
    instance: u32,
    primitive: u32,
    candidates: u32,
}

const DECLARATIONS: &str = "
    struct Ray { vec3 origin; float tMin; vec3 direction; float tMax; uint flags, mask; };
    struct Hit { float t; uint instance, primitive, candidates; };
    layout(binding = 0) uniform accelerationStructureEXT scene;
    layout(binding = 1) readonly buffer Rays { Ray rays[]; };
    layout(binding = 2) writeonly buffer Hits { Hit hits[]; };";

/// A box is hit at this distance.
const BOX_T: f32 = 0.5;

/// Casts rays with queries that confirm every candidate.
fn query(gpu: &Gpu, scene: Binding, rays: &[Ray]) -> Vec<Hit> {
    let source = format!(
        "#extension GL_EXT_ray_query : require
        {DECLARATIONS}
        void main() {{
            Ray r = rays[gl_GlobalInvocationID.x];
            Hit hit = Hit(0, 0, 0, 0);
            rayQueryEXT q;
            rayQueryInitializeEXT(q, scene, r.flags, r.mask, r.origin, r.tMin, r.direction, r.tMax);
            for (; rayQueryProceedEXT(q); hit.candidates++) {{
                if (rayQueryGetIntersectionTypeEXT(q, false) == 0) rayQueryConfirmIntersectionEXT(q);
                else rayQueryGenerateIntersectionEXT(q, {BOX_T});
            }}
            if (rayQueryGetIntersectionTypeEXT(q, true) != 0) {{
                hit.t = rayQueryGetIntersectionTEXT(q, true);
                hit.instance = rayQueryGetIntersectionInstanceIdEXT(q, true);
                hit.primitive = rayQueryGetIntersectionPrimitiveIndexEXT(q, true);
            }}
            hits[gl_GlobalInvocationID.x] = hit;
        }}"
    );
    cast(gpu, scene, rays, |bindings, size| gpu.dispatch(&source, bindings, size))
}

/// A pipeline that does what [`query`] does with triangles.
fn finder() -> RayPipelineInfo {
    let generation = format!(
        "{DECLARATIONS}
        layout(location = 0) rayPayloadEXT Hit hit;
        void main() {{
            Ray r = rays[gl_LaunchIDEXT.x];
            hit = Hit(0, 0, 0, 0);
            traceRayEXT(scene, r.flags, r.mask, 0, 0, 0, r.origin, r.tMin, r.direction, r.tMax, 0);
            hits[gl_LaunchIDEXT.x] = hit;
        }}"
    );
    let main = |body| {
        format!(
            "{DECLARATIONS} layout(location = 0) rayPayloadInEXT Hit hit; void main() {{ {body} }}"
        )
    };
    let closest = main("hit = Hit(gl_HitTEXT, gl_InstanceID, gl_PrimitiveID, hit.candidates);");
    let group = HitGroup::closest(&closest).any(&main("hit.candidates++;"));
    RayPipelineInfo::new(&generation).miss(&main("")).hit(group)
}

/// Casts rays with queries and with a pipeline, which must agree.
fn both_forms(gpu: &Gpu, scene: Structure, rays: &[Ray]) -> Vec<Hit> {
    let traced = cast(gpu, scene.binding(), rays, |all, size| gpu.trace(&finder(), all, size));
    assert_eq!(query(gpu, scene.binding(), rays), traced);
    traced
}

/// Lends `run` the bindings of [`DECLARATIONS`] and the size of its launch.
fn cast(
    gpu: &Gpu,
    scene: Binding,
    rays: &[Ray],
    run: impl FnOnce(&[Binding], [u32; 3]),
) -> Vec<Hit> {
    gpu.scope(|| {
        let hits = gpu.zeroed_buffer(rays.len() * size_of::<Hit>());
        run(&[scene, gpu.buffer(rays).storage(), hits.storage()], [rays.len() as u32, 1, 1]);
        gpu.read(hits)
    })
}

/// How far along the z axis the scene starts, or 0.
fn depth(gpu: &Gpu, scene: Structure) -> f32 {
    query(gpu, scene.binding(), &[Ray::ALONG_Z])[0].t
}
