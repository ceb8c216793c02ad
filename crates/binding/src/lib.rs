//! Descriptors, their layouts, and how shaders reach them.
//!
//! A [`DescriptorSet`] is an array of plain [`Descriptor`]s, placed by its [`SetLayout`]. The
//! [`Bindings`] of a bind point hold sets and push constants, and a routine gets a pointer to them.

mod bindings;
mod descriptor;
mod layout;
mod lease;
mod set;

pub use bindings::{Bindings, BoundSet};
pub use descriptor::Descriptor;
pub use layout::{Binding, BindingInfo, PipelineLayout, SetLayout};
pub use layout::{MAX_PUSH_CONSTANTS, MAX_SET_SIZE, MAX_SETS};
pub use lease::Lease;
pub use set::{DescriptorSet, Element};
pub use tuff_host::Variants;
