//! The front end: SPIR-V to IR.
//!
//! A [`Module`] holds the words. A [`Shader`] is one of its entry points, specialized and checked,
//! with a [`Reflection`] of what it uses. [`Shader::translate`] emits it into a function that the
//! caller is building, and calls back through [`Resources`] and [`Stage`] for all that lies outside
//! the shader.

mod error;
pub mod limits;
mod module;
mod observer;
mod program;
mod ray_stage;
mod reflection;
mod resources;
mod shader;
mod stage;
mod survey;
mod translate;
mod unknown;

pub use error::{Error, Fault, Place};
pub use module::Module;
pub use observer::{
    AccessKind, AtomicKind, Identity, MemoryAccess, Observed, Observer, Origin, Space,
    Synchronization,
};
pub use ray_stage::{Passed, RayStage, Reported, ShaderCall, Verdict};
pub use reflection::{
    DerivativeGroup, DescriptorKind, DescriptorUse, Feedback, Heap, ImageType, InputPrimitive,
    Interpolation, Modes, NumericKind, OutputPrimitive, Reflection, Sampling, ShaderStage, Signals,
    Slot, Spacing, Uses, Varying, VertexOrder,
};
pub use resources::{
    Descriptor, Image, ImageSize, Lod, Region, Resources, Sample, Texel, TexelPosition,
};
pub use shader::{Choices, Shader, Specialization};
pub use spirv::{BuiltIn, Dim, ImageFormat};
pub use stage::{InterpolateAt, Outputs, Stage, TileImage};
