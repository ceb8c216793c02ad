//! The part of Embree 4's C interface that the yardstick uses, loaded at run time.

use std::ffi::{c_char, c_void};
use std::path::Path;

use glam::Vec3;
use libloading::Library;

/// A device, a scene or a geometry.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Handle(*mut c_void);

// SAFETY: any thread may use Embree's objects, and many may trace a committed scene at once.
unsafe impl Sync for Handle {}

pub(super) const TRIANGLE_GEOMETRY: u32 = 0;
pub(super) const INSTANCE_GEOMETRY: u32 = 121;
pub(super) const INDEX_BUFFER: u32 = 0;
pub(super) const VERTEX_BUFFER: u32 = 1;
pub(super) const UINT3: u32 = 0x5003;
pub(super) const FLOAT3: u32 = 0x9003;
pub(super) const FLOAT3X4_ROW_MAJOR: u32 = 0x9134;
pub(super) const DYNAMIC_SCENE: u32 = 1;

/// `RTCBuildQuality`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Quality {
    Low = 0,
    Medium = 1,
    Refit = 3,
}

/// `RTCRayHit`, which starts with an `RTCRay`.
#[derive(Default)]
#[repr(C, align(16))]
pub(super) struct RayHit {
    origin: Vec3,
    near: f32,
    direction: Vec3,
    time: f32,
    /// Becomes the distance of a hit, or negative if the ray is occluded.
    pub(super) far: f32,
    mask: u32,
    id_and_flags: [u32; 2],
    normal: Vec3,
    pub(super) weights: [f32; 2],
    pub(super) primitive: u32,
    geometry: u32,
    pub(super) instance: u32,
    /// Room for the deeper levels of instances that some builds of Embree have.
    more_instances: [u32; 8],
}

impl RayHit {
    pub(super) fn new(origin: Vec3, direction: Vec3, far: f32) -> Self {
        Self { origin, direction, far, mask: !0, geometry: !0, instance: !0, ..Self::default() }
    }
}

/// Is told of each allocation, or with a negative size of each release.
type Monitor = extern "C" fn(user: *mut c_void, bytes: isize, done: bool) -> bool;

macro_rules! functions {
    ($($field:ident = $symbol:ident($($parameter:ty),*) $(-> $result:ty)?;)*) => {
        pub(super) struct Api {
            $(pub(super) $field: unsafe extern "C" fn($($parameter),*) $(-> $result)?,)*
        }

        impl Api {
            /// Loads the library for the rest of the process, since its threads outlive any call.
            pub(super) fn load(library: &Path) -> Result<Self, libloading::Error> {
                // SAFETY: Embree's initializers are harmless, and these are its signatures.
                unsafe {
                    let library = Box::leak(Box::new(Library::new(library)?));
                    Ok(Self { $($field: *library.get(stringify!($symbol).as_bytes())?,)* })
                }
            }
        }
    };
}

functions! {
    new_device = rtcNewDevice(*const c_char) -> Handle;
    device_error = rtcGetDeviceError(Handle) -> u32;
    monitor_memory = rtcSetDeviceMemoryMonitorFunction(Handle, Monitor, *mut c_void);
    new_scene = rtcNewScene(Handle) -> Handle;
    set_scene_flags = rtcSetSceneFlags(Handle, u32);
    set_scene_quality = rtcSetSceneBuildQuality(Handle, Quality);
    attach = rtcAttachGeometry(Handle, Handle) -> u32;
    commit_scene = rtcCommitScene(Handle);
    new_geometry = rtcNewGeometry(Handle, u32) -> Handle;
    set_geometry_quality = rtcSetGeometryBuildQuality(Handle, Quality);
    share_buffer = rtcSetSharedGeometryBuffer(Handle, u32, u32, u32, *const c_void, usize, usize, usize);
    update_buffer = rtcUpdateGeometryBuffer(Handle, u32, u32);
    set_instanced_scene = rtcSetGeometryInstancedScene(Handle, Handle);
    set_transform = rtcSetGeometryTransform(Handle, u32, u32, *const [[f32; 4]; 3]);
    commit_geometry = rtcCommitGeometry(Handle);
    intersect = rtcIntersect1(Handle, *mut RayHit, *mut c_void);
    occluded = rtcOccluded1(Handle, *mut RayHit, *mut c_void);
}
