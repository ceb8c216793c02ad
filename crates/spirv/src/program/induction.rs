//! Loop counters, from which translation guesses trip counts.
//!
//! A wrong guess costs only speed: what remains of an unrolled loop is still emitted as a loop.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{Op, StorageClass};

use super::Program;
use super::constants::{integer_operation, truncate};
use super::functions::{Block, Function};
use super::structure::Loop;
use super::types::{Scalar, Shape};
use crate::module::{Id, Instruction};

/// A counter that a loop steps once an iteration and compares with a bound.
#[derive(Clone, Copy, Debug)]
pub struct Counter {
    /// The variable or the header's `OpPhi` that holds it.
    pub holder: Id,
    /// The right operand of its step.
    pub step: Id,
    /// What it is compared with.
    pub bound: Id,
    /// Whether it goes into an index of a function or private array that is not a table.
    pub indexes_local: bool,
    step_op: Op,
    comparison: Op,
    bound_is_left: bool,
    /// The comparison's result that keeps the loop going.
    continues_if: bool,
}

impl Counter {
    /// The number of iterations, if it is at most `limit`.
    pub fn trips(&self, [start, step, bound]: [u64; 3], limit: u32) -> Option<u32> {
        let mut value = start;
        for trips in 0..=limit {
            let (left, right) = if self.bound_is_left { (bound, value) } else { (value, bound) };
            let holds = integer_operation(self.comparison, Scalar::WORD, left, right)? != 0;
            if holds != self.continues_if {
                return Some(trips);
            }
            let next = integer_operation(self.step_op, Scalar::WORD, value, step)?;
            value = truncate(next, Scalar::WORD);
        }
        None
    }
}

pub(super) fn find_counters(program: &Program, function: &mut Function) {
    let flow = Flow::new(program, function);
    let counters: Vec<_> = function.loops.iter().map(|each| flow.counter(each)).collect();
    function.loops.iter_mut().zip(counters).for_each(|(each, counter)| each.counter = counter);
}

/// Where a function's values go.
struct Flow<'p> {
    program: &'p Program,
    function: &'p Function,
    /// The values stored through each pointer, with the index of the storing block.
    stores: FxHashMap<Id, Vec<(Id, usize)>>,
    /// The values and variables that indices of local arrays are computed from.
    index_sources: FxHashSet<Id>,
    /// The indices of the blocks that end in a conditional branch, for each loop's header.
    tests: FxHashMap<usize, Vec<usize>>,
}

impl<'p> Flow<'p> {
    fn new(program: &'p Program, function: &'p Function) -> Self {
        let (stores, index_sources, tests) = Default::default();
        let mut flow = Self { program, function, stores, index_sources, tests };
        let (mut indices, mut chains) = (Vec::new(), Vec::new());
        for (index, block) in function.blocks.iter().enumerate() {
            if let (Some(around), 2) = (block.innermost_loop, block.successors.len()) {
                let header = function.loops[around as usize].blocks.start;
                flow.tests.entry(header).or_default().push(index);
            }
            for instruction in program.body(block) {
                match (instruction.op, instruction.operands) {
                    (Op::Store, &[pointer, value, ..]) => {
                        flow.stores.entry(pointer).or_default().push((value, index));
                    }
                    (Op::AccessChain | Op::InBoundsAccessChain, &[ty, ..]) if flow.is_local(ty) => {
                        chains.push(instruction);
                    }
                    (Op::VectorExtractDynamic, _) => indices.extend(instruction.rest(3)),
                    _ => {}
                }
            }
        }
        indices.extend(flow.indices_outside_tables(&chains));
        flow.mark_sources(indices);
        flow
    }

    /// The indices of the access chains that do not lead into tables of constants.
    fn indices_outside_tables(&self, chains: &[Instruction]) -> Vec<Id> {
        let heads = chains.iter().filter_map(|chain| Some((chain.first().ok()?, chain.rest(3))));
        let stored_to = heads.clone().filter(|([_, id, _], _)| self.stores.contains_key(id));
        let changed: FxHashSet<Id> = stored_to.map(|([_, _, base], _)| base).collect();
        let is_table = |base| !changed.contains(&base) && self.is_set_to_constants(base);
        heads
            .filter(|&([_, _, base], _)| !is_table(base))
            .flat_map(|(_, indices)| indices)
            .copied()
            .collect()
    }

