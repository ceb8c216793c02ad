//! Replaces divergent branches with a mask of active lanes.
//!
//! A jump to a divergent label only records who takes it, and with which arguments. Control runs on
//! with the other lanes, and really jumps when none is left, to the nearest label where some may wait.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rewrite::Rewrite;
use super::uniformity::Waiting;
use super::{Shape, Uniformity, promote};
use crate::emit::Values;
use crate::{BinaryOp, Condition, Function, Label, Memory, Op, Type, Value};

/// Code that costs less than this runs with no lane active, since a branch around it costs more.
const CHEAP: usize = 12;

/// Gives a function whose jumps all have uniform conditions, and whose accesses are masked.
pub fn linearize(function: &Function) -> Function {
    let shape = Shape::of(function);
    let uniformity = Uniformity::of(function, &shape);
    let mut rewrite = Rewrite::new(function);
    let diverges = shape.labels().any(|place| uniformity.is_divergent(place));
    let all_lanes = rewrite.out.truth(true);
    let variable = diverges.then(|| rewrite.out.push(Op::Variable, Type::Bool, &[]));
    let mut pass = Linearizer {
        waiting: Waiting::new(function, &shape, &uniformity),
        regions: Regions::of(function, &shape, &uniformity),
        shape: &shape,
        uniformity: &uniformity,
        rewrite,
        mask: Mask { lanes: all_lanes, may_be_empty: false },
        variable,
        masks_before: FxHashMap::default(),
        records: FxHashMap::default(),
    };
    pass.set_mask(pass.mask);
    function.values().for_each(|value| pass.copy(value));
    let function = pass.rewrite.finish();
    if diverges { promote(&function) } else { function }
}

/// Where the mask is known to be what it was before, which keeps it constant outside branches.
struct Regions {
    /// For a label that all lanes reach who were active at an earlier instruction, and no others: that one.
    entries: FxHashMap<Value, Value>,
    /// The loops that some lanes may leave before others.
    leaky_loops: FxHashSet<Value>,
}

impl Regions {
    fn of(function: &Function, shape: &Shape, uniformity: &Uniformity) -> Self {
        let mut regions = Self { entries: FxHashMap::default(), leaky_loops: FxHashSet::default() };
        // Stretches that no jump enters: first and last instruction, and the furthest target.
        let mut stretches: Vec<[Value; 3]> = Vec::new();
        for value in function.values() {
            match function.op(value) {
                Op::Jump(label) => {
                    let place = shape.place(label);
                    stretches.push([value, value, place]);
                    let left =
                        shape.loops_around(value).take_while(|&top| shape.loop_end(top) < place);
                    regions.leaky_loops.extend(left.filter(|_| uniformity.is_divergent(value)));
                }
                Op::Label(label) => {
                    let (mut entry, mut furthest) = (shape.opening(label), value);
                    while let Some([first, _, target]) = stretches.pop_if(|last| last[1] >= entry) {
                        (entry, furthest) = (entry.min(first), furthest.max(target));
                    }
                    stretches.push([entry, value, furthest]);
                    if furthest == value {
                        regions.entries.insert(value, entry);
                    }
                }
                _ => {}
            }
        }
        regions
    }
}

#[derive(Clone, Copy)]
struct Mask {
    lanes: Value,
    may_be_empty: bool,
}

/// The variables in which jumps to a divergent label are recorded.
struct Record {
    lanes: Value,
    parameters: Values,
}

struct Linearizer<'a> {
    rewrite: Rewrite<'a>,
    shape: &'a Shape,
    uniformity: &'a Uniformity,
    regions: Regions,
    waiting: Waiting,
    mask: Mask,
    /// Carries the mask along real jumps. A function that never diverges needs none.
    variable: Option<Value>,
    masks_before: FxHashMap<Value, Mask>,
    records: FxHashMap<Label, Record>,
}

