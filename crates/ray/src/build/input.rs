//! Reading the application's primitives. One that is inactive, or cannot be read, is `None`.

use std::mem::discriminant;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Vec3A;
use parking_lot::Mutex;
use tuff_format::Format;
use tuff_memory::Span;

use super::vertex::Vertices;
use super::{Build, Geometry, Shape, TriangleData};
use crate::bounds::{Bounds, Transform};
use crate::layout::{Identity, Kind};
use crate::{Fault, Structure};

/// `VkAccelerationStructureInstanceKHR`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct InstanceData {
    transform: [[f32; 4]; 3],
    custom_index_and_mask: u32,
    record_offset_and_flags: u32,
    reference: u64,
}

/// An active instance.
pub struct Placed {
    pub transform: Transform,
    pub structure: u64,
    pub custom_index_and_mask: u32,
    pub record_offset_and_flags: u32,
    /// In the world. They are empty if its structure is, and an update may change that.
    pub bounds: Bounds,
}

struct Triangles<'a> {
    /// From the first vertex on.
    vertices: Vertices<'a>,
    first_vertex: u64,
    max_vertex: u64,
    index_type: vk::IndexType,
    indices: Span<'a>,
    transform: Option<Transform>,
}

/// A geometry whose addresses have been followed.
enum Source<'a> {
    Triangles(Triangles<'a>),
    Boxes { bytes: Span<'a>, stride: u64 },
    Instances { bytes: Span<'a>, are_pointers: bool },
    Empty,
}

/// The primitives of one build.
pub struct Input<'a> {
    pub build: Build<'a>,
    sources: Vec<Source<'a>>,
    /// The least fault of each sort so far, which does not depend on the workers' order.
    faults: Mutex<Vec<Fault>>,
}

impl<'a> Input<'a> {
    pub fn new(build: &Build<'a>) -> Result<Self, Fault> {
        let mut input = Self { build: *build, sources: Vec::new(), faults: Mutex::default() };
        for (index, geometry) in (0..).zip(build.geometries) {
            input.sources.push(input.follow(index, geometry)?);
        }
        Ok(input)
    }

    fn follow(&self, index: u32, geometry: &Geometry) -> Result<Source<'a>, Fault> {
        let (count, offset) =
            (u64::from(geometry.range.primitive_count), geometry.range.primitive_offset);
        Ok(match geometry.shape {
            _ if count == 0 => Source::Empty,
            shape if shape.kind() != self.build.kind => return Err(Fault::GeometryType(index)),
            Shape::Triangles(data) => {
                let format = Format::of(data.format).filter(|format| format.holds_positions());
                let format = format.ok_or(Fault::GeometryType(index))?;
                Source::Triangles(self.follow_triangles(&data, format, &geometry.range))
            }
            Shape::Boxes { address, stride } => {
                let size = array_size(count, stride, size_of::<vk::AabbPositionsKHR>() as u64);
                Source::Boxes { bytes: self.array("box data", address, offset, size), stride }
            }
            Shape::Instances { address, are_pointers } => {
                let each = if are_pointers { size_of::<u64>() } else { size_of::<InstanceData>() };
                let bytes = self.array("instance data", address, offset, count * each as u64);
                Source::Instances { bytes, are_pointers }
            }
        })
    }

    fn follow_triangles(
        &self,
        data: &TriangleData,
        format: &'static Format,
        range: &vk::AccelerationStructureBuildRangeInfoKHR,
    ) -> Triangles<'a> {
        let corners = 3 * u64::from(range.primitive_count);
        let indices = |each: u64| {
            self.array("index data", data.indices, range.primitive_offset, corners * each)
        };
        let first_vertex = u64::from(range.first_vertex);
        let (indices, offset, max_vertex) = match data.index_type {
            vk::IndexType::NONE_KHR => {
                (Span::EMPTY, range.primitive_offset, first_vertex + corners - 1)
            }
            vk::IndexType::UINT16 => (indices(2), 0, data.max_vertex.into()),
            _ => (indices(4), 0, data.max_vertex.into()),
        };
        // The address itself may lie before the buffer, as long as the first vertex is inside.
        let skipped = first_vertex.wrapping_mul(data.stride).wrapping_add(offset.into());
        // Many applications give a wrong `maxVertex`, so on the device only the buffer's end counts.
        let last = max_vertex.saturating_sub(first_vertex);
        let size = array_size(last + 1, data.stride, format.block_size.into());
        let vertices = self.build.reach.bytes(data.vertices.wrapping_add(skipped), size);
        let vertices = vertices.unwrap_or_else(|| self.wild("vertex data", data.vertices));
        let transform = (data.transform != 0).then(|| {
            let bytes = self.array("transform", data.transform, range.transform_offset, 48);
            Transform::from_rows(bytes.read(0).unwrap_or([[f32::NAN; 4]; 3]))
        });
        Triangles {
            vertices: Vertices::new(vertices, data.stride, format),
            first_vertex,
            max_vertex,
            index_type: data.index_type,
            indices,
            transform,
        }
    }

    /// As many of the `size` bytes at `address + offset` as there are.
    fn array(&self, what: &'static str, address: u64, offset: u32, size: u64) -> Span<'a> {
        let address = address.wrapping_add(offset.into());
        let bytes = self.build.reach.bytes(address, size).unwrap_or_default();
        if bytes.size() < size {
            self.wild(what, address.wrapping_add(bytes.size()));
        }
        bytes
    }

    fn wild(&self, what: &'static str, address: u64) -> Span<'a> {
        self.note(Fault::WildAddress { what, address });
        Span::EMPTY
    }

    /// Keeps a fault that the build survives.
    #[cold]
    pub fn note(&self, fault: Fault) {
        let mut faults = self.faults.lock();
        match faults.iter_mut().find(|known| discriminant(*known) == discriminant(&fault)) {
            Some(known) => *known = fault.min(*known),
            None => faults.push(fault),
        }
    }

    pub fn into_faults(self) -> Vec<Fault> {
        let mut faults = self.faults.into_inner();
        faults.sort();
        faults
    }

    pub fn identity(&self, geometry: u32, primitive: u32) -> Identity {
        let is_opaque = self.build.geometries.get(geometry as usize).is_some_and(|it| it.is_opaque);
        Identity { primitive, geometry, is_opaque: is_opaque.into() }
    }

    /// Where a primitive is, for sorting it into the tree.
    #[inline]
    pub fn place(&self, geometry: u32, primitive: u32) -> Option<Bounds> {
        match self.build.kind {
            Kind::Triangles => self.triangle(geometry, primitive).map(Bounds::triangle),
            Kind::Boxes => self.aabb(geometry, primitive),
            Kind::Instances => self.instance(geometry, primitive).map(|it| match it.bounds {
                bounds if bounds.is_empty() => Bounds::point(it.transform.point(Vec3A::ZERO)),
                bounds => bounds,
            }),
        }
    }

    /// The source of a primitive. An update takes the numbers from a structure, so they may be wild.
    #[inline]
    fn source(&self, geometry: u32, primitive: u32) -> Option<&Source<'a>> {
        let count = self.build.geometries.get(geometry as usize)?.range.primitive_count;
        self.sources.get(geometry as usize).filter(|_| primitive < count)
    }

    #[inline]
    pub fn triangle(&self, geometry: u32, primitive: u32) -> Option<[Vec3A; 3]> {
        let Source::Triangles(source) = self.source(geometry, primitive)? else { return None };
        let first = 3 * u64::from(primitive);
        let indices = match source.index_type {
            vk::IndexType::NONE_KHR => [first, first + 1, first + 2],
            vk::IndexType::UINT16 => source.indices.read::<[u16; 3]>(2 * first)?.map(u64::from),
            _ => source.indices.read::<[u32; 3]>(4 * first)?.map(u64::from),
        };
        let mut corners = [Vec3A::ZERO; 3];
        for (corner, index) in corners.iter_mut().zip(indices) {
            let (position, index) = (source.vertices.get(index), source.first_vertex + index);
            if position.is_none() || index > source.max_vertex {
                self.note(Fault::VertexIndex { geometry, primitive, index });
            }
            *corner = position?;
        }
        let [a, b, c] = match &source.transform {
            Some(transform) => corners.map(|corner| transform.point(corner)),
            None => corners,
        };
        // Only a NaN or an infinity gives anything but zero.
        if (a * 0.0 + b * 0.0 + c * 0.0).cmpeq(Vec3A::ZERO).all() {
            return Some([a, b, c]);
        }
        if !corners.iter().any(|corner| corner.x.is_nan()) {
            self.note(Fault::NotFinite { geometry, primitive });
        }
        None
    }

    /// A box. It may be endless, which the largest coordinates that leave room for sums stand for.
    #[inline]
    pub fn aabb(&self, geometry: u32, primitive: u32) -> Option<Bounds> {
        const FAR: Vec3A = Vec3A::splat(f32::MAX / 4.0);
        let Source::Boxes { bytes, stride } = *self.source(geometry, primitive)? else {
            return None;
        };
        let corners: [[f32; 3]; 2] = bytes.read(stride.checked_mul(primitive.into())?)?;
        let [low, high] = corners.map(Vec3A::from_array);
        if low.is_nan() || high.is_nan() {
            if !low.x.is_nan() {
                self.note(Fault::NotFinite { geometry, primitive });
            }
            return None;
        }
        Some(Bounds { low: low.clamp(-FAR, FAR), high: high.clamp(-FAR, FAR) })
    }

    pub fn instance(&self, geometry: u32, primitive: u32) -> Option<Placed> {
        const SIZE: u64 = size_of::<InstanceData>() as u64;
        let Source::Instances { bytes, are_pointers } = *self.source(geometry, primitive)? else {
            return None;
        };
        let index = u64::from(primitive);
        let data: InstanceData = match are_pointers {
            true => self.array("instance", bytes.read(8 * index)?, 0, SIZE).read(0)?,
            false => bytes.read(SIZE * index)?,
        };
        if data.reference == 0 {
            return None;
        }
        let transform = Transform::from_rows(data.transform);
        if !transform.is_finite() {
            self.note(Fault::NotFinite { geometry, primitive });
            return None;
        }
        let structure = self.build.reach.structure(data.reference);
        let found =
            Structure::at(self.build.work, structure).and_then(|it| it.bottom_level(structure));
        let root = found.inspect_err(|&fault| self.note(fault)).ok().and_then(Structure::root);
        // The root's children turn into a tighter box than the root's own would.
        let boxes = root.iter().flat_map(|root| root.boxes()).map(|it| it.transformed(&transform));
        Some(Placed {
            bounds: boxes.fold(Bounds::EMPTY, Bounds::union),
            transform,
            structure,
            custom_index_and_mask: data.custom_index_and_mask,
            record_offset_and_flags: data.record_offset_and_flags,
        })
    }
}

/// The bytes from the first of `count` elements to the end of the last.
fn array_size(count: u64, stride: u64, each: u64) -> u64 {
    (count - 1).saturating_mul(stride).saturating_add(each)
}