    fn is_local(&self, pointer_type: Id) -> bool {
        use StorageClass::{Function, Input, Output, Private};
        let shape = self.program.ty(pointer_type).map(|ty| &ty.shape);
        matches!(shape, Ok(Shape::Pointer { class: Function | Private | Input | Output, .. }))
    }

    /// Whether a variable starts as a constant. Unless parts of it change, it will be a table.
    fn is_set_to_constants(&self, variable: Id) -> bool {
        let program = self.program;
        let initializer = match program.global(variable) {
            Ok(global) => global.declaration.initializer,
            Err(_) => program
                .instruction(variable)
                .filter(|found| found.op == Op::Variable)
                .and_then(|found| found.operand(3).ok()),
        };
        let stored = self.stores.get(&variable).map(|stores| stores[0].0);
        stored.or(initializer).is_some_and(|value| program.constant(value).is_ok())
    }

    fn mark_sources(&mut self, mut pending: Vec<Id>) {
        while let Some(id) = pending.pop() {
            let Some(definition) = self.program.instruction(id) else { continue };
            if !self.index_sources.insert(id) {
                continue;
            }
            match definition.op {
                Op::Variable => {
                    pending.extend(self.stores.get(&id).into_iter().flatten().map(|store| store.0));
                }
                // An index that comes from memory stays dynamic whatever is unrolled.
                Op::AccessChain | Op::InBoundsAccessChain => {}
                _ => pending.extend(definition.rest(2)),
            }
        }
    }

    fn counter(&self, within: &Loop) -> Option<Counter> {
        let tests = self.tests.get(&within.blocks.start)?;
        tests.iter().find_map(|&test| self.counter_tested_by(&self.function.blocks[test], within))
    }

    fn counter_tested_by(&self, block: &Block, within: &Loop) -> Option<Counter> {
        let [condition, yes, no] =
            self.program.module.instruction_at(block.terminator)?.first().ok()?;
        let mut continues_if = match (self.leaves(yes, within), self.leaves(no, within)) {
            (yes, no) if yes != no => no,
            _ => return None,
        };
        let mut comparison = self.program.instruction(condition)?;
        if comparison.op == Op::LogicalNot {
            comparison = self.program.instruction(comparison.operand(2).ok()?)?;
            continues_if = !continues_if;
        }
        let [_, _, left, right] = comparison.first().ok()?;
        [(left, right, false), (right, left, true)].into_iter().find_map(|operands| {
            let (tested, bound, bound_is_left) = operands;
            let holder = self.holder(tested)?;
            let step = self.step(holder, within)?;
            Some(Counter {
                holder: holder.operand(1).ok()?,
                step: step.operand(3).ok()?,
                bound,
                indexes_local: self.index_sources.contains(holder.operands.get(1)?),
                step_op: step.op,
                comparison: comparison.op,
                bound_is_left,
                continues_if,
            })
        })
    }

    /// Whether a branch to `label` leaves the loop, at once or through one more block.
    fn leaves(&self, label: Id, within: &Loop) -> bool {
        let inside = |label| {
            let index = self.function.block_index(self.program, label).ok()?;
            within.blocks.contains(&index).then(|| &self.function.blocks[index])
        };
        inside(label).is_none_or(|next| next.successors.iter().all(|&to| inside(to).is_none()))
    }

    /// The variable or `OpPhi` that a tested value comes from, perhaps through its step.
    fn holder(&self, tested: Id) -> Option<Instruction<'p>> {
        let operand = |of: Instruction| self.program.instruction(of.operand(2).ok()?);
        let mut source = self.program.instruction(tested)?;
        if matches!(source.op, Op::IAdd | Op::ISub | Op::Bitcast) {
            source = operand(source)?;
        }
        if source.op == Op::Load {
            source = operand(source)?;
        }
        matches!(source.op, Op::Phi | Op::Variable).then_some(source)
    }

    /// The instruction that computes a holder's next value.
    fn step(&self, holder: Instruction, within: &Loop) -> Option<Instruction<'p>> {
        let next = if holder.op == Op::Phi {
            let latch = self.function.blocks[within.blocks.end - 1].label;
            holder.rest(2).chunks_exact(2).find(|edge| edge[1] == latch)?[0]
        } else {
            let stores = self.stores.get(holder.operands.get(1)?)?;
            let before_end = stores.partition_point(|store| store.1 < within.blocks.end);
            stores[..before_end].last().filter(|store| within.blocks.contains(&store.1))?.0
        };
        self.program.instruction(next)
    }
}
