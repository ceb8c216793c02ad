//! Functions, split into blocks.

use smallvec::SmallVec;
use spirv::Op;

use super::constants::literal;
use super::structure::{self, Dominance, Loop};
use super::types::Scalar;
use super::{Definition, Program};
use crate::error::{Error, Fallible, Fault, require};
use crate::module::{Id, Instruction};

#[derive(Debug, Default)]
pub struct Function {
    pub return_type: Id,
    /// The type and ID of each parameter.
    pub parameters: Vec<[Id; 2]>,
    /// The blocks, ordered so that only back edges lead backwards and each construct is a run.
    pub blocks: Vec<Block>,
    pub loops: Vec<Loop>,
    /// Whether calls of it are real ones.
    pub is_outlined: bool,
    /// The most real calls that nest in a call of it.
    pub call_depth: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub label: Id,
    /// The word at which the instruction after its label starts.
    pub body: u32,
    /// The word at which its terminator starts.
    pub terminator: u32,
    /// The merge block and the continue target, as far as it declares them.
    pub merge: SmallVec<[Id; 2]>,
    /// The mask of its `OpLoopMerge`.
    pub loop_control: u32,
    /// The labels that it may branch to.
    pub successors: SmallVec<[Id; 2]>,
    /// The words at which its `OpPhi`s start.
    pub phis: Vec<u32>,
    /// An estimate of the IR instructions that it becomes, with its calls inlined.
    pub size: u32,
    /// The functions that it calls.
    pub calls: SmallVec<[Id; 2]>,
    /// The index of the innermost loop that holds it, which for a header is its own.
    pub innermost_loop: Option<u32>,
    pub dominance: Dominance,
}

impl Function {
    /// The index of the block that has a label.
    pub fn block_index(&self, program: &Program, label: Id) -> Fallible<usize> {
        match program.definition(label) {
            Definition::Block(index)
                if self.blocks.get(index as usize).is_some_and(|block| block.label == label) =>
            {
                Ok(index as usize)
            }
            _ => Err(Fault::BadId { id: label, expected: "a block of this function" }),
        }
    }
}

/// Whether an instruction ends its invocation on purpose, and not just its function.
pub fn ends_invocation(op: Op) -> bool {
    matches!(
        op,
        Op::Kill
            | Op::TerminateInvocation
            | Op::IgnoreIntersectionKHR
            | Op::TerminateRayKHR
            | Op::EmitMeshTasksEXT
    )
}

impl Program {
    /// Records a function, taking its instructions from `rest`.
    pub(super) fn declare_function<'m>(
        &mut self,
        header: Instruction<'m>,
        rest: &mut impl Iterator<Item = Instruction<'m>>,
    ) -> Result<(), Error> {
        let at_header = |fault: Fault| fault.at(header.place());
        let [return_type, id] = header.first().map_err(at_header)?;
        let mut function = Function { return_type, ..Function::default() };
        let mut open = None;
        for instruction in rest {
            if instruction.op == Op::FunctionEnd && open.is_none() {
                structure::analyse(self, &mut function).map_err(at_header)?;
                let index = self.functions.len() as u32;
                self.functions.push(function);
                return self.define(id, Definition::Function(index)).map_err(at_header);
            }
            let added = self.add_instruction(&mut function, &mut open, instruction);
            added.map_err(|fault| fault.at(instruction.place()))?;
        }
        Err(at_header(Fault::Malformed("the function does not end")))
    }

    fn add_instruction(
        &mut self,
        function: &mut Function,
        open: &mut Option<Block>,
        instruction: Instruction,
    ) -> Fallible {
        // Inside functions, only instructions with a result start with a type.
        if let &[ty, id, ..] = instruction.operands
            && matches!(self.definition(ty), Definition::Type(_))
        {
            self.define(id, Definition::Instruction(instruction.word))?;
        }
        match (instruction.op, open.as_mut()) {
            (Op::Line | Op::NoLine | Op::Nop, _)
            | (Op::ExtInst | Op::ExtInstWithForwardRefsKHR, None) => {}
            (Op::FunctionParameter, None) => function.parameters.push(instruction.first()?),
            (Op::Label, None) => {
                let label = instruction.operand(0)?;
                self.define(label, Definition::Block(function.blocks.len() as u32))?;
                *open = Some(Block { label, body: instruction.next_word(), ..Block::default() });
            }
            (_, None) => return Err(Fault::Malformed("the instruction is outside any block")),
            (Op::Label | Op::FunctionEnd, _) => {
                return Err(Fault::Malformed("the block before has no terminator"));
            }
            (_, Some(block)) => {
                if self.add_to_block(block, instruction)? {
                    block.terminator = instruction.word;
                    function.blocks.extend(open.take());
                }
            }
        }
        Ok(())
    }

    /// Notes what an instruction means for its block, and says whether it ends the block.
    fn add_to_block(&self, block: &mut Block, instruction: Instruction) -> Fallible<bool> {
        match instruction.op {
            Op::Phi => block.phis.push(instruction.word),
            Op::SelectionMerge => block.merge = instruction.first::<1>()?[..].into(),
            Op::LoopMerge => {
                block.merge = instruction.first::<2>()?.into();
                block.loop_control = instruction.operand(2)?;
            }
            Op::Branch => block.successors.push(instruction.operand(0)?),
            Op::BranchConditional => block.successors = instruction.first::<3>()?[1..].into(),
            Op::Switch => {
                block.successors.extend(self.switch_cases(instruction)?.map(|(_, label)| label));
                block.successors.push(instruction.operand(1)?);
            }
            Op::Return | Op::ReturnValue | Op::Unreachable => return Ok(true),
            op if ends_invocation(op) => return Ok(true),
            Op::FunctionCall => block.calls.push(instruction.operand(2)?),
            Op::CooperativeMatrixPerElementOpNV => block.calls.push(instruction.operand(3)?),
            Op::CooperativeMatrixReduceNV => block.calls.push(instruction.operand(4)?),
            _ => block.size = block.size.saturating_add(self.estimated_size(instruction)),
        }
        Ok(!block.successors.is_empty())
    }

    /// The literal and the label of each case of an `OpSwitch`.
    pub fn switch_cases<'m>(
        &self,
        switch: Instruction<'m>,
    ) -> Fallible<impl Iterator<Item = (u64, Id)> + use<'m>> {
        let selector = switch.operand(0)?;
        let ty = match self.instruction(selector) {
            Some(definition) => definition.operand(0)?,
            None => self.constant(selector)?.ty,
        };
        let words = if self.ty(ty)?.scalar == Some(Scalar::Int(64)) { 2 } else { 1 };
        let cases = switch.rest(2).chunks_exact(words + 1);
        require(cases.remainder().is_empty(), "a case has no label")?;
        Ok(cases.map(move |case| (literal(&case[..words]), case[words])))
    }

    /// The instructions of a block, without its label and its terminator.
    pub fn body(&self, block: &Block) -> impl Iterator<Item = Instruction<'_>> + use<'_> {
        let end = block.terminator;
        self.module.instructions_from(block.body).take_while(move |next| next.word < end)
    }
}
