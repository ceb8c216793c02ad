//! The sizes past which a shader is refused. All are far above those of real shaders.

/// The most words in a module (64 MiB).
pub const MAX_MODULE_WORDS: usize = 1 << 24;

/// The largest ID bound, which is SPIR-V's universal limit.
pub const MAX_ID_BOUND: u32 = 1 << 22;

/// The deepest nesting of types.
pub const MAX_TYPE_DEPTH: u32 = 255;

/// The deepest nesting of calls and loops together.
pub const MAX_NESTING: u32 = 128;

/// The most scalars in a value, or in a function or private variable.
pub const MAX_SCALARS: u32 = 1 << 20;

/// The most instructions and scalars that translation may handle, after inlining and unrolling.
pub const MAX_INLINED_SIZE: usize = 1 << 22;

/// The most bytes of dynamically indexed function and private variables in an invocation.
pub const MAX_PRIVATE_BYTES: u32 = 1 << 22;

/// The most bytes of shared memory in a workgroup.
pub const MAX_SHARED_BYTES: u32 = 1 << 20;

/// The most invocations in a workgroup.
pub const MAX_WORKGROUP_INVOCATIONS: u32 = 1 << 12;

/// The most rows or columns in a cooperative matrix. Both must be multiples of 8.
pub const MAX_COOPERATIVE_SIDE: u32 = 256;

/// The number of interface locations.
pub const MAX_LOCATIONS: u32 = 64;

/// The most words in a built-in variable.
pub const MAX_BUILT_IN_WORDS: u32 = 12;

/// The most words in a ray's payload, or in a callable shader's data. Each scalar takes one or two.
pub const MAX_PAYLOAD_WORDS: u32 = 1 << 14;

/// The most words in a hit's attributes.
pub const MAX_ATTRIBUTE_WORDS: u32 = 32;
