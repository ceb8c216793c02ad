//! The bytes of a structure: a header, the leaves, and then the nodes, level by level from the root.
//!
//! All links are offsets, so a copy of the bytes is a copy of the structure. Only the number of
//! nodes is unknown before a build. They come last, so compacting just leaves out the unused end.

use bytemuck::{Pod, Zeroable};

/// The children of a node, and the triangles of a leaf: one vector of floats.
pub const WIDTH: usize = 8;

/// The most levels of nodes. It bounds the stack of a ray.
pub const MAX_LEVELS: usize = 16;

/// Starts every structure. The last byte is the version of this layout.
pub const MAGIC: u64 = u64::from_le_bytes(*b"TuffBVH1");

/// The most bytes that one link leads to. A structure has this many after each of its links, so one
/// comparison keeps any link inside.
pub const MAX_RECORD: usize = WIDTH * TRIANGLE_SIZE;

/// The spare bytes after the last node.
pub const TAIL: usize = MAX_RECORD - size_of::<Node>();

const VERTICES_SIZE: usize = size_of::<[[f32; 3]; 3]>();
const TRIANGLE_SIZE: usize = VERTICES_SIZE + size_of::<Identity>();

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Header {
    pub magic: u64,
    /// A [`Kind`].
    pub kind: u32,
    /// The bytes in use, with the tail.
    pub size: u32,
    /// Where each level of nodes starts, and where the last one ends.
    pub levels: [u32; MAX_LEVELS + 1],
    /// The geometries and primitives of the build, which an update must repeat.
    pub geometries: u32,
    pub primitives: u32,
    /// The primitives in the leaves.
    pub active: u32,
    /// In checked mode, the checksum of all after the header. Otherwise 0.
    pub seal: u64,
    pub padding: [u32; 6],
}

/// What a structure holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Triangles. A leaf of `n` has nine rows of `n` coordinates, and then their identities.
    Triangles = 1,
    /// Boxes. A leaf is one identity, since its node has the box.
    Boxes,
    /// Instances, which make it a top-level structure. A leaf is one instance.
    Instances,
}

impl Kind {
    pub(crate) fn from_number(number: u32) -> Option<Self> {
        [Self::Triangles, Self::Boxes, Self::Instances].into_iter().find(|it| *it as u32 == number)
    }

    /// The most primitives in a leaf.
    pub(crate) fn leaf_size(self) -> u32 {
        if self == Self::Triangles { WIDTH as u32 } else { 1 }
    }

    /// Where the leaf starts that has `first` primitives before it.
    pub(crate) fn leaf_offset(self, first: u32) -> u64 {
        let each = match self {
            Self::Triangles => TRIANGLE_SIZE,
            Self::Boxes => size_of::<Identity>().next_multiple_of(Link::ALIGNMENT),
            Self::Instances => size_of::<Instance>(),
        };
        size_of::<Header>() as u64 + u64::from(first) * each as u64
    }

    /// Where the identity of a primitive is, in a leaf of `count`.
    #[inline]
    pub(crate) fn identity_offset(self, count: usize, index: usize) -> usize {
        match self {
            Self::Triangles => count * VERTICES_SIZE + index * size_of::<Identity>(),
            Self::Boxes => 0,
            Self::Instances => std::mem::offset_of!(Instance, identity),
        }
    }

    /// Where the root is, after `count` primitives. Nodes start on cache lines.
    pub(crate) fn root_offset(self, count: u32) -> u64 {
        self.leaf_offset(count).next_multiple_of(64)
    }

    /// The bytes that any structure of `count` primitives fits in.
    pub(crate) fn largest_size(self, count: u32) -> u64 {
        // A node has eight children, or else only leaves, with more primitives than one could hold.
        // So each takes up seven primitives, or else a whole leaf's worth.
        let (primitives, leaf) = (u64::from(count), u64::from(self.leaf_size()));
        let sparse = primitives / (leaf + 1);
        let nodes = (primitives + sparse * 7_u64.saturating_sub(leaf)) / 7 + 1;
        self.root_offset(count) + nodes * size_of::<Node>() as u64 + TAIL as u64
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    /// For each axis, the low and the high side of each child. An unused child's are infinite and
    /// the wrong way round.
    pub sides: [[[f32; WIDTH]; 2]; 3],
    pub children: [Link; WIDTH],
    /// For each octant of directions, the children from the farthest to the nearest, in three bits
    /// each. Bit `axis` of an octant is set if the direction falls along that axis.
    pub orders: [u32; 8],
}

/// Which of the application's primitives something is.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Identity {
    pub primitive: u32,
    pub geometry: u32,
    pub is_opaque: u32,
}

/// A matrix of four columns, as shaders see it.
pub type Matrix = [[f32; 3]; 4];

/// An instance. A ray that enters it reads only the first cache line.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    pub world_to_object: Matrix,
    /// The device address of its bottom-level structure.
    pub structure: u64,
    /// These two are as in `VkAccelerationStructureInstanceKHR`.
    pub custom_index_and_mask: u32,
    pub record_offset_and_flags: u32,
    pub object_to_world: Matrix,
    pub identity: Identity,
    pub padding: u32,
}

/// The offset of a child, with its sort in the low four bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Link(u32);

impl Link {
    const ALIGNMENT: usize = 16;

    // The order makes each test below one comparison. Eight sorts are leaves of 1 to 8 triangles.
    const INSTANCE: u32 = 1;
    const TOP_NODE: u32 = 2;
    const BOTTOM_NODE: u32 = 3;
    const BOX: u32 = 4;
    const ONE_TRIANGLE: u32 = 8;

    pub const NONE: Self = Self(0);

    #[inline]
    pub fn node(kind: Kind, offset: u32) -> Self {
        let sort = if kind == Kind::Instances { Self::TOP_NODE } else { Self::BOTTOM_NODE };
        Self(offset & !15 | sort)
    }

    pub fn leaf(kind: Kind, first: u32, count: u32) -> Self {
        let sort = match kind {
            Kind::Triangles => Self::ONE_TRIANGLE + count - 1,
            Kind::Boxes => Self::BOX,
            Kind::Instances => Self::INSTANCE,
        };
        Self(kind.leaf_offset(first) as u32 | sort)
    }

    #[inline]
    fn sort(self) -> u32 {
        self.0 % Self::ALIGNMENT as u32
    }

    #[inline]
    pub fn offset(self) -> u32 {
        self.0 - self.sort()
    }

    #[inline]
    pub fn is_node(self) -> bool {
        matches!(self.sort(), Self::TOP_NODE | Self::BOTTOM_NODE)
    }

    /// Whether it is a link of a bottom-level structure.
    #[inline]
    pub fn is_bottom(self) -> bool {
        self.sort() >= Self::BOTTOM_NODE
    }

    /// What it is a leaf of, if it is one.
    #[inline]
    pub fn leaf_kind(self) -> Option<Kind> {
        match self.sort() {
            Self::INSTANCE => Some(Kind::Instances),
            Self::BOX => Some(Kind::Boxes),
            Self::ONE_TRIANGLE.. => Some(Kind::Triangles),
            _ => None,
        }
    }

    /// The number of primitives in a leaf, from 1 to 8.
    #[inline]
    pub fn count(self) -> usize {
        self.sort().saturating_sub(Self::ONE_TRIANGLE) as usize + 1
    }
}

const _: () = assert!(size_of::<Header>() == 128 && size_of::<Instance>() == 128);
const _: () = assert!(TRIANGLE_SIZE.is_multiple_of(Link::ALIGNMENT));
