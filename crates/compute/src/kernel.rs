//! A compute shader with its variants, and the dispatch of it.

use std::sync::Arc;

use tuff_check::Serial;
use tuff_descriptor::{Bindings, DescriptorKey, Interface, PipelineLayout};
use tuff_engine::Routine;
use tuff_host::Variants;
use tuff_ir::pass::unroll_vectors;
use tuff_ir::{Builder, Type, Val};
use tuff_runtime::{CompileError, Runtime, ShaderResources};
use tuff_spirv::{Reflection, Shader};
use tuff_workers::Workers;

use crate::{Workgroup, rows, workgroups};

/// How many IR instructions, run on a vector each, take long enough to be worth sharing.
const INSTRUCTIONS_IN_A_GRAIN: usize = 32 * 1024;

/// From this many invocations on, wide vectors repay their compile time. One with a loop counts as many.
const LONG_DISPATCH: u64 = 128 * 1024;
const WEIGHT_OF_A_LOOP: u64 = 32;

/// The lanes of a checked or shuffled routine, if its invocations can observe their workgroup.
pub const CHECKED_LANES: u32 = 16;

/// The workgroups of one dispatch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grid {
    /// The ID of the first workgroup.
    pub base: [u32; 3],
    /// The number of workgroups along each axis.
    pub count: [u32; 3],
}

impl Grid {
    /// So many workgroups along each axis, from the origin on.
    pub fn new(count: [u32; 3]) -> Self {
        Self { base: [0; 3], count }
    }

    /// The number of workgroups. It saturates.
    pub fn workgroups(&self) -> usize {
        self.count.into_iter().fold(1, |all, count| all.saturating_mul(count as usize))
    }

    /// The ID of a workgroup, counting along x first.
    pub fn id(&self, index: usize) -> [u32; 3] {
        let [width, height, _] = self.count.map(|count| count as usize);
        let offset = [index % width, index / width % height, index / width / height];
        [0, 1, 2].map(|axis| self.base[axis].wrapping_add(offset[axis] as u32))
    }
}

/// How invocations are laid over lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Schedule {
    Rows(rows::RowEnd),
    Workgroups,
    /// As `Workgroups`, with code of its own for each vector if that is possible.
    Unrolled,
}

#[derive(Debug)]
struct Variant {
    routine: Routine,
    lanes: u32,
    /// The least number of vectors that a worker claims.
    grain: usize,
}

/// One dispatch, as the schedules see it.
pub(crate) struct Launch<'a> {
    pub reflection: &'a Reflection,
    pub runtime: &'a Runtime,
    pub workers: &'a Workers,
    pub grid: Grid,
    pub lanes: u32,
    pub grain: usize,
    pub bindings: &'a Bindings,
    routine: &'a Routine,
}

impl Launch<'_> {
    /// Runs the routine, unless the device is lost. It then gives `false`.
    ///
    /// # Safety
    ///
    /// `task` and `shared_memory` must be what the schedule that built the routine expects.
    pub unsafe fn run<T>(&self, task: &T, shared_memory: u64) -> bool {
        let is_wanted = !self.runtime.is_cancelled();
        if is_wanted {
            let task = std::ptr::from_ref(task) as u64;
            let count = self.grid.count.as_ptr() as u64;
            // SAFETY: the shader's own accesses are checked, and the caller vouches for the rest.
            unsafe { self.routine.run([self.bindings.address(), count, task, shared_memory]) };
        }
        is_wanted
    }
}

/// The arguments of a routine that a schedule reads.
pub(crate) struct Arguments<'b> {
    pub workgroup_count: [Val<'b>; 3],
    pub task: Val<'b>,
    pub shared_memory: Val<'b>,
}

/// Reads a `[u32; N]` at an offset from an address.
pub fn read_array<const N: usize>(base: Val<'_>, offset: usize) -> [Val<'_>; N] {
    std::array::from_fn(|index| base.builder().field(Type::I32, base, offset + 4 * index))
}

/// A compute shader, ready to be dispatched. Code is compiled when a dispatch first needs it.
#[derive(Debug)]
pub struct Kernel {
    shader: Arc<Shader>,
    interface: Interface,
    observes_workgroup: bool,
    variants: Variants<(Schedule, u32), Variant, DescriptorKey>,
}

impl Kernel {
    /// A kernel whose descriptors are placed by `layout`.
    pub fn new(shader: Arc<Shader>, layout: &PipelineLayout) -> Self {
        let reflection = shader.reflection();
        let uses = reflection.uses;
        let observes_workgroup = reflection.shared_size > 0
            || uses.barriers
            || uses.derivatives
            // Lanes run in step, so one that waits would hold up the workgroups that share its vector.
            || uses.spin_loops
            || reflection.observes_subgroups()
            || reflection.choices.shuffle.is_some();
        let interface = Interface::new(reflection, layout);
        Self { shader, interface, observes_workgroup, variants: Variants::default() }
    }

