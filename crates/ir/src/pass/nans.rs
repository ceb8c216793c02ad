//! Gives the NaNs of arithmetic their one bit pattern, but only where their bits can be seen.
//!
//! Each processor has its own rules for the sign and the payload of a result, and all agree on
//! whether it is a NaN. Further arithmetic and comparisons need no more than that. So a chain of
//! arithmetic runs as it is, and one comparison and one choice at its end settle the bits.

use super::Shape;
use super::rewrite::Rewrite;
use crate::BinaryOp::{And, FloatAdd, FloatDiv, FloatMax, FloatMin, FloatMul, FloatSub, Or, Xor};
use crate::UnaryOp::{
    Ceil, FloatResize, FloatToSigned, Floor, RoundEven, RoundToHalf, RoundToSigned, SignedToFloat,
    Sqrt, Trunc,
};
use crate::emit::Values;
use crate::{Condition, Function, Op, Value, eval};

/// The NaNs that a value may hold.
#[derive(Clone, Copy, PartialEq)]
enum Nans {
    /// None: it is between these two numbers.
    Between(f64, f64),
    /// Those of arithmetic, whose bits are yet to be settled.
    Loose,
    /// Any, each with the bits that it should have.
    Exact,
}

impl Nans {
    const NONE: Self = Self::Between(f64::NEG_INFINITY, f64::INFINITY);

    /// Those of a result that is no larger than some size, unless it may have overflowed.
    fn within(size: f64) -> Self {
        if size < 1e30 { Self::Between(-1.01 * size, 1.01 * size) } else { Self::Loose }
    }

    fn size(self) -> f64 {
        match self {
            Self::Between(low, high) => low.abs().max(high.abs()),
            _ => f64::INFINITY,
        }
    }

    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Between(a, b), Self::Between(c, d)) => Self::Between(a.min(c), b.max(d)),
            (Self::Exact, _) | (_, Self::Exact) => Self::Exact,
            _ => Self::Loose,
        }
    }
}

struct Analysis<'a> {
    function: &'a Function,
    shape: Shape,
    nans: Vec<Nans>,
    /// Whether the bits of each value's NaNs must be right as it is computed.
    is_seen: Vec<bool>,
}

pub fn settle_nans(function: &Function) -> Function {
    let (nans, is_seen) = (vec![Nans::NONE; function.size()], vec![false; function.size()]);
    let mut analysis = Analysis { function, shape: Shape::of(function), nans, is_seen };
    while analysis.find_nans() {}
    while analysis.find_seen() {}
    let is_due = |value: Value| {
        analysis.nans[value.index()] == Nans::Loose && analysis.is_seen[value.index()]
    };
    if !function.values().any(is_due) {
        return function.clone();
    }
    let mut rewrite = Rewrite::new(function);
    for value in function.values() {
        let mut operands: Values = rewrite.operands(value);
        rewrite.locate(value);
        for (index, &operand) in function.operands(value).iter().enumerate() {
            if is_due(operand) && analysis.sees(value, index) {
                let (out, ty, loose) = (&mut rewrite.out, function.ty(operand), operands[index]);
                let (is_number, nan) = (
                    out.compare(Condition::FloatEqual, loose, loose),
                    out.constant(ty, eval::nan(ty)),
                );
                operands[index] = out.select(is_number, loose, nan);
            }
        }
        rewrite.copy_with(value, &operands);
    }
    rewrite.finish()
}