impl Linearizer<'_> {
    fn copy(&mut self, value: Value) {
        let source = self.rewrite.source;
        self.rewrite.locate(value);
        match source.op(value) {
            Op::Label(label) => self.place(value, label),
            Op::Jump(label) => self.jump(value, label),
            Op::Loop => {
                self.skip_if_empty();
                self.enter(value);
                self.rewrite.copy(value);
                match self.regions.leaky_loops.contains(&value) {
                    true => self.reload_mask(),
                    false => self.set_mask(self.mask),
                }
            }
            Op::Repeat => {
                self.skip_if_empty();
                self.rewrite.copy(value);
            }
            Op::Active => self.rewrite.set(value, self.mask.lanes),
            Op::Shuffle if !self.uniformity.is_varying(source.operands(value)[0]) => {
                self.rewrite.set(value, self.rewrite.get(source.operands(value)[0]));
            }
            Op::Load(_, Memory::Clamped) => self.rewrite.copy(value),
            Op::Load(..) | Op::Store(_) | Op::Atomic(..) if self.uniformity.is_varying(value) => {
                let mut operands = self.rewrite.operands(value);
                operands[2] = self.rewrite.out.binary(BinaryOp::And, operands[2], self.mask.lanes);
                self.rewrite.copy_with(value, &operands);
            }
            _ => self.rewrite.copy(value),
        }
    }

    /// Notes the mask before a jump or loop, and declares the records of the labels that open there.
    fn enter(&mut self, position: Value) {
        self.masks_before.insert(position, self.mask);
        for label in self.waiting.advance(position) {
            let (source, out) = (self.rewrite.source, &mut self.rewrite.out);
            let lanes = out.push(Op::Variable, Type::Bool, &[]);
            let declare = |parameter| out.push(Op::Variable, source.ty(parameter), &[]);
            let parameters = source.results(self.shape.place(label)).map(declare).collect();
            self.records.insert(label, Record { lanes, parameters });
        }
    }

    fn jump(&mut self, jump: Value, label: Label) {
        let source = self.rewrite.source;
        let condition = self.rewrite.get(source.operands(jump)[0]);
        if !self.uniformity.is_divergent(self.shape.place(label)) {
            self.skip_if_empty();
            self.enter(jump);
            return self.rewrite.copy(jump);
        }
        self.enter(jump);
        let leaves_loop =
            self.shape.enclosing_loop(jump) != self.shape.enclosing_loop(self.shape.place(label));
        if source.always_jumps(jump) {
            self.send_all(jump, label);
        } else if leaves_loop && !self.uniformity.is_varying(source.operands(jump)[0]) {
            let out = &mut self.rewrite.out;
            let (leave, stay) = (out.label().cold(), out.label());
            out.jump_if(condition, leave, &[]);
            out.jump(stay, &[]);
            out.place(leave);
            self.send_all(jump, label);
            self.rewrite.out.place(stay);
        } else {
            let leaving = self.rewrite.out.binary(BinaryOp::And, self.mask.lanes, condition);
            self.record(jump, label, leaving);
            let staying = self.rewrite.out.not(condition);
            let lanes = self.rewrite.out.binary(BinaryOp::And, self.mask.lanes, staying);
            self.set_mask(Mask { lanes, may_be_empty: true });
        }
        self.skip_if_costly(jump);
    }

    fn send_all(&mut self, jump: Value, label: Label) {
        self.record(jump, label, self.mask.lanes);
        self.rewrite.out.jump(self.waiting.nearest().unwrap_or(label), &[]);
    }

    fn record(&mut self, jump: Value, label: Label, leaving: Value) {
        let (record, arguments) = (&self.records[&label], self.rewrite.operands(jump));
        let out = &mut self.rewrite.out;
        let earlier = out.emit(Op::Get, Type::Bool, &[record.lanes]);
        let lanes = out.binary(BinaryOp::Or, earlier, leaving);
        out.emit(Op::Set, Type::Void, &[record.lanes, lanes]);
        for (&parameter, &argument) in record.parameters.iter().zip(&arguments[1..]) {
            let earlier = match self.shape.opening(label) == jump {
                true => argument,
                false => out.emit(Op::Get, out.ty(argument), &[parameter]),
            };
            let blend = out.select(leaving, argument, earlier);
            out.emit(Op::Set, Type::Void, &[parameter, blend]);
        }
    }

    fn place(&mut self, place: Value, label: Label) {
        self.waiting.advance(place);
        let restored = self.regions.entries.get(&place).map(|entry| self.masks_before[entry]);
        let Some(record) = self.records.remove(&label) else {
            self.rewrite.copy(place);
            return match restored {
                Some(mask) => self.set_mask(Mask { may_be_empty: false, ..mask }),
                None => self.reload_mask(),
            };
        };
        self.rewrite.out.place(label);
        for (parameter, variable) in self.rewrite.source.results(place).zip(record.parameters) {
            let value = self.rewrite.out.emit(Op::Get, self.rewrite.out.ty(variable), &[variable]);
            self.rewrite.set(parameter, value);
        }
        let lanes = self.rewrite.out.emit(Op::Get, Type::Bool, &[record.lanes]);
        self.set_mask(restored.unwrap_or(Mask { lanes, may_be_empty: true }));
        self.skip_if_costly(place);
    }

    fn set_mask(&mut self, mask: Mask) {
        self.mask = mask;
        if let Some(variable) = self.variable {
            self.rewrite.out.emit(Op::Set, Type::Void, &[variable, mask.lanes]);
        }
    }

    /// Takes the mask that a real jump brought, which is never empty.
    fn reload_mask(&mut self) {
        if let Some(variable) = self.variable {
            let lanes = self.rewrite.out.emit(Op::Get, Type::Bool, &[variable]);
            self.mask = Mask { lanes, may_be_empty: false };
        }
    }

    /// Skips the straight code after a position if it is worth a test, or must not run without lanes.
    fn skip_if_costly(&mut self, position: Value) {
        let source = self.rewrite.source;
        let mut cost = 0;
        for value in (position.index() + 1..source.size()).map(Value::at) {
            cost += match source.op(value) {
                op if op.is_control() => return,
                Op::Nothing | Op::Constant(_) | Op::Parameter(_) | Op::Active => 0,
                Op::Binary(BinaryOp::FloatDiv | BinaryOp::Div | BinaryOp::DivSigned) => CHEAP / 2,
                op if op.is_pure() => 1,
                _ => CHEAP,
            };
            if cost >= CHEAP {
                return self.skip_if_empty();
            }
        }
    }

    fn skip_if_empty(&mut self) {
        if let (true, Some(nearest)) = (self.mask.may_be_empty, self.waiting.nearest()) {
            let out = &mut self.rewrite.out;
            let bits = out.emit(Op::LaneBits, Type::I32, &[self.mask.lanes]);
            let is_empty = out.compare_with(Condition::Equal, bits, 0);
            out.jump_if(is_empty, nearest, &[]);
        }
        self.mask.may_be_empty = false;
    }
}
