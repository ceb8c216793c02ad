//! One `vkCmdTraceRaysKHR`: its invocations in tiles, and the routines of its shaders.

use std::sync::{Arc, OnceLock};

use tuff_descriptor::Bindings;
use tuff_engine::Routine;
use tuff_math::subgroup;
use tuff_memory::InFlight;
use tuff_ray::{Fault, Lanes};
use tuff_runtime::Runtime;
use tuff_workers::{PerWorker, Workers};

use crate::RayPipeline;
use crate::call::Call;
use crate::table::{Table, TableKind, Tables};

/// From this many invocations on, wide vectors repay their compile time.
const LONG_LAUNCH: u64 = 4096;

/// The rays of a square of pixels meet more of the same nodes and shaders than those of a row.
const TILE_HEIGHT: u32 = 4;

/// The arguments of a launch.
#[derive(Clone, Copy, Debug)]
pub struct TraceRays {
    /// The shader binding tables.
    pub tables: Tables,
    /// The invocations along each axis.
    pub size: [u32; 3],
}

/// What all workers of a launch share.
pub(crate) struct Launch<'a> {
    pub pipeline: &'a RayPipeline,
    pub runtime: &'a Runtime,
    pub tables: [Table<'a>; 4],
    bindings: &'a Bindings,
    lanes: u32,
    /// Each shader's, once a lane has needed it. One that failed to compile has lost the device.
    routines: Vec<OnceLock<Option<Arc<Routine>>>>,
}

impl RayPipeline {
    /// Runs a launch, whose size must be within `maxRayDispatchInvocationCount`. It gives the
    /// fault of the ray generation record, if that has one. `work` keeps what rays reach mapped.
    pub fn launch(
        &self,
        runtime: &Runtime,
        workers: &Workers,
        work: &InFlight,
        bindings: &Bindings,
        &TraceRays { ref tables, size }: &TraceRays,
    ) -> Option<Fault> {
        let launch = &Launch {
            pipeline: self,
            runtime,
            tables: TableKind::ALL.map(|kind| Table::new(kind, tables, self, work)),
            bindings,
            lanes: self.lanes(runtime, size),
            routines: self.shaders.iter().map(|_| OnceLock::new()).collect(),
        };
        let record = launch.tables[TableKind::RayGeneration as usize].record(0);
        let Some(shader) = record.group.and_then(|group| group.main) else { return record.fault };
        let (tiles, calls) =
            (Tiles::new(size, launch.lanes), PerWorker::new(workers.count(), || None));
        let address = std::ptr::from_ref(launch).expose_provenance() as u64;
        workers.for_each_range("rays", tiles.count(), 1, |range, worker| {
            let mut call = calls.of(worker);
            let call = call.get_or_insert_with(|| Call::new(address, size, self.payload_words));
            (0..launch.lanes).for_each(|lane| call.records.set(lane as usize, record.data));
            for tile in range.take_while(|_| !runtime.is_cancelled()) {
                let lanes = tiles.place(tile, call);
                launch.run(shader, call, lanes);
            }
        });
        record.fault
    }

    fn lanes(&self, runtime: &Runtime, size: [u32; 3]) -> u32 {
        let (engine, invocations) = (runtime.engine(), size.map(u64::from).iter().product::<u64>());
        if self.observes_subgroups {
            subgroup::SIZE
        } else if invocations < engine.hot_threshold(LONG_LAUNCH) {
            engine.lanes()
        } else {
            engine.wide_lanes()
        }
    }
}

impl Launch<'_> {
    /// Runs a shader on some lanes of a call, whose records are set.
    pub fn run(&self, index: usize, call: &mut Call, lanes: Lanes) {
        let shader = &self.pipeline.shaders[index];
        let compile = || shader.routine(self.runtime, self.bindings, self.lanes);
        let routine = self.routines[index]
            .get_or_init(|| self.runtime.loss.contain("compile a shader", compile));
        let Some(routine) = routine.as_ref().filter(|_| !self.runtime.is_cancelled()) else {
            return;
        };
        let address = |call: &mut Call| std::ptr::from_mut(call).expose_provenance() as u64;
        let outgoing = shader.reflection().uses.shader_calls.then(|| address(call.outgoing()));
        let arguments =
            [self.bindings.address(), address(call), outgoing.unwrap_or(0), lanes.0.into()];
        // SAFETY: the shader's own accesses are checked, and both calls have the pipeline's sizes.
        unsafe { routine.run(arguments) };
    }
}

/// The invocations of a launch, cut into tiles of one vector each.
struct Tiles {
    size: [u32; 3],
    tile: [u32; 2],
    counts: [usize; 3],
}

impl Tiles {
    fn new(size: [u32; 3], lanes: u32) -> Self {
        let height = if size[1] < TILE_HEIGHT { 1 } else { lanes / TILE_HEIGHT };
        let tile = [lanes / height, height];
        let counts = [size[0].div_ceil(tile[0]), size[1].div_ceil(tile[1]), size[2]];
        Self { size, tile, counts: counts.map(|count| count as usize) }
    }

    fn count(&self) -> usize {
        self.counts.iter().product()
    }

    /// Gives a call the launch IDs of a tile, and returns the lanes that are inside the launch.
    fn place(&self, index: usize, call: &mut Call) -> Lanes {
        let ([across, down, _], [width, height]) = (self.counts, self.tile);
        let (left, top) =
            ((index % across) as u32 * width, (index / across % down) as u32 * height);
        let (z, shift) = ((index / across / down) as u32, width.trailing_zeros());
        Lanes((1 << (width * height)) - 1).such_that(|lane| {
            let id = [left + (lane as u32 & (width - 1)), top + (lane as u32 >> shift), z];
            call.launch_id.iter_mut().zip(id).for_each(|(row, word)| row.0[lane] = word);
            id[0] < self.size[0] && id[1] < self.size[1]
        })
    }
}
