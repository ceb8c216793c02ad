//! Whether a chain of barriers orders two accesses: "Execution and Memory Dependencies" in the
//! specification, and "Location-Ordered" in its memory model.

use std::ops::Range;

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};

use super::Scope;

/// A barrier, over host addresses.
pub struct Edge {
    first: Scope,
    second: Scope,
    awaited: Stage,
    blocked: Stage,
    bytes: Vec<Range<u64>>,
}

impl Edge {
    /// A barrier whose access scopes are limited to some bytes.
    pub fn new(scopes: [Scope; 2], bytes: Vec<Range<u64>>) -> Self {
        let [first, second] = scopes.map(Scope::expanded);
        Self {
            first,
            second,
            awaited: first.awaited_stages(),
            blocked: second.blocked_stages(),
            bytes,
        }
    }

    /// The wait for a semaphore, which makes all writes visible to the stages that it holds back.
    pub(super) fn of_wait(stages: Stage) -> Self {
        let all = Type::MEMORY_READ | Type::MEMORY_WRITE;
        let edge = Self::global([Scope::new(Stage::ALL_COMMANDS, all), Scope::new(stages, all)]);
        Self { second: Scope { stages: edge.blocked, ..edge.second }, ..edge }
    }

    /// A barrier for all memory.
    pub fn global(scopes: [Scope; 2]) -> Self {
        Self::new(scopes, Vec::from_iter(std::iter::once(0..u64::MAX)))
    }
}

/// One of two accesses.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub scope: Scope,
    /// Whether it may see to its own availability or visibility.
    pub is_coherent: bool,
}

/// Whether the barriers between two accesses to an address order them. Those of one inner list are
/// of one command, and so form no chain.
///
/// A read needs only to be over. A write must be made available, and for a read visible too.
pub(super) fn orders<'a>(
    between: impl IntoIterator<Item = &'a [Edge]>,
    sides: [Side; 2],
    address: u64,
) -> bool {
    let [earlier, later] = sides.map(|side| side.scope);
    let needs_availability = earlier.writes() && !sides[0].is_coherent;
    let needs_visibility = !later.writes() && !sides[1].is_coherent;
    // The stages that are held back until the earlier access is settled in that sense.
    let mut behind = Stage::NONE;
    for edges in between {
        let chain = behind;
        for edge in edges {
            let is_covered = || edge.bytes.iter().any(|bytes| bytes.contains(&address));
            let settles = match needs_availability {
                true => edge.first.includes(earlier) && is_covered(),
                false => edge.awaited.intersects(earlier.stages),
            };
            if !settles && !edge.awaited.intersects(chain) {
                continue;
            }
            let admits = match needs_visibility {
                true => edge.second.includes(later) && is_covered(),
                false => edge.blocked.intersects(later.stages),
            };
            if admits {
                return true;
            }
            // Even if it holds back no stage, a later wait for all commands waits for it.
            behind |= edge.blocked | Stage::BOTTOM_OF_PIPE;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};

    use super::{Edge, Scope, Side, orders};

    const COPY: Scope = Scope::new(Stage::COPY, Type::TRANSFER_WRITE);
    const SAMPLE: Scope = Scope::new(Stage::FRAGMENT_SHADER, Type::SHADER_SAMPLED_READ);

    const fn only(stages: Stage) -> Scope {
        Scope::new(stages, Type::NONE)
    }

    fn plain(scope: Scope) -> Side {
        Side { scope, is_coherent: false }
    }

    fn chain(barriers: &[[Scope; 2]], accesses: [Scope; 2]) -> bool {
        let accesses = accesses.map(plain);
        let edges = Vec::from_iter(barriers.iter().copied().map(Edge::global));
        orders(edges.chunks(1), accesses, 0)
    }

    #[test]
    fn a_read_after_a_write_needs_both_stages_and_both_accesses() {
        let transfer = Scope::new(Stage::ALL_TRANSFER, Type::MEMORY_WRITE);
        let graphics = Scope::new(Stage::ALL_GRAPHICS, Type::SHADER_READ);
        assert!(chain(&[[transfer, graphics]], [COPY, SAMPLE]));
        let vertex = Scope { stages: Stage::VERTEX_SHADER, ..SAMPLE };
        let uniform = Scope { access: Type::UNIFORM_READ, ..SAMPLE };
        for barrier in [[only(Stage::ALL_COMMANDS), SAMPLE], [COPY, vertex], [COPY, uniform]] {
            assert!(!chain(&[barrier], [COPY, SAMPLE]), "{barrier:?}");
        }
    }

    #[test]
    fn a_write_after_a_read_needs_only_the_stages_or_later_ones() {
        let after = |stages| chain(&[[only(stages), only(Stage::COPY)]], [SAMPLE, COPY]);
        assert!(after(Stage::COLOR_ATTACHMENT_OUTPUT) && after(Stage::BOTTOM_OF_PIPE));
        assert!(!after(Stage::VERTEX_SHADER) && !after(Stage::TOP_OF_PIPE));
    }

    #[test]
    fn barriers_chain_through_a_common_stage_but_not_within_a_command() {
        let compute = only(Stage::COMPUTE_SHADER);
        let barriers = [[COPY, compute], [compute, SAMPLE]];
        assert!(chain(&barriers, [COPY, SAMPLE]));
        let unjoined = [[COPY, only(Stage::NONE)], [only(Stage::ALL_COMMANDS), SAMPLE]];
        assert!(chain(&unjoined, [COPY, SAMPLE]));
        assert!(!chain(&[barriers[0], [only(Stage::BLIT), SAMPLE]], [COPY, SAMPLE]));
        assert!(!orders([&barriers.map(Edge::global)[..]], [COPY, SAMPLE].map(plain), 0));
    }

    #[test]
    fn coherent_accesses_need_only_an_execution_dependency() {
        let store = Scope::new(Stage::COMPUTE_SHADER, Type::SHADER_STORAGE_WRITE);
        let barrier = [&[Edge::global([store, SAMPLE].map(|it| only(it.stages)))][..]];
        let [store, load] = [store, SAMPLE].map(|scope| Side { scope, is_coherent: true });
        assert!(orders(barrier, [store, load], 0) && !orders([], [store, load], 0));
        assert!(!orders(barrier, [store, plain(SAMPLE)], 0));
    }
}
