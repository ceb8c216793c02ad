//! The page table of a partially resident image: where the memory of each sparse block is.
//!
//! Every access to such an image has to know whether its block is bound, so it may as well learn the
//! block's address from the same word. The image then needs none of the kernel's mappings, of which
//! a process has few, and may be far larger than 32-bit offsets reach.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use parking_lot::Mutex;

use crate::reclaim::retire;
use crate::slab::{Pages, SlabEntry};
use crate::{Allocation, SPARSE_BLOCK_SIZE, SharedSpan, Span};

/// One 32-bit entry for each block: 0 if it is unbound, and else the signed distance from the table
/// to its memory, in [units](Self::UNIT_BITS). A whole address would take two words, of which a
/// routine that races with a bind could see one.
#[derive(Debug)]
pub struct PageTable {
    entries: SlabEntry,
    block_count: u64,
    /// The memory of the bound blocks.
    owners: Mutex<BTreeMap<u64, SharedSpan>>,
}

impl PageTable {
    /// An entry counts units of 2 to the power of this many bytes: the smallest pages.
    pub const UNIT_BITS: u32 = 12;

    /// A table of unbound blocks.
    pub(crate) fn new(block_count: u64) -> io::Result<Self> {
        // A filter may look up the block after the last, for a texel that has no weight.
        let entries =
            SlabEntry::new(Pages::Private, (block_count as usize + 1) * size_of::<i32>())?;
        Ok(Self { entries, block_count, owners: Mutex::default() })
    }

    /// The first entry.
    pub(crate) fn start(&self) -> *mut u8 {
        self.entries.start()
    }

    /// The number of blocks.
    pub(crate) fn block_count(&self) -> u64 {
        self.block_count
    }

    /// Whether entries can name all blocks of an allocation: it must be within 8 TiB.
    pub(crate) fn reaches(&self, source: &Allocation) -> bool {
        let (start, size) = (source.span().address(), source.span().size());
        self.entry_for(start).and(self.entry_for(start + size)).is_some()
    }

    fn entry_for(&self, address: u64) -> Option<i32> {
        (address.wrapping_sub(self.start() as u64).cast_signed() >> Self::UNIT_BITS).try_into().ok()
    }

    /// Binds `blocks` to the consecutive ones at an offset in an allocation, or unbinds them.
    pub(crate) fn bind(&self, blocks: Range<u64>, source: Option<&(Arc<Allocation>, u64)>) {
        assert!(blocks.end <= self.block_count);
        let (mut owners, mut replaced) = (self.owners.lock(), Vec::new());
        for block in blocks.clone() {
            let memory = source.map(|(allocation, offset)| {
                let offset = offset + (block - blocks.start) * SPARSE_BLOCK_SIZE;
                SharedSpan::from(Arc::clone(allocation)).clamp(offset, SPARSE_BLOCK_SIZE)
            });
            let entry = memory.as_ref().and_then(|memory| self.entry_for(memory.span().address()));
            // SAFETY: the table has this block.
            unsafe { entry_at(self.start(), block) }.store(entry.unwrap_or(0), Ordering::Release);
            replaced.extend(match memory {
                Some(memory) => owners.insert(block, memory),
                None => owners.remove(&block),
            });
        }
        drop(owners);
        // Work on another queue may have read the old entries.
        retire(replaced);
    }

    /// The memory of a block, if it is bound.
    pub fn block(&self, index: u32) -> Option<SharedSpan> {
        self.owners.lock().get(&index.into()).cloned()
    }

    /// As [`block`](Self::block), for work that has only the table's address, as generated code has.
    ///
    /// # Safety
    /// The table must be alive and have this block. The span is valid only for work that was
    /// [in flight](crate::InFlight) before the call.
    pub unsafe fn block_at<'a>(table: u64, index: u32) -> Option<Span<'a>> {
        let pointer = |address: u64| std::ptr::with_exposed_provenance_mut(address as usize);
        // SAFETY: the caller vouches for the entry, and `bind` retires what an entry led to.
        unsafe {
            let entry = entry_at(pointer(table), index.into()).load(Ordering::Acquire);
            let start = table.wrapping_add_signed(i64::from(entry) << Self::UNIT_BITS);
            (entry != 0).then(|| Span::new(pointer(start), SPARSE_BLOCK_SIZE))
        }
    }
}

/// # Safety
/// The table must have this block, and outlive `'a`.
unsafe fn entry_at<'a>(table: *mut u8, block: u64) -> &'a AtomicI32 {
    // SAFETY: a table starts on a page, and all accesses to it are of whole entries.
    unsafe { AtomicI32::from_ptr(table.cast::<i32>().add(block as usize)) }
}
