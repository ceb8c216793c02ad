//! The mistakes that an application can make with rays, and checked mode's names for them.

/// A mistake, with its numbers. An address is a device address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Fault {
    /// An address leads nowhere, or too near to the end of its buffer.
    #[error("the {what} at address {address:#x} is outside any buffer")]
    WildAddress { what: &'static str, address: u64 },
    /// A command names a structure that is gone.
    #[error("it has been destroyed, or its buffer is destroyed or has no memory")]
    Destroyed,
    /// A structure's buffer is alive, and its memory is not.
    #[error("the structure at address {0:#x} is in memory that has been freed")]
    Freed(u64),
    /// No structure starts at an address.
    #[error("the structure at address {0:#x} was never built, or has been overwritten")]
    Unbuilt(u64),
    /// A structure's header is sound, and the rest is not.
    #[error("a part of the structure at address {0:#x} has been overwritten")]
    Damaged(u64),
    /// A structure is used as the other level.
    #[error("the structure at address {address:#x} is not of the {wanted} level")]
    Level { address: u64, wanted: &'static str },
    /// One build has geometries that do not belong together.
    #[error("geometry {0} is of a type or format that this structure cannot hold")]
    GeometryType(u32),
    /// A destination is too small.
    #[error("the destination has {size} bytes, but needs {needed}")]
    Destination { size: u64, needed: u64 },
    /// Scratch memory is too small.
    #[error("the scratch memory has {size} bytes, but needs {needed}")]
    Scratch { size: u64, needed: u64 },
    /// A structure would be past the limit on its size.
    #[error("{0} primitives need a structure of more than 4 GiB")]
    TooLarge(u64),
    /// An update changes what it must keep.
    #[error("the update has other geometries or another number of primitives than the build had")]
    Update,
    /// A triangle has a vertex past `maxVertex`, or past its buffer.
    #[error("triangle {primitive} of geometry {geometry} has vertex {index}, past the last one")]
    VertexIndex { geometry: u32, primitive: u32, index: u64 },
    /// A primitive that is not inactive has a coordinate that is no number.
    #[error("primitive {primitive} of geometry {geometry} has a NaN or an infinite coordinate")]
    NotFinite { geometry: u32, primitive: u32 },
    /// Serialized data cannot be used.
    #[error("the serialized structure {0}")]
    Serialized(&'static str),
    /// A ray breaks the rules for its operands.
    #[error("the ray has {0}")]
    Ray(&'static str),
    /// An index is past the end of a shader binding table.
    #[error("record {index} is outside the {table} table")]
    RecordIndex { table: &'static str, index: u32 },
    /// A record has bytes that are no handle of the pipeline, or one for another table.
    #[error("record {index} of the {table} table has no handle of such a group of the pipeline")]
    RecordHandle { table: &'static str, index: u32 },
    /// Rays nest too deeply.
    #[error("a ray at depth {depth}, but maxPipelineRayRecursionDepth is {declared}")]
    Recursion { depth: u32, declared: u32 },
    /// Callable shaders nest too deeply.
    #[error("shaders call each other more than {0} deep")]
    Nesting(u32),
}

impl Fault {
    /// The name of the rule that it breaks.
    pub fn rule(&self) -> &'static str {
        match self {
            Self::WildAddress { .. } => "wild-address",
            Self::Destroyed | Self::Freed(_) => "destroyed-resource",
            Self::Unbuilt(_) => "unbuilt-structure",
            Self::Damaged(_) => "damaged-structure",
            Self::Level { .. } | Self::GeometryType(_) => "structure-type",
            Self::Destination { .. } | Self::TooLarge(_) => "structure-size",
            Self::Scratch { .. } => "scratch-size",
            Self::Update => "structure-update",
            Self::VertexIndex { .. } => "vertex-index",
            Self::NotFinite { .. } => "invalid-primitive",
            Self::Serialized(_) => "serialized-structure",
            Self::Ray(_) => "invalid-ray",
            Self::RecordIndex { .. } | Self::RecordHandle { .. } => "shader-record",
            Self::Recursion { .. } | Self::Nesting(_) => "recursion-depth",
        }
    }
}
