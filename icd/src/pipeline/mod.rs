//! Shader modules, pipeline caches, compute pipelines, and what all pipelines share.

mod cache;
mod compute;
mod creation;
mod executable;
mod shader;

pub use creation::{PipelineInfo, create_pipelines};
pub use shader::shader_stage;

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] =
    &[cache::ENTRIES, compute::ENTRIES, creation::ENTRIES, executable::ENTRIES, shader::ENTRIES];
