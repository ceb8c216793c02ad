//! The shaders in `benches/shaders/rays`, and the pipelines that are made of them.

use harness::{HitGroup, RayPipelineInfo, Shader};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/rays");

/// A compute shader with ray queries.
pub(super) fn query(name: &str) -> Shader {
    Shader::file(format!("{FOLDER}/query/{name}.comp"))
}

fn stage(file: &str) -> Shader {
    Shader::file(format!("{FOLDER}/pipeline/{file}"))
}

/// A pipeline whose ray generation shader does the shading, with what the hit groups find.
pub(super) fn finder(generation: &str, groups: &[&[&str]]) -> RayPipelineInfo {
    let info = RayPipelineInfo::of([generation, "closest.rmiss", "occluded.rmiss"].map(stage));
    groups.iter().fold(info, |info, files| info.hit(HitGroup::of(files.iter().copied().map(stage))))
}

/// A pipeline with a closest-hit shader for each material. The matte one traces a shadow ray.
pub(crate) fn path_tracer() -> RayPipelineInfo {
    let info = RayPipelineInfo::of(["paths.rgen", "sky.rmiss", "occluded.rmiss"].map(stage));
    let materials = ["matte.rchit", "metal.rchit", "glass.rchit", "lamp.rchit"];
    materials
        .into_iter()
        .fold(info.recursion(2), |info, file| info.hit(HitGroup::of([stage(file)])))
}
