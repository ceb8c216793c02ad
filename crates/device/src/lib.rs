//! Vulkan objects, capabilities, commands and queues.
//!
//! Objects are shared through `Arc`, so that one which the application destroys too early never
//! dangles. This crate knows no handles and no `pNext` chains: `icd` converts them.

pub mod capability;
pub mod descriptor;
pub mod graphics;
pub mod image;
pub mod wsi;

mod buffer;
mod command;
mod device;
mod error;
mod memory;
mod object;
mod pipeline;

pub use buffer::Buffer;
pub use command::{CommandBuffer, Counters, Execution, Statistic, StreamCounters};
pub use device::Device;
pub use error::{Error, Result};
pub use memory::{Memory, MemoryBinding};
pub use object::{DebugName, Object};
pub use pipeline::{ComputePipeline, Pipeline, PipelineKind};
