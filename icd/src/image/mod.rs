//! Images, their views, formats and transfer commands.

use crate::abi::Entry;

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[];
