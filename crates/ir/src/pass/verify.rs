//! Checks what passes must preserve in a function without variables:
//!
//! - every operand is in scope where it is used;
//! - control never falls into a label, and no jump goes backward or enters a loop;
//! - each edge passes one argument of the right type for each parameter;
//! - the operands of arithmetic have matching types.

use super::Shape;
use crate::emit::Scope;
use crate::{Function, Op, Type, Value};

/// Names the first instruction that breaks an invariant.
pub fn verify(function: &Function) -> Result<(), String> {
    let shape = Shape::of(function);
    let mut scope = Scope::default();
    let mut falls_through = true;
    for value in function.values() {
        let op = function.op(value);
        let in_scope = |&operand: &Value| operand < value && scope.contains(operand);
        let fault = match op {
            _ if !function.operands(value).iter().all(in_scope) => {
                Some("an operand is out of scope")
            }
            Op::Variable | Op::Get | Op::Set => Some("a variable is left"),
            Op::Label(_) => falls_through.then_some("control falls into it"),
            _ if op.is_control() => check_edge(function, &shape, value),
            _ => (!has_matching_types(function, value)).then_some("the types do not match"),
        };
        if let Some(fault) = fault {
            return Err(format!("%{} = {op:?}: {fault}", value.index()));
        }
        if op.is_control() {
            falls_through = op != Op::Repeat && !function.always_jumps(value);
        }
        scope.follow(function, &shape, value);
    }
    Ok(())
}

fn check_edge(function: &Function, shape: &Shape, edge: Value) -> Option<&'static str> {
    let target = shape.target(function, edge);
    let is_jump = matches!(function.op(edge), Op::Jump(_));
    if is_jump && (target < edge || shape.enclosing_loop(target) > Some(edge)) {
        return Some("it goes backward or into a loop");
    }
    let arguments = function.arguments(edge).iter().map(|&argument| function.ty(argument));
    let fits = arguments.eq(function.results(target).map(|parameter| function.ty(parameter)));
    (!fits).then_some("the arguments do not match the parameters")
}

fn has_matching_types(function: &Function, value: Value) -> bool {
    let types: Vec<_> =
        function.operands(value).iter().map(|&operand| function.ty(operand)).collect();
    let ty = function.ty(value);
    match (function.op(value), &types[..]) {
        (Op::Binary(_) | Op::Compare(_), [a, b]) => a == b,
        (Op::Fused(_), _) => types == [ty; 3],
        (Op::Select, _) => types == [Type::Bool, ty, ty],
        (Op::PackBytes, _) => types == [Type::I32; 4],
        (Op::Shuffle, _) => types == [ty, Type::I32],
        (Op::Load(..) | Op::Store(_), _) => types.starts_with(&[Type::I64, Type::I32, Type::Bool]),
        _ => true,
    }
}
