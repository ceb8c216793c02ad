//! Priming: a pass over a tile's opaque shapes that writes only depth, so that a costly shader then
//! runs only for the fragments that stay visible.
//!
//! It leaves each depth just behind that of its nearest fragment. The usual pass then meets its
//! usual test: the same fragment wins, ties included, and writes its own depth.

use super::{Nearer, Replayer};
use crate::Draw;
use crate::bins::Batch;
use crate::rect::Rect;
use crate::shape::Shape;
use crate::stamp::Stamp;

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
pub(super) fn worth_priming<'a, 'b>(
    batches: &'a [Batch<'b>],
    replayer: &Replayer,
    area: Rect,
) -> &'a [Batch<'b>] {
    let opacity = |batch: &Batch<'_>| batch.draw().and_then(Draw::opacity);
    let Some(first) = batches.first().and_then(opacity) else { return &[] };
    let opaque = &batches[..batches.iter().take_while(|it| opacity(it) == Some(first)).count()];
    let mut missing = area.width() * area.height() * LEAST_HALF_LAYERS / 2;
    // A shape with a stamp is about as costly to prime as to shade.
    let shapes = opaque.iter().flat_map(|batch| batch.shapes);
    let is_enough = shapes.filter(|shape| shape.stamp == Stamp::NONE).any(|shape| {
        missing -= rough_area(shape, replayer);
        missing <= 0
    });
    if is_enough { opaque } else { &[] }
}

/// About how many pixels of the tile a shape covers: as large a share of its bounds as elsewhere.
fn rough_area(shape: &Shape, replayer: &Replayer) -> i32 {
    let (inside, extent) = (replayer.bounds(shape), shape.outline.extent());
    let ([x0, x1, x2, x3], [y0, y1, y2, y3]) = (shape.outline.x, shape.outline.y);
    let twice = (x2 - x0) as f32 * (y3 - y1) as f32 - (x3 - x1) as f32 * (y2 - y0) as f32;
    let share = twice.abs() / (2.0 * extent.width() as f32 * extent.height() as f32);
    (share.min(1.0) * (inside.width() * inside.height()) as f32) as i32
}
