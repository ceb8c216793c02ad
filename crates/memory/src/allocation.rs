//! The owners of device memory's bytes.

use std::alloc::Layout;
use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use tuff_os::{Mapping, keeps_its_size, memory_file};

use crate::residency::Residency;
use crate::slab::{Pages, SlabEntry};
use crate::{PageTable, SPARSE_BLOCK_SIZE, Span};

/// Spare bytes after each allocation, so that a vector read of its last bytes stays inside.
const PADDING: usize = 256;

/// From this size on, pages come straight from the kernel, which zeroes them only when touched.
const MAPPED_SIZE: usize = 64 << 10;

/// Bytes that stay accessible until this is dropped. Unless they are imported, they start as zeros.
#[derive(Debug)]
pub struct Allocation {
    start: *mut u8,
    size: u64,
    is_withdrawn: AtomicBool,
    is_discarded: AtomicBool,
    storage: Storage,
}

#[derive(Debug)]
enum Storage {
    /// A block of the process's heap.
    Block(Layout),
    Slab(Pages, SlabEntry),
    /// A file that other devices and processes may map too. The mapping outlasts its closing.
    File(Mapping, Mutex<Option<File>>),
    /// The addresses of a sparse resource.
    Sparse(Box<Residency>),
    /// The entries for a partially resident image's blocks.
    PageTable(Box<PageTable>),
    /// Memory that the application owns.
    Borrowed,
}

// SAFETY: device memory belongs to no thread, and Vulkan's own rules order the accesses.
unsafe impl Send for Allocation {}
// SAFETY: as for `Send`.
unsafe impl Sync for Allocation {}

impl Allocation {
    /// The alignment of every allocation: a cache line.
    pub const ALIGNMENT: u64 = 64;

    fn new(start: *mut u8, size: u64, storage: Storage) -> Self {
        Self { start, size, is_withdrawn: false.into(), is_discarded: false.into(), storage }
    }

    /// `size` bytes of this process alone.
    pub fn private(size: u64) -> io::Result<Self> {
        if padded(size)? >= MAPPED_SIZE {
            return Self::in_slab(Pages::Private, size);
        }
        let layout = Layout::from_size_align(padded(size)?, Self::ALIGNMENT as usize);
        let layout = layout.map_err(io::Error::other)?;
        // SAFETY: the padding makes the size nonzero.
        let start = unsafe { std::alloc::alloc_zeroed(layout) };
        if start.is_null() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        Ok(Self::new(start, size, Storage::Block(layout)))
    }

    /// `size` bytes whose whole blocks can be bound to sparse resources.
    pub fn aliasable(size: u64) -> io::Result<Self> {
        if size < SPARSE_BLOCK_SIZE {
            Self::private(size)
        } else {
            Self::in_slab(Pages::Aliasable, size)
        }
    }

    fn in_slab(pages: Pages, size: u64) -> io::Result<Self> {
        let entry = SlabEntry::new(pages, padded(size)?)?;
        Ok(Self::new(entry.start(), size, Storage::Slab(pages, entry)))
    }

    /// `size` bytes in a [file](Self::file) of their own.
    pub fn exportable(size: u64) -> io::Result<Self> {
        Self::import(memory_file(c"tuff", padded(size)? as u64)?, size)
    }

    /// The first `size` bytes of the file of an [exportable](Self::exportable) allocation.
    pub fn import(file: File, size: u64) -> io::Result<Self> {
        if !keeps_its_size(&file) {
            return Err(io::Error::other("it was not exported by Tuff"));
        }
        if file.metadata()?.len() < padded(size)? as u64 {
            return Err(io::Error::other("it is smaller than the allocation"));
        }
        let mapping = Mapping::shared(&file, padded(size)?)?;
        Ok(Self::new(mapping.start(), size, Storage::File(mapping, Mutex::new(Some(file)))))
    }

    /// The addresses of a sparse resource, which cost nothing until they are written.
    pub fn sparse(size: u64) -> io::Result<Self> {
        Ok(Self::at_addresses(Residency::new(size, PADDING)?, size))
    }

    /// As [`sparse`](Self::sparse), for a buffer whose unbound blocks are [holes](crate::holes).
    pub fn with_holes(size: u64) -> io::Result<Self> {
        Ok(Self::at_addresses(Residency::new(size, PADDING)?.with_holes()?, size))
    }

    fn at_addresses(residency: Residency, size: u64) -> Self {
        Self::new(residency.start(), size, Storage::Sparse(Box::new(residency)))
    }

    /// The page table of an image of `size` bytes. Its span has the table's address, and no bytes.
    pub fn for_page_table(size: u64) -> io::Result<Self> {
        let table = Box::new(PageTable::new(size / SPARSE_BLOCK_SIZE)?);
        Ok(Self::new(table.start(), 0, Storage::PageTable(table)))
    }

    /// The application's own `size` bytes at `start`.
    ///
    /// # Safety
    /// They must stay accessible until the allocation is dropped, or until it is
    /// [withdrawn](Self::withdraw) and all that found its bytes before has ended.
    pub unsafe fn borrow(start: *mut u8, size: u64) -> Self {
        Self::new(start, size, Storage::Borrowed)
    }

