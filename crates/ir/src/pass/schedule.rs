//! Decides where each instruction runs: once for all vectors of a call, before its loops, in the
//! cold code that needs it, or never.

use rustc_hash::FxHashMap;

use super::liveness::Liveness;
use super::overlap::overlap;
use super::rewrite::Rewrite;
use super::{Shape, Uniformity};
use crate::emit::{VECTOR_INDEX, Values};
use crate::{Function, Memory, Op, Type, Value, WIDE_LANES};

pub fn schedule(function: &Function) -> Function {
    let shape = Shape::of(function);
    let liveness = Liveness::of(function, &shape);
    let mut hoisted = find_hoisted(function, &shape, &liveness);
    let mut is_hoisted = vec![false; function.size()];
    hoisted.values().flatten().for_each(|value| is_hoisted[value.index()] = true);
    let stays = |&value: &Value| liveness.is_hot(value) && !is_hoisted[value.index()];
    let mut order: Vec<_> = function.values().filter(stays).collect();
    if function.lanes as usize >= WIDE_LANES {
        overlap(function, &mut order);
    }
    let mut scheduler = Scheduler {
        rewrite: Rewrite::new(function),
        shape: &shape,
        liveness: &liveness,
        is_copied: vec![false; function.size()],
    };
    if function.vectors > 1 {
        hoisted.remove(&VECTOR_INDEX).into_iter().flatten().for_each(|value| scheduler.copy(value));
        scheduler.rewrite.out.emit(Op::Fork, Type::Void, &[]);
    }
    for value in order {
        if function.op(value) == Op::Loop {
            hoisted.remove(&value).into_iter().flatten().for_each(|value| scheduler.copy(value));
        }
        scheduler.copy(value);
    }
    scheduler.rewrite.finish()
}

/// The last instruction that must run before this one can: itself, unless it can move.
pub fn anchor(function: &Function, value: Value, is_varying: bool, anchors: &[Value]) -> Value {
    let movable = match function.op(value) {
        Op::Constant(_) | Op::Element(_) => true,
        Op::Load(_, Memory::Constant) => !is_varying,
        op => op.is_pure(),
    };
    let latest =
        function.operands(value).iter().filter(|_| movable).map(|v| anchors[v.index()]).max();
    if movable { latest.unwrap_or_default() } else { value }
}

/// For each loop, the instructions inside it that can run once before it. The vectors of a call
/// count as a loop around everything, whose top is the vector's index.
fn find_hoisted(
    function: &Function,
    shape: &Shape,
    liveness: &Liveness,
) -> FxHashMap<Value, Vec<Value>> {
    let uniformity = Uniformity::of(function, shape);
    let mut hoisted: FxHashMap<_, Vec<_>> = FxHashMap::default();
    let mut anchors = Vec::with_capacity(function.size());
    for value in function.values() {
        let anchor = anchor(function, value, uniformity.is_varying(value), &anchors);
        anchors.push(anchor);
        let vectors = (function.vectors > 1 && anchor < VECTOR_INDEX).then_some(VECTOR_INDEX);
        if let Some(top) = vectors.or_else(|| shape.outermost_loop_between(anchor, value))
            && liveness.is_hot(value)
        {
            hoisted.entry(top).or_default().push(value);
        }
    }
    hoisted
}

struct Scheduler<'a> {
    rewrite: Rewrite<'a>,
    shape: &'a Shape,
    liveness: &'a Liveness,
    is_copied: Vec<bool>,
}

impl Scheduler<'_> {
    fn copy(&mut self, value: Value) {
        // Unreachable code gets stand-ins, which other cold code must not take for the real thing.
        self.is_copied[value.index()] =
            self.liveness.is_hot(value) || self.rewrite.out.is_reachable();
        let (source, liveness) = (self.rewrite.source, self.liveness);
        let op = source.op(value);
        if !op.is_control() {
            let operands: Values =
                source.operands(value).iter().map(|&v| self.operand(v)).collect();
            self.rewrite.locate(value);
            return self.rewrite.copy_with(value, &operands);
        }
        let parameters = source.results(self.shape.target(source, value));
        let parameters: Values = parameters.filter(|&p| liveness.is_read(p)).collect();
        let mut arguments = Values::new();
        if !matches!(op, Op::Label(_)) {
            let first = self.shape.target(source, value).index() + 1;
            let argument = |parameter: &Value| source.arguments(value)[parameter.index() - first];
            arguments.extend(parameters.iter().map(argument).map(|old| self.operand(old)));
        }
        let condition = matches!(op, Op::Jump(_)).then(|| self.operand(source.operands(value)[0]));
        self.rewrite.locate(value);
        match (op, condition) {
            (Op::Jump(label), Some(condition)) => {
                self.rewrite.out.jump_if(condition, label, &arguments);
            }
            (Op::Label(label), _) => {
                let copies = self.rewrite.out.place(label);
                self.rewrite.bind(parameters, &copies);
            }
            (Op::Loop, _) => {
                let copies = self.rewrite.out.begin_loop(&arguments);
                self.rewrite.bind(parameters, &copies);
            }
            _ => self.rewrite.out.end_loop(&arguments),
        }
    }

    /// An operand's copy. What only cold code needs is computed anew in each stretch of it.
    fn operand(&mut self, value: Value) -> Value {
        let is_at_hand = self.is_copied[value.index()]
            && self.rewrite.out.scope.contains(self.rewrite.get(value));
        if !self.liveness.is_hot(value) && !is_at_hand {
            self.copy(value);
        }
        self.rewrite.get(value)
    }
}
