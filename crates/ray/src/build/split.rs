//! The binary tree over a list of primitives.
//!
//! Each subtree is a range of the list. No two are split at the same place, so the splits need no
//! allocator: each is kept at the index where its second half starts.

use bytemuck::{Pod, Zeroable};
use tuff_workers::Workers;

use super::array::Array;
use super::cut::{Effort, cut};
use super::gather::Primitive;
use crate::layout::{Kind, MAX_LEVELS, WIDTH};

/// The splits in a row that one node can take in, whatever the tree's shape.
pub const SPLITS_IN_A_LEVEL: u32 = WIDTH.ilog2();

/// The most splits from the root to a leaf.
const MAX_HEIGHT: u32 = MAX_LEVELS as u32 * SPLITS_IN_A_LEVEL;

/// The fewest primitives that are worth sharing among workers.
const LEAST_SHARED: u32 = 512;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Split {
    /// Where its halves are split.
    middles: [u32; 2],
    pub area: f32,
    pub axis: u16,
    /// The most splits from here to a leaf, this one included.
    pub height: u16,
}

/// A range of the list, and where it is split: at 0 if it is a leaf, or has not been split yet.
#[derive(Clone, Copy, Default)]
pub struct Subtree {
    pub start: u32,
    pub end: u32,
    middle: u32,
}

impl Subtree {
    pub fn len(self) -> u32 {
        self.end - self.start
    }

    /// Its halves, given where they are split.
    pub fn halves(self, split: &Split) -> [Self; 2] {
        // The middle comes from scratch memory, and must not make a half empty.
        let (Self { start, end, .. }, [low, high]) = (self, split.middles);
        let middle = self.middle.clamp(start + 1, end - 1);
        [Self { start, end: middle, middle: low }, Self { start: middle, end, middle: high }]
    }
}

pub struct Splitter<'a> {
    pub kind: Kind,
    pub effort: Effort,
    pub list: Array<'a, Primitive>,
    /// As long as the list.
    pub splits: Array<'a, Split>,
}

impl Splitter<'_> {
    /// Sorts the list and makes the tree, and gives its root.
    pub fn split_all(&self, workers: &Workers) -> Subtree {
        let root = Subtree { start: 0, end: self.list.len(), middle: 0 };
        let share = LEAST_SHARED.max(root.len() / (8 * workers.count() as u32));
        self.split_together(&[root], MAX_HEIGHT, share, workers)[0]
    }

    /// How a subtree is split, unless it is a leaf.
    pub fn split_of(&self, subtree: Subtree) -> Option<Split> {
        (!self.is_leaf(subtree)).then(|| self.splits.get(subtree.middle))
    }

    pub fn is_leaf(&self, subtree: Subtree) -> bool {
        subtree.len() <= self.kind.leaf_size()
    }

    /// Splits the subtrees of one depth side by side: those of up to `share` primitives all the
    /// way, and the others once, after which their halves are the next depth.
    fn split_together(
        &self,
        subtrees: &[Subtree],
        height: u32,
        share: u32,
        workers: &Workers,
    ) -> Vec<Subtree> {
        let begun = workers.map("splitting", subtrees, |&subtree| match subtree.len() > share {
            true => {
                let (subtree, split) = self.split_once(subtree, height);
                (subtree, Some(split))
            }
            false => (self.split_fully(subtree, height), None),
        });
        let unfinished = || begun.iter().filter_map(|&(subtree, split)| Some((subtree, split?)));
        let halves: Vec<_> =
            unfinished().flat_map(|(subtree, split)| subtree.halves(&split)).collect();
        if !halves.is_empty() {
            let halves = self.split_together(&halves, height - 1, share, workers);
            for ((subtree, split), &halves) in unfinished().zip(halves.as_chunks().0) {
                self.record(subtree, split, halves);
            }
        }
        begun.into_iter().map(|(subtree, _)| subtree).collect()
    }

    fn split_fully(&self, subtree: Subtree, height: u32) -> Subtree {
        if self.is_leaf(subtree) {
            return subtree;
        }
        let (subtree, split) = self.split_once(subtree, height);
        let halves = subtree.halves(&split).map(|half| self.split_fully(half, height - 1));
        self.record(subtree, split, halves);
        subtree
    }

    /// Splits a subtree that may be `height` splits high.
    fn split_once(&self, subtree: Subtree, height: u32) -> (Subtree, Split) {
        let leaf_size = self.kind.leaf_size();
        let cut = cut(self.list.slice(subtree.start..subtree.end), self.effort, leaf_size);
        let leaves = subtree.len().div_ceil(leaf_size);
        // Equal halves take over where no plane parts the primitives, or the height runs out.
        let has_room = leaves.next_power_of_two().ilog2() < height;
        let below = match has_room && (1..subtree.len()).contains(&cut.below) {
            true => cut.below,
            false => leaves / 2 * leaf_size,
        };
        let split = Split { area: cut.area, axis: cut.axis as u16, ..Split::zeroed() };
        (Subtree { middle: subtree.start + below, ..subtree }, split)
    }

    fn record(&self, subtree: Subtree, split: Split, halves: [Subtree; 2]) {
        let [low, high] = halves.map(|half| self.split_of(half).map_or(0, |split| split.height));
        let (middles, height) = (halves.map(|half| half.middle), low.max(high).saturating_add(1));
        self.splits.set(subtree.middle, Split { middles, height, ..split });
    }
}
