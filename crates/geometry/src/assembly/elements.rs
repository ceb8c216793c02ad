//! The elements of a draw, and their division into runs at restart indices.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::Pod;
use tuff_memory::Span;

use super::Topology;

/// Indices in device memory. Each is read by value, since a faulty program may write it meanwhile.
#[derive(Clone, Copy, Debug)]
pub struct IndexList<'a, T>(Span<'a>, PhantomData<T>);

impl<'a, T: Pod + Eq> IndexList<'a, T> {
    const SIZE: u64 = size_of::<T>() as u64;

    /// The indices of a buffer from `first` on.
    pub fn new(bytes: Span<'a>, first: u32) -> Self {
        Self(bytes.clamp(u64::from(first) * Self::SIZE, u64::MAX), PhantomData)
    }

    /// One index, unless the buffer ends before it.
    pub fn get(self, element: u32) -> Option<T> {
        self.0.read(u64::from(element) * Self::SIZE)
    }

    /// Those of `elements` that the buffer has.
    pub fn range(self, elements: Range<u32>) -> impl ExactSizeIterator<Item = T> {
        let size = elements.len() as u64 * Self::SIZE;
        self.0.clamp(u64::from(elements.start) * Self::SIZE, size).values()
    }

    fn find(self, elements: Range<u32>, marker: T) -> Option<u32> {
        const BLOCK: u32 = 32;
        let end = u64::from(elements.end).min(self.0.size() / Self::SIZE) as u32;
        let block = |start: u32| self.range(start..end.min(start.saturating_add(BLOCK)));
        // A test of a whole block, with no early exit, compiles to vector code.
        let has_marker =
            |&start: &u32| block(start).fold(false, |any, index| any | (index == marker));
        let start = (elements.start..end).step_by(BLOCK as usize).find(has_marker)?;
        Some(start + block(start).position(|index| index == marker)? as u32)
    }
}

/// The part of an index buffer that a draw covers. It may end before the draw does.
#[derive(Clone, Copy, Debug)]
pub enum Indices<'a> {
    /// The draw has no index buffer: each element is its own index.
    Sequential,
    /// 8-bit indices.
    U8(IndexList<'a, u8>),
    /// 16-bit indices.
    U16(IndexList<'a, u16>),
    /// 32-bit indices.
    U32(IndexList<'a, u32>),
}

/// The elements of one instance of a draw.
#[derive(Clone, Copy, Debug)]
pub struct Elements<'a> {
    /// Their vertex indices. Those past the end of the buffer are zero.
    pub indices: Indices<'a>,
    /// How many there are.
    pub count: u32,
    /// The index that starts a new run, if any does.
    pub restart: Option<u32>,
    /// How they form primitives.
    pub topology: Topology,
}

/// A position between two primitives of an instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    /// The first element of the current run.
    run_start: u32,
    /// The next primitive, counted within the run.
    primitive: u32,
    /// The next primitive, counted within the instance: its `PrimitiveId`.
    pub id: u32,
}

/// Consecutive primitives with no restart among them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// The element that the primitives count from.
    pub start: u32,
    /// The primitives.
    pub primitives: Range<u32>,
    /// The number of primitives up to the next restart, or any number above `primitives.end`.
    pub total: u32,
}

impl Elements<'_> {
    /// Moves `cursor` over at most `limit` primitives, and reports each run of them. Returns the
    /// number of restart indices that it passed.
    pub fn walk(&self, cursor: &mut Cursor, limit: u32, mut visit: impl FnMut(Run)) -> u32 {
        let (last_id, mut restarts) = (cursor.id.saturating_add(limit), 0);
        while cursor.id < last_id && !self.is_at_end(cursor) {
            let wanted = cursor.primitive + (last_id - cursor.id);
            // One primitive more than is wanted tells whether the run goes on.
            let reach = self.topology.element_count(wanted.saturating_add(1));
            let horizon = cursor.run_start.saturating_add(reach).min(self.count);
            let unsearched = cursor.run_start + self.topology.first_element(cursor.primitive);
            let end = self.find_restart(unsearched..horizon).unwrap_or(horizon);
            let total = self.topology.primitive_count(end - cursor.run_start);
            let primitives = cursor.primitive..total.min(wanted);
            cursor.id += primitives.len() as u32;
            if !primitives.is_empty() {
                visit(Run { start: cursor.run_start, primitives, total });
            }
            if total > wanted {
                cursor.primitive = wanted;
            } else {
                restarts += u32::from(end < self.count);
                (cursor.run_start, cursor.primitive) = (end.saturating_add(1), 0);
            }
        }
        restarts
    }

    /// Whether no element is left after `cursor`.
    pub fn is_at_end(&self, cursor: &Cursor) -> bool {
        cursor.run_start >= self.count
    }

    fn find_restart(&self, range: Range<u32>) -> Option<u32> {
        let marker = self.restart?;
        match self.indices {
            Indices::Sequential => None,
            Indices::U8(indices) => indices.find(range, marker.try_into().ok()?),
            Indices::U16(indices) => indices.find(range, marker.try_into().ok()?),
            Indices::U32(indices) => indices.find(range, marker),
        }
    }
}
