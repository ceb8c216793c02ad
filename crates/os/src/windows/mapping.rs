//! Pages that can be read and written.

use std::ffi::c_void;
use std::fs::File;
use std::ops::Range;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::sync::Mutex;
use std::{io, ptr};

use windows_sys::Win32::Foundation::INVALID_HANDLE_VALUE;
use windows_sys::Win32::System::Memory::{
    CreateFileMappingW, FILE_MAP_WRITE, MEM_COMMIT, MEM_RELEASE, MEM_RESERVE,
    MEMORY_MAPPED_VIEW_ADDRESS, MapViewOfFileEx, PAGE_READWRITE, UnmapViewOfFile, VirtualAlloc,
    VirtualFree,
};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::SystemServices::MEM_TOP_DOWN;

use super::{succeeded, unsupported};

/// What Windows maps at a time.
const GRANULE: usize = 64 << 10;

/// A view can be replaced only by unmapping it first. Meanwhile no other range must be chosen.
static ADDRESSES: Mutex<()> = Mutex::new(());

/// The least that can be mapped, in bytes.
pub fn page_size() -> usize {
    GRANULE
}

/// The machine's memory in bytes.
pub fn physical_memory() -> u64 {
    let mut status =
        MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the structure has its size.
    unsafe { GlobalMemoryStatusEx(&raw mut status) };
    status.ullTotalPhys
}

/// Pages that the paging file backs, and that can be mapped many times.
#[derive(Debug)]
struct Section(OwnedHandle);

impl Section {
    fn new(size: usize) -> io::Result<Self> {
        let (high, low) = ((size >> 32) as u32, size as u32);
        // SAFETY: the call takes plain numbers, and a handle that comes back is new.
        unsafe {
            let handle = CreateFileMappingW(
                INVALID_HANDLE_VALUE,
                ptr::null(),
                PAGE_READWRITE,
                high,
                low,
                ptr::null(),
            );
            succeeded(!handle.is_null()).map(|()| Self(OwnedHandle::from_raw_handle(handle)))
        }
    }

    /// Maps some bytes at a free address, or anywhere if that is null.
    fn map(&self, offset: usize, size: usize, at: *mut u8) -> io::Result<*mut u8> {
        let (handle, high, low) = (self.0.as_raw_handle(), (offset >> 32) as u32, offset as u32);
        // SAFETY: the call fails rather than replace anything.
        let view = unsafe { MapViewOfFileEx(handle, FILE_MAP_WRITE, high, low, size, at.cast()) };
        succeeded(!view.Value.is_null()).map(|()| view.Value.cast())
    }
}

#[derive(Debug)]
enum Backing {
    Private,
    Aliasable(Section),
    /// Each granule is a view of its own: of another mapping, or else of this one granule of zeros.
    Granules(Section),
}

/// Pages that stay accessible until this is dropped. It hands out no references to them, so their
/// contents may change at any time.
#[derive(Debug)]
pub struct Mapping {
    start: usize,
    size: usize,
    backing: Backing,
}

fn allocate(size: usize, kind: u32) -> io::Result<*mut c_void> {
    // SAFETY: the system chooses the address.
    let start = unsafe { VirtualAlloc(ptr::null(), size, kind, PAGE_READWRITE) };
    succeeded(!start.is_null()).map(|()| start)
}

impl Mapping {
    /// `size` zero bytes of this process alone.
    pub fn private(size: usize) -> io::Result<Self> {
        let start = allocate(size, MEM_RESERVE | MEM_COMMIT)?.expose_provenance();
        Ok(Self { start, size, backing: Backing::Private })
    }

    /// Addresses that are to be [aliases](Self::alias). Until then, all their granules are the same
    /// one. They lie at the top of the address space, where nothing else looks for room.
    pub fn unreserved(size: usize) -> io::Result<Self> {
        let (size, zeros, _guard) =
            (size.next_multiple_of(GRANULE), Section::new(GRANULE)?, ADDRESSES.lock());
        let start = allocate(size, MEM_RESERVE | MEM_TOP_DOWN)?;
        // SAFETY: nothing uses the addresses yet.
        unsafe { VirtualFree(start, 0, MEM_RELEASE) };
        let mut mapping =
            Self { start: start.expose_provenance(), size: 0, backing: Backing::Granules(zeros) };
        while let (Backing::Granules(zeros), true) = (&mapping.backing, mapping.size < size) {
            zeros.map(0, GRANULE, mapping.start().wrapping_add(mapping.size))?;
            mapping.size += GRANULE;
        }
        Ok(mapping)
    }

    /// `size` zero bytes whose pages can be mapped a second time.
    pub fn aliasable(size: usize) -> io::Result<Self> {
        let section = Section::new(size)?;
        let start = section.map(0, size, ptr::null_mut())?.expose_provenance();
        Ok(Self { start, size, backing: Backing::Aliasable(section) })
    }

    /// Fails, since no memory is imported from files here.
    pub fn shared(_file: &File, _size: usize) -> io::Result<Self> {
        unsupported()
    }

    /// The first byte.
    pub fn start(&self) -> *mut u8 {
        ptr::with_exposed_provenance_mut(self.start)
    }

    /// Large pages need a privilege that few processes have.
    pub fn prefer_huge_pages(&self) {}

    /// Fails, since pages cannot be given back and stay accessible all the while.
    pub fn discard(&self, _bytes: Range<usize>) -> io::Result<()> {
        unsupported()
    }

    /// Makes whole granules a second view of those at `offset` in an [aliasable](Self::aliasable) mapping.
    pub fn alias(&self, bytes: Range<usize>, source: &Self, offset: usize) -> io::Result<()> {
        let Backing::Aliasable(section) = &source.backing else { return unsupported() };
        self.replace(bytes.clone(), section, |position| offset + position - bytes.start)
    }

    /// Undoes [`alias`](Self::alias).
    pub fn reset(&self, bytes: Range<usize>) -> io::Result<()> {
        let Backing::Granules(zeros) = &self.backing else { return unsupported() };
        self.replace(bytes, zeros, |_| 0)
    }

    fn replace(
        &self,
        bytes: Range<usize>,
        section: &Section,
        offset: impl Fn(usize) -> usize,
    ) -> io::Result<()> {
        if !matches!(self.backing, Backing::Granules(_)) || bytes.end > self.size {
            return Err(io::ErrorKind::InvalidInput.into());
        }
        let _guard = ADDRESSES.lock();
        bytes.step_by(GRANULE).try_for_each(|position| {
            self.unmap(position);
            section.map(offset(position), GRANULE, self.start().wrapping_add(position)).map(drop)
        })
    }

    fn unmap(&self, position: usize) {
        // SAFETY: a view of this mapping starts there, and there are no references to it.
        unsafe {
            UnmapViewOfFile(MEMORY_MAPPED_VIEW_ADDRESS { Value: self.start().add(position).cast() })
        };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        match self.backing {
            // SAFETY: the pages are its own.
            Backing::Private => _ = unsafe { VirtualFree(self.start().cast(), 0, MEM_RELEASE) },
            Backing::Aliasable(_) => self.unmap(0),
            Backing::Granules(_) => (0..self.size).step_by(GRANULE).for_each(|it| self.unmap(it)),
        }
    }
}
