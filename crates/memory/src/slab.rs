//! Slabs: mappings that allocations of about one size share, since a process has only so many.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tuff_os::{Mapping, page_size};

use crate::Span;

/// From this size on, an allocation has a mapping to itself, and huge pages save more in faults
/// and address translation than they can waste.
const HUGE_SIZE: usize = 4 << 20;

/// Each slab of a size has twice the entries of the one before, until it is this large.
const MAX_SLAB_SIZE: usize = 256 << 20;

/// A kind of pages, and the size of an entry.
type Class = (Pages, usize);

/// The slabs of each class. A slab is unmapped with its last allocation.
static SLABS: Mutex<BTreeMap<Class, Vec<Weak<Slab>>>> = Mutex::new(BTreeMap::new());

/// A kind of pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pages {
    Private,
    /// They can be mapped a second time, but are never huge.
    Aliasable,
}

#[derive(Debug)]
struct Slab {
    mapping: Mapping,
    /// The offsets of the free entries, which hold zeros.
    free: Mutex<Vec<usize>>,
}

impl Slab {
    fn new(pages: Pages, entry_size: usize, entries: usize) -> io::Result<Arc<Self>> {
        let size = entry_size * entries;
        let mapping = match pages {
            Pages::Private => Mapping::private(size)?,
            Pages::Aliasable => Mapping::aliasable(size)?,
        };
        let free = (0..entries).rev().map(|entry| entry * entry_size).collect();
        Ok(Arc::new(Self { mapping, free: Mutex::new(free) }))
    }

    fn take(self: Arc<Self>, size: usize) -> Option<SlabEntry> {
        let offset = self.free.lock().pop()?;
        Some(SlabEntry { slab: self, offset, size })
    }
}

/// Whole pages of a slab.
#[derive(Debug)]
pub(crate) struct SlabEntry {
    slab: Arc<Slab>,
    offset: usize,
    size: usize,
}

impl SlabEntry {
    /// At least `size` zero bytes.
    pub fn new(pages: Pages, size: usize) -> io::Result<Self> {
        let full = || io::Error::from(io::ErrorKind::OutOfMemory);
        if size >= HUGE_SIZE {
            let slab = Slab::new(pages, size, 1)?;
            if pages == Pages::Private {
                slab.mapping.prefer_huge_pages();
            }
            return slab.take(size).ok_or_else(full);
        }
        // Four sizes to each power of two. The spare pages are never touched, so cost nothing.
        let size = size.next_multiple_of((size.next_power_of_two() / 8).max(page_size()));
        let mut all = SLABS.lock();
        let slabs = all.entry((pages, size)).or_default();
        slabs.retain(|slab| slab.strong_count() > 0);
        if let Some(entry) = slabs.iter().rev().find_map(|slab| slab.upgrade()?.take(size)) {
            return Ok(entry);
        }
        let entries = (2 << slabs.len().min(16)).min(MAX_SLAB_SIZE / size);
        let slab = Slab::new(pages, size, entries).or_else(|_| Slab::new(pages, size, 1))?;
        slabs.push(Arc::downgrade(&slab));
        slab.take(size).ok_or_else(full)
    }

    /// The slab's mapping, and the entry's offset in it.
    pub fn place(&self) -> (&Mapping, usize) {
        (&self.slab.mapping, self.offset)
    }

    pub fn start(&self) -> *mut u8 {
        self.slab.mapping.start().wrapping_add(self.offset)
    }

    /// Gives the pages back to the kernel. They stay accessible.
    pub fn discard(&self) -> io::Result<()> {
        self.slab.mapping.discard(self.offset..self.offset + self.size)
    }
}

impl Drop for SlabEntry {
    fn drop(&mut self) {
        // Nobody else can come by a slab that is not listed, so it is about to be unmapped.
        if Arc::weak_count(&self.slab) == 0 {
            return;
        }
        if self.discard().is_err() {
            // SAFETY: the bytes are the entry's own.
            unsafe { Span::new(self.start(), self.size as u64) }.fill(0);
        }
        self.slab.free.lock().push(self.offset);
    }
}
