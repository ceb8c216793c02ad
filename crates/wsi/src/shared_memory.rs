//! Pixels that a server can map.

use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd, FromRawFd};

use memmap2::MmapMut;

use crate::{Error, Result};

/// A picture of packed 32-bit pixels, in an anonymous file.
pub struct SharedPixels {
    pub size: [u32; 2],
    file: File,
    mapping: MmapMut,
}

impl SharedPixels {
    pub fn new(size: [u32; 2]) -> Result<Self> {
        // Both protocols count bytes in an `i32`.
        let length = i32::try_from(4 * u64::from(size[0]) * u64::from(size[1]));
        let length = length.map_err(|_| Error::OutOfMemory)?;
        // SAFETY: the name is a C string.
        let descriptor = unsafe { libc::memfd_create(c"tuff-frame".as_ptr(), libc::MFD_CLOEXEC) };
        if descriptor < 0 {
            return Err(Error::OutOfMemory);
        }
        // SAFETY: the descriptor is new, and nothing else owns it.
        let file = unsafe { File::from_raw_fd(descriptor) };
        file.set_len(length as u64).map_err(|_| Error::OutOfMemory)?;
        // SAFETY: the server only reads the file.
        let mapping = unsafe { MmapMut::map_mut(&file) }.map_err(|_| Error::OutOfMemory)?;
        Ok(Self { size, file, mapping })
    }

    pub fn descriptor(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }

    pub fn bytes(&self) -> &[u8] {
        &self.mapping
    }

    pub fn pixels_mut(&mut self) -> &mut [u32] {
        bytemuck::cast_slice_mut(&mut self.mapping)
    }
}
