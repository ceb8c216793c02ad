//! Geometries as the application describes them: plain data, with addresses not yet followed.

use ash::vk;
use tuff_memory::Span;

use crate::Kind;

/// Follows the addresses of a command, which are the device's or the host's.
pub trait Reach: Sync {
    /// The bytes at an address, unless it is wild. The application says that there are `size`. On
    /// the device, all up to the buffer's end are given, be they more or fewer.
    fn bytes(&self, address: u64, size: u64) -> Option<Span<'_>>;

    /// The device address of what an instance's `accelerationStructureReference` names.
    fn structure(&self, reference: u64) -> u64;
}

impl Reach for tuff_memory::InFlight {
    fn bytes(&self, address: u64, _size: u64) -> Option<Span<'_>> {
        self.reach(address)
    }

    fn structure(&self, reference: u64) -> u64 {
        reference
    }
}

/// One geometry of a build.
#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    /// Its primitives.
    pub shape: Shape,
    /// Which of them are built.
    pub range: vk::AccelerationStructureBuildRangeInfoKHR,
    /// Whether it has `VK_GEOMETRY_OPAQUE_BIT_KHR`.
    pub is_opaque: bool,
}

/// Where the primitives of a geometry are.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Triangles.
    Triangles(TriangleData),
    /// An array of `VkAabbPositionsKHR`.
    Boxes { address: u64, stride: u64 },
    /// An array of `VkAccelerationStructureInstanceKHR`, or of their addresses.
    Instances { address: u64, are_pointers: bool },
}

impl Shape {
    /// The kind of structure that can hold it.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Triangles(_) => Kind::Triangles,
            Self::Boxes { .. } => Kind::Boxes,
            Self::Instances { .. } => Kind::Instances,
        }
    }
}

/// The members of `VkAccelerationStructureGeometryTrianglesDataKHR`.
#[derive(Clone, Copy, Debug)]
pub struct TriangleData {
    pub format: vk::Format,
    pub vertices: u64,
    pub stride: u64,
    pub max_vertex: u32,
    pub index_type: vk::IndexType,
    pub indices: u64,
    /// 0 if there is no transform.
    pub transform: u64,
}