    /// All its bytes, or none once it is withdrawn.
    #[inline]
    pub fn span(&self) -> Span<'_> {
        let size = if self.is_withdrawn() { 0 } else { self.size };
        // SAFETY: the storage has this size, and lives as long as `self`.
        unsafe { Span::new(self.start, size) }
    }

    /// Makes it act as an allocation of no bytes from now on.
    pub fn withdraw(&self) {
        self.is_withdrawn.store(true, Ordering::SeqCst);
    }

    /// Whether it has been [withdrawn](Self::withdraw).
    #[inline]
    pub fn is_withdrawn(&self) -> bool {
        self.is_withdrawn.load(Ordering::SeqCst)
    }

    /// The file that holds it, if it is exportable or imported, and not [discarded](Self::discard).
    pub fn file(&self) -> Option<MappedMutexGuard<'_, File>> {
        let Storage::File(_, file) = &self.storage else { return None };
        MutexGuard::try_map(file.lock(), Option::as_mut).ok()
    }

    /// Closes its file, or gives back the pages that no other process can see. They stay accessible.
    pub fn discard(&self) {
        self.is_discarded.store(true, Ordering::Relaxed);
        match &self.storage {
            // Pages that the kernel will not take now go when the allocation is dropped.
            Storage::Slab(_, entry) => drop(entry.discard()),
            Storage::File(_, file) => *file.lock() = None,
            _ => {}
        }
    }

    /// Whether it has been [discarded](Self::discard).
    pub fn is_discarded(&self) -> bool {
        self.is_discarded.load(Ordering::Relaxed)
    }

    /// Whether its whole blocks can be bound to sparse resources.
    pub fn is_aliasable(&self) -> bool {
        self.as_source().is_some()
    }

    /// The mapping of its pages and their offset there, if they can be mapped a second time.
    pub(crate) fn as_source(&self) -> Option<(&Mapping, usize)> {
        match &self.storage {
            Storage::Slab(Pages::Aliasable, entry) => Some(entry.place()),
            Storage::File(mapping, _) => Some((mapping, 0)),
            _ => None,
        }
    }

    /// Whether it is sparse, must be bound completely, and is not.
    pub fn lacks_memory(&self) -> bool {
        self.residency().is_some_and(Residency::lacks_memory)
    }

    /// The page table that it [is](Self::for_page_table), if any.
    pub fn page_table(&self) -> Option<&PageTable> {
        let Storage::PageTable(table) = &self.storage else { return None };
        Some(table)
    }

    pub(crate) fn residency(&self) -> Option<&Residency> {
        let Storage::Sparse(residency) = &self.storage else { return None };
        Some(residency)
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        if let Storage::Block(layout) = self.storage {
            // SAFETY: the block was allocated with this layout.
            unsafe { std::alloc::dealloc(self.start, layout) };
        }
    }
}

fn padded(size: u64) -> io::Result<usize> {
    let size = usize::try_from(size).ok().and_then(|size| size.checked_add(PADDING));
    size.ok_or_else(|| io::ErrorKind::OutOfMemory.into())
}

/// A range of an allocation, which it keeps mapped. The default one has no bytes.
#[derive(Clone, Debug, Default)]
pub struct SharedSpan {
    allocation: Option<Arc<Allocation>>,
    offset: u64,
    size: u64,
}

impl From<Arc<Allocation>> for SharedSpan {
    fn from(allocation: Arc<Allocation>) -> Self {
        Self { offset: 0, size: allocation.size, allocation: Some(allocation) }
    }
}

impl SharedSpan {
    /// The bytes.
    #[inline]
    pub fn span(&self) -> Span<'_> {
        let whole = self.allocation.as_deref().map_or(Span::EMPTY, Allocation::span);
        whole.clamp(self.offset, self.size)
    }

    /// As many of the `size` bytes at `offset` as are inside.
    #[inline]
    #[must_use]
    pub fn clamp(&self, offset: u64, size: u64) -> Self {
        let offset = offset.min(self.size);
        let size = size.min(self.size - offset);
        Self { allocation: self.allocation.clone(), offset: self.offset + offset, size }
    }

    /// The allocation, unless it has none.
    pub fn allocation(&self) -> Option<&Arc<Allocation>> {
        self.allocation.as_ref()
    }
}

#[cfg(test)]
mod tests {
    use super::Allocation;

    #[test]
    fn an_entry_that_is_taken_again_holds_zeros() {
        for allocate in [Allocation::private, Allocation::aliasable] {
            let [kept, freed] = [(); 2].map(|()| allocate(100_000).unwrap());
            kept.span().fill(7);
            freed.span().fill(7);
            let address = freed.span().address();
            drop(freed);
            let again = allocate(100_000).unwrap();
            assert_eq!(again.span().address(), address);
            assert!(again.span().values::<u8>().all(|byte| byte == 0));
            assert!(kept.span().values::<u8>().all(|byte| byte == 7));
        }
    }
}
