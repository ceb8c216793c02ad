//! Pixels that a server can map.

use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};

use tuff_os::{Mapping, memory_file};

use crate::{Error, Result};

/// A picture of packed 32-bit pixels, in an anonymous file.
pub struct SharedPixels {
    pub size: [u32; 2],
    file: File,
    mapping: Mapping,
    length: usize,
}

impl SharedPixels {
    pub fn new(size: [u32; 2]) -> Result<Self> {
        // Both protocols count bytes in an `i32`.
        let length = i32::try_from(4 * u64::from(size[0]) * u64::from(size[1]));
        let length = length.map_err(|_| Error::OutOfMemory)? as usize;
        let file = memory_file(c"tuff-frame", length as u64).map_err(|_| Error::OutOfMemory)?;
        let mapping = Mapping::shared(&file, length).map_err(|_| Error::OutOfMemory)?;
        Ok(Self { size, file, mapping, length })
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the mapping has this length, and the server only reads it.
        unsafe { std::slice::from_raw_parts(self.mapping.start(), self.length) }
    }

    pub fn pixels_mut(&mut self) -> &mut [u32] {
        // SAFETY: as in `bytes`, and pages are aligned.
        unsafe { std::slice::from_raw_parts_mut(self.mapping.start().cast(), self.length / 4) }
    }
}
