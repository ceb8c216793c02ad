//! Names for generated code. `perf` does not exist here.

use std::io;
use std::ops::Range;

/// Fails.
pub fn name_code(_addresses: Range<usize>, _name: &str) -> io::Result<()> {
    super::unsupported()
}
