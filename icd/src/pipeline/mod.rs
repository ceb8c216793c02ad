//! Shader modules and objects, pipeline caches and binaries, compute pipelines, and what all pipelines share.

mod binary;
mod cache;
mod compute;
mod creation;
mod executable;
mod shader;
mod shader_object;

pub use creation::{PipelineInfo, Stage, create_pipelines};
pub use shader::place_shaders;

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[
    binary::ENTRIES,
    cache::ENTRIES,
    compute::ENTRIES,
    creation::ENTRIES,
    executable::ENTRIES,
    shader::ENTRIES,
    shader_object::ENTRIES,
];
