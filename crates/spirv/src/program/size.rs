//! Estimates of how much IR a piece of code becomes, which decide what is unrolled.

use spirv::Op;

use super::functions::Block;
use super::{Definition, Program};
use crate::limits::MAX_NESTING;
use crate::module::{Id, Instruction};

pub fn total_size(blocks: &[Block]) -> u32 {
    blocks.iter().fold(0, |total, block| total.saturating_add(block.size))
}

impl Program {
    /// The size of an instruction that is not a call.
    pub(super) fn estimated_size(&self, instruction: Instruction) -> u32 {
        let result = instruction.operands.first().and_then(|&ty| self.ty(ty).ok());
        let scalars = result.map_or(1, |ty| ty.scalars);
        match instruction.op {
            Op::Variable | Op::CompositeExtract | Op::CompositeConstruct | Op::CompositeInsert => 0,
            Op::VectorShuffle | Op::CopyObject | Op::Bitcast | Op::SampledImage => 0,
            // Most loads and stores are of local variables, and vanish.
            Op::Load | Op::Store | Op::AccessChain | Op::InBoundsAccessChain => 1,
            Op::ImageFetch | Op::ImageRead | Op::ImageWrite => 30,
            op if (Op::ImageSampleImplicitLod..=Op::ImageDrefGather).contains(&op) => 200,
            Op::ExtInst
            | Op::Dot
            | Op::MatrixTimesVector
            | Op::VectorTimesMatrix
            | Op::MatrixTimesMatrix => scalars.saturating_mul(4),
            _ => scalars,
        }
    }

    /// Adds to each reachable block the sizes of the functions that it calls.
    pub(super) fn add_sizes_of_calls(&mut self) {
        self.inlined_size(self.entry.function, 0, &mut vec![None; self.functions.len()]);
    }

    fn inlined_size(&mut self, function: Id, depth: u32, known: &mut [Option<u32>]) -> u32 {
        let Definition::Function(index) = self.definition(function) else { return 0 };
        let index = index as usize;
        if let Some(size) = known[index].or((depth > MAX_NESTING).then_some(u32::MAX)) {
            return size;
        }
        // A function that is met again before its size is known is recursive.
        known[index] = Some(u32::MAX);
        let mut blocks = std::mem::take(&mut self.functions[index].blocks);
        for block in &mut blocks {
            for &callee in &block.calls {
                block.size = block.size.saturating_add(self.inlined_size(callee, depth + 1, known));
            }
        }
        let size = total_size(&blocks);
        (self.functions[index].blocks, known[index]) = (blocks, Some(size));
        size
    }
}
