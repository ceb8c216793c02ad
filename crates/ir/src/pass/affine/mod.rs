//! Recognizes integers that rise by a constant stride from lane to lane.
//!
//! Such an *affine value* is known by its first lane, which scalar code computes. Clamps, masks, divisions and
//! comparisons keep a value affine only most of the time, so it comes with guards: uniform
//! conditions under which it holds.

mod first;
mod holds;
mod rising;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Shape, Uniformity};
use crate::emit::Values;
use crate::{BinaryOp, Function, Op, Type, UnaryOp, Value};

/// Larger strides are of no use to an access, and this keeps their arithmetic far from overflow.
const MAX_STRIDE: i64 = 1 << 14;

/// Longer chains of operations are not followed, which bounds recursion.
const MAX_DEPTH: u8 = 48;

/// Uniform truth values of the new function, all of which must hold.
#[derive(Clone, Debug, Default)]
pub struct Guards(pub Values);

impl Guards {
    pub fn add(&mut self, guard: Value) {
        if !self.0.contains(&guard) {
            self.0.push(guard);
        }
    }
}

/// A loop parameter that starts out affine, and to which each iteration adds uniform steps.
struct Induction {
    /// The parameter that follows its first lane in the new function, once the loop is open.
    companion: Option<(Value, Guards)>,
    steps: SmallVec<[Value; 2]>,
}

pub struct AffineValues<'a> {
    source: &'a Function,
    uniformity: &'a Uniformity,
    /// The stride of each value that is affine, and the length of the chain that leads to it.
    strides: Vec<Option<(i32, u8)>>,
    inductions: FxHashMap<Value, Induction>,
    /// The affine values that have been computed in the new function.
    firsts: FxHashMap<Value, (Value, Guards)>,
}

impl<'a> AffineValues<'a> {
    pub fn of(source: &'a Function, shape: &Shape, uniformity: &'a Uniformity) -> Self {
        let (inductions, firsts) = Default::default();
        let mut values = Self { source, uniformity, strides: Vec::new(), inductions, firsts };
        for value in source.values() {
            let stride = match uniformity.is_varying(value) {
                true => values.analyse(shape, value),
                false => Some((0, 0)),
            };
            values.strides.push(stride);
        }
        values
    }

    /// The difference between neighbouring lanes, if the value is affine.
    pub fn stride(&self, value: Value) -> Option<i64> {
        self.strides[value.index()].map(|(stride, _)| stride.into())
    }

    /// The difference between the last lane and the first.
    fn span(&self, value: Value) -> u64 {
        (self.stride(value).unwrap_or(0) * i64::from(self.source.lanes - 1)) as u64
    }

    fn analyse(&mut self, shape: &Shape, value: Value) -> Option<(i32, u8)> {
        let (op, operands) = (self.source.op(value), self.source.operands(value));
        let (stride, inputs) = match op {
            Op::Lane => (1, operands),
            Op::Parameter(index) if self.source.op(operands[0]) == Op::Loop => {
                let start = &self.source.arguments(operands[0])[index as usize];
                let stride = self.stride(*start)?;
                let next = self.source.arguments(shape.loop_end(operands[0]))[index as usize];
                let steps = self.steps(value, next)?;
                self.inductions.insert(value, Induction { companion: None, steps });
                (stride, std::slice::from_ref(start))
            }
            Op::PerLane => return None,
            _ if op.is_pure() => (self.stride_of_result(value)?, operands),
            _ => return None,
        };
        let depth = inputs
            .iter()
            .filter_map(|input| self.strides[input.index()])
            .map(|(_, depth)| depth)
            .max();
        let depth = depth.unwrap_or(0) + 1;
        (stride.abs() <= MAX_STRIDE && depth <= MAX_DEPTH).then_some((stride as i32, depth))
    }

