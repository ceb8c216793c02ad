//! The elements of a draw, and their division into runs at restart indices.

use std::ops::Range;

use super::Topology;

/// The part of an index buffer that a draw covers. It may end before the draw does.
#[derive(Clone, Copy, Debug)]
pub enum Indices<'a> {
    /// The draw has no index buffer: each element is its own index.
    Sequential,
    /// 8-bit indices.
    U8(&'a [u8]),
    /// 16-bit indices.
    U16(&'a [u16]),
    /// 32-bit indices.
    U32(&'a [u32]),
}

/// The elements of one instance of a draw.
#[derive(Clone, Copy, Debug)]
pub struct Elements<'a> {
    /// Their vertex indices. Those past the end of the buffer are zero.
    pub indices: Indices<'a>,
    /// How many there are.
    pub count: u32,
    /// Whether an index of all ones starts a new run.
    pub restart: bool,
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
        match self.indices {
            _ if !self.restart => None,
            Indices::Sequential => None,
            Indices::U8(indices) => find(indices, range, u8::MAX),
            Indices::U16(indices) => find(indices, range, u16::MAX),
            Indices::U32(indices) => find(indices, range, u32::MAX),
        }
    }
}

fn find<T: Copy + Eq>(indices: &[T], range: Range<u32>, marker: T) -> Option<u32> {
    const BLOCK: usize = 32;
    let searched = indices.get(range.start as usize..indices.len().min(range.end as usize))?;
    // A test of a whole block, with no early exit, compiles to vector code.
    let has_marker = |block: &[T]| block.iter().fold(false, |any, &index| any | (index == marker));
    let skipped = searched.chunks(BLOCK).position(has_marker)? * BLOCK;
    let position = searched[skipped..].iter().position(|&index| index == marker)?;
    Some(range.start + (skipped + position) as u32)
}
