//! From the binary tree to nodes of eight children, and the order in which rays visit those.

use std::mem::offset_of;

use bytemuck::bytes_of;
use smallvec::{SmallVec, smallvec};
use tuff_memory::Span;
use tuff_workers::Workers;

use super::input::Input;
use super::split::{SPLITS_IN_A_LEVEL, Splitter, Subtree};
use crate::layout::{Kind, Link, MAX_LEVELS, Node, WIDTH};

const NODE_SIZE: u64 = size_of::<Node>() as u64;

/// The nodes that a worker takes at once.
const BATCH: usize = 64;

/// For each child and each octant, how many children a ray visits before that one.
///
/// A ray crosses the plane of a split at most once, and its direction says from which side. So the
/// order needs no distances, and is the same however the ray is traced.
struct Ranks([[u8; 8]; WIDTH]);

impl Ranks {
    fn new() -> Self {
        Self(std::array::from_fn(|child| [child as u8; 8]))
    }

    /// Notes that a child has been split, and that its high half is the new child `high`.
    fn split(&mut self, low: usize, high: usize, axis: u16) {
        let whole = self.0[low];
        for ranks in &mut self.0[..high] {
            *ranks = std::array::from_fn(|octant| {
                ranks[octant] + u8::from(ranks[octant] > whole[octant])
            });
        }
        let falls = |octant: usize| (octant >> (axis % 3) & 1) as u8;
        self.0[low] = std::array::from_fn(|octant| whole[octant] + falls(octant));
        self.0[high] = std::array::from_fn(|octant| whole[octant] + 1 - falls(octant));
    }

    /// As [`Node::orders`] has them.
    fn orders(&self) -> [u32; 8] {
        let field = |child: usize, rank: u8| (child as u32) << (3 * (WIDTH as u8 - 1 - rank));
        std::array::from_fn(|octant| {
            (0..WIDTH).map(|child| field(child, self.0[child][octant])).sum()
        })
    }
}

/// A node, before its children have their places.
struct Family {
    children: SmallVec<[Subtree; WIDTH]>,
    orders: [u32; 8],
}

/// Writes the links of all nodes and the identities in all leaves, and gives where each level starts.
pub fn collapse(
    splitter: &Splitter<'_>,
    root: Subtree,
    input: &Input<'_>,
    target: Span<'_>,
    workers: &Workers,
) -> [u32; MAX_LEVELS + 1] {
    let (kind, mut level) = (splitter.kind, vec![root]);
    let mut starts = [kind.root_offset(root.len()) as u32; MAX_LEVELS + 1];
    for depth in 0..MAX_LEVELS {
        let open = |&subtree: &Subtree| {
            let family = family(splitter, subtree, (MAX_LEVELS - 1 - depth) as u32);
            let leaves = family.children.iter().filter(|&&child| splitter.is_leaf(child));
            leaves.for_each(|&leaf| write_identities(splitter, leaf, input, target));
            family
        };
        let batches: Vec<_> = level.chunks(BATCH).collect();
        let families =
            workers.map("collapsing", &batches, |batch| Vec::from_iter(batch.iter().map(open)));
        let start = u64::from(starts[depth]);
        let end = start + level.len() as u64 * NODE_SIZE;
        level.clear();
        for (family, offset) in families.iter().flatten().zip((start..).step_by(NODE_SIZE as usize))
        {
            let mut links = [Link::NONE; WIDTH];
            for (link, &child) in links.iter_mut().zip(&family.children) {
                *link = if splitter.is_leaf(child) {
                    Link::leaf(kind, child.start, child.len())
                } else {
                    level.push(child);
                    Link::node(kind, (end + (level.len() as u64 - 1) * NODE_SIZE) as u32)
                };
            }
            target.write(offset + offset_of!(Node, children) as u64, bytes_of(&links));
            target.write(offset + offset_of!(Node, orders) as u64, bytes_of(&family.orders));
        }
        starts[depth + 1] = end as u32;
    }
    starts
}

/// Opens splits until there are eight children: those with the largest boxes, which the most rays
/// would have to visit. One that is too high for the `levels_below` goes first.
fn family(splitter: &Splitter<'_>, subtree: Subtree, levels_below: u32) -> Family {
    let urgency = |child| {
        splitter.split_of(child).map(|split| {
            match u32::from(split.height) > levels_below * SPLITS_IN_A_LEVEL {
                true => u32::MAX,
                false => split.area.abs().to_bits(),
            }
        })
    };
    let mut children: SmallVec<[_; WIDTH]> =
        if subtree.len() == 0 { smallvec![] } else { smallvec![subtree] };
    let (mut urgencies, mut ranks) = ([None; WIDTH], Ranks::new());
    urgencies[0] = urgency(subtree);
    for high in 1..WIDTH {
        let low = (0..high).max_by_key(|&child| urgencies[child]).unwrap_or(0);
        let Some(split) = children.get(low).and_then(|&child| splitter.split_of(child)) else {
            break;
        };
        let halves = children[low].halves(&split);
        children[low] = halves[0];
        children.push(halves[1]);
        [urgencies[low], urgencies[high]] = halves.map(urgency);
        ranks.split(low, high, split.axis);
    }
    Family { children, orders: ranks.orders() }
}

fn write_identities(splitter: &Splitter<'_>, leaf: Subtree, input: &Input<'_>, target: Span<'_>) {
    let (kind, count) = (splitter.kind, leaf.len() as usize);
    let start = kind.leaf_offset(leaf.start);
    if kind == Kind::Boxes {
        // Its padding is the only part of a leaf that a refit does not write.
        target.clamp(start, kind.leaf_offset(leaf.end) - start).fill(0);
    }
    for (index, primitive) in splitter.list.slice(leaf.start..leaf.end).values().enumerate() {
        let identity = input.identity(primitive.geometry, primitive.index);
        target.write(start + kind.identity_offset(count, index) as u64, bytes_of(&identity));
    }
}
