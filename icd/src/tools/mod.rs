//! What layers and debugging tools attach to objects: private data, names and labels.

mod debug_utils;
mod private_data;

pub use private_data::PrivateDataSlot;

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[debug_utils::ENTRIES, private_data::ENTRIES];
