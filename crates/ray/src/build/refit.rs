//! Filling in the leaves and the boxes of a tree whose links and identities are there.
//!
//! Levels are taken from the deepest up, so each node finds its children done. Nothing follows a
//! link for more than one step, so this ends whatever the links are.

use bytemuck::{Zeroable, bytes_of, cast_slice};
use glam::Vec3A;
use tuff_memory::Span;
use tuff_workers::Workers;

use super::input::Input;
use crate::bounds::Bounds;
use crate::layout::{Identity, Instance, Kind, Link, Node, WIDTH};

const NODE_SIZE: u64 = size_of::<Node>() as u64;

/// The fewest nodes that are worth sharing among workers.
const GRAIN: usize = 16;

pub fn refit(input: &Input<'_>, levels: &[u32], target: Span<'_>, workers: &Workers) {
    for (&start, &end) in levels.iter().zip(&levels[1..]).rev() {
        let level = target.clamp(start.into(), end.saturating_sub(start).into());
        workers.for_each_range(
            "refitting",
            (level.size() / NODE_SIZE) as usize,
            GRAIN,
            |nodes, _| {
                nodes.for_each(|index| {
                    refit_node(input, level.clamp(index as u64 * NODE_SIZE, NODE_SIZE), target)
                });
            },
        );
    }
}

fn refit_node(input: &Input<'_>, place: Span<'_>, target: Span<'_>) {
    let Some(mut node) = place.read::<Node>(0) else { return };
    for (child, link) in node.children.into_iter().enumerate() {
        let bounds = refit_child(input, link, target.clamp(link.offset().into(), u64::MAX));
        node.set_bounds(child, bounds.unwrap_or(Bounds::EMPTY));
    }
    place.write(0, bytes_of(&node));
}

fn refit_child(input: &Input<'_>, link: Link, child: Span<'_>) -> Option<Bounds> {
    if link.is_node() {
        return child.read::<Node>(0)?.boxes().reduce(Bounds::union);
    }
    let kind = link.leaf_kind()?;
    let identity = |index| child.read::<Identity>(kind.identity_offset(link.count(), index) as u64);
    let bounds = match kind {
        Kind::Triangles => write_triangles(input, link.count(), identity, child)?,
        Kind::Instances => write_instance(input, identity(0)?, child)?,
        Kind::Boxes => {
            // No test follows that mixes the axes, so a long box need not grow thick.
            let Identity { geometry, primitive, .. } = identity(0)?;
            return input.aabb(geometry, primitive).map(|bounds| bounds.widened(bounds.reach()));
        }
    };
    Some(bounds.widened(Vec3A::splat(bounds.reach().max_element())))
}

fn write_triangles(
    input: &Input<'_>,
    count: usize,
    identity: impl Fn(usize) -> Option<Identity>,
    leaf: Span<'_>,
) -> Option<Bounds> {
    let (mut rows, mut all) = ([0.0; 9 * WIDTH], Bounds::EMPTY);
    for index in 0..count {
        let Identity { geometry, primitive, .. } = identity(index)?;
        // One that is left as zeros is a point, which no ray hits.
        let Some(corners) = input.triangle(geometry, primitive) else { continue };
        let bounds = Bounds::triangle(corners);
        // "Degenerate Primitives": a line along an axis must not get an area by rounding.
        if bounds.low.cmpeq(bounds.high).bitmask().count_ones() >= 2 {
            continue;
        }
        for (row, coordinate) in corners.map(<[f32; 3]>::from).as_flattened().iter().enumerate() {
            rows[row * count + index] = *coordinate;
        }
        all = all.union(bounds);
    }
    leaf.write(0, cast_slice(&rows[..9 * count]))?;
    Some(all)
}

fn write_instance(input: &Input<'_>, identity: Identity, leaf: Span<'_>) -> Option<Bounds> {
    let placed = input.instance(identity.geometry, identity.primitive);
    let mut instance = Instance { identity, ..Instance::zeroed() };
    let mut bounds = None;
    if let Some(placed) = placed {
        instance.structure = placed.structure;
        instance.custom_index_and_mask = placed.custom_index_and_mask;
        instance.record_offset_and_flags = placed.record_offset_and_flags;
        instance.object_to_world = placed.transform.columns();
        // No ray can be carried into an instance that is flattened.
        if let Some(inverse) = placed.transform.inverse() {
            (instance.world_to_object, bounds) = (inverse.columns(), Some(placed.bounds));
        }
    }
    leaf.write(0, bytes_of(&instance))?;
    bounds
}
