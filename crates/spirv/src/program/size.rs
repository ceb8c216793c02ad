//! Estimates of how much IR a piece of code becomes, which decide what is unrolled or outlined.

use spirv::Op;

use super::functions::Block;
use super::outlining::Outlining;
use super::{Definition, Program};
use crate::limits::MAX_NESTING;
use crate::module::{Id, Instruction};

/// The size of a call that is not inlined.
const CALL_SIZE: u32 = 50;

/// The most real calls that nest, each with a frame on a worker's stack. Callers past it are inlined.
const MAX_CALL_DEPTH: u32 = 16;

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
            Op::CooperativeMatrixMulAddKHR => scalars.saturating_mul(16),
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
        let (mut known, mut outlining) = (vec![None; self.functions.len()], Outlining::new(self));
        self.size_of_call(self.entry.function, 0, &mut known, &mut outlining);
    }

    fn size_of_call(
        &mut self,
        function: Id,
        depth: u32,
        known: &mut [Option<u32>],
        outlining: &mut Outlining,
    ) -> u32 {
        let Definition::Function(index) = self.definition(function) else { return 0 };
        let index = index as usize;
        if let Some(size) = known[index].or((depth > MAX_NESTING).then_some(u32::MAX)) {
            return size;
        }
        // A function that is met again before its size is known is recursive.
        known[index] = Some(u32::MAX);
        for block in 0..self.functions[index].blocks.len() {
            for callee in self.functions[index].blocks[block].calls.clone() {
                let added = self.size_of_call(callee, depth + 1, known, outlining);
                let size = &mut self.functions[index].blocks[block].size;
                *size = size.saturating_add(added);
            }
        }
        let size = total_size(&self.functions[index].blocks);
        let callees = self.functions[index].blocks.iter().flat_map(|block| &block.calls);
        let depths = callees.filter_map(|&callee| Some(self.function(callee).ok()?.call_depth));
        let below = depths.max().unwrap_or(0);
        let is_outlined = below < MAX_CALL_DEPTH && outlining.pays(self, function, size);
        self.functions[index].is_outlined = is_outlined;
        self.functions[index].call_depth = below + u32::from(is_outlined);
        *known[index].insert(if is_outlined { CALL_SIZE } else { size })
    }
}
