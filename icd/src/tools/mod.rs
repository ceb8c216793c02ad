//! What layers and debugging tools attach to objects: private data, names, labels and callbacks.

mod debug_utils;
mod memory_report;
mod messenger;
mod private_data;

pub use memory_report::MemoryReporters;
pub use private_data::PrivateDataSlot;

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[debug_utils::ENTRIES, messenger::ENTRIES, private_data::ENTRIES];
