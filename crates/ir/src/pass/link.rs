//! Turns calls of functions into calls of C code, once the callees have been compiled.

use super::rewrite::Rewrite;
use crate::{Function, Op, Type};

/// Replaces each `CallFunction` by `runner(handle, first, second, 0)`, with its callee's handle.
pub fn link(function: &Function, runner: u64, handles: &[u64]) -> Function {
    let mut rewrite = Rewrite::new(function);
    rewrite.out.function.callees.clear();
    for value in function.values() {
        rewrite.locate(value);
        let Op::CallFunction(index) = function.op(value) else {
            rewrite.copy(value);
            continue;
        };
        let arguments = rewrite.operands(value);
        let [runner, handle, zero] = [runner, handles[usize::from(index)], 0]
            .map(|bits| rewrite.out.constant(Type::I64, bits));
        rewrite.out.emit(Op::Call, Type::I64, &[runner, handle, arguments[0], arguments[1], zero]);
    }
    rewrite.finish()
}
