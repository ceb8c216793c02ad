//! Which way the vectors of a module's cooperative matrices run.

use spirv::{CooperativeMatrixLayout, CooperativeMatrixUse, Op};

use super::Program;

impl Program {
    /// Whether they are better kept column by column.
    ///
    /// A load that goes against the layout must transpose. Inner loops tend to load B, so its
    /// order in memory decides. The results are the same either way.
    pub(super) fn suits_matrices_by_column(&self) -> bool {
        let is = |id, value: u32| self.constant_word(id).is_ok_and(|word| word == value);
        let (mut right_factors, mut by_column) = (Vec::new(), false);
        for instruction in self.module.instructions() {
            match (instruction.op, instruction.operands) {
                (Op::TypeCooperativeMatrixKHR, &[id, .., usage])
                    if is(usage, CooperativeMatrixUse::MatrixBKHR as u32) =>
                {
                    right_factors.push(id);
                }
                (Op::Function, _) if right_factors.is_empty() => break,
                (Op::CooperativeMatrixLoadKHR, &[ty, _, _, layout, ..])
                    if right_factors.contains(&ty) =>
                {
                    if !is(layout, CooperativeMatrixLayout::ColumnMajorKHR as u32) {
                        return false;
                    }
                    by_column = true;
                }
                _ => {}
            }
        }
        by_column
    }
}
