//! Vulkan objects, capabilities, commands and queues.
//!
//! Objects are shared through `Arc`, so that one which the application destroys too early never
//! dangles. This crate knows no handles and no `pNext` chains: `icd` converts them.

pub mod capability;
pub mod command;
pub mod descriptor;
pub mod generated;
pub mod graphics;
pub mod image;
pub mod ray;
pub mod wsi;

mod address;
mod buffer;
mod catalog;
mod device;
mod error;
mod exec;
mod instance;
mod memory;
mod object;
mod pipeline;
mod query;
mod queue;
mod sync;
mod watch;

pub use buffer::Buffer;
pub use device::Device;
pub use error::{Error, Result};
pub use instance::{Instance, Interface};
pub use memory::{Heap, Memory, MemoryBinding, Reservation};
pub use object::{DebugName, Object};
pub use pipeline::{
    Binary, EntryPoint, Executable, Grid, Kernel, ModuleIdentifier, Pipeline, PipelineCache,
    PipelineKind, PipelineShaders, PlacedShader, ShaderModule, ShaderSource,
};
pub use query::{
    Counters, QueryKind, QueryPool, QueryResults, Statistic, TIME_DOMAINS, calibrated_timestamps,
};
pub use queue::{Batch, Present, QUEUE_FAMILIES, Queue};
pub use sync::{Event, Fence, Import, Permanence, Point, Semaphore, Sharing, SyncHandleType};
