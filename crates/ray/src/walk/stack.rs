//! The links that a ray has yet to visit, each with the distance at which it enters that box.

use bytemuck::cast;

use super::vector::Vector;
use crate::layout::{Link, MAX_LEVELS, WIDTH};

/// Each level of both trees leaves up to seven siblings. The rest is for the mark at the bottom,
/// and for storing a whole vector at the top.
const CAPACITY: usize = 2 * MAX_LEVELS * (WIDTH - 1) + 2 * WIDTH;

/// The children of a node, from the farthest to the nearest.
pub struct Children<V> {
    pub links: V,
    pub distances: V,
    /// A bit for each that the ray meets.
    pub met: u8,
}

#[repr(C)]
pub struct Stack {
    height: usize,
    /// The links are moved as floats, like their distances.
    links: [f32; CAPACITY],
    distances: [f32; CAPACITY],
}

impl Stack {
    /// Leaves only a link to nothing, which ends the walk.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.height = 0;
        self.push(Link::NONE);
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.height == 0
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.height <= CAPACITY - WIDTH
    }

    /// Pushes a link that is never pruned. There is room if one has just been popped.
    #[inline(always)]
    pub fn push(&mut self, link: Link) {
        (self.links[self.height], self.distances[self.height]) = (cast(link), f32::NEG_INFINITY);
        self.height += 1;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Link {
        self.height -= 1;
        cast(self.links[self.height])
    }

    /// Pushes the children that are met, without a branch. There must be [room](Self::has_room).
    #[inline(always)]
    pub fn push_children<V: Vector>(&mut self, Children { links, distances, met }: Children<V>) {
        self.links[self.height..][..WIDTH].copy_from_slice(&links.compress(met).lanes());
        self.distances[self.height..][..WIDTH].copy_from_slice(&distances.compress(met).lanes());
        self.height += met.count_ones() as usize;
    }

    /// Drops what lies beyond a hit, so that popping needs no test.
    #[inline(always)]
    pub fn prune<V: Vector>(&mut self, t_max: f32) {
        let height = std::mem::take(&mut self.height);
        for chunk in 0..height.div_ceil(WIDTH) {
            let links = V::new(self.links.as_chunks().0[chunk]);
            let distances = V::new(self.distances.as_chunks().0[chunk]);
            let present = u8::MAX >> ((chunk + 1) * WIDTH).saturating_sub(height);
            self.push_children(Children {
                links,
                distances,
                met: distances.at_most(V::splat(t_max)) & present,
            });
        }
    }
}
