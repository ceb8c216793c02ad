//! Pages that can be read and written.

use std::ffi::c_void;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::sync::LazyLock;

use memmap2::{Advice, MmapOptions, MmapRaw, UncheckedAdvice};

use crate::{MappingQuota, memory_file};

const ACCESS: i32 = libc::PROT_READ | libc::PROT_WRITE;

/// The size of a page in bytes.
pub fn page_size() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// The machine's memory in bytes.
pub fn physical_memory() -> u64 {
    // SAFETY: `sysconf` has no preconditions.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    pages as u64 * page_size() as u64
}

/// Pages that stay accessible until this is dropped. It hands out no references to them, so their
/// contents may change at any time.
#[derive(Debug)]
pub struct Mapping {
    pages: MmapRaw,
    is_shared: bool,
    /// Its file, where the system cannot do without. Elsewhere descriptors are too scarce to keep.
    file: Option<File>,
    _quota: MappingQuota,
}

impl Mapping {
    /// `size` zero bytes of this process alone.
    pub fn private(size: usize) -> io::Result<Self> {
        Self::anonymous(MmapOptions::new().len(size))
    }

    /// As [`private`](Self::private), for addresses that are to be [aliases](Self::alias).
    pub fn unreserved(size: usize) -> io::Result<Self> {
        Self::anonymous(MmapOptions::new().len(size).no_reserve_swap())
    }

    fn anonymous(options: &MmapOptions) -> io::Result<Self> {
        let _quota = MappingQuota::take(1)?;
        Ok(Self { pages: options.map_anon()?.into(), is_shared: false, file: None, _quota })
    }

    /// `size` zero bytes whose pages can be mapped a second time.
    pub fn aliasable(size: usize) -> io::Result<Self> {
        static NEEDS_FILE: LazyLock<bool> = LazyLock::new(|| Mapping::try_without_file().is_err());
        let file = memory_file(c"tuff", size as u64)?;
        let mapping = Self::shared(&file, size)?;
        Ok(Self { file: NEEDS_FILE.then_some(file), ..mapping })
    }

    /// qemu cannot alias pages by their address, and only pretends to discard shared ones.
    fn try_without_file() -> io::Result<()> {
        let size = page_size();
        let source = Self::shared(&memory_file(c"tuff", size as u64)?, size)?;
        Self::unreserved(size)?.alias(0..size, &source, 0)
    }

    /// The first `size` bytes of a file, which may be closed afterwards.
    pub fn shared(file: &File, size: usize) -> io::Result<Self> {
        let _quota = MappingQuota::take(1)?;
        let pages = MmapOptions::new().len(size).map_raw(file)?;
        Ok(Self { pages, is_shared: true, file: None, _quota })
    }

    /// The first byte.
    pub fn start(&self) -> *mut u8 {
        self.pages.as_mut_ptr()
    }

    /// Asks for huge pages. A kernel without them refuses, and all is well.
    pub fn prefer_huge_pages(&self) {
        let _ = self.pages.advise(Advice::HugePage);
    }

    /// Gives whole pages back to the kernel, after which they read as zeros. That fails in a
    /// process that locks its memory.
    pub fn discard(&self, bytes: Range<usize>) -> io::Result<()> {
        self.locate(&bytes)?;
        if let Some(file) = &self.file {
            let mode = libc::FALLOC_FL_PUNCH_HOLE | libc::FALLOC_FL_KEEP_SIZE;
            let [start, size] = [bytes.start, bytes.len()].map(|it| it as libc::off_t);
            // SAFETY: there are no references to the bytes.
            let failed = unsafe { libc::fallocate(file.as_raw_fd(), mode, start, size) } != 0;
            return if failed { Err(io::Error::last_os_error()) } else { Ok(()) };
        }
        let advice =
            if self.is_shared { UncheckedAdvice::Remove } else { UncheckedAdvice::DontNeed };
        // SAFETY: the range is inside, and there are no references to it.
        unsafe { self.pages.unchecked_advise_range(advice, bytes.start, bytes.len()) }
    }

    /// Makes whole pages a second view of those at `offset` in a [shared](Self::shared) mapping.
    pub fn alias(&self, bytes: Range<usize>, source: &Self, offset: usize) -> io::Result<()> {
        let target = self.locate(&bytes)?;
        let start = source.locate(&(offset..offset.saturating_add(bytes.len())))?;
        if let Some(file) = source.file.as_ref().map(File::as_raw_fd) {
            let (flags, offset) = (libc::MAP_SHARED | libc::MAP_FIXED, offset as libc::off_t);
            // SAFETY: the target is inside, and there are no references to it.
            return checked(unsafe {
                libc::mmap(target, bytes.len(), ACCESS, flags, file, offset)
            });
        }
        let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
        // SAFETY: an old size of 0 leaves the source as it is, and the target is inside.
        checked(unsafe { libc::mremap(start, 0, bytes.len(), flags, target) })
    }

    /// Undoes [`alias`](Self::alias): whole pages become private zeros again.
    pub fn reset(&self, bytes: Range<usize>) -> io::Result<()> {
        let target = self.locate(&bytes)?;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_FIXED;
        // SAFETY: the target is inside, and there are no references to it.
        checked(unsafe { libc::mmap(target, bytes.len(), ACCESS, flags, -1, 0) })
    }

    fn locate(&self, bytes: &Range<usize>) -> io::Result<*mut c_void> {
        if bytes.is_empty() || bytes.end > self.pages.len() {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        Ok(self.start().wrapping_add(bytes.start).cast())
    }
}

fn checked(address: *mut c_void) -> io::Result<()> {
    if address == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(()) }
}
