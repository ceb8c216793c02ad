//! Descriptors, their layouts, and how shaders reach them.
//!
//! A [`DescriptorSet`] is an array of plain [`Descriptor`]s, placed by its [`SetLayout`]. The
//! [`Bindings`] of a bind point hold sets and push constants, and a routine gets a pointer to them.
//!
//! A shader's [`Interface`] says where its variables are. When a command executes, the interface
//! makes a [`DescriptorKey`] of the formats and samplers that are bound. If the pipeline's
//! [`Variants`] have no code for that key, the shader is translated with [`ShaderResources`].

mod bindings;
mod check;
mod declared;
mod descriptor;
mod frame;
mod interface;
mod layout;
mod resources;
mod runtime;
mod set;

pub use bindings::{Bindings, BoundSet};
pub use check::{Checker, Robustness, Subject, Watch};
pub use descriptor::Descriptor;
pub use interface::{DescriptorKey, Interface};
pub use layout::{Binding, BindingInfo, PipelineLayout, SetLayout};
pub use layout::{MAX_INLINE_BLOCK_SIZE, MAX_PUSH_CONSTANTS, MAX_SET_SIZE, MAX_SETS};
pub use resources::ShaderResources;
pub use runtime::{CompileError, Runtime};
pub use set::{Contents, DescriptorSet, Element};
pub use tuff_host::Variants;
