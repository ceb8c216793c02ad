//! Acceleration structures and ray tracing pipelines.

mod build;
mod copy;
mod host;
mod pipeline;
mod structure;

use ash::vk;
pub use host::LiveStructures;
use tuff_device::ray::AccelerationStructure;

use crate::abi::{Entry, handles};

handles! {
    vk::AccelerationStructureKHR => AccelerationStructure,
    vk::DeferredOperationKHR => host::DeferredOperation,
}

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] =
    &[build::ENTRIES, copy::ENTRIES, host::ENTRIES, pipeline::ENTRIES, structure::ENTRIES];
