//! The verifier. It accepts any list of instructions, and names the first that breaks an invariant.
//!
//! In every form of a function:
//!
//! - operands come before their users, and have the number and types that the operation takes;
//! - loops nest, and parameters and elements directly follow their owner;
//! - each label is placed once, after its jumps and inside no loop that they are not in;
//! - control never falls into a label, and each edge passes an argument for each parameter.
//!
//! [`Form`] lists what the passes add.

mod structure;
mod types;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::emit::Scope;
use crate::pass::{Shape, Uniformity};
use crate::{Function, Op, Value};

/// How far through the passes a function is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// As a builder leaves it: nothing that only passes make is there yet.
    Built,
    /// No variable is left, and every operand is in scope where it is used.
    Promoted,
    /// Also, every jump is uniform, and so are the operands that scalar code takes.
    Linear,
}

/// An instruction that breaks an invariant.
#[derive(Debug, thiserror::Error)]
#[error("{function}: {reason}: {instruction}")]
pub struct Violation {
    function: String,
    instruction: String,
    reason: &'static str,
}

/// An instruction, and what is wrong with it.
type Fault = (Value, &'static str);

fn require(holds: bool, value: Value, reason: &'static str) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err((value, reason)) }
}

/// Checks that a function has a form. Passes leave callees alone, so those are checked as built.
pub fn verify(function: &Function, form: Form) -> Result<(), Violation> {
    verify_alone(function, form)?;
    let (mut pending, mut seen) = (vec![function], FxHashSet::default());
    while let Some(caller) = pending.pop().filter(|_| form == Form::Built) {
        for callee in caller.callees.iter().filter(|&callee| seen.insert(Arc::as_ptr(callee))) {
            verify_alone(callee, form)?;
            pending.push(callee);
        }
    }
    Ok(())
}

fn verify_alone(function: &Function, form: Form) -> Result<(), Violation> {
    check(function, form).map_err(|(value, reason)| Violation {
        function: function.name.clone(),
        instruction: function.line(value),
        reason,
    })
}

fn check(function: &Function, form: Form) -> Result<(), Fault> {
    function.values().try_for_each(|value| types::check(function, value))?;
    structure::check(function)?;
    if form == Form::Built {
        return function.values().try_for_each(|value| {
            require(!is_made_by_passes(function.op(value)), value, "only passes may make it")
        });
    }
    let shape = Shape::of(function);
    check_scopes(function, &shape)?;
    if form == Form::Linear {
        check_uniformity(function, &shape)?;
    }
    Ok(())
}

fn is_made_by_passes(op: Op) -> bool {
    match op {
        Op::Load(access, _) | Op::Store(access) => access.stride != 0,
        op => matches!(op, Op::AtomicOnce(_) | Op::Fork),
    }
}

fn check_scopes(function: &Function, shape: &Shape) -> Result<(), Fault> {
    let mut scope = Scope::default();
    for value in function.values() {
        require(function.op(value) != Op::Variable, value, "a variable is left")?;
        let are_in_scope = function.operands(value).iter().all(|&operand| scope.contains(operand));
        require(are_in_scope, value, "an operand is out of scope")?;
        scope.follow(function, shape, value);
    }
    Ok(())
}

fn check_uniformity(function: &Function, shape: &Shape) -> Result<(), Fault> {
    let uniformity = Uniformity::of(function, shape);
    for value in function.values() {
        let operands = function.operands(value);
        let scalars = match function.op(value) {
            Op::Active => return Err((value, "the mask is still implicit")),
            Op::Jump(_) => &operands[..1],
            Op::StoreRuns(_) => &operands[2..],
            Op::LoadRuns(_) | Op::AtomicOnce(_) | Op::Call | Op::CallFunction(_) | Op::Poll => {
                operands
            }
            _ => &[],
        };
        let are_uniform = scalars.iter().all(|&operand| !uniformity.is_varying(operand));
        require(are_uniform, value, "an operand must be uniform")?;
    }
    Ok(())
}
