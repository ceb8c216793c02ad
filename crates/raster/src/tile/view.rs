//! The texels of one target under one tile.

use crate::Surface;
use crate::rect::Rect;

use super::{TILE_HEIGHT, TILE_WIDTH};

/// The place of a tile in a surface or in scratch memory. The fragment routine reads it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct TileView {
    /// The address of the first sample of the tile's upper left pixel.
    pub address: u64,
    pub row_pitch: u32,
    pub sample_pitch: u32,
    pub samples: u32,
}

impl TileView {
    /// The tile whose pixels are `tile`, in one layer of a surface.
    pub fn of(surface: &Surface, tile: Rect, layer: u32) -> Self {
        let Surface { format, samples, base, level } = *surface;
        let offset =
            level.texel_offset([tile.left as u32, tile.top as u32, layer], format.block_size);
        let address = base + u64::from(offset.expect("a tile is within every surface"));
        Self { address, row_pitch: level.row_pitch, sample_pitch: level.sample_pitch, samples }
    }

    /// A tile of a surface's format and sample count, in `scratch`.
    pub fn scratch(surface: &Surface, scratch: &mut Vec<u8>) -> Self {
        // The extra cache lines keep rows and samples from crowding into the same cache sets.
        let row_pitch = TILE_WIDTH as u32 * surface.format.block_size + 64;
        let sample_pitch = TILE_HEIGHT as u32 * row_pitch + 256;
        let size = (sample_pitch * surface.samples) as usize + 64;
        scratch.resize(size.max(scratch.len()), 0);
        let address = (scratch.as_mut_ptr() as u64).next_multiple_of(64);
        Self { address, row_pitch, sample_pitch, samples: surface.samples }
    }

    /// The address of the first sample of a pixel of the tile.
    pub fn texel(&self, x: i32, y: i32, texel_size: usize) -> *mut u8 {
        (self.address + y as u64 * u64::from(self.row_pitch) + x as u64 * texel_size as u64)
            as *mut u8
    }

    /// The texels of `area` in one row and sample.
    ///
    /// # Safety
    ///
    /// They must lie in the tile view's memory, be `T`s, and not change while they are borrowed.
    #[inline(always)]
    pub unsafe fn row<T>(&self, area: Rect, y: i32, sample: u32) -> &[T] {
        let first = self
            .texel(area.left, y, size_of::<T>())
            .wrapping_add((sample * self.sample_pitch) as usize);
        // SAFETY: the caller vouches for the texels, which are aligned to their size.
        unsafe { std::slice::from_raw_parts(first.cast(), area.width() as usize) }
    }

    /// Sets every sample of some of the tile's pixels to `texel`.
    ///
    /// # Safety
    ///
    /// `pixels` must lie in the tile view's memory, and no other thread may use them.
    pub unsafe fn fill(&self, pixels: Rect, texel: &[u8]) {
        if pixels.is_empty() {
            return;
        }
        let length = pixels.width() as usize * texel.len();
        let first = self.texel(pixels.left, pixels.top, texel.len());
        // SAFETY: the caller vouches for the pixels, and these are their first row.
        let pattern = unsafe { std::slice::from_raw_parts_mut(first, length) };
        repeat(pattern, texel);
        let rows = (0..self.samples).flat_map(|sample| {
            (0..pixels.height() as u32)
                .map(move |row| sample * self.sample_pitch + row * self.row_pitch)
        });
        for offset in rows.skip(1) {
            // SAFETY: this is another row of the pixels.
            unsafe { first.add(offset as usize).copy_from_nonoverlapping(first, length) };
        }
    }
}

/// Fills `bytes` with copies of `texel`, doubling what is done at each step.
fn repeat(bytes: &mut [u8], texel: &[u8]) {
    bytes[..texel.len()].copy_from_slice(texel);
    let mut done = texel.len();
    while done < bytes.len() {
        let count = done.min(bytes.len() - done);
        bytes.copy_within(..count, done);
        done += count;
    }
}
