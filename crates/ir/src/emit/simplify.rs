//! Constant folding and algebra.
//!
//! The canonical forms are those that address analysis wants: constants stand on the right and move
//! outward in sums, `x - c` is a sum, and `x << c` is a product.

use super::Emitter;
use crate::BinaryOp::{
    Add, And, Div, DivSigned, FloatDiv, FloatMax, FloatMin, FloatMul, FloatSub, Max, Min, Mul, Or,
    Pack, PickBytes, ShiftLeft, ShiftRight, ShiftRightSigned, Sub, Xor,
};
use crate::{BinaryOp, Condition, Op, Type, UnaryOp, Value, eval};

impl Emitter {
    /// A simpler value that equals the instruction's result.
    pub(super) fn simplify(&mut self, op: Op, ty: Type, operands: &[Value]) -> Option<Value> {
        let known = |value| self.function.constant(value);
        match (op, operands) {
            (Op::Unary(op), &[a]) => self.simplify_unary(op, ty, a),
            (Op::Binary(op), &[a, b]) => self.simplify_binary(op, ty, a, b),
            (Op::Compare(condition), &[a, b]) => self.simplify_compare(condition, a, b),
            (Op::Select, &[condition, a, b]) => self.simplify_select(condition, a, b),
            (Op::Fused(signs), &[a, b, c]) => {
                let bits = eval::fused(signs, ty, [known(a)?, known(b)?, known(c)?]);
                Some(self.constant(ty, bits))
            }
            (Op::PackBytes, &[a, b, c, d]) => {
                let bits = eval::pack_bytes([known(a)?, known(b)?, known(c)?, known(d)?]);
                Some(self.constant(ty, bits))
            }
            (Op::LaneBits, &[a]) => self.simplify_lane_bits(a),
            (Op::Shuffle, &[a, lane]) => {
                (known(a).is_some() || self.function.op(lane) == Op::Lane).then_some(a)
            }
            (Op::Load(..) | Op::Store(_) | Op::Atomic(..), &[_, _, enabled, ..]) => {
                (known(enabled)? == 0).then(|| self.constant(ty, 0))
            }
            _ => None,
        }
    }

    fn simplify_lane_bits(&mut self, condition: Value) -> Option<Value> {
        let (all, ty) = (self.function.all_lanes(), self.function.lane_bits_type());
        if let Some(truth) = self.function.constant(condition) {
            return Some(self.constant(ty, truth * all));
        }
        let inverse = self.cheaper_inverse(condition)?;
        let bits = self.emit(Op::LaneBits, ty, &[inverse]);
        Some(self.binary_with(Xor, bits, all))
    }

    /// The inverse of a condition, if vectors would compute that and then invert it.
    fn cheaper_inverse(&mut self, condition: Value) -> Option<Value> {
        let is_inverted = match self.definition(condition) {
            (Op::Compare(test), _) => {
                matches!(test, Condition::NotEqual | Condition::LessEqualSigned)
            }
            _ => self.as_binary_with(Xor, condition).is_some(),
        };
        is_inverted.then(|| self.not(condition))
    }

    fn simplify_unary(&mut self, op: UnaryOp, ty: Type, a: Value) -> Option<Value> {
        let from = self.ty(a);
        if let Some(bits) = self.function.constant(a) {
            return Some(self.constant(ty, eval::unary(op, from, ty, bits)));
        }
        match (op, self.definition(a)) {
            (UnaryOp::Bitcast, _) if from == ty => Some(a),
            (UnaryOp::Bitcast, (Op::Unary(UnaryOp::Bitcast), &[x]))
            | (UnaryOp::Low, (Op::Unary(UnaryOp::ZeroExtend | UnaryOp::SignExtend), &[x]))
            | (UnaryOp::Low, (Op::Binary(Pack), &[x, _]))
            | (UnaryOp::High, (Op::Binary(Pack), &[_, x])) => Some(x),
            (UnaryOp::High, (Op::Unary(UnaryOp::ZeroExtend), _)) => Some(self.constant(ty, 0)),
            (UnaryOp::HalfToFloat, (Op::Unary(UnaryOp::FloatToHalf), &[x])) => {
                Some(self.unary(UnaryOp::RoundToHalf, ty, x))
            }
            // A half survives the way to a float and back, once any NaN is quiet.
            (UnaryOp::RoundToHalf, (Op::Unary(UnaryOp::RoundToHalf | UnaryOp::HalfToFloat), _)) => {
                Some(a)
            }
            (UnaryOp::FloatToHalf, (Op::Unary(UnaryOp::RoundToHalf), &[x])) => {
                Some(self.unary(op, ty, x))
            }
            (UnaryOp::UnsignedToFloat, _) if self.upper_bound(a) < from.sign_bit() => {
                Some(self.unary(UnaryOp::SignedToFloat, ty, a))
            }
            _ => None,
        }
    }

