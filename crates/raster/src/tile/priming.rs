//! Priming: a pass over a tile's opaque shapes that writes only depth, so that a costly shader then
//! runs only for the fragments that stay visible.
//!
//! It leaves each depth just behind that of its nearest fragment. The usual pass then meets its
//! usual test: the same fragment wins, ties included, and writes its own depth.

use super::{Nearer, Replayer, Sweep};
use crate::bins::Command;
use crate::shape::Shape;

/// What opaque draws must have in common, so that the winner at a pixel replaces all that the
/// others would have written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Opacity {
    pub nearer: Nearer,
    /// Four bits for each colour attachment: the components that are replaced.
    pub written: u32,
}

/// Priming pays from this many layers of costly fragments on, in halves.
const LEAST_HALF_LAYERS: i32 = 3;

impl Sweep<'_> {
    /// Primes the depth of the current tile from its leading opaque shapes, if that is worth it.
    ///
    /// # Safety
    ///
    /// As for [`Replayer::replay`].
    pub(super) unsafe fn prime(&self, bin: usize, replayer: &mut Replayer, pixels: i32) {
        let (mut count, mut area, mut shared) = (0, 0, None);
        let shapes = self.runs(bin).flat_map(|(bins, indices)| {
            indices.iter().map(move |&index| (bins, &bins.shapes[index as usize]))
        });
        for (bins, shape) in shapes {
            let Command::Draw(draw) = &bins.commands[shape.command as usize] else { break };
            match draw.opacity() {
                Some(opacity) if opacity == *shared.get_or_insert(opacity) => count += 1,
                _ => break,
            }
            area = rough_area(shape, replayer).saturating_add(area);
        }
        if area < pixels * LEAST_HALF_LAYERS / 2 {
            return;
        }
        for (bins, indices) in self.runs(bin) {
            let indices = &indices[..count.min(indices.len())];
            count -= indices.len();
            // SAFETY: passed on from the caller.
            unsafe { replayer.prime(bins, indices) };
        }
    }
}

/// About how many pixels of the tile a shape covers: as large a share of its bounds as elsewhere.
fn rough_area(shape: &Shape, replayer: &Replayer) -> i32 {
    let (inside, extent) = (replayer.bounds(shape), shape.outline.extent());
    let ([x0, x1, x2, x3], [y0, y1, y2, y3]) = (shape.outline.x, shape.outline.y);
    let twice = (x2 - x0) as f32 * (y3 - y1) as f32 - (x3 - x1) as f32 * (y2 - y0) as f32;
    let share = twice.abs() / (2.0 * extent.width() as f32 * extent.height() as f32);
    (share * (inside.width() * inside.height()) as f32) as i32
}
