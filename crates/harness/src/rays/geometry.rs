//! What acceleration structures are built from: triangles, boxes or instances.

use ash::vk::{self, GeometryFlagsKHR as Flags, GeometryTypeKHR as Type};
use bytemuck::Pod;

use crate::{Gpu, Instance};

/// Primitives in device memory. They are opaque unless [`flags`](Self::flags) says otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    /// Their type, layout and addresses.
    pub info: vk::AccelerationStructureGeometryKHR<'static>,
    /// Which of them are used.
    pub range: vk::AccelerationStructureBuildRangeInfoKHR,
}

impl Geometry {
    /// `count` triangles in any layout.
    pub fn triangles(
        triangles: vk::AccelerationStructureGeometryTrianglesDataKHR<'static>,
        count: usize,
    ) -> Self {
        Self::new(Type::TRIANGLES, vk::AccelerationStructureGeometryDataKHR { triangles }, count)
    }

    /// `count` boxes in any layout.
    pub fn boxes(
        aabbs: vk::AccelerationStructureGeometryAabbsDataKHR<'static>,
        count: usize,
    ) -> Self {
        Self::new(Type::AABBS, vk::AccelerationStructureGeometryDataKHR { aabbs }, count)
    }

    /// `count` instances, or pointers to them.
    pub fn instances(
        instances: vk::AccelerationStructureGeometryInstancesDataKHR<'static>,
        count: usize,
    ) -> Self {
        let data = vk::AccelerationStructureGeometryDataKHR { instances };
        Self::new(Type::INSTANCES, data, count).flags(Flags::empty())
    }

    fn new(
        kind: Type,
        data: vk::AccelerationStructureGeometryDataKHR<'static>,
        count: usize,
    ) -> Self {
        let info = vk::AccelerationStructureGeometryKHR::default().geometry_type(kind);
        let range = vk::AccelerationStructureBuildRangeInfoKHR::default();
        Self {
            info: info.geometry(data).flags(Flags::OPAQUE),
            range: range.primitive_count(count as u32),
        }
    }

    /// Replaces the flags.
    pub fn flags(self, flags: Flags) -> Self {
        Self { info: self.info.flags(flags), ..self }
    }

    /// Makes each hit a candidate, which a shader may see more than once.
    pub fn non_opaque(self) -> Self {
        self.flags(Flags::empty())
    }
}

impl Gpu {
    /// Uploads triangles, as three positions each.
    pub fn triangles(&self, positions: &[[f32; 3]]) -> Geometry {
        let data = self.vertex_data(positions).index_type(vk::IndexType::NONE_KHR);
        Geometry::triangles(data, positions.len() / 3)
    }

    /// Uploads indexed triangles. A vertex starts with its position, as three floats.
    pub fn indexed_triangles<V: Pod>(&self, vertices: &[V], triangles: &[[u32; 3]]) -> Geometry {
        let data = self.vertex_data(vertices).index_type(vk::IndexType::UINT32);
        Geometry::triangles(data.index_data(self.build_input(triangles)), triangles.len())
    }

    /// Uploads boxes, each as its least and its greatest corner.
    pub fn boxes(&self, boxes: &[[[f32; 3]; 2]]) -> Geometry {
        let data = vk::AccelerationStructureGeometryAabbsDataKHR::default();
        let data = data.data(self.build_input(boxes));
        Geometry::boxes(data.stride(size_of::<vk::AabbPositionsKHR>() as u64), boxes.len())
    }

    /// Uploads instances.
    pub fn instances(&self, instances: &[Instance]) -> Geometry {
        let data = vk::AccelerationStructureGeometryInstancesDataKHR::default();
        Geometry::instances(data.data(self.build_input(instances)), instances.len())
    }

    /// Uploads any data that a build reads, even none, and gives its address.
    pub fn build_input<T: Pod>(&self, data: &[T]) -> vk::DeviceOrHostAddressConstKHR {
        let buffer = self.uninitialized_buffer(size_of_val(data).max(1));
        self.write(buffer, data);
        vk::DeviceOrHostAddressConstKHR { device_address: self.address(buffer) }
    }

    fn vertex_data<V: Pod>(
        &self,
        vertices: &[V],
    ) -> vk::AccelerationStructureGeometryTrianglesDataKHR<'static> {
        vk::AccelerationStructureGeometryTrianglesDataKHR::default()
            .vertex_format(vk::Format::R32G32B32_SFLOAT)
            .vertex_data(self.build_input(vertices))
            .vertex_stride(size_of::<V>() as u64)
            .max_vertex(vertices.len().saturating_sub(1) as u32)
    }
}
