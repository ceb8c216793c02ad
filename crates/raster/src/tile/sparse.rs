//! Attachments that are partially resident.
//!
//! A tile spans several sparse blocks, and fragment routines know only rows. So the tile is drawn
//! in scratch memory, which is loaded from the blocks and stored to them. Texels without memory are
//! zeroed there after each shape, since later fragments must not see what was discarded.

use super::{Replayer, Sweep, TileView};
use crate::Surface;
use crate::bins::Batch;
use crate::rect::Rect;

/// Which way texels move between scratch memory and the blocks that have memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Load,
    Store,
}

/// Some pixels of one layer of a tile, relative to the tile.
#[derive(Clone, Copy)]
pub(super) struct Pixels {
    pub tile: Rect,
    pub area: Rect,
    pub layer: u32,
}

impl Pixels {
    /// Moves them between a surface and scratch memory, where those that are unbound become zeros.
    /// Tells whether there are any such.
    ///
    /// # Safety
    ///
    /// They must lie in both, and no other thread may use them.
    pub unsafe fn exchange(
        self,
        surface: &Surface,
        scratch: &TileView,
        direction: Direction,
    ) -> bool {
        let Self { tile, area, layer } = self;
        if area.is_empty() {
            return false;
        }
        let origin = [(tile.left + area.left) as u32, (tile.top + area.top) as u32, layer];
        let extent = [area.width() as u32, area.height() as u32, 1];
        let (size, mut has_unbound) = (surface.format.block_size as usize, false);
        for piece in surface.level.pieces(origin, extent) {
            let [x, y] = [area.left + piece.start[0] as i32, area.top + piece.start[1] as i32];
            let (staged, length) = (scratch.texel(x, y, size), piece.extent[0] as usize * size);
            // SAFETY: the caller vouches for the surface.
            let stored = unsafe { surface.address_of(&piece) };
            has_unbound |= stored.is_none();
            let rows = (0..surface.samples)
                .flat_map(|sample| (0..piece.extent[1]).map(move |row| (sample, row)));
            for (sample, row) in rows {
                let staged = staged.wrapping_add(
                    (sample * scratch.sample_pitch + row * scratch.row_pitch) as usize,
                );
                let offset =
                    (sample * piece.level.sample_pitch + row * piece.level.row_pitch) as usize;
                // SAFETY: the row is inside the piece, in its block and in the scratch memory.
                unsafe {
                    match (stored, direction) {
                        (None, _) => staged.write_bytes(0, length),
                        (Some(stored), Direction::Load) => {
                            staged.copy_from(stored.add(offset), length)
                        }
                        (Some(stored), Direction::Store) => {
                            staged.copy_to(stored.add(offset), length)
                        }
                    }
                }
            }
        }
        has_unbound
    }
}

impl Sweep<'_> {
    /// Draws one layer of a tile, of which some targets are sparse.
    ///
    /// # Safety
    ///
    /// As for [`run`](Self::run). The replayer must have moved to the tile.
    pub(super) unsafe fn draw_sparse(
        &self,
        batches: &[Batch<'_>],
        replayer: &mut Replayer,
        pixels: Pixels,
        loads: bool,
    ) {
        // SAFETY: passed on. The bounds of shapes lie in the area.
        unsafe {
            let has_unbound = self.exchange(replayer, pixels, Direction::Load);
            if loads {
                self.load(replayer, pixels.area, 0);
            }
            if has_unbound || self.reads_attachments {
                self.exchange(replayer, pixels, Direction::Store);
                batches.iter().for_each(|&batch| self.replay_singly(replayer, batch, pixels));
            } else {
                replayer.replay(batches);
                self.exchange(replayer, pixels, Direction::Store);
            }
        }
    }

    /// Stores each shape before the next is drawn, which may read it through a descriptor.
    unsafe fn replay_singly(&self, replayer: &mut Replayer, batch: Batch<'_>, pixels: Pixels) {
        for shapes in batch.shapes.chunks(1) {
            let area = replayer.bounds(&shapes[0]).intersect(pixels.area);
            // SAFETY: passed on from `draw_sparse`.
            unsafe {
                replayer.replay(&[Batch { shapes, ..batch }]);
                self.exchange(replayer, Pixels { area, ..pixels }, Direction::Store);
            }
        }
    }

    /// [`Pixels::exchange`] for each sparse target.
    unsafe fn exchange(&self, replayer: &Replayer, pixels: Pixels, direction: Direction) -> bool {
        let sparse = self.targets.iter().filter(|(_, target)| target.surface.is_sparse());
        sparse.fold(false, |has_unbound, (index, target)| {
            // SAFETY: passed on from `draw_sparse`. The tile view of a sparse target is scratch memory.
            has_unbound
                | unsafe { pixels.exchange(&target.surface, replayer.tile_view(index), direction) }
        })
    }
}
