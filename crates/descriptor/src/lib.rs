//! Descriptors, their layouts, and how shaders reach them.
//!
//! A [`DescriptorSet`] is an array of plain [`Descriptor`]s, placed by its [`SetLayout`]. The
//! [`Bindings`] of a bind point hold sets and push constants, and a routine gets a pointer to them.
//!
//! A shader's [`Interface`] says where its variables are. When a command executes, the interface
//! makes a [`DescriptorKey`] of the formats and samplers that are bound. [`Located`] builds the IR that
//! reads a descriptor.
//!
//! A descriptor heap is bound like a set, and a [`BindingMapping`] takes the place of a layout.

mod bindings;
mod declared;
mod descriptor;
mod heap;
mod interface;
mod layout;
mod locate;
mod locator;
mod mapping;
mod set;

pub use bindings::{Bindings, BoundSet};
pub use declared::declared_format;
pub use descriptor::Descriptor;
pub use heap::{HeapDescriptor, MAX_HEAP_SIZE, SamplerTable};
pub use interface::{DescriptorKey, Expectation, Interface, Part, Place, Storage};
pub use layout::{Binding, BindingInfo, PipelineLayout, SetLayout};
pub use layout::{MAX_INLINE_BLOCK_SIZE, MAX_PUSH_CONSTANTS, MAX_SET_SIZE, MAX_SETS};
pub use locate::{Bounds, Located, device_memory};
pub use locator::Locator;
pub use mapping::{BindingMapping, Indexing, MappingSource};
pub use set::{Contents, DescriptorSet, Element};
