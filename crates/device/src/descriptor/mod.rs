//! Descriptor sets, their layouts and pools, and pipeline layouts.

/// The descriptor sets and push constants that are bound while commands execute.
#[derive(Default)]
pub struct DescriptorState {}
