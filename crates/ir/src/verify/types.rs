//! Checks one instruction's operands and result against its operation.

use smallvec::SmallVec;

use super::{Fault, require};
use crate::Type::{Bool, F32, F64, I32, I64, Void};
use crate::function::ENTRY;
use crate::{AtomicOp, BinaryOp, Condition, Function, Op, Type, UnaryOp, Value};

pub fn check(function: &Function, value: Value) -> Result<(), Fault> {
    let (op, ty, operands) = (function.op(value), function.ty(value), function.operands(value));
    if let Some(&entry) = ENTRY.get(value.index()) {
        return require((op, ty) == entry, value, "every function starts otherwise");
    }
    require(operands.iter().all(|&operand| operand < value), value, "an operand comes later")?;
    let types: SmallVec<[Type; 8]> = operands.iter().map(|&operand| function.ty(operand)).collect();
    require(has_types(function, op, &types, ty), value, "the types do not suit the operation")?;
    let mut kinds = operands.iter().map(|&operand| function.op(operand));
    let has_owner = match op {
        Op::Get | Op::Set => kinds.next() == Some(Op::Variable),
        Op::Element(_) => matches!(kinds.next(), Some(Op::Load(..))),
        Op::Parameter(_) => matches!(kinds.next(), Some(Op::Label(_) | Op::Loop)),
        Op::PerLane => kinds.all(|kind| matches!(kind, Op::Constant(_))),
        Op::Binary(BinaryOp::PickBytes) => matches!(kinds.clone().nth(1), Some(Op::Constant(_))),
        _ => true,
    };
    require(
        has_owner && kinds.all(|kind| kind != Op::Variable),
        value,
        "an operand is of another kind",
    )
}

fn has_types(function: &Function, op: Op, operands: &[Type], ty: Type) -> bool {
    let are_words =
        |types: &[Type], count: usize| types.len() == count && types.iter().all(|&it| it == I32);
    let are_runs = |offsets: &[Type]| {
        let count = offsets.len();
        count.is_power_of_two() && count < function.lanes as usize && are_words(offsets, count)
    };
    match (op, operands, ty) {
        (Op::Constant(bits), [], _) => bits & ty.ones() == bits,
        (Op::LaneBits, [Bool], ty) => ty == function.lane_bits_type(),
        (Op::PerLane, _, I32) => are_words(operands, function.lanes as usize),
        (Op::Unary(op), &[from], _) => converts(op, from, ty),
        (Op::Binary(BinaryOp::Pack), [I32, I32], I64) => true,
        (Op::Binary(op), _, _) => operands == [ty; 2] && combines(op, ty),
        (Op::Compare(condition), &[a, b], Bool) => a == b && compares(condition, a),
        (Op::Fused(_), _, F32 | F64) => operands == [ty; 3],
        (Op::Select, _, _) => operands == [Bool, ty, ty] && ty != Void,
        (Op::PackBytes, _, I32) => are_words(operands, 4),
        (Op::Shuffle, _, _) => operands == [ty, I32] && ty != Void,
        (Op::Store(access), [I64, I32, Bool, elements @ ..], Void) => {
            are_words(elements, access.count.into())
        }
        (Op::LoadRuns(_), [I64, offsets @ ..], I32)
        | (Op::StoreRuns(_), [I64, I32, offsets @ ..], Void) => are_runs(offsets),
        (Op::Atomic(op, _), [I64, I32, Bool, rest @ ..], _)
        | (Op::AtomicOnce(op), [I64, rest @ ..], _) => {
            let suits = if let AtomicOp::Combine(op) = op { combines(op, ty) } else { true };
            rest == [ty; 2] && ty.bits() >= 32 && suits
        }
        (Op::CallFunction(index), [I64, I64], Void) => usize::from(index) < function.callees.len(),
        (Op::Variable, [], _) | (Op::Parameter(_), [Void], _) => ty != Void,
        (Op::Get, &[variable], _) => variable == ty,
        (Op::Set, &[variable, new], Void) => variable == new,
        (Op::Active, [], Bool)
        | (Op::Load(..), [I64, I32, Bool], Void)
        | (Op::Element(_), [Void], I32)
        | (Op::Call, [I64, I64, I64, I64, I64], I64)
        | (Op::Poll, [I64], Void)
        | (Op::Nothing | Op::Fence(_) | Op::Barrier | Op::Fork | Op::Label(_), [], Void)
        | (Op::Jump(_), [Bool, ..], Void)
        | (Op::Loop, _, Void)
        | (Op::Repeat, [Void, ..], Void) => true,
        _ => false,
    }
}

fn converts(op: UnaryOp, from: Type, to: Type) -> bool {
    use UnaryOp as U;
    match op {
        U::Sqrt | U::Floor | U::Ceil | U::Trunc | U::RoundEven => from == to && to.is_float(),
        U::CountOnes | U::LeadingZeros | U::TrailingZeros => (from, to) == (I32, I32),
        U::Bitcast => from.bits() == to.bits() && to.bits() >= 32,
        U::ZeroExtend | U::SignExtend => (from, to) == (I32, I64),
        U::Low | U::High => (from, to) == (I64, I32),
        U::SignedToFloat | U::UnsignedToFloat => from.is_integer() && to.is_float(),
        U::FloatToSigned => from.is_float() && to.is_integer(),
        U::FloatResize => matches!((from, to), (F32, F64) | (F64, F32)),
        U::RoundToHalf => (from, to) == (F32, F32),
        U::HalfToFloat => (from, to) == (I32, F32),
        U::RoundToSigned | U::FloatToHalf | U::FloatToHalfTowardZero => (from, to) == (F32, I32),
    }
}

fn combines(op: BinaryOp, ty: Type) -> bool {
    use BinaryOp as B;
    match op {
        B::And | B::Or | B::Xor => ty != Void,
        B::FloatAdd | B::FloatSub | B::FloatMul | B::FloatDiv | B::FloatMin | B::FloatMax => {
            ty.is_float()
        }
        B::MulHalves | B::MulHighHalves | B::DotHalves | B::PickBytes => ty == I32,
        B::Pack => false,
        _ => ty.is_integer(),
    }
}

fn compares(condition: Condition, ty: Type) -> bool {
    use Condition as C;
    match condition {
        C::Equal | C::NotEqual | C::Less | C::LessEqual | C::LessSigned | C::LessEqualSigned => {
            ty.is_integer()
        }
        _ => ty.is_float(),
    }
}
