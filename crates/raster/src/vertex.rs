//! The layout of shaded vertices, and the primitives made of them.

use spirv::BuiltIn;
use tuff_spirv::Slot;

/// The word of a vertex that holds its clip-space w.
pub(crate) const W: u32 = 3;

/// The number of 32-bit components that can pass to the fragment shader: 32 locations of four.
pub const MAX_VARYINGS: u32 = 128;

/// Where each output of the last vertex-processing stage lies in a vertex.
///
/// A vertex is an array of 32-bit words. Words 0 to 3 are the clip-space position, and the
/// outputs below follow without gaps. Each method gives the index of a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    /// The varyings that the stage writes and the fragment shader reads: bit
    /// `location * 4 + component`. A 16-bit component takes a word (a half as a 32-bit float),
    /// and a 64-bit one takes two, low word first.
    pub varyings: u128,
    /// The number of clip distances.
    pub clip_distances: u8,
    /// The number of cull distances.
    pub cull_distances: u8,
    /// Whether the stage writes `PointSize`.
    pub has_point_size: bool,
    /// Whether the stage writes `Layer`.
    pub has_layer: bool,
    /// Whether the stage writes `ViewportIndex`.
    pub has_viewport_index: bool,
    /// Whether the stage writes `PrimitiveId`, which then replaces [`Primitive::id`].
    pub has_primitive_id: bool,
    /// Whether the stage writes `PrimitiveShadingRateKHR`.
    pub has_shading_rate: bool,
}

impl VertexLayout {
    /// The word of the varying `location * 4 + component`. Varyings start at word 4.
    pub fn varying(&self, slot: u32) -> Option<u32> {
        let bit = 1u128.checked_shl(slot)?;
        (self.varyings & bit != 0).then(|| 4 + (self.varyings & (bit - 1)).count_ones())
    }

    /// The word that holds an input of the fragment shader, if it is a varying or a distance.
    pub(crate) fn word(&self, slot: Slot) -> Option<u32> {
        match slot {
            Slot::Generic { location, component } => self.varying(location * 4 + component),
            Slot::BuiltIn { built_in: BuiltIn::ClipDistance, index } => {
                (index < self.clip_distances.into()).then(|| self.first_clip_distance() + index)
            }
            Slot::BuiltIn { built_in: BuiltIn::CullDistance, index } => {
                (index < self.cull_distances.into()).then(|| self.first_cull_distance() + index)
            }
            _ => None,
        }
    }

    /// The word of the first clip distance.
    pub fn first_clip_distance(&self) -> u32 {
        4 + self.varyings.count_ones()
    }

    /// The word of the first cull distance.
    pub fn first_cull_distance(&self) -> u32 {
        self.first_clip_distance() + u32::from(self.clip_distances)
    }

    /// The word of `PointSize`.
    pub fn point_size(&self) -> Option<u32> {
        self.has_point_size.then(|| self.after_scalars(0))
    }

    /// The word of `Layer`.
    pub fn layer(&self) -> Option<u32> {
        self.has_layer.then(|| self.after_scalars(1))
    }

    /// The word of `ViewportIndex`.
    pub fn viewport_index(&self) -> Option<u32> {
        self.has_viewport_index.then(|| self.after_scalars(2))
    }

    /// The word of `PrimitiveId`.
    pub fn primitive_id(&self) -> Option<u32> {
        self.has_primitive_id.then(|| self.after_scalars(3))
    }

    /// The word of `PrimitiveShadingRateKHR`.
    pub fn shading_rate(&self) -> Option<u32> {
        self.has_shading_rate.then(|| self.after_scalars(4))
    }

    /// The number of words from one vertex to the next.
    pub fn stride(&self) -> u32 {
        self.after_scalars(5)
    }

    /// The word that follows the first `count` of the optional scalars.
    fn after_scalars(&self, count: usize) -> u32 {
        let scalars = [
            self.has_point_size,
            self.has_layer,
            self.has_viewport_index,
            self.has_primitive_id,
            self.has_shading_rate,
        ];
        let present = scalars[..count].iter().filter(|&&present| present).count();
        self.first_cull_distance() + u32::from(self.cull_distances) + present as u32
    }
}

/// The kind of primitive that the last vertex-processing stage puts out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PrimitiveClass {
    /// Points.
    Point,
    /// Line segments.
    Line,
    /// Triangles.
    Triangle,
}

/// A point, line or triangle.
#[derive(Clone, Copy, Debug, Default)]
pub struct Primitive {
    /// Indices into the block of vertices; a point uses one and a line two. A line runs from
    /// the first to the second. A triangle is rotated, keeping its winding, so that its
    /// provoking vertex is first.
    pub vertices: [u32; 3],
    /// The `PrimitiveId` that the fragment shader sees.
    pub id: u32,
    /// Whether this line continues the strip of the one before it in the same chunk, and so its
    /// stipple pattern.
    pub continues_strip: bool,
}
