//! Blocks and branches.
//!
//! Each block starts at an IR label. Blocks come in structured order and lanes meet at every label,
//! so invocations reconverge as early as SPIR-V allows.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spirv::Op;
use tuff_ir::{Builder, Label, Location, Val, Var};

use super::Translator;
use super::scalar::Class;
use super::values::{Operation, Scalars, Value, Visit};
use crate::error::{Error, Fallible, Fault, within};
use crate::limits::MAX_NESTING;
use crate::module::{Id, Instruction};
use crate::program::constants::truncate;
use crate::program::functions::Function;
use crate::program::structure::Loop;
use crate::ray_stage::Verdict;
use crate::reflection::ShaderStage;

/// One call of a function.
pub struct Frame<'a> {
    pub function: &'a Function,
    /// The block being translated.
    pub visit: Visit,
    /// For each block, the serial number of its latest visit.
    serials: Vec<u32>,
    /// For each block, the label that branches to it have jumped to since it was last placed.
    pub labels: Vec<Option<Label>>,
    /// The variables that carry a value along a branch: of an `OpPhi`, or out of an unrolled loop.
    pub carried: FxHashMap<Carried, SmallVec<[Var; 4]>>,
    /// The unrolled loops around the current block.
    pub unrolled: Vec<&'a Loop>,
    end: Label,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Carried {
    Phi(Id),
    Escaping(Id),
    Result,
}

impl<'a> Frame<'a> {
    pub fn new(function: &'a Function, b: &Builder) -> Self {
        Self {
            function,
            visit: Visit { block: 0, serial: 0 },
            serials: vec![0; function.blocks.len()],
            labels: vec![None; function.blocks.len()],
            carried: FxHashMap::default(),
            unrolled: Vec::new(),
            end: b.label(),
        }
    }

