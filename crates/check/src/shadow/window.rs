//! Windows: how generated code finds the shadow of the memory that an instruction accesses.
//!
//! The first time that an instruction meets a resource in a command, it calls out. The descriptor
//! is judged then, and if it is good, a window goes into a table that later accesses find it in.
//! The elements of an array that hold the same resource share it.

use std::io;
use std::mem::offset_of;
use std::sync::atomic::{Ordering, fence};

use bytemuck::{Pod, Zeroable};
use tuff_memory::Allocation;

/// The shadow of one resource, for one instruction. Generated code reads it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Window {
    /// The address of the instruction's site.
    pub site: u64,
    /// A hash of all that the window depends on besides.
    pub key: u64,
    /// The address of the mark or the first plane's cell for granule 0.
    pub start: u64,
    /// The bytes from one plane of cells to the next, or 0 if there are only marks.
    pub plane_pitch: u64,
    /// The address of the dirty word of the page that granule 0 is in.
    pub dirty: u64,
    /// The place of granule 0 in that page.
    pub skew: u32,
    /// The number of granules.
    pub count: u32,
    /// Whether every access must call out.
    pub is_followed: u32,
    /// The lowest array element that has led here. Reports name it, whichever thread came first.
    pub element: u32,
    pub padding: [u32; 2],
}

/// The table and the windows of one command.
pub struct Directory(Allocation);

impl Directory {
    /// The offset of a counter from which fragments take their numbers.
    pub const TICKETS: u32 = 0;
    /// The offset of a word that says whether the running pipeline is the traced one.
    pub const IS_TRACED: u32 = 4;
    /// The offset of the x, the y and the layer of the watched pixel.
    pub const PIXEL: u32 = 8;
    /// The offset of the table, whose entries are offsets from [`Self::WINDOWS`].
    pub const TABLE: u32 = 64;
    pub const TABLE_BITS: u32 = 14;
    /// The offset of the first window, which stays empty.
    pub const WINDOWS: u32 = Self::TABLE + (4 << Self::TABLE_BITS);
    /// How many windows a command can have. It leaves no trace in further resources.
    pub const CAPACITY: usize = 1 << 20;
    /// What a key is multiplied by, to find its entry in the top bits.
    pub const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

    pub fn new() -> io::Result<Self> {
        let size = u64::from(Self::WINDOWS) + ((Self::CAPACITY + 1) * size_of::<Window>()) as u64;
        Allocation::private(size).map(Self)
    }

    pub fn address(&self) -> u64 {
        self.0.span().address()
    }

    /// Sets the words at an offset.
    pub fn set(&self, offset: u32, words: &[u32]) {
        self.0.span().write(offset.into(), bytemuck::cast_slice(words));
    }

    /// The offset of the window with some index.
    pub fn offset(index: usize) -> u32 {
        ((index + 1) * size_of::<Window>()) as u32
    }

    /// Stores the window with some index.
    pub fn store(&self, index: usize, window: &Window) {
        self.set(Self::WINDOWS + Self::offset(index), bytemuck::cast_slice(&[*window]));
    }

    /// Changes the element of the window with some index.
    pub fn set_element(&self, index: usize, element: u32) {
        let field = offset_of!(Window, element) as u32;
        self.set(Self::WINDOWS + Self::offset(index) + field, &[element]);
    }

    /// Makes the entry of a site and a key lead to the window at an offset.
    pub fn point(&self, (site, key): (usize, u64), offset: u32) {
        let entry = (key ^ site as u64).wrapping_mul(Self::MIXER) >> (64 - Self::TABLE_BITS);
        fence(Ordering::Release);
        self.0.span().write(u64::from(Self::TABLE) + 4 * entry, &offset.to_ne_bytes());
    }
}
