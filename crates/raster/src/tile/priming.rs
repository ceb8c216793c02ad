//! Priming: a pass over a tile's opaque shapes that writes only depth, so that a costly shader then
//! runs only for the fragments that stay visible.
//!
//! It leaves each depth just behind that of its nearest fragment. The usual pass then meets its
//! usual test: the same fragment wins, ties included, and writes its own depth.

use super::Nearer;
use crate::Draw;
use crate::bins::Batch;
use crate::rect::Rect;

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

/// The leading opaque batches of the current tile, unless they cover too little of its `area`.
pub(super) fn worth_priming<'a, 'b>(batches: &'a [Batch<'b>], area: Rect) -> &'a [Batch<'b>] {
    // A shape with a stamp is about as costly to prime as to shade.
    let suffice = |batches: &[Batch<'_>]| {
        let covered: u64 = batches.iter().map(|batch| u64::from(batch.scanned_area)).sum();
        covered >= (area.width() * area.height() * LEAST_HALF_LAYERS / 2) as u64
    };
    let opacity = |batch: &Batch<'_>| batch.draw().and_then(Draw::opacity);
    let Some(first) = batches.first().and_then(opacity).filter(|_| suffice(batches)) else {
        return &[];
    };
    let opaque = &batches[..batches.iter().take_while(|it| opacity(it) == Some(first)).count()];
    if suffice(opaque) { opaque } else { &[] }
}