    /// Whether what a visit defined may be used in the current block.
    pub fn sees(&self, home: Visit) -> bool {
        let dominance = |visit: Visit| self.function.blocks[visit.block as usize].dominance;
        home == self.visit
            || (self.serials.get(home.block as usize) == Some(&home.serial)
                && dominance(home).dominates(dominance(self.visit)))
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Translates the current frame's function, with its parameters bound to `arguments`.
    pub(super) fn function_body(&mut self, arguments: &[Value<'a>]) -> Result<(), Error> {
        let function = self.frame.function;
        self.spend(function.blocks.len())?;
        self.begin_visit(0);
        for (&[_, id], &argument) in function.parameters.iter().zip(arguments) {
            self.define(id, argument);
        }
        self.block_contents(0)?;
        self.blocks(1..function.blocks.len())?;
        self.b.place(self.frame.end);
        Ok(())
    }

    /// Translates the reachable ones among a run of blocks, which holds only whole loops.
    pub(super) fn blocks(&mut self, range: Range<usize>) -> Result<(), Error> {
        let function = self.frame.function;
        let mut index = range.start;
        while index < range.end {
            let around = function.blocks[index].innermost_loop.map(|i| &function.loops[i as usize]);
            let headed = around.filter(|around| around.blocks.start == index);
            match headed {
                _ if !self.arrive(index) => {}
                Some(headed) => self.nested(|this| this.translate_loop(headed))?,
                None => self.block(index)?,
            }
            index = headed.map_or(index + 1, |headed| headed.blocks.end);
        }
        Ok(())
    }

    /// Places a block's label, and says whether any lane can get there.
    pub(super) fn arrive(&mut self, block: usize) -> bool {
        self.spent += 1;
        self.frame.labels[block].take().is_some_and(|label| {
            self.b.place(label);
            self.b.is_reachable()
        })
    }

    pub(super) fn block(&mut self, index: usize) -> Result<(), Error> {
        self.begin_visit(index);
        self.block_contents(index)
    }

    fn begin_visit(&mut self, block: usize) {
        self.frame.visit = self.values.begin_visit(block);
        self.frame.serials[block] = self.frame.visit.serial;
    }

    fn block_contents(&mut self, index: usize) -> Result<(), Error> {
        let block = &self.frame.function.blocks[index];
        for instruction in self.program.module.instructions_from(block.body) {
            let at = |fault: Fault| fault.at(instruction.place());
            self.b.locate(Location::new(instruction.word));
            self.observe_instruction(instruction);
            if instruction.word == block.terminator {
                return self.terminator(instruction).map_err(at);
            }
            let called = match instruction.op {
                Op::FunctionCall => self.nested(|this| this.call(instruction)),
                Op::CooperativeMatrixPerElementOpNV | Op::CooperativeMatrixReduceNV => {
                    self.nested(|this| this.call_for_elements(instruction))
                }
                _ => {
                    self.instruction(instruction).map_err(at)?;
                    continue;
                }
            };
            called.map_err(|error| Error {
                place: error.place.or(Some(instruction.place())),
                ..error
            })?;
            if !self.b.is_reachable() {
                break;
            }
        }
        Ok(())
    }

    /// Runs `body` one level deeper in calls and loops.
    fn nested(&mut self, body: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.nesting += 1;
        within(self.nesting as usize, MAX_NESTING as usize, "levels of nested calls and loops")?;
        body(self)?;
        self.nesting -= 1;
        Ok(())
    }

    fn terminator(&mut self, instruction: Instruction<'a>) -> Fallible {
        let b = self.b;
        self.spend(instruction.operands.len())?;
        match instruction.op {
            Op::Branch => self.branch(b.bool(true), instruction.operand(0)?)?,
            Op::BranchConditional => self.conditional_branch(instruction.first()?)?,
            Op::Switch => self.switch(instruction)?,
            Op::Kill | Op::TerminateInvocation => {
                self.demote()?;
                b.jump(self.exit);
            }
            Op::IgnoreIntersectionKHR => self.decide(Verdict::Ignore)?,
            Op::TerminateRayKHR => self.decide(Verdict::AcceptAndEnd)?,
            Op::EmitMeshTasksEXT => {
                self.set_output_counts(ShaderStage::Task, &instruction.first::<3>()?)?;
                b.jump(self.exit);
            }
            Op::ReturnValue => {
                let ty = self.program.ty(self.frame.function.return_type)?;
                let result = self.scalars_of_type(instruction.operand(0)?, ty)?;
                self.carry(Carried::Result, &result);
                b.jump(self.frame.end);
            }
            Op::Unreachable => b.jump(self.exit),
            _ => b.jump(self.frame.end),
        }
        Ok(())
    }

    fn conditional_branch(&mut self, [condition, yes, no]: [Id; 3]) -> Fallible {
        let (_, condition) = self.scalar(condition, Class::Bool)?;
        let order = |label| {
            // A back edge leads to the end of the loop, which is the next thing to be placed.
            let target = self.frame.function.block_index(self.program, label)?;
            Ok::<_, Fault>(target.saturating_sub(self.frame.visit.block as usize))
        };
        let (leaves, far, near) = match order(yes)? > order(no)? {
            true => (condition, yes, no),
            false => (!condition, no, yes),
        };
        self.branch(leaves, far)?;
        self.branch(self.b.bool(true), near)
    }

    fn switch(&mut self, instruction: Instruction<'a>) -> Fallible {
        let [selector, default] = instruction.first()?;
        let (scalar, selector) = self.scalar(selector, Class::Int)?;
        for (literal, label) in self.program.switch_cases(instruction)? {
            self.branch(selector.eq(truncate(literal, scalar)), label)?;
        }
        self.branch(self.b.bool(true), default)
    }

    /// Sends the lanes in which `condition` holds to a block.
    fn branch(&mut self, condition: Val<'b>, label: Id) -> Fallible {
        if condition.constant() == Some(0) || !self.b.is_reachable() {
            return Ok(());
        }
        let target = self.frame.function.block_index(self.program, label)?;
        self.feed_phis(target)?;
        self.carry_out_of_unrolled_loops(target)?;
        let label = *self.frame.labels[target].get_or_insert_with(|| self.b.label());
        self.b.jump_if(condition, label);
        Ok(())
    }

    /// Sets a block's `OpPhi`s for the edge from the current block.
    ///
    /// Lanes that then take another edge come to no harm: whichever edge brings them to the block
    /// sets the variables again.
    fn feed_phis(&mut self, target: usize) -> Fallible {
        let (program, blocks) = (self.program, &self.frame.function.blocks);
        let from = blocks[self.frame.visit.block as usize].label;
        for phi in
            blocks[target].phis.iter().filter_map(|&word| program.module.instruction_at(word))
        {
            let phi = self.operation(phi)?;
            self.spend(phi.arguments.len() / 16)?;
            let edge = phi.arguments.chunks_exact(2).find(|edge| edge[1] == from);
            let edge = edge.ok_or(Fault::BadId { id: phi.id, expected: "defined on this edge" })?;
            let scalars = self.scalars_of_type(edge[0], phi.ty)?;
            self.carry(Carried::Phi(phi.id), &scalars);
        }
        Ok(())
    }

    pub(super) fn carry(&mut self, what: Carried, scalars: &[Val<'b>]) {
        let b = self.b;
        match self.frame.carried.get(&what) {
            Some(cells) => cells.iter().zip(scalars).for_each(|(&cell, &value)| b.set(cell, value)),
            None => {
                drop(self.frame.carried.insert(what, scalars.iter().map(|&v| b.var(v)).collect()))
            }
        }
    }

    pub(super) fn phi(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let cells = self.frame.carried.get(&Carried::Phi(operation.id));
        Ok(self.read_cells(cells.ok_or(Fault::Malformed("no branch leads to the block"))?))
    }
}