impl Analysis<'_> {
    /// Sweeps forward, and tells whether it has learned something about a loop.
    fn find_nans(&mut self) -> bool {
        let (function, mut again) = (self.function, false);
        for value in function.values() {
            match function.op(value) {
                op @ (Op::Jump(_) | Op::Loop | Op::Repeat) => {
                    let parameters = function.results(self.shape.target(function, value));
                    for (parameter, argument) in parameters.zip(function.arguments(value)) {
                        let joined = self.nans[parameter.index()].or(self.nans[argument.index()]);
                        let old = std::mem::replace(&mut self.nans[parameter.index()], joined);
                        again |= op == Op::Repeat && old != joined;
                    }
                }
                Op::Parameter(_) => {}
                _ if function.ty(value).is_float() => {
                    self.nans[value.index()] = self.nans_of(value)
                }
                _ => {}
            }
        }
        again
    }

    fn nans_of(&self, value: Value) -> Nans {
        let (function, ty) = (self.function, self.function.ty(value));
        let of = |index: usize| self.nans[function.operands(value)[index].index()];
        let widened = |nans| match nans {
            Nans::Between(..) if nans.size() < 1e29 => Nans::within(nans.size() + 1.0),
            _ => nans.or(Nans::NONE),
        };
        match function.op(value) {
            Op::Constant(bits) if !eval::float(ty, bits).is_nan() => {
                Nans::Between(eval::float(ty, bits), eval::float(ty, bits))
            }
            Op::Unary(SignedToFloat) => {
                Nans::within(function.ty(function.operands(value)[0]).sign_bit() as f64)
            }
            Op::Unary(Floor | Ceil | Trunc | RoundEven | FloatResize) => widened(of(0)),
            // It may overflow.
            Op::Unary(RoundToHalf) => of(0).or(Nans::NONE),
            Op::Unary(Sqrt) | Op::Binary(FloatDiv) => Nans::Loose,
            Op::Binary(FloatAdd | FloatSub) => Nans::within(of(0).size() + of(1).size()),
            Op::Binary(FloatMul) => Nans::within(of(0).size() * of(1).size()),
            Op::Fused(_) => Nans::within(of(0).size() * of(1).size() + of(2).size()),
            // A NaN on the left never wins.
            Op::Binary(op @ (FloatMin | FloatMax)) => match (of(1), of(0)) {
                (Nans::Between(low, high), Nans::Between(least, most)) if op == FloatMin => {
                    Nans::Between(low.min(least), high.min(most))
                }
                (Nans::Between(low, high), Nans::Between(least, most)) => {
                    Nans::Between(low.max(least), high.max(most))
                }
                (Nans::Between(_, high), _) if op == FloatMin => {
                    Nans::Between(f64::NEG_INFINITY, high)
                }
                (Nans::Between(low, _), _) => Nans::Between(low, f64::INFINITY),
                (right, _) => right,
            },
            Op::Select => of(1).or(of(2)),
            Op::Shuffle => of(0),
            _ if self.changes_only_sign(value) && matches!(of(0), Nans::Between(..)) => {
                widened(of(0))
            }
            _ => Nans::Exact,
        }
    }

    fn changes_only_sign(&self, value: Value) -> bool {
        let (function, ty) = (self.function, self.function.ty(value));
        let mask = match function.op(value) {
            Op::Binary(Or | Xor) => ty.sign_bit(),
            Op::Binary(And) => ty.ones() >> 1,
            _ => return false,
        };
        function.constant(function.operands(value)[1]) == Some(mask)
    }

    /// Sweeps backward, and tells whether it has learned something about a loop.
    fn find_seen(&mut self) -> bool {
        let (function, mut again) = (self.function, false);
        for value in function.values().rev() {
            for (index, &operand) in function.operands(value).iter().enumerate() {
                if function.ty(operand).is_float()
                    && !self.is_seen[operand.index()]
                    && self.sees(value, index)
                {
                    self.is_seen[operand.index()] = true;
                    again |= matches!(function.op(operand), Op::Parameter(_));
                }
            }
        }
        again
    }

    /// Whether an instruction needs the NaNs of an operand settled.
    fn sees(&self, user: Value, index: usize) -> bool {
        let function = self.function;
        let passes_on =
            |to: Value| self.is_seen[to.index()] && self.nans[to.index()] == Nans::Exact;
        match function.op(user) {
            Op::Binary(FloatAdd | FloatSub | FloatMul | FloatDiv)
            | Op::Unary(Sqrt | FloatToSigned | RoundToSigned)
            | Op::Fused(_)
            | Op::Compare(_) => false,
            Op::Binary(FloatMin | FloatMax) => index == 1 && passes_on(user),
            Op::Unary(Floor | Ceil | Trunc | RoundEven | RoundToHalf | FloatResize)
            | Op::Select
            | Op::Shuffle => passes_on(user),
            op @ (Op::Jump(_) | Op::Loop | Op::Repeat) => {
                let target = self.shape.target(function, user);
                passes_on(Value::at(target.index() + index + usize::from(op == Op::Loop)))
            }
            _ => !self.changes_only_sign(user) || passes_on(user),
        }
    }
}
