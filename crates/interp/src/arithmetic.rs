//! Arithmetic on every lane. Inactive lanes compute too, for derivatives to see.

use tuff_ir::{BinaryOp, Condition, Function, Op, Type, UnaryOp, Value, eval};

/// Evaluates an expression of an operation and a type. For the listed ones they are constants,
/// which keeps the choice between operations out of the loop over lanes.
macro_rules! specialized {
    ($kind:ident, $op:ident, $ty:ident, $($type:ident: [$($name:ident)*])*, $body:expr) => {
        match ($op, $ty) {
            $($(($kind::$name, Type::$type) => {
                let ($op, $ty) = ($kind::$name, Type::$type);
                $body
            })*)*
            _ => $body,
        }
    };
}

/// Sets each lane of `result` from the same lane of the operands.
macro_rules! each_lane {
    ($result:ident, |$($operand:ident),*| $value:expr) => {
        for (lane, result) in $result.iter_mut().enumerate() {
            $(let $operand = $operand[lane];)*
            *result = $value;
        }
    };
}

/// Computes a pure instruction, given the lanes of all earlier values.
pub fn evaluate(function: &Function, value: Value, earlier: &[u64], result: &mut [u64]) {
    let (count, operands) = (result.len(), function.operands(value));
    let lanes = |operand: usize| &earlier[operands[operand].index() * count..][..count];
    let (a, ty, to) = (lanes(0), function.ty(operands[0]), function.ty(value));
    match function.op(value) {
        Op::Unary(op) => specialized!(
            UnaryOp, op, ty,
            I32: [Bitcast SignedToFloat]
            F32: [Bitcast],
            each_lane!(result, |a| eval::unary(op, ty, to, a))
        ),
        Op::Binary(op) => {
            let b = lanes(1);
            specialized!(
                BinaryOp, op, ty,
                Bool: [And Or Xor]
                I32: [Add Sub Mul Min And Or Xor ShiftLeft ShiftRight MulHalves MulHighHalves]
                I64: [Add]
                F32: [FloatAdd FloatSub FloatMul FloatDiv FloatMin FloatMax],
                each_lane!(result, |a, b| eval::binary(op, ty, a, b))
            );
        }
        Op::Compare(op) => {
            let b = lanes(1);
            specialized!(
                Condition, op, ty,
                I32: [Equal NotEqual Less LessEqual LessSigned]
                F32: [FloatLess],
                each_lane!(result, |a, b| eval::compare(op, ty, a, b).into())
            );
        }
        Op::Fused(signs) => {
            let (b, c) = (lanes(1), lanes(2));
            match ty {
                Type::F32 => each_lane!(result, |a, b, c| eval::fused(signs, Type::F32, [a, b, c])),
                _ => each_lane!(result, |a, b, c| eval::fused(signs, ty, [a, b, c])),
            }
        }
        Op::Select => {
            let (b, c) = (lanes(1), lanes(2));
            each_lane!(result, |a, b, c| if a != 0 { b } else { c });
        }
        Op::PackBytes => {
            let (b, c, d) = (lanes(1), lanes(2), lanes(3));
            each_lane!(result, |a, b, c, d| eval::pack_bytes([a, b, c, d]));
        }
        Op::Shuffle => {
            let from = lanes(1);
            each_lane!(result, |from| a[from as usize & (count - 1)]);
        }
        Op::LaneBits => result.fill(lane_bits(a)),
        Op::PerLane => (0..count).for_each(|lane| result[lane] = lanes(lane)[lane]),
        op => unreachable!("{op:?} is not arithmetic"),
    }
}

/// A bit for each lane that is true.
pub fn lane_bits(truths: &[u64]) -> u64 {
    truths.iter().rev().fold(0, |bits, &truth| bits << 1 | truth)
}
