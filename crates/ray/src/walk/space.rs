//! A ray in the coordinates of one structure, and its test against the children of a node.

use std::mem::offset_of;

use glam::Vec3A;

use super::stack::Children;
use super::vector::Vector;
use crate::Structure;
use crate::bounds::SLACK;
use crate::layout::{Instance, Link, MAX_RECORD, Node, WIDTH};

/// The bytes of one side of all children.
const SIDE: u32 = size_of::<[f32; WIDTH]>() as u32;

/// No component of a direction is smaller than this share of the largest, or than the second
/// number. That bends a ray by far less than the slack, and keeps infinities out of the test.
const LEAST_SHARE: f32 = 1e-12;
const LEAST_COMPONENT: f32 = 1e-30;

#[inline(always)]
pub fn root(structure: Structure<'_>) -> Link {
    Link::node(structure.kind, structure.header().levels[0])
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Space {
    /// The host address of the structure.
    base: u64,
    /// The last offset that has a whole record after it.
    last_offset: u32,
    /// A sound tree has no more nodes and instances than this. Links that form a loop run out of it.
    steps_left: u32,
    /// The ray reaches `x` at `t = x * slope + bias`. The biases widen each box by the slack.
    slope: [f32; 3],
    near_bias: [f32; 3],
    far_bias: [f32; 3],
    /// Where a node has the side that the ray enters by, for each axis.
    near_side: [u32; 3],
    /// Where a node has the order for the ray's octant.
    order: u32,
}

impl Space {
    /// Stands for an instance until the ray enters one.
    pub const NOWHERE: Self = Self {
        base: 0,
        last_offset: 0,
        steps_left: 0,
        slope: [0.0; 3],
        near_bias: [0.0; 3],
        far_bias: [0.0; 3],
        near_side: [0; 3],
        order: 0,
    };

    #[inline(always)]
    pub fn new(structure: Structure<'_>, origin: Vec3A, direction: Vec3A) -> Self {
        let least = LEAST_COMPONENT.max(direction.abs().max_element() * LEAST_SHARE);
        let steepness = Vec3A::ONE / direction.abs().max(Vec3A::splat(least));
        let falls = direction.cmplt(Vec3A::ZERO);
        let slope = Vec3A::select(falls, -steepness, steepness);
        let (bias, slack) = (-origin * slope, steepness * (origin.abs().max_element() * SLACK));
        let (octant, size) = (falls.bitmask(), structure.size() as u32);
        Self {
            base: structure.bytes.address(),
            last_offset: size - MAX_RECORD as u32,
            steps_left: size / size_of::<Instance>() as u32,
            slope: slope.into(),
            near_bias: (bias - slack).into(),
            far_bias: (bias + slack).into(),
            near_side: [0, 1, 2].map(|axis| (2 * axis + (octant >> axis & 1)) * SIDE),
            order: offset_of!(Node, orders) as u32 + 4 * octant,
        }
    }

    /// The host address that a link leads to. It has [`MAX_RECORD`] bytes of the structure.
    #[inline(always)]
    pub fn address_of(&self, link: Link) -> u64 {
        self.base + u64::from(link.offset().min(self.last_offset))
    }

    /// Counts a step, unless the ray has taken more than the structure can need.
    #[inline(always)]
    pub fn spend_step(&mut self) -> bool {
        self.steps_left.checked_sub(1).map(|left| self.steps_left = left).is_some()
    }

    /// The slab test, on all children of a node at once.
    ///
    /// # Safety
    ///
    /// `node` must be the address of a node's worth of readable bytes.
    #[inline(always)]
    pub unsafe fn test_children<V: Vector>(
        &self,
        node: u64,
        t_min: f32,
        t_max: f32,
    ) -> Children<V> {
        let (mut enter, mut leave) = (V::splat(t_min), V::splat(t_max));
        for axis in 0..3 {
            let (side, slope) = (self.near_side[axis], V::splat(self.slope[axis]));
            // SAFETY: both sides are inside the node.
            let (near, far) = unsafe {
                (V::load(node + u64::from(side)), V::load(node + u64::from(side ^ SIDE)))
            };
            enter = near.mul_add(slope, V::splat(self.near_bias[axis])).max(enter);
            leave = far.mul_add(slope, V::splat(self.far_bias[axis])).min(leave);
        }
        // SAFETY: as above.
        let (links, order) = unsafe {
            (
                V::load(node + offset_of!(Node, children) as u64),
                super::vector::read(node + u64::from(self.order)),
            )
        };
        let distances = enter.reorder(order);
        Children {
            links: links.reorder(order),
            distances,
            met: distances.at_most(leave.reorder(order)),
        }
    }
}
