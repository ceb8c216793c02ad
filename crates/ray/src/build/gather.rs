//! The list of a build's active primitives.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::Vec3A;
use tuff_workers::Workers;

use super::array::Array;
use super::input::Input;
use crate::bounds::Bounds;

/// The primitives that a worker takes at once.
const BATCH: u32 = 1024;

/// All that sorting needs to know of a primitive.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Primitive {
    pub low: [f32; 3],
    pub geometry: u32,
    pub high: [f32; 3],
    pub index: u32,
}

impl Primitive {
    #[inline]
    pub fn bounds(&self) -> Bounds {
        Bounds { low: Vec3A::from_array(self.low), high: Vec3A::from_array(self.high) }
    }
}

struct Batch {
    geometry: u32,
    primitives: Range<u32>,
    /// Its place in the list, if all primitives are active.
    start: u32,
}

/// Fills a list that has room for all primitives, and gives the part that the active ones take.
pub fn gather<'a>(
    input: &Input<'_>,
    list: Array<'a, Primitive>,
    workers: &Workers,
) -> Array<'a, Primitive> {
    let batches = batches(input);
    let filled =
        workers.map("gathering", &batches, |&Batch { geometry, ref primitives, start }| {
            let mut end = start;
            for index in primitives.clone() {
                if let Some(Bounds { low, high }) = input.place(geometry, index) {
                    list.set(
                        end,
                        Primitive { low: low.into(), geometry, high: high.into(), index },
                    );
                    end += 1;
                }
            }
            start..end
        });
    let mut end = 0;
    for range in filled {
        let count = range.len() as u32;
        if range.start != end {
            list.slice(end..end + count).copy_from(list.slice(range));
        }
        end += count;
    }
    list.slice(0..end)
}

fn batches(input: &Input<'_>) -> Vec<Batch> {
    let (mut batches, mut start) = (Vec::new(), 0);
    for (geometry, description) in (0..).zip(input.build.geometries) {
        let count = description.range.primitive_count;
        for first in (0..count).step_by(BATCH as usize) {
            let primitives = first..count.min(first + BATCH);
            batches.push(Batch { geometry, primitives, start: start + first });
        }
        start += count;
    }
    batches
}
