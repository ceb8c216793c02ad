//! Checks the order of a function's loops, labels and edges. Each instruction's operands are sound.

use super::{Fault, require};
use crate::{Function, Op, Type, Value};

pub fn check(function: &Function) -> Result<(), Fault> {
    let has_sizes = Function::is_lane_count(function.lanes) && function.vectors > 0;
    require(has_sizes, Value::default(), "the lanes or vectors are wrong")?;
    let mut loops: Vec<Value> = Vec::new();
    // For each label, its jumps so far; `None` once it is placed.
    let mut jumps = vec![Some(Vec::new()); function.label_count()];
    let mut falls_through = true;
    for value in function.values() {
        match function.op(value) {
            Op::Jump(label) => {
                jumps[label.index()].as_mut().ok_or((value, "it goes backward"))?.push(value);
                falls_through &= !function.always_jumps(value);
            }
            Op::Label(label) => {
                require(!falls_through, value, "control falls into it")?;
                let jumps = jumps[label.index()].take().filter(|jumps| !jumps.is_empty());
                for jump in jumps.ok_or((value, "no jump goes there"))? {
                    require(loops.last() < Some(&jump), jump, "it enters a loop")?;
                    check_edge(function, jump, value)?;
                }
                falls_through = true;
            }
            Op::Loop => {
                loops.push(value);
                check_edge(function, value, value)?;
            }
            Op::Repeat => {
                let top = function.operands(value)[0];
                require(
                    loops.pop() == Some(top),
                    value,
                    "it ends another than the innermost loop",
                )?;
                check_edge(function, value, top)?;
                falls_through = false;
            }
            Op::Load(access, _) => {
                let elements = function.results(value).count();
                require(elements == access.count.into(), value, "elements are missing")?;
            }
            Op::Parameter(index) => check_follows(function, value, index as usize)?,
            Op::Element(index) => check_follows(function, value, index.into())?,
            _ => {}
        }
    }
    let unplaced = jumps.into_iter().flatten().flatten().map(|jump| (jump, "its label is missing"));
    let unended = loops.into_iter().map(|top| (top, "the loop has no end"));
    unplaced.chain(unended).next().map_or(Ok(()), Err)
}

fn check_follows(function: &Function, value: Value, index: usize) -> Result<(), Fault> {
    let owner = function.operands(value)[0];
    let is_in_place = function.results(owner).nth(index) == Some(value);
    require(is_in_place, value, "it does not follow its owner in order")
}

fn check_edge(function: &Function, edge: Value, target: Value) -> Result<(), Fault> {
    let arguments = function.arguments(edge).iter().map(|&argument| function.ty(argument));
    let parameters = function.results(target).map(|parameter| function.ty(parameter));
    let fits = arguments.clone().eq(parameters) && arguments.clone().all(|ty| ty != Type::Void);
    require(fits, edge, "the arguments do not match the parameters")
}
