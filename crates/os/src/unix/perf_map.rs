//! Names for generated code, in the file where `perf` looks for them.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::OpenOptionsExt;

/// Tells profilers what lies at some addresses of this process.
pub fn name_code(addresses: Range<usize>, name: &str) -> io::Result<()> {
    // Anyone can guess the path, so a link there is not followed.
    let mut file = OpenOptions::new()
        .create(true)
        .append(true)
        .mode(0o600)
        .custom_flags(libc::O_NOFOLLOW)
        .open(format!("/tmp/perf-{}.map", std::process::id()))?;
    // One write, so that the lines of several threads stay whole.
    file.write_all(format!("{:x} {:x} {name}\n", addresses.start, addresses.len()).as_bytes())
}
