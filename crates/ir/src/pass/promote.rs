//! Turns variables into parameters of labels and loops.
//!
//! A value that is used outside its scope is treated as a variable that is set once. Afterwards,
//! whatever crosses a label or leaves a loop is a parameter, and so is all that divergence must blend.

use rustc_hash::FxHashMap;

use super::Shape;
use super::rewrite::Rewrite;
use crate::emit::{Scope, Values};
use crate::{Function, Op, Value};

/// Gives a function without variables, in which every value is used only within its scope.
pub fn promote(function: &Function) -> Function {
    let shape = Shape::of(function);
    let last_reads = find_last_reads(function, &shape);
    let merged = find_merged_variables(function, &shape, &last_reads);
    let mut promotion = Promotion { rewrite: Rewrite::new(function), current: Vec::new() };
    promotion.current.resize(function.size(), None);
    for value in function.values() {
        let variables = match function.op(value) {
            Op::Jump(_) | Op::Label(_) | Op::Loop | Op::Repeat => {
                merged[&shape.target(function, value)].as_slice()
            }
            _ => &[],
        };
        promotion.copy(value, variables);
        if last_reads[value.index()] > value && function.op(value) != Op::Variable {
            promotion.current[value.index()] = Some(promotion.rewrite.get(value));
        }
    }
    promotion.rewrite.finish()
}

/// For each variable, and each value used out of scope, the last position at which it may be read.
fn find_last_reads(function: &Function, shape: &Shape) -> Vec<Value> {
    let mut last_reads = vec![Value::default(); function.size()];
    let mut scope = Scope::default();
    for value in function.values() {
        let op = function.op(value);
        for &operand in &function.operands(value)[usize::from(op == Op::Set)..] {
            if op == Op::Get || !scope.contains(operand) {
                let repeating = shape.outermost_loop_between(operand, value);
                let last = &mut last_reads[operand.index()];
                *last = repeating.map_or(value, |top| shape.loop_end(top)).max(*last);
            }
        }
        scope.follow(function, shape, value);
    }
    last_reads
}

/// For each label and loop, the variables that may differ between the edges to it and are read later.
fn find_merged_variables(
    function: &Function,
    shape: &Shape,
    last_reads: &[Value],
) -> FxHashMap<Value, Vec<Value>> {
    let mut merged = FxHashMap::default();
    // Positions at which a variable changes, by a `Set` or by a merge.
    let mut changes: Vec<(Value, Value)> = Vec::new();
    let mut seen_at = vec![Value::default(); function.size()];
    for value in function.values() {
        let (opening, place) = match function.op(value) {
            Op::Label(label) => (shape.opening(label), value),
            Op::Repeat => (function.operands(value)[0], function.operands(value)[0]),
            Op::Variable => continue,
            op => {
                let variable = if op == Op::Set { function.operands(value)[0] } else { value };
                if last_reads[variable.index()] > value.min(variable) {
                    changes.push((value, variable));
                }
                continue;
            }
        };
        let recent = changes.iter().rev().take_while(|(position, _)| *position >= opening);
        let variables: Vec<_> = recent
            .map(|&(_, variable)| variable)
            .filter(|&variable| variable < place && last_reads[variable.index()] > place)
            .filter(|variable| std::mem::replace(&mut seen_at[variable.index()], value) != value)
            .collect();
        changes.extend(variables.iter().map(|&variable| (value, variable)));
        merged.insert(place, variables);
    }
    merged
}

struct Promotion<'a> {
    rewrite: Rewrite<'a>,
    /// The value that each variable has here, unless it has never been set.
    current: Vec<Option<Value>>,
}

impl Promotion<'_> {
    /// Copies an instruction. Control instructions also pass or receive the given variables.
    fn copy(&mut self, value: Value, variables: &[Value]) {
        let source = self.rewrite.source;
        let operands = source.operands(value);
        self.rewrite.locate(value);
        match source.op(value) {
            Op::Variable => {}
            Op::Get => {
                let content = self.read(operands[0]);
                self.rewrite.set(value, content);
            }
            Op::Set => self.current[operands[0].index()] = Some(self.operand(operands[1])),
            Op::Label(label) => {
                let parameters = self.rewrite.place(value, label);
                self.write(variables, &parameters);
            }
            op => {
                let mut operands: Values = operands.iter().map(|&old| self.operand(old)).collect();
                operands.extend(variables.iter().map(|&variable| self.read(variable)));
                if op == Op::Loop {
                    let parameters = self.rewrite.begin_loop(value, &operands);
                    self.write(variables, &parameters);
                } else {
                    self.rewrite.copy_with(value, &operands);
                }
            }
        }
    }

    fn operand(&self, value: Value) -> Value {
        self.current[value.index()].unwrap_or(self.rewrite.get(value))
    }

    fn read(&mut self, variable: Value) -> Value {
        let ty = self.rewrite.source.ty(variable);
        self.current[variable.index()].unwrap_or_else(|| self.rewrite.out.constant(ty, 0))
    }

    fn write(&mut self, variables: &[Value], parameters: &[Value]) {
        for (variable, &parameter) in variables.iter().zip(parameters) {
            self.current[variable.index()] = Some(parameter);
        }
    }
}
