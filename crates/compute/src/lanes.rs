//! How the invocations of one workgroup lie over lanes: as vectors of consecutive local indices.

use tuff_ir::{Builder, Val};
use tuff_spirv::{DerivativeGroup, Reflection};

use crate::invocation::{Invocation, Team, flatten, split_lanes};

/// The fewest lanes that an engine runs.
const NARROW: u32 = 8;

/// The workgroup that one call of a routine runs.
pub struct Workgroup<'b> {
    /// `WorkgroupId`.
    pub id: [Val<'b>; 3],
    /// `NumWorkgroups`.
    pub count: [Val<'b>; 3],
    /// The address of its shared memory.
    pub shared_memory: Val<'b>,
}

impl<'b> Workgroup<'b> {
    /// A builder for a routine that runs one workgroup of a shader.
    ///
    /// It has the `preferred` lanes, unless they would show as a subgroup, or a narrower vector fits
    /// the workgroup's rows better.
    pub fn builder(name: &str, reflection: &Reflection, preferred: u32) -> Builder {
        let (width, count) = (reflection.modes.workgroup_size[0], reflection.invocations());
        let most_useful = preferred.min(count.next_power_of_two()).max(NARROW);
        let lanes = match reflection.observes_subgroups() {
            true => reflection.choices.subgroup_size,
            false if width.is_multiple_of(NARROW) => most_useful.min(1 << width.trailing_zeros()),
            false => most_useful,
        };
        let b = Builder::new(name, lanes);
        // Vectors that meet at barriers are the engine's to interleave. Others run in a plain loop.
        if reflection.takes_turns() {
            b.set_vectors(count.div_ceil(b.lanes()));
        }
        b
    }

    /// Emits `invoke` so that it runs once for each invocation.
    pub fn for_each_invocation(
        &self,
        reflection: &Reflection,
        invoke: impl FnOnce(Invocation<'b>),
    ) {
        let &Self { id, count: workgroup_count, shared_memory } = self;
        let (b, size) = (shared_memory.builder(), reflection.modes.workgroup_size);
        let count = reflection.invocations();
        let run_vector = |turn: Val<'b>| {
            // Shuffled, the last goes first, which shows a missing barrier.
            let vector = if reorders(reflection) {
                b.u32(count.div_ceil(b.lanes()) - 1) - turn
            } else {
                turn
            };
            let first = vector * b.lanes();
            let (local, local_index) = local_position(first, reflection);
            let invocation = Invocation {
                b,
                workgroup_size: size,
                workgroup_count,
                workgroup: id,
                local,
                global: [0, 1, 2].map(|axis| id[axis] * size[axis] + local[axis]),
                team: Some(Team { local_index, subgroup: vector, shared_memory }),
            };
            let exists = (first + b.lane()).lt(count) | count.is_multiple_of(b.lanes());
            b.when(exists, || invoke(invocation));
        };
        match count.div_ceil(b.lanes()) {
            1 => run_vector(b.u32(0)),
            _ if reflection.takes_turns() => run_vector(b.vector_index()),
            vectors => b.for_range(b.u32(0), vectors, 1, run_vector),
        }
    }
}

/// Whether a shader's workgroups, and the vectors in each, run out of order. Those of one that
/// may wait for earlier ones never do, since it would wait for ever.
pub(crate) fn reorders(shader: &Reflection) -> bool {
    shader.choices.shuffle.is_some() && !shader.uses.spin_loops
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
