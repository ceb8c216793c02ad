//! A scene in Embree. Nothing is released, since a process measures one workload.

use std::ffi::c_void;
use std::path::Path;
use std::ptr;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use super::api::{self, Api, Handle, Quality, RayHit};
use crate::rays::Scene;
use crate::rays::mesh::{Mesh, Vertex};

/// The bytes that Embree has allocated and not released.
pub(super) static MEMORY: AtomicIsize = AtomicIsize::new(0);

extern "C" fn count_memory(_: *mut c_void, bytes: isize, _: bool) -> bool {
    MEMORY.fetch_add(bytes, Relaxed);
    true
}

/// One of Embree's scenes, and a geometry in it.
#[derive(Clone, Copy)]
struct Level {
    scene: Handle,
    geometry: Handle,
}

/// A scene and its structures. Embree reads the meshes in place, so they never move or shrink.
pub(super) struct World {
    scene: Scene,
    api: Api,
    model: Level,
    top: Level,
}

impl World {
    /// Builds everything, and the meshes with this quality.
    pub(super) fn new(library: &Path, scene: Scene, quality: Quality) -> Self {
        let api = Api::load(library).expect("Embree 4 loads");
        // SAFETY: the handles are Embree's own, and the meshes live as long as they are in use.
        unsafe {
            let device = (api.new_device)(ptr::null());
            (api.monitor_memory)(device, count_memory, ptr::null_mut());
            let build = |mesh| bottom_level(&api, device, mesh, quality);
            let bottom_levels: Vec<_> = scene.meshes.iter().map(build).collect();
            let top = top_level(&api, device, &scene, &bottom_levels);
            assert_eq!((api.device_error)(device), 0, "Embree failed");
            Self { model: bottom_levels[Scene::MODEL], top, scene, api }
        }
    }

    pub(super) fn scene(&self) -> &Scene {
        &self.scene
    }

    /// Moves the model's vertices. The next build sees that.
    pub(super) fn deform(&mut self, vertices: &[Vertex]) {
        self.scene.meshes[Scene::MODEL].vertices.copy_from_slice(vertices);
    }

    /// Builds or refits the model again.
    pub(super) fn build_model(&mut self) {
        // SAFETY: the geometry has that buffer, and no ray is under way.
        unsafe { (self.api.update_buffer)(self.model.geometry, api::VERTEX_BUFFER, 0) };
        self.build(self.model);
    }

    /// Builds the top level again.
    pub(super) fn build_top_level(&mut self) {
        self.build(self.top);
    }

    /// A change to one geometry makes Embree build the whole of its scene.
    fn build(&mut self, level: Level) {
        // SAFETY: the handles are live, and no ray is under way.
        unsafe {
            (self.api.commit_geometry)(level.geometry);
            (self.api.commit_scene)(level.scene);
        }
    }

    pub(super) fn intersect(&self, mut ray: RayHit) -> RayHit {
        // SAFETY: the scene is committed, and the ray has Embree's layout.
        unsafe { (self.api.intersect)(self.top.scene, &mut ray, ptr::null_mut()) };
        ray
    }

    pub(super) fn occluded(&self, mut ray: RayHit) -> bool {
        // SAFETY: as in `intersect`.
        unsafe { (self.api.occluded)(self.top.scene, &mut ray, ptr::null_mut()) };
        ray.far < 0.0
    }
}

/// # Safety
/// The device is live, and the mesh outlives all use of the result.
unsafe fn bottom_level(api: &Api, device: Handle, mesh: &Mesh, quality: Quality) -> Level {
    let (vertices, triangles) = (&mesh.vertices, &mesh.triangles);
    // SAFETY: the buffers are as described, and a vertex has the 16 bytes that Embree loads.
    unsafe {
        let scene = (api.new_scene)(device);
        if quality != Quality::Medium {
            // Only such a scene heeds the quality of its geometries.
            (api.set_scene_flags)(scene, api::DYNAMIC_SCENE);
            (api.set_scene_quality)(scene, Quality::Low);
        }
        let geometry = (api.new_geometry)(device, api::TRIANGLE_GEOMETRY);
        (api.set_geometry_quality)(geometry, quality);
        let share = |kind, format, start, stride, count| {
            (api.share_buffer)(geometry, kind, 0, format, start, 0, stride, count)
        };
        let stride = size_of::<Vertex>();
        share(api::VERTEX_BUFFER, api::FLOAT3, vertices.as_ptr().cast(), stride, vertices.len());
        share(api::INDEX_BUFFER, api::UINT3, triangles.as_ptr().cast(), 12, triangles.len());
        (api.commit_geometry)(geometry);
        (api.attach)(scene, geometry);
        (api.commit_scene)(scene);
        Level { scene, geometry }
    }
}

/// # Safety
/// The device and the bottom levels are live.
unsafe fn top_level(api: &Api, device: Handle, source: &Scene, bottom_levels: &[Level]) -> Level {
    // SAFETY: the other handles are made here, and Embree copies each transform.
    unsafe {
        let scene = (api.new_scene)(device);
        let instances = Vec::from_iter(source.placements.iter().map(|placement| {
            let geometry = (api.new_geometry)(device, api::INSTANCE_GEOMETRY);
            (api.set_instanced_scene)(geometry, bottom_levels[placement.mesh].scene);
            (api.set_transform)(geometry, 0, api::FLOAT3X4_ROW_MAJOR, &placement.rows());
            (api.commit_geometry)(geometry);
            (api.attach)(scene, geometry);
            geometry
        }));
        (api.commit_scene)(scene);
        Level { scene, geometry: instances[instances.len() - 1] }
    }
}
