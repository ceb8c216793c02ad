//! Descriptor sets, their layouts and pools, and pipeline layouts.

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[];