    /// The uniform values whose sum with `parameter` is `next`.
    fn steps(&self, parameter: Value, mut next: Value) -> Option<SmallVec<[Value; 2]>> {
        let mut steps = SmallVec::new();
        while next != parameter {
            let (Op::Binary(BinaryOp::Add), &[a, b]) =
                (self.source.op(next), self.source.operands(next))
            else {
                return None;
            };
            let (rest, step) = if self.uniformity.is_varying(b) { (b, a) } else { (a, b) };
            if self.uniformity.is_varying(step) {
                return None;
            }
            steps.push(step);
            next = rest;
        }
        Some(steps)
    }

    fn stride_of_result(&self, value: Value) -> Option<i64> {
        let operands = self.source.operands(value);
        let strides: SmallVec<[_; 3]> =
            operands.iter().map(|&v| self.stride(v)).collect::<Option<_>>()?;
        match (self.source.op(value), &strides[..]) {
            _ if strides.iter().all(|&stride| stride == 0) => Some(0),
            (Op::Select, &[0, a, b]) if a == b => Some(a),
            (Op::Select, &[0, 0, a] | &[0, a, 0]) => Some(a),
            (Op::Compare(_), &[(1..), 0] | &[0, (1..)]) => Some(0),
            (Op::Unary(UnaryOp::Low), &[a]) => Some(a),
            (Op::Unary(UnaryOp::ZeroExtend | UnaryOp::SignExtend), &[a @ (0..)]) => Some(a),
            (Op::Binary(BinaryOp::Add), &[a, b]) => Some(a + b),
            (Op::Binary(BinaryOp::Sub), &[a, b]) => Some(a - b),
            (Op::Binary(BinaryOp::Mul), &[a, 0]) => {
                let factor = self.source.constant(operands[1])?;
                a.checked_mul(crate::eval::signed(self.source.ty(value), factor))
                    .filter(|s| *s != i64::MIN)
            }
            (Op::Binary(op), &[a @ (0..), b @ (0..)]) if self.source.ty(value) == Type::I32 => {
                self.guarded_stride(op, [a, b], operands)
            }
            _ => None,
        }
    }

    /// The stride that an operation on a rising value usually gives.
    fn guarded_stride(&self, op: BinaryOp, strides: [i64; 2], operands: &[Value]) -> Option<i64> {
        use BinaryOp::{
            And, Div, DivSigned, Max, MaxSigned, Min, MinSigned, Or, ShiftRight, ShiftRightSigned,
            Xor,
        };
        let (rising, other) =
            if strides[0] == 0 { (operands[1], operands[0]) } else { (operands[0], operands[1]) };
        let (span, constant) = (self.span(rising), self.source.constant(other));
        let spares_lanes = constant.is_none_or(|bits| bits & block_mask(span) == 0);
        match (op, strides, constant) {
            (Min | Max | MinSigned | MaxSigned, [a @ (1..), 0] | [0, a @ (1..)], _) => Some(a),
            (And, [a @ (1..), 0] | [0, a @ (1..)], _) => match self.may_be_low_mask(other) {
                true => constant.is_none_or(|mask| span <= mask).then_some(a),
                false => spares_lanes.then_some(0),
            },
            (Or | Xor, [a @ (1..), 0] | [0, a @ (1..)], _) => spares_lanes.then_some(a),
            (ShiftRight, [a @ (1..), 0], Some(count)) if a % (1 << count) == 0 => Some(a >> count),
            (ShiftRight | ShiftRightSigned, [(1..), 0], count) => {
                count.is_none_or(|count| span >> count == 0).then_some(0)
            }
            (Div | DivSigned, [(1..), 0], divisor) => divisor.is_none_or(|d| span < d).then_some(0),
            _ => None,
        }
    }

    /// Whether a value looks like a power of two less one.
    fn may_be_low_mask(&self, value: Value) -> bool {
        match self.source.op(value) {
            Op::Constant(mask) => (mask + 1).is_power_of_two(),
            op => matches!(op, Op::Binary(BinaryOp::Add) | Op::Element(_)),
        }
    }
}

/// The low bits in which the lanes of an affine value differ, if it starts at a round number.
fn block_mask(span: u64) -> u64 {
    (span + 1).next_power_of_two() - 1
}