    /// The number of invocations in a workgroup.
    pub fn workgroup_invocations(&self) -> u32 {
        self.shader.reflection().invocations()
    }

    /// Runs the workgroups of `grid`, whose counts must be within `maxComputeWorkGroupCount`.
    pub fn dispatch(
        &self,
        runtime: &Runtime,
        workers: &Workers,
        bindings: &Bindings,
        grid: Grid,
    ) -> Result<(), CompileError> {
        if grid.count.contains(&0) {
            return Ok(());
        }
        let reflection = self.shader.reflection();
        let lanes = self.preferred_lanes(runtime, grid);
        let row_end = rows::row_end(reflection, grid, lanes);
        let is_serial = runtime.checker().is_some() && Serial::is_needed(reflection);
        let row_end = row_end.filter(|_| !self.observes_workgroup && !is_serial);
        let unrolls = reflection.takes_turns() && runtime.checker().is_none();
        let schedule = match row_end {
            Some(end) => Schedule::Rows(end),
            None if unrolls && self.is_long(runtime, grid) => Schedule::Unrolled,
            None => Schedule::Workgroups,
        };
        let build = |key: &_| runtime.compile(|| self.build(runtime, key, schedule, lanes));
        let variant =
            self.variants.specialized(&(schedule, lanes), self.interface.key(bindings), build)?;
        let Variant { ref routine, lanes, grain } = *variant;
        let launch = Launch { reflection, runtime, workers, grid, lanes, grain, routine, bindings };
        match schedule {
            Schedule::Rows(_) => rows::run(&launch),
            Schedule::Workgroups | Schedule::Unrolled => workgroups::run(&launch),
        }
        Ok(())
    }

    fn preferred_lanes(&self, runtime: &Runtime, grid: Grid) -> u32 {
        // What a race leads to depends on the lanes, so all engines get the same.
        let shows_races =
            runtime.checker().is_some() || self.shader.reflection().choices.shuffle.is_some();
        if shows_races && self.observes_workgroup {
            return CHECKED_LANES;
        }
        let (engine, reflection) = (runtime.engine(), self.shader.reflection());
        let row = u64::from(grid.count[0]) * u64::from(reflection.modes.workgroup_size[0]);
        // The more lanes run in step, the likelier one of them waits for another.
        let suits_most = row >= engine.max_lanes().into() && !reflection.uses.spin_loops;
        match self.is_long(runtime, grid) {
            true if suits_most => engine.max_lanes(),
            true => engine.wide_lanes(),
            false => engine.lanes(),
        }
    }

    fn is_long(&self, runtime: &Runtime, grid: Grid) -> bool {
        let weight = if self.shader.reflection().uses.loops { WEIGHT_OF_A_LOOP } else { 1 };
        let factors = grid.count.into_iter().chain([self.workgroup_invocations()]);
        let work = factors.map(u64::from).fold(weight, u64::saturating_mul);
        work >= runtime.engine().hot_threshold(LONG_DISPATCH)
    }

    fn build(
        &self,
        runtime: &Runtime,
        key: &DescriptorKey,
        schedule: Schedule,
        lanes: u32,
    ) -> Result<Variant, CompileError> {
        let (engine, reflection) = (runtime.engine(), self.shader.reflection());
        let b = &match schedule {
            Schedule::Rows(_) => Builder::new("compute", lanes),
            _ => Workgroup::builder("compute", reflection, lanes),
        };
        let lanes = b.lanes();
        let arguments = Arguments {
            workgroup_count: read_array(b.argument(1), 0),
            task: b.argument(2),
            shared_memory: b.argument(3),
        };
        let mut resources = ShaderResources::new(b, &self.interface, key, b.argument(0), runtime);
        let mut outcome = Ok(());
        let invoke = |mut invocation| {
            outcome = self.shader.translate(b, &mut resources, &mut invocation).map(drop);
        };
        match schedule {
            Schedule::Rows(end) => {
                rows::build(&arguments, reflection, end, b.pointer(runtime.cancel_flag()), invoke);
            }
            _ => workgroups::build(&arguments, reflection, runtime, invoke),
        }
        outcome?;
        let grain = if reflection.uses.loops { 1 } else { INSTRUCTIONS_IN_A_GRAIN / b.size() };
        let function = b.finish();
        let unrolled =
            (schedule == Schedule::Unrolled).then(|| unroll_vectors(&function)).flatten();
        Ok(Variant { routine: engine.compile(unrolled.unwrap_or(function))?, lanes, grain })
    }
}
