//! Surfaces and swapchains.

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[];