    fn simplify_binary(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Option<Value> {
        match (self.function.constant(a), self.function.constant(b)) {
            (Some(x), Some(y)) => Some(self.constant(ty, eval::binary(op, self.ty(a), x, y))),
            (None, Some(bits)) => self.simplify_with_constant(op, ty, a, bits),
            (Some(_), None) => op.commutes().then(|| self.binary(op, b, a)),
            (None, None) if op.commutes() && a > b => Some(self.binary(op, b, a)),
            (None, None) => self.simplify_variables(op, ty, a, b),
        }
    }

    fn simplify_variables(&mut self, op: BinaryOp, ty: Type, a: Value, b: Value) -> Option<Value> {
        match op {
            And | Or | Min | Max if a == b => Some(a),
            Sub | Xor if a == b => Some(self.constant(ty, 0)),
            And | Or if self.as_binary(op, b).is_some_and(|(x, y)| a == x || a == y) => Some(b),
            Add => {
                let (x, y, bits) = match (self.as_binary_with(Add, a), self.as_binary_with(Add, b))
                {
                    (Some((x, bits)), _) => (x, b, bits),
                    (_, Some((y, bits))) => (a, y, bits),
                    _ => return None,
                };
                let sum = self.binary(Add, x, y);
                Some(self.binary_with(Add, sum, bits))
            }
            Or => {
                let ((x, first), (y, second)) =
                    (self.as_binary_with(PickBytes, a)?, self.as_binary_with(PickBytes, b)?);
                let picks = joined_picks(first, second).filter(|_| x == y)?;
                Some(self.binary_with(PickBytes, x, picks))
            }
            Pack => match (self.definition(a), self.definition(b)) {
                ((Op::Unary(UnaryOp::Low), x), (Op::Unary(UnaryOp::High), y)) if x == y => {
                    Some(x[0])
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn simplify_with_constant(
        &mut self,
        op: BinaryOp,
        ty: Type,
        a: Value,
        c: u64,
    ) -> Option<Value> {
        let count = c % u64::from(ty.bits());
        match op {
            Add | Sub | Or | Xor | Max | FloatSub if c == 0 => Some(a),
            Mul | And | Min if c == 0 => Some(self.constant(ty, 0)),
            Mul | Div | DivSigned if c == 1 => Some(a),
            Or if c == ty.ones() => Some(self.constant(ty, c)),
            Sub => Some(self.binary_with(Add, a, c.wrapping_neg())),
            ShiftLeft => Some(self.binary_with(Mul, a, 1 << count)),
            ShiftRight | ShiftRightSigned if count == 0 => Some(a),
            ShiftRight | ShiftRightSigned if count != c => Some(self.binary_with(op, a, count)),
            ShiftRight if self.upper_bound(a) >> c == 0 => Some(self.constant(ty, 0)),
            Div if c.is_power_of_two() => {
                Some(self.binary_with(ShiftRight, a, c.trailing_zeros().into()))
            }
            DivSigned if c.max(self.upper_bound(a)) < ty.sign_bit() => {
                Some(self.binary_with(Div, a, c))
            }
            And if c.wrapping_add(1) & c == 0 && self.upper_bound(a) <= c => Some(a),
            Min if self.upper_bound(a) <= c => Some(a),
            Pack if c == 0 => Some(self.unary(UnaryOp::ZeroExtend, ty, a)),
            PickBytes => {
                let (x, count) = self.as_binary_with(ShiftRight, a).filter(|it| it.1 % 8 == 0)?;
                let shifted = |pick: u8| match (pick & 3) + count as u8 / 8 {
                    byte @ ..4 if pick < NO_BYTE => byte,
                    _ => NO_BYTE,
                };
                let picks = u32::from_le_bytes((c as u32).to_le_bytes().map(shifted));
                Some(self.binary_with(PickBytes, x, picks.into()))
            }
            FloatMul if eval::float(ty, c) == 1.0 => Some(a),
            FloatMax if c == 0 && self.float_bound(a).is_some() => Some(a),
            FloatMin
                if f64::from(self.float_bound(a)?) <= eval::float(ty, c) && c != ty.sign_bit() =>
            {
                Some(a)
            }
            FloatDiv => {
                let reciprocal = exact_reciprocal(ty, c)?;
                Some(self.binary_with(FloatMul, a, reciprocal))
            }
            Add | Mul | And | Or | Xor => self.reassociate(op, ty, a, c),
            _ => None,
        }
    }

    /// Combines the constant `c` with what `a` is made of.
    fn reassociate(&mut self, op: BinaryOp, ty: Type, a: Value, c: u64) -> Option<Value> {
        if let Some((x, inner)) = self.as_binary_with(op, a) {
            return Some(self.binary_with(op, x, eval::binary(op, ty, inner, c)));
        }
        match (op, self.definition(a)) {
            (Xor, (Op::Compare(condition), &[x, y])) => {
                let (inverse, x, y) = condition.inverse(x, y);
                Some(self.compare(inverse, x, y))
            }
            (Mul, _) => {
                let (x, term) = self.as_binary_with(Add, a)?;
                let product = self.binary_with(Mul, x, c);
                Some(self.binary_with(Add, product, term.wrapping_mul(c)))
            }
            _ => None,
        }
    }

    fn simplify_compare(&mut self, condition: Condition, a: Value, b: Value) -> Option<Value> {
        let ty = self.ty(a);
        let truth = match (condition, self.function.constant(a), self.function.constant(b)) {
            (_, Some(x), Some(y)) => eval::compare(condition, ty, x, y),
            _ if ty.is_float() => return None,
            _ if a == b => eval::compare(condition, ty, 0, 0),
            (Condition::Equal | Condition::NotEqual, Some(_), _) => {
                return Some(self.compare(condition, b, a));
            }
            (Condition::Equal | Condition::NotEqual, _, Some(c)) if self.lower_bound(a) > c => {
                condition == Condition::NotEqual
            }
            (Condition::Equal | Condition::NotEqual, _, Some(c)) => {
                return match self.as_binary_with(Xor, a) {
                    Some((x, flipped)) => Some(self.compare_with(condition, x, c ^ flipped)),
                    None => self.simplify_test_of_select(condition, a, c),
                };
            }
            (Condition::Less, _, Some(c)) if self.lower_bound(a) >= c => false,
            (Condition::LessEqual, _, Some(c)) if self.lower_bound(a) > c => false,
            (Condition::Less, Some(c), _) if self.lower_bound(b) > c => true,
            (Condition::LessEqual, Some(c), _) if self.lower_bound(b) >= c => true,
            (Condition::Less, _, Some(c)) if self.upper_bound(a) < c => true,
            (Condition::LessEqual, _, Some(c)) if self.upper_bound(a) <= c => true,
            (Condition::Less, Some(c), _) if self.upper_bound(b) <= c => false,
            (Condition::LessEqual, Some(c), _) if self.upper_bound(b) < c => false,
            _ => return None,
        };
        Some(self.truth(truth))
    }

    /// A truth value that went through an integer comes back as itself.
    fn simplify_test_of_select(&mut self, test: Condition, a: Value, c: u64) -> Option<Value> {
        let (Op::Select, &[condition, x, y]) = self.definition(a) else { return None };
        let (x, y, ty) = (self.function.constant(x)?, self.function.constant(y)?, self.ty(a));
        let [x, y] = [x, y].map(|bits| self.truth(eval::compare(test, ty, bits, c)));
        Some(self.select(condition, x, y))
    }

    /// Whether one comparison holds exactly when the other does not.
    fn are_inverse(&self, first: Value, second: Value) -> bool {
        match (self.definition(first), self.definition(second)) {
            ((Op::Compare(test), &[a, b]), (Op::Compare(other), &[x, y])) => {
                test.inverse(a, b) == (other, x, y)
            }
            _ => false,
        }
    }

    fn simplify_select(&mut self, condition: Value, a: Value, b: Value) -> Option<Value> {
        if let Some(truth) = self.function.constant(condition) {
            return Some(if truth != 0 { a } else { b });
        }
        if let Some(inverse) = self.cheaper_inverse(condition) {
            return Some(self.select(inverse, b, a));
        }
        match (self.ty(a), self.function.constant(a), self.function.constant(b)) {
            _ if a == b => Some(a),
            (Type::Bool, None, _) if self.are_inverse(condition, a) => Some(self.binary(And, a, b)),
            (Type::Bool, _, None) if self.are_inverse(condition, b) => Some(self.binary(Or, a, b)),
            (Type::Bool, ..) if condition == a => Some(self.binary(Or, a, b)),
            (Type::Bool, ..) if condition == b => Some(self.binary(And, a, b)),
            (Type::Bool, Some(1), _) => Some(self.binary(Or, condition, b)),
            (Type::Bool, _, Some(0)) => Some(self.binary(And, condition, a)),
            (Type::Bool, Some(_), _) | (Type::Bool, _, Some(_)) => {
                let inverse = self.not(condition);
                Some(match self.function.constant(a) {
                    Some(0) => self.binary(And, inverse, b),
                    _ => self.binary(Or, inverse, a),
                })
            }
            _ => None,
        }
    }
}

/// The least pick of `PickBytes` that gives zero.
const NO_BYTE: u8 = 0x80;

/// The picks that give the bytes of both, unless a byte has two sources.
fn joined_picks(first: u64, second: u64) -> Option<u64> {
    let [first, second] = [first, second].map(|picks| (picks as u32).to_le_bytes());
    let is_apart = (0..4).all(|byte| first[byte].max(second[byte]) >= NO_BYTE);
    let picks = std::array::from_fn(|byte| first[byte].min(second[byte]));
    is_apart.then(|| u32::from_le_bytes(picks).into())
}

/// The reciprocal of a power of two, by which a product equals the quotient.
fn exact_reciprocal(ty: Type, bits: u64) -> Option<u64> {
    let number = eval::float(ty, bits);
    let is_power_of_two = number.to_bits() << 12 == 0;
    (is_power_of_two && (1e-30..1e30).contains(&number.abs()))
        .then(|| eval::float_bits(ty, 1.0 / number))
}
