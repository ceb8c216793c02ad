//! From a draw of mesh tasks to the mesh workgroups that it launches.

use std::ops::Range;
use std::sync::Arc;

use tuff_compute::{Grid, WorkgroupMemory};
use tuff_runtime::Runtime;
use tuff_workers::Workers;

use super::routine::{Place, Scratch, WorkgroupRoutine};
use super::{MAX_MESH_WORKGROUPS, MeshSnapshot, is_within_mesh_limits};
use crate::Totals;

/// The task workgroups that run together. Their payloads wait until their meshes have run.
const BATCH: usize = 512;
/// The task workgroups that a worker claims at once.
const SHARE: usize = 8;

/// The mesh workgroups of one task, or of a draw without a task shader.
pub(crate) struct Launch {
    pub snapshot: Arc<MeshSnapshot>,
    pub grid: Grid,
    pub(super) draw_index: u32,
    /// It has the snapshot's payload size.
    pub(super) payload: WorkgroupMemory,
}

/// Some consecutive workgroups of a launch.
pub(crate) struct MeshPiece {
    pub launch: Arc<Launch>,
    pub workgroups: Range<usize>,
}

impl Launch {
    /// What a draw of the workgroups of `grid` launches, in API order. The task shader runs as
    /// each batch is asked for.
    pub fn all<'a>(
        (runtime, workers): (&'a Runtime, &'a Workers),
        snapshot: &'a Arc<MeshSnapshot>,
        grid: Grid,
        draw_index: u32,
    ) -> impl Iterator<Item = Self> + 'a {
        let tasks = if snapshot.task.is_some() { grid.workgroups() } else { 0 };
        let batches = split(0..tasks, BATCH).take_while(|_| !runtime.is_cancelled());
        let launched = batches.flat_map(move |batch| {
            let shares = Vec::from_iter(split(batch, SHARE));
            workers.map("task shaders", &shares, |share| {
                let mut scratch = Scratch::default();
                let run = |index| {
                    let place = Place { grid, index, draw_index };
                    Self::by_task(runtime, snapshot, snapshot.task.as_ref()?, place, &mut scratch)
                };
                Vec::from_iter(share.clone().filter_map(run))
            })
        });
        let direct = snapshot.task.is_none().then(|| {
            let mut payload = WorkgroupMemory::default();
            payload.reset(snapshot.payload_size());
            Self { snapshot: Arc::clone(snapshot), grid, draw_index, payload }
        });
        direct.into_iter().chain(launched.flatten())
    }

    /// Runs one task workgroup. If it asks for too many meshes, it gets none.
    fn by_task(
        runtime: &Runtime,
        snapshot: &Arc<MeshSnapshot>,
        task: &WorkgroupRoutine,
        place: Place,
        scratch: &mut Scratch,
    ) -> Option<Self> {
        let mut payload = WorkgroupMemory::default();
        let address = payload.reset(snapshot.payload_size());
        // SAFETY: the payload is this workgroup's own, and large enough for both shaders.
        let grid = Grid::new(unsafe { task.run(snapshot.view.context(), place, address, scratch) });
        if !is_within_mesh_limits(grid) {
            if let Some(checker) = runtime.checker() {
                let message = format!(
                    "a task launches {:?} mesh workgroups, but the limit is {MAX_MESH_WORKGROUPS}",
                    grid.count
                );
                checker.report_workgroup("mesh-count", message, place.grid.id(place.index));
            }
            return None;
        }
        let Place { draw_index, .. } = place;
        (grid.workgroups() > 0).then(|| Self {
            snapshot: Arc::clone(snapshot),
            grid,
            draw_index,
            payload,
        })
    }

    /// Cuts the launch into pieces of at most `length` workgroups.
    pub fn pieces(self, length: usize) -> impl Iterator<Item = MeshPiece> {
        let launch = Arc::new(self);
        let ranges = split(0..launch.grid.workgroups(), length);
        ranges.map(move |workgroups| MeshPiece { launch: Arc::clone(&launch), workgroups })
    }
}

impl MeshSnapshot {
    /// Counts the task shader's invocations in a draw of `grid`.
    pub(crate) fn count_tasks(&self, grid: Grid, totals: &mut Totals) {
        let each = self.task.as_ref().map_or(0, |task| task.invocations);
        totals.task_invocations += grid.workgroups() as u64 * u64::from(each);
    }
}

fn split(all: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    all.clone().step_by(length).map(move |start| start..all.end.min(start + length))
}
