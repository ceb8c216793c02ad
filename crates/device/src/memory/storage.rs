//! Where the bytes of an allocation come from.

use std::alloc::Layout;
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::ptr::NonNull;

use ash::vk;
use memmap2::{Advice, MmapOptions, MmapRaw, UncheckedAdvice};

use super::Memory;
use crate::{Result, invalid};

/// Spare bytes after each allocation, so that a vector read of its last bytes stays inside.
const PADDING: usize = 256;
/// From this size on, pages come straight from the kernel, which zeroes them only when touched.
const MAPPED_SIZE: usize = 64 << 10;
/// From this size on, huge pages save more in faults and address translation than they can waste.
const HUGE_SIZE: usize = 4 << 20;

/// The owner of an allocation's bytes.
#[derive(Debug)]
pub enum Storage {
    /// A block of the process's heap.
    Block(NonNull<u8>, Layout),
    /// Anonymous pages.
    Pages(MmapRaw),
    /// Pages of a file in memory, which can be mapped again; and the file, if it is for export.
    Shared(MmapRaw, Option<File>),
    /// The addresses of a sparse resource.
    Range(MmapRaw),
    /// Memory that the application owns.
    Borrowed(*mut u8),
}

// SAFETY: device memory belongs to no thread, and Vulkan's own rules order the accesses.
unsafe impl Send for Storage {}
// SAFETY: as for `Send`.
unsafe impl Sync for Storage {}

impl Storage {
    /// `size` zeroed bytes of this process alone.
    pub fn private(size: usize) -> io::Result<Self> {
        let size = size + PADDING;
        if size < MAPPED_SIZE {
            let layout = Layout::from_size_align(size, Memory::ALIGNMENT as usize);
            let layout = layout.map_err(io::Error::other)?;
            // SAFETY: the padding makes the size nonzero.
            let block = NonNull::new(unsafe { std::alloc::alloc_zeroed(layout) });
            return Ok(Self::Block(block.ok_or(io::ErrorKind::OutOfMemory)?, layout));
        }
        let pages = MmapRaw::from(MmapOptions::new().len(size).map_anon()?);
        if size >= HUGE_SIZE {
            // A kernel without huge pages refuses, and all is well.
            let _ = pages.advise(Advice::HugePage);
        }
        Ok(Self::Pages(pages))
    }

    /// `size` zeroed bytes that can be exported.
    pub fn shareable(size: usize) -> io::Result<Self> {
        let flags = libc::MFD_CLOEXEC | libc::MFD_ALLOW_SEALING;
        // SAFETY: the name is a C string, and a descriptor that comes back is new.
        let file =
            unsafe { File::from_raw_fd(checked(libc::memfd_create(c"tuff".as_ptr(), flags))?) };
        file.set_len((size + PADDING) as u64)?;
        // SAFETY: the descriptor is open. The seal keeps others from pulling pages from under us.
        checked(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_ADD_SEALS, libc::F_SEAL_SHRINK) })?;
        Self::import(file, size)
    }

    /// As [`shareable`](Self::shareable), within this process only. It holds no file descriptor.
    pub fn aliasable(size: usize) -> io::Result<Self> {
        let mut storage = Self::shareable(size)?;
        if let Self::Shared(_, file) = &mut storage {
            *file = None;
        }
        Ok(storage)
    }

    /// `size` bytes of addresses, which cost nothing until they are written.
    pub fn range(size: usize) -> io::Result<Self> {
        let pages =
            MmapOptions::new().len(size.saturating_add(PADDING)).no_reserve_swap().map_anon()?;
        Ok(Self::Range(pages.into()))
    }

    /// The first `size` bytes of a file that [`shareable`](Self::shareable) made.
    pub fn import(file: File, size: usize) -> io::Result<Self> {
        // SAFETY: the descriptor is open.
        let seals = unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GET_SEALS) };
        if seals < 0 || seals & libc::F_SEAL_SHRINK == 0 {
            return Err(io::Error::other("it was not exported by Tuff"));
        }
        if file.metadata()?.len() < (size + PADDING) as u64 {
            return Err(io::Error::other("it is smaller than the allocation"));
        }
        Ok(Self::Shared(MmapOptions::new().len(size + PADDING).map_raw(&file)?, Some(file)))
    }

    /// A new file descriptor for [`import`](Self::import).
    pub fn export(&self) -> Result<OwnedFd> {
        let Self::Shared(_, Some(file)) = self else {
            return Err(invalid!("the memory was not allocated for export"));
        };
        Ok(file.try_clone().map_err(|_| vk::Result::ERROR_TOO_MANY_OBJECTS)?.into())
    }

    /// The number of its file, if it can be exported.
    pub fn inode(&self) -> Option<u64> {
        let Self::Shared(_, Some(file)) = self else { return None };
        file.metadata().ok().map(|metadata| metadata.ino())
    }

    /// The first byte.
    pub fn start(&self) -> *mut u8 {
        match self {
            Self::Block(start, _) => start.as_ptr(),
            Self::Pages(pages) | Self::Range(pages) | Self::Shared(pages, _) => pages.as_mut_ptr(),
            Self::Borrowed(start) => *start,
        }
    }

    /// Gives private pages back to the kernel. They stay accessible, and read as zeros.
    pub fn discard(&self) {
        if let Self::Pages(pages) = self {
            // SAFETY: there are no references into device memory, so its contents may change.
            let _ = unsafe { pages.unchecked_advise(UncheckedAdvice::DontNeed) };
        }
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        if let Self::Block(start, layout) = self {
            // SAFETY: the block was allocated with this layout.
            unsafe { std::alloc::dealloc(start.as_ptr(), *layout) };
        }
    }
}

fn checked(result: libc::c_int) -> io::Result<libc::c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}
