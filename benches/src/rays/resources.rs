//! Puts a scene on a device, and records the commands that draw it.

use glam::{Vec4, Vec4Swizzles};
use harness::{
    Binding, Commands, Geometry, Gpu, Image, ImageInfo, Instance, RayPipeline, Shader, Structure,
};

use super::mesh::Mesh;
use super::scene::{Camera, Placement, SPHERE_GROUP, Scene};
use crate::assets::{self, RGBA8};

/// What the shaders need of a scene, and the picture that they draw.
pub(crate) struct Resources {
    pub(crate) bindings: Vec<Binding>,
    pub(crate) picture: Image,
    camera: Camera,
}

impl Resources {
    /// Builds all of a scene's acceleration structures.
    pub(crate) fn new(gpu: &Gpu, scene: &Scene, size: [u32; 2]) -> Self {
        let instances = scene.instances(gpu, &scene.bottom_levels(gpu));
        Self::around(gpu, scene, gpu.top_level(&instances), size)
    }

    /// For a top level that is built elsewhere. The picture's sides are multiples of 8.
    pub(super) fn around(gpu: &Gpu, scene: &Scene, top_level: Structure, size: [u32; 2]) -> Self {
        let (mut vertices, mut indices) = (Vec::new(), Vec::new());
        for mesh in &scene.meshes {
            indices
                .extend(mesh.triangles.as_flattened().iter().map(|it| it + vertices.len() as u32));
            vertices.extend_from_slice(&mesh.vertices);
        }
        let picture = gpu.image(ImageInfo::flat(RGBA8, size));
        let mut bindings = vec![
            top_level.binding(),
            gpu.view(picture.whole()).storage(),
            gpu.buffer(&vertices).storage(),
            gpu.buffer(&indices).storage(),
        ];
        if !scene.spheres.is_empty() {
            bindings.push(gpu.buffer(&scene.spheres).storage());
        } else if scene.meshes.iter().any(|mesh| mesh.cut_out) {
            bindings.push(assets::leaf(gpu));
        }
        Self { bindings, picture, camera: scene.camera }
    }

    /// Draws the picture with a compute shader's ray queries.
    pub(super) fn query(&self, gpu: &Gpu, commands: Commands<'_>, shader: &Shader) {
        let (pipeline, [width, height, _]) =
            (gpu.compute(shader, &self.bindings), self.picture.extent(0));
        commands.push(pipeline, &self.camera);
        commands.dispatch(pipeline, [width / 8, height / 8, 1]);
    }

    /// Draws the picture with a ray tracing pipeline.
    pub(crate) fn trace(&self, gpu: &Gpu, commands: Commands<'_>, pipeline: RayPipeline) {
        commands.push(pipeline.pipeline, &self.camera);
        gpu.record_trace(commands, pipeline, self.picture.extent(0));
    }
}

impl Mesh {
    pub(super) fn geometry(&self, gpu: &Gpu) -> Geometry {
        let geometry = gpu.indexed_triangles(&self.vertices, &self.triangles);
        if self.cut_out { geometry.non_opaque() } else { geometry }
    }
}

impl Scene {
    pub(super) fn bottom_levels(&self, gpu: &Gpu) -> Vec<Structure> {
        self.meshes.iter().map(|mesh| gpu.bottom_level(mesh.geometry(gpu))).collect()
    }

    /// The instances, given a bottom level for each mesh. That of the spheres is built here.
    pub(super) fn instances(&self, gpu: &Gpu, bottom_levels: &[Structure]) -> Vec<Instance> {
        let instance = |placement: &Placement| {
            let earlier =
                self.meshes[..placement.mesh].iter().map(|mesh| mesh.triangles.len() as u32);
            Instance::of(bottom_levels[placement.mesh])
                .transform(placement.rows())
                .custom_index(earlier.sum())
                .hit_offset(placement.hit_group)
        };
        let spheres = (!self.spheres.is_empty()).then(|| {
            let bounds = |it: &Vec4| [it.xyz() - it.w, it.xyz() + it.w].map(Into::into);
            let boxes = gpu.boxes(&self.spheres.iter().map(bounds).collect::<Vec<_>>());
            Instance::of(gpu.bottom_level(boxes)).hit_offset(SPHERE_GROUP)
        });
        self.placements.iter().map(instance).chain(spheres).collect()
    }
}
