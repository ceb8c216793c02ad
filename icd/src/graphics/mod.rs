//! Graphics pipelines, render passes, dynamic state and draws.

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[];
