//! The schedule for shaders that can observe their workgroup, or may wait for another.
//!
//! One call runs one workgroup, as vectors of consecutive local invocation indices. Workers claim
//! workgroups in rising order and run each to its end, so the first unfinished one is always running.

use tuff_check::Watch;
use tuff_ir::{Builder, Val};
use tuff_spirv::{DerivativeGroup, Reflection};

use crate::invocation::{Invocation, Team, flatten, split_lanes};
use crate::kernel::{Arguments, Launch, read_array};

/// The subgroup size, and the fewest lanes that an engine runs.
const NARROW: u32 = 8;

/// The unit in which shared memory is allocated, so that vector accesses stay within cache lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u8; 64]);

const EMPTY_LINE: Line = Line([0; 64]);

fn invocations(reflection: &Reflection) -> u32 {
    reflection.modes.workgroup_size.iter().product()
}

/// The lane count: the engine's own, unless a narrow vector fits the workgroup's rows better.
pub(crate) fn lanes(reflection: &Reflection, preferred: u32) -> u32 {
    let width = reflection.modes.workgroup_size[0];
    let fits_narrow_only = width.is_multiple_of(NARROW) && !width.is_multiple_of(preferred);
    let is_small = invocations(reflection) <= NARROW;
    if reflection.observes_subgroups() || fits_narrow_only || is_small { NARROW } else { preferred }
}

/// Vectors that meet at barriers are the engine's to interleave. Others run in a plain loop.
pub(crate) fn set_vectors(b: &Builder, reflection: &Reflection) {
    if reflection.uses.barriers {
        b.set_vectors(invocations(reflection).div_ceil(b.lanes()));
    }
}

/// The local invocation ID and index in each lane of the vector that starts at `first`.
fn local_position<'b>(first: Val<'b>, reflection: &Reflection) -> ([Val<'b>; 3], Val<'b>) {
    let (b, size @ [width, height, depth]) = (first.builder(), reflection.modes.workgroup_size);
    let position = first + b.lane();
    let id = |(row, x): (Val<'b>, Val<'b>)| match depth {
        1 => [x, row, b.u32(0)],
        _ => [x, row % height, row / height],
    };
    if reflection.modes.derivative_group == Some(DerivativeGroup::Quads) {
        let (quad, across) = (position / 4, width.div_ceil(2));
        let local =
            id((quad / across * 2 + (position >> 1 & 1), quad % across * 2 + (position & 1)));
        return (local, flatten(local, size));
    }
    let is_one_row = height * depth == 1;
    (id(if is_one_row { (b.u32(0), position) } else { split_lanes(first, width) }), position)
}

pub(crate) fn build<'b>(
    arguments: &Arguments<'b>,
    reflection: &Reflection,
    invoke: impl FnOnce(Invocation<'b>),
) {
    let (b, size) = (arguments.task.builder(), reflection.modes.workgroup_size);
    let (count, workgroup) = (invocations(reflection), read_array::<3>(arguments.task, 0));
    let run_vector = |vector: Val<'b>| {
        let first = vector * b.lanes();
        let (local, local_index) = local_position(first, reflection);
        let team = Team { local_index, subgroup: vector, shared_memory: arguments.shared_memory };
        let invocation = Invocation {
            b,
            workgroup_size: size,
            workgroup_count: arguments.workgroup_count,
            workgroup,
            local,
            global: [0, 1, 2].map(|axis| workgroup[axis] * size[axis] + local[axis]),
            team: Some(team),
        };
        let exists = (first + b.lane()).lt(count) | count.is_multiple_of(b.lanes());
        b.when(exists, || invoke(invocation));
    };
    match count.div_ceil(b.lanes()) {
        1 => run_vector(b.u32(0)),
        _ if reflection.uses.barriers => run_vector(b.vector_index()),
        vectors => b.for_range(b.u32(0), vectors, 1, run_vector),
    }
}

pub(crate) fn run(launch: &Launch<'_>) {
    let reflection = launch.reflection;
    let [width, height, depth] = launch.grid.count.map(|count| count as usize);
    let size = reflection.modes.workgroup_size;
    let checker = launch.runtime.checker();
    let watch = checker.map(|it| it.watch(launch.bindings, size, reflection.uses.zeroed_shared));
    let grain = match watch {
        Some(_) => usize::MAX,
        None => launch.grain / invocations(reflection).div_ceil(launch.lanes) as usize,
    };
    // One more line lets a vector access start anywhere in the shader's own bytes.
    let lines = (reflection.shared_size as usize).div_ceil(size_of::<Line>()) + 1;
    launch.workers.for_each_range((width * height).saturating_mul(depth), grain, |range, _| {
        let mut shared_memory = vec![EMPTY_LINE; lines];
        for index in range {
            let offset = [index % width, index / width % height, index / width / height];
            let id = [0, 1, 2].map(|axis| launch.grid.base[axis].wrapping_add(offset[axis] as u32));
            // SAFETY: the task is a workgroup ID, and the memory has the shader's shared size.
            if !unsafe { launch.run(&id, shared_memory.as_mut_ptr() as u64) } {
                return;
            }
            watch.iter().for_each(Watch::end_workgroup);
            // Whether or not the shader asks, lest it see which workgroup its thread ran before.
            shared_memory.fill(EMPTY_LINE);
        }
    });
}
