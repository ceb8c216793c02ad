//! Happens-before, as a graph. An access happens before another if a path leads back to its point.

use std::ops::Range;

use rustc_hash::FxHashSet;

/// How many points a search visits before it gives the program the benefit of the doubt.
const MAX_SEARCH: usize = 4096;

/// A stretch of one invocation between two synchronizations, or a place where stretches join.
/// Points are numbered as they are made, so each comes after all that happen before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Point(u32);

struct Node {
    /// Its part of [`Graph::parents`].
    parents: Range<u32>,
    /// The first point that it can reach. This spares the search where nothing synchronizes.
    oldest: Point,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    parents: Vec<Point>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A new point, which all of `parents` happen before.
    pub fn after(&mut self, parents: impl IntoIterator<Item = Point>) -> Point {
        let (point, start) = (Point(self.nodes.len() as u32), self.parents.len());
        self.parents.extend(parents);
        let oldest = self.parents[start..].iter().map(|&parent| self.node(parent).oldest).min();
        let parents = start as u32..self.parents.len() as u32;
        self.nodes.push(Node { parents, oldest: oldest.unwrap_or(point) });
        point
    }

    /// A point that stands for both.
    pub fn join(&mut self, a: Option<Point>, b: Option<Point>) -> Option<Point> {
        match (a, b) {
            (Some(a), Some(b)) if a != b => Some(self.after([a, b])),
            _ => a.or(b),
        }
    }

    /// Whether `earlier` is `later`, or happens before it.
    pub fn precedes(&self, earlier: Point, later: Point) -> bool {
        let may_lead_there = |point: Point| (self.node(point).oldest..=point).contains(&earlier);
        if !may_lead_there(later) {
            return false;
        }
        let (mut open, mut seen) = (vec![later], FxHashSet::default());
        while let Some(point) = open.pop() {
            if point == earlier || seen.len() > MAX_SEARCH {
                return true;
            }
            let Range { start, end } = self.node(point).parents;
            let parents = self.parents[start as usize..end as usize].iter().copied();
            open.extend(parents.filter(|&it| may_lead_there(it) && seen.insert(it)));
        }
        false
    }

    fn node(&self, point: Point) -> &Node {
        &self.nodes[point.0 as usize]
    }
}
