//! The holes of partially resident buffers: their blocks that have no memory.
//!
//! A hole is made of private pages that nothing has written, so it reads as zeros at no cost. To
//! keep it so, every write to a buffer must leave the holes out, whichever descriptor, device
//! address or command it came by. The host address is all that those have in common, so one bitmap
//! covers the process's addresses. Nobody consults it unless such a buffer [exists](exist).

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::SPARSE_BLOCK_SIZE;

/// The high word of an address, with this mask, names its window of 4 GiB.
pub const WINDOW_MASK: u32 = 0xffff;
/// The words of one window's bitmap. It has a bit for each block, from the lowest bit up.
pub const BITMAP_WORDS: usize = (1 << 32) / SPARSE_BLOCK_SIZE as usize / 32;

/// Enough for four times `sparseAddressSpaceSize`. Pages cost memory only once they are used.
const BITMAP_COUNT: usize = 1024;

/// The index of each window's bitmap. Those that never had a hole share bitmap 0, which is empty.
static WINDOWS: [AtomicU32; WINDOW_MASK as usize + 1] = [const { AtomicU32::new(0) }; _];
static BITMAPS: [AtomicU32; BITMAP_COUNT * BITMAP_WORDS] = [const { AtomicU32::new(0) }; _];
static LAST_BITMAP: Mutex<u32> = Mutex::new(0);
static BUFFER_COUNT: AtomicUsize = AtomicUsize::new(0);

/// Whether the process has a partially resident buffer.
#[inline]
pub fn exist() -> bool {
    BUFFER_COUNT.load(Relaxed) > 0
}

/// Whether the byte at a host address is in a hole.
pub fn contain(address: u64) -> bool {
    let (word, bit) = bit_of(address);
    word.load(Relaxed) & bit != 0
}

/// Where generated code finds the index of each window's bitmap.
pub fn windows_address() -> u64 {
    WINDOWS.as_ptr() as u64
}

/// Where generated code finds the bitmaps.
pub fn bitmaps_address() -> u64 {
    BITMAPS.as_ptr() as u64
}

fn window_of(address: u64) -> &'static AtomicU32 {
    &WINDOWS[(address >> 32) as usize & WINDOW_MASK as usize]
}

fn bit_of(address: u64) -> (&'static AtomicU32, u32) {
    let bitmap = window_of(address).load(Relaxed) as usize;
    let block = address as u32 as usize / SPARSE_BLOCK_SIZE as usize;
    (&BITMAPS[bitmap * BITMAP_WORDS + block / 32], 1 << (block % 32))
}

/// The bits of one buffer. Drop it before the buffer's addresses can go to anything else.
#[derive(Debug)]
pub(crate) struct Holes {
    start: u64,
    block_count: u64,
}

impl Holes {
    /// Makes holes of `block_count` blocks, from an address that is a multiple of their size.
    pub fn new(start: u64, block_count: u64) -> io::Result<Self> {
        let mut last = LAST_BITMAP.lock();
        for block in 0..block_count {
            let window = window_of(start + block * SPARSE_BLOCK_SIZE);
            if window.load(Relaxed) == 0 {
                if *last as usize == BITMAP_COUNT - 1 {
                    return Err(io::ErrorKind::OutOfMemory.into());
                }
                *last += 1;
                window.store(*last, Relaxed);
            }
        }
        BUFFER_COUNT.fetch_add(1, Relaxed);
        let holes = Self { start, block_count };
        holes.open(0..block_count);
        Ok(holes)
    }

    /// Makes holes of some of its blocks.
    pub fn open(&self, blocks: Range<u64>) {
        for (word, bit) in self.bits(blocks) {
            word.fetch_or(bit, Relaxed);
        }
    }

    /// Lets writes reach some of its blocks.
    pub fn close(&self, blocks: Range<u64>) {
        for (word, bit) in self.bits(blocks) {
            word.fetch_and(!bit, Relaxed);
        }
    }

    fn bits(&self, blocks: Range<u64>) -> impl Iterator<Item = (&'static AtomicU32, u32)> {
        blocks.map(|block| bit_of(self.start + block * SPARSE_BLOCK_SIZE))
    }
}

impl Drop for Holes {
    fn drop(&mut self) {
        self.close(0..self.block_count);
        BUFFER_COUNT.fetch_sub(1, Relaxed);
    }
}
