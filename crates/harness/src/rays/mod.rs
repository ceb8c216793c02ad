//! Acceleration structures and ray tracing pipelines.
//!
//! ```text
//! let triangle = gpu.triangles(&[[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]]);
//! let model = gpu.structure(&BuildInfo::new(&[triangle]));
//! let scene = gpu.top_level(&[Instance::of(model).moved([0.0, 0.0, 2.0])]);
//! let info = RayPipelineInfo::new(generation).miss(miss).hit(HitGroup::closest(closest_hit));
//! gpu.trace(&info, &[scene.binding(), results.storage()], [64, 64, 1]);
//! ```

mod build;
mod geometry;
mod instance;
mod pipeline;
mod structure;
mod table;

pub use build::{Build, BuildInfo};
pub use geometry::Geometry;
pub use instance::Instance;
pub use pipeline::{HitGroup, RayPipeline, RayPipelineInfo};
pub use structure::Structure;
pub use table::BindingTable;

use ash::{khr, vk};

use crate::{Buffer, Gpu};

impl Gpu {
    /// Whether the device has both ray queries and ray tracing pipelines.
    pub fn traces_rays(&self) -> bool {
        self.has(khr::ray_query::NAME) && self.has(khr::ray_tracing_pipeline::NAME)
    }

    /// The limits of acceleration structures.
    pub fn structure_limits(
        &self,
    ) -> vk::PhysicalDeviceAccelerationStructurePropertiesKHR<'static> {
        self.extended_properties()
    }

    /// The limits of ray tracing pipelines.
    pub fn ray_limits(&self) -> vk::PhysicalDeviceRayTracingPipelinePropertiesKHR<'static> {
        self.extended_properties()
    }

    fn extended_properties<T: vk::ExtendsPhysicalDeviceProperties2 + Default>(&self) -> T {
        let mut extended = T::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut extended);
        unsafe { self.instance.get_physical_device_properties2(self.physical, &mut properties) };
        extended
    }

    /// A buffer, and the offset in it of `size` bytes whose address is a multiple of `alignment`.
    fn aligned_buffer(&self, size: u64, alignment: u32) -> (Buffer, u64) {
        let buffer = self.uninitialized_buffer((size + u64::from(alignment)) as usize);
        let address = self.address(buffer);
        (buffer, address.next_multiple_of(alignment.into()) - address)
    }
}
