//! Which functions are compiled once and called, where inlining would copy too much.
//!
//! A call hides constants and uniformity from its callee, so only a large function is worth one. It
//! must also be *self-contained*: it computes from its arguments alone, in registers.

use rustc_hash::FxHashMap;
use spirv::{Op, StorageClass};

use super::functions::{Function, ends_invocation};
use super::types::{Shape, Type};
use super::{Definition, InstructionSet, Program};
use crate::limits::MAX_NESTING;
use crate::module::{Id, Instruction};

/// The least estimated size at which a call costs little beside the work.
const LEAST_SIZE: u32 = 1_000;

/// The least estimated size that the copies must add up to.
const LEAST_SAVING: u32 = 8_000;

/// The most scalars that a call passes in, or out.
const MAX_PASSED: u32 = 64;

/// What is known so far of a module's functions.
pub struct Outlining {
    call_sites: FxHashMap<Id, u32>,
    self_contained: FxHashMap<Id, bool>,
}

impl Outlining {
    pub fn new(program: &Program) -> Self {
        let mut call_sites = FxHashMap::default();
        let blocks = program.functions.iter().flat_map(|function| &function.blocks);
        for &callee in blocks.flat_map(|block| &block.calls) {
            *call_sites.entry(callee).or_default() += 1;
        }
        Self { call_sites, self_contained: FxHashMap::default() }
    }

    /// Whether a function of this estimated size should be called.
    pub fn pays(&mut self, program: &Program, id: Id, size: u32) -> bool {
        let copies = self.call_sites.get(&id).map_or(0, |sites| sites - 1);
        size >= LEAST_SIZE
            && size.saturating_mul(copies) >= LEAST_SAVING
            && program.function(id).is_ok_and(|function| passes_little(program, function))
            && self.is_self_contained(program, id, 0)
    }

    fn is_self_contained(&mut self, program: &Program, id: Id, depth: u32) -> bool {
        let (None, Ok(function)) = (self.self_contained.get(&id), program.function(id)) else {
            return self.self_contained.get(&id) == Some(&true);
        };
        // A function that is met again meanwhile is recursive.
        self.self_contained.insert(id, false);
        let verdict = depth < MAX_NESTING
            && function.parameters.iter().all(|&[ty, _]| passed_type(program, ty).is_some())
            && function.blocks.iter().all(|block| {
                let terminator = program.module.instruction_at(block.terminator);
                program.body(block).all(|instruction| stays_inside(program, instruction))
                    && terminator.is_some_and(|it| !ends_invocation(it.op))
                    && block.calls.iter().all(|&id| self.is_self_contained(program, id, depth + 1))
            });
        self.self_contained.insert(id, verdict);
        verdict
    }
}

/// What a parameter of some type stands for: a value, or the contents of a function's variable.
pub fn passed_type(program: &Program, ty: Id) -> Option<&Type> {
    let ty = program.ty(ty).ok()?;
    let passed = match ty.shape {
        Shape::Pointer { class: StorageClass::Function, pointee, .. } => {
            program.ty(pointee?).ok()?
        }
        _ => ty,
    };
    is_plain(passed).then_some(passed)
}

fn is_plain(ty: &Type) -> bool {
    !ty.has_pointers && !matches!(ty.shape, Shape::Pointer { .. })
}

fn passes_little(program: &Program, function: &Function) -> bool {
    let scalars = |ty| passed_type(program, ty).map_or(u32::MAX, |ty| ty.scalars);
    let types = function.parameters.iter().map(|&[ty, _]| ty).chain([function.return_type]);
    types.map(scalars).fold(0, u32::saturating_add) <= MAX_PASSED
}

/// Whether an instruction touches nothing but values and its function's variables.
fn stays_inside(program: &Program, instruction: Instruction<'_>) -> bool {
    let has_plain_type = |ty| program.ty(ty).is_ok_and(is_plain);
    let is_constant = |&id: &Id| program.constant(id).is_ok_and(|it| has_plain_type(it.ty));
    let is_own = |id: &Id| program.instruction(*id).is_some() || is_constant(id);
    match (instruction.op, instruction.operands) {
        (Op::Nop | Op::Line | Op::NoLine | Op::SelectionMerge | Op::LoopMerge, _) => true,
        (Op::Variable, &[ty, ..]) => passed_type(program, ty).is_some(),
        (Op::Load, [ty, _, pointer, ..]) => has_plain_type(*ty) && is_own(pointer),
        (Op::Store, [pointer, ..]) => is_own(pointer),
        // A dynamic index could move its array to memory, and is for checked mode to see.
        (Op::AccessChain | Op::InBoundsAccessChain, [_, _, base, indices @ ..]) => {
            is_own(base) && indices.iter().all(is_constant)
        }
        (Op::FunctionCall, [ty, _, _, arguments @ ..]) => {
            has_plain_type(*ty) && arguments.iter().all(is_own)
        }
        (Op::ExtInst, [_, _, set, _, arguments @ ..]) => match program.definition(*set) {
            Definition::InstructionSet(InstructionSet::DebugInfo) => true,
            Definition::InstructionSet(InstructionSet::Glsl) => arguments.iter().all(is_own),
            _ => false,
        },
        (op, &[ty, ..]) => is_computation(op) && has_plain_type(ty),
        _ => false,
    }
}

fn is_computation(op: Op) -> bool {
    matches!(op, Op::Undef | Op::Phi | Op::Bitcast | Op::CopyLogical)
        || (Op::VectorExtractDynamic..=Op::Transpose).contains(&op)
        || (Op::ConvertFToU..=Op::QuantizeToF16).contains(&op)
        || (Op::SNegate..=Op::BitCount).contains(&op)
}
