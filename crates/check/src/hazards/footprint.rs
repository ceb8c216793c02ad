//! The bytes that one command has really touched.

use std::ops::Range;
use std::sync::Arc;

use tuff_host::SourceLine;
use tuff_spirv::AccessKind;

use super::Scope;
use super::dependency::Side;
use crate::site::{Site, Target};

/// The accesses of one kind that a command makes to one object.
pub struct Footprint {
    /// Where several types of access are named, it is one of them.
    pub(super) scope: Scope,
    pub(super) object: String,
    pub(super) source: Arc<str>,
    pub(super) line: Option<Arc<SourceLine>>,
    pub(super) is_atomic: bool,
    /// Whether it may see to its own availability or visibility.
    is_coherent: bool,
    /// Whether its shader may order it with those of other draws, by an interlock or by atomics.
    pub(super) orders_itself: bool,
    /// Host addresses.
    pub(super) ranges: Vec<Range<u64>>,
}

/// Adds some bytes to a list. It stays sorted and apart if they start no earlier than its last.
#[inline]
pub(crate) fn append(ranges: &mut Vec<Range<u64>>, bytes: Range<u64>) {
    match ranges.last_mut() {
        Some(last) if (last.start..=last.end).contains(&bytes.start) => {
            last.end = last.end.max(bytes.end)
        }
        _ => ranges.push(bytes),
    }
}

/// The parts of some sorted ranges that lie within `bytes`.
pub(crate) fn within(
    ranges: &[Range<u64>],
    bytes: &Range<u64>,
) -> impl Iterator<Item = Range<u64>> {
    let first = ranges.partition_point(|range| range.end <= bytes.start);
    let overlapping = ranges[first..].iter().take_while(|range| range.start < bytes.end);
    overlapping.map(|range| range.start.max(bytes.start)..range.end.min(bytes.end))
}

impl Footprint {
    /// Accesses of a fixed function, so far to no bytes.
    pub fn new(scope: Scope, object: String) -> Self {
        let (source, line, is_atomic, orders_itself, ranges) = Default::default();
        let is_coherent = scope == Scope::TRANSITION;
        Self { scope, object, source, line, is_atomic, is_coherent, orders_itself, ranges }
    }

    /// Accesses like those of an instruction, so far to no bytes.
    pub(crate) fn of_shader(scope: Scope, object: String, site: &Site) -> Self {
        let is_atomic = matches!(site.event.access(), Some((_, AccessKind::Atomic(_))));
        Self {
            source: Arc::clone(&site.source),
            line: site.line.clone(),
            is_atomic,
            is_coherent: is_atomic || site.shader.has_vulkan_memory_model,
            orders_itself: site.shader.has_interlock || site.shader.signals_over(Target::Device),
            ..Self::new(scope, object)
        }
    }

    /// The same, with more bytes.
    #[must_use]
    pub fn with(mut self, ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        ranges.into_iter().for_each(|bytes| self.add(bytes));
        self
    }

    /// Whether it is of the same accesses as another, but perhaps for its bytes.
    pub fn is_like(&self, scope: Scope, object: &str) -> bool {
        self.scope == scope && self.object == object
    }

    /// Whether it writes any of some bytes.
    pub(crate) fn writes(&self, bytes: &Range<u64>) -> bool {
        self.scope.writes()
            && self.ranges.iter().any(|it| it.start < bytes.end && bytes.start < it.end)
    }

    pub(super) fn side(&self) -> Side {
        Side { scope: self.scope, is_coherent: self.is_coherent }
    }

    /// Adds some bytes.
    #[inline]
    pub fn add(&mut self, bytes: Range<u64>) {
        if self.ranges.len() == self.ranges.capacity() {
            self.merge();
            self.ranges.reserve(self.ranges.len() + 1);
        }
        if !bytes.is_empty() {
            append(&mut self.ranges, bytes);
        }
    }

    /// Sorts its bytes, and joins those that touch.
    pub(super) fn merge(&mut self) {
        self.ranges.sort_unstable_by_key(|range| range.start);
        self.ranges.dedup_by(|next, last| {
            let touches = next.start <= last.end;
            if touches {
                last.end = last.end.max(next.end);
            }
            touches
        });
    }

    /// The first of some bytes that it has, once it is merged.
    pub(super) fn first_within(&self, bytes: &Range<u64>) -> Option<Range<u64>> {
        within(&self.ranges, bytes).next()
    }

    /// Its bytes, with the gaps up to a size filled in.
    pub(super) fn outline(&self, gap: u64) -> impl Iterator<Item = Range<u64>> {
        let runs = self.ranges.chunk_by(move |earlier, later| later.start - earlier.end <= gap);
        runs.map(|run| run[0].start..run[run.len() - 1].end)
    }
}
