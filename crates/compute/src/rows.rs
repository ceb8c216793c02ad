//! The schedule for shaders that cannot observe their workgroup.
//!
//! The dispatch is one grid of invocations, and a vector takes neighbours along x whatever the
//! workgroup's shape. The routine loops over a rectangle of them, so descriptors are read once.

use std::mem::offset_of;
use std::ops::Range;

use tuff_ir::Val;
use tuff_spirv::Reflection;

use crate::Grid;
use crate::invocation::{Invocation, split_lanes};
use crate::kernel::{Arguments, Launch, read_array};

/// Whether a row ends with a full vector, so that the routine needs no mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowEnd {
    Full,
    Partial,
}

/// The global invocation IDs that one call runs.
#[derive(Debug, PartialEq, Eq)]
#[repr(C)]
struct Rectangle {
    start: [u32; 3],
    /// Along x and y.
    end: [u32; 2],
}

/// How a grid's rows end, or `None` if its IDs are too large for this schedule.
pub(crate) fn row_end(reflection: &Reflection, grid: Grid, lanes: u32) -> Option<RowEnd> {
    let size = reflection.modes.workgroup_size;
    let end = |axis: usize| grid.base[axis].checked_add(grid.count[axis])?.checked_mul(size[axis]);
    (0..3).try_for_each(|axis| end(axis)?.checked_add(lanes).map(drop))?;
    let is_full = (grid.count[0] * size[0]).is_multiple_of(lanes);
    Some(if is_full { RowEnd::Full } else { RowEnd::Partial })
}

pub(crate) fn build<'b>(
    arguments: &Arguments<'b>,
    reflection: &Reflection,
    row_end: RowEnd,
    cancel_flag: Val<'b>,
    invoke: impl FnOnce(Invocation<'b>),
) {
    let (b, size) = (arguments.task.builder(), reflection.modes.workgroup_size);
    let [left, top, z] = read_array(arguments.task, offset_of!(Rectangle, start));
    let [right, bottom] = read_array(arguments.task, offset_of!(Rectangle, end));
    b.for_range(top, bottom, 1, |y| {
        b.poll(cancel_flag);
        b.for_range(left, right, b.lanes(), |first| {
            let (x, (workgroup_x, local_x)) = (first + b.lane(), split_lanes(first, size[0]));
            let invocation = Invocation {
                b,
                workgroup_size: size,
                workgroup_count: arguments.workgroup_count,
                workgroup: [workgroup_x, y / size[1], z / size[2]],
                local: [local_x, y % size[1], z % size[2]],
                global: [x, y, z],
                team: None,
            };
            b.when(x.lt(right) | (row_end == RowEnd::Full), || invoke(invocation));
        });
    });
}

/// A grid of invocations, whose vectors are numbered row by row.
struct Volume {
    origin: [u32; 3],
    extent: [u32; 3],
    lanes: u32,
}

impl Volume {
    fn vectors_in_a_row(&self) -> usize {
        self.extent[0].div_ceil(self.lanes) as usize
    }

    fn vectors(&self) -> usize {
        let rows = self.extent[1] as usize * self.extent[2] as usize;
        rows.saturating_mul(self.vectors_in_a_row())
    }

    /// Takes the largest rectangle off the front of a range of vectors.
    fn take(&self, vectors: &mut Range<usize>) -> Option<Rectangle> {
        let (width, height) = (self.vectors_in_a_row(), self.extent[1] as usize);
        let (row, column) = (vectors.start / width, vectors.start % width);
        let columns = (width - column).min(vectors.len());
        let rows =
            if columns == width { (vectors.len() / width).min(height - row % height) } else { 1 };
        vectors.start += columns * rows;
        let x = |column: usize| self.origin[0] + self.extent[0].min(column as u32 * self.lanes);
        let y = self.origin[1] + (row % height) as u32;
        let start = [x(column), y, self.origin[2] + (row / height) as u32];
        (columns > 0).then(|| Rectangle { start, end: [x(column + columns), y + rows as u32] })
    }
}

pub(crate) fn run(launch: &Launch<'_>) {
    let size = launch.reflection.modes.workgroup_size;
    let scale = |workgroups: [u32; 3]| [0, 1, 2].map(|axis| workgroups[axis] * size[axis]);
    let Grid { base, count } = launch.grid;
    let volume = Volume { origin: scale(base), extent: scale(count), lanes: launch.lanes };
    launch.workers.for_each_range(
        "invocations",
        volume.vectors(),
        launch.grain,
        |mut vectors, _| {
            // SAFETY: the task is a `Rectangle`, and the shader has no shared memory.
            while volume.take(&mut vectors).is_some_and(|task| unsafe { launch.run(&task, 0) }) {}
        },
    );
}

#[cfg(test)]
mod tests {
    use super::{Rectangle, Volume};

    #[test]
    fn a_range_of_vectors_becomes_a_few_rectangles() {
        let volume = Volume { origin: [10, 20, 30], extent: [21, 4, 2], lanes: 8 };
        let mut vectors = 1..19;
        let rectangles: Vec<_> = std::iter::from_fn(|| volume.take(&mut vectors)).collect();
        let expected = [
            Rectangle { start: [18, 20, 30], end: [31, 21] },
            Rectangle { start: [10, 21, 30], end: [31, 24] },
            Rectangle { start: [10, 20, 31], end: [31, 22] },
            Rectangle { start: [10, 22, 31], end: [18, 23] },
        ];
        assert_eq!(rectangles, expected);
    }
}
