//! Uniform integers and truth values, in general registers.

use tuff_ir::{BinaryOp, Condition, Op, Type, UnaryOp, Value};

use super::Selector;
use crate::isa::a64::codes::general::{
    ADD, ADD_IMMEDIATE, AND, AND_IMMEDIATE, ASRV, CLZ, CSEL, CSET_UNLESS, EOR, EOR_IMMEDIATE, LSLV,
    LSRV, MUL, ORR, ORR_IMMEDIATE, RBIT, SBFM, SDIV, SMULH, SMULL, SUB, SUB_IMMEDIATE, UDIV, UMULH,
    UMULL, sized, with_field, with_number, with_run,
};
use crate::isa::a64::codes::vector::{ADDV_BYTES, CNT, FMOV, umov};
use crate::isa::a64::flags::Flags;
use crate::isa::a64::machine::{Class, Source, ZERO};

impl Selector<'_> {
    /// Computes a value in general registers if it is uniform and they suit it, and tells whether so.
    pub(super) fn select_scalar(&mut self, value: Value) -> bool {
        let result = match (self.function.op(value), self.function.operands(value)) {
            _ if !self.suits_general_registers(value) => None,
            (Op::Unary(op), &[a]) => Some(self.scalar_unary(op, a)),
            (Op::Binary(op), &[a, b]) => {
                self.with_constant(op, a, b).or_else(|| self.scalar_binary(op, a, b))
            }
            (Op::Compare(test), &[a, b]) => {
                let condition = self.compare(test, a, b);
                Some(self.asm.general(CSET_UNLESS | condition.opposite() << 12, &[]))
            }
            (Op::Select, &[condition, a, b]) => {
                let flags = self.test(condition, value);
                Some(self.choose(flags, a, b))
            }
            _ => None,
        };
        result.inspect(|&result| self.define_scalar(value, result)).is_some()
    }

    /// Sets the flags for a user of a uniform truth value, and gives the condition that it is true.
    pub(super) fn test(&mut self, truth: Value, user: Value) -> Flags {
        match (self.function.op(truth), self.function.operands(truth)) {
            (Op::Compare(test), &[a, b])
                if !self.ty(a).is_float() && self.share_a_loop(truth, user) =>
            {
                self.compare(test, a, b)
            }
            _ => {
                let truth = self.scalar(truth);
                self.asm.compare(Type::I32, truth, Source::Immediate(0));
                Flags::NotEqual
            }
        }
    }

    fn compare(&mut self, test: Condition, a: Value, b: Value) -> Flags {
        let [plain, swapped] = match test {
            Condition::Equal => [Flags::Equal; 2],
            Condition::NotEqual => [Flags::NotEqual; 2],
            Condition::Less => [Flags::Lower, Flags::Higher],
            Condition::LessEqual => [Flags::LowerOrSame, Flags::HigherOrSame],
            Condition::LessSigned => [Flags::Less, Flags::Greater],
            _ => [Flags::LessOrEqual, Flags::GreaterOrEqual],
        };
        // Only the right can be an immediate.
        let (a, b, flags) =
            if self.function.constant(a).is_some() { (b, a, swapped) } else { (a, b, plain) };
        let (ty, left, right) = (self.ty(a), self.scalar(a), self.scalar(b));
        self.asm.compare(ty, left, right);
        flags
    }

    /// `a` if the flags that were just set meet a condition, or else `b`.
    fn choose(&mut self, flags: Flags, a: Value, b: Value) -> Source {
        let sources = [self.scalar(a), self.scalar(b)];
        self.asm.general(sized(CSEL, self.ty(a)) | (flags as u32) << 12, &sources)
    }

    fn scalar_unary(&mut self, op: UnaryOp, a: Value) -> Source {
        let (a, asm) = (self.scalar(a), &mut self.asm);
        match op {
            UnaryOp::ZeroExtend => a,
            UnaryOp::SignExtend => asm.general(with_field(SBFM, Type::I64, 0, 31), &[a]),
            UnaryOp::Low => asm.general(ORR, &[Source::Temp(ZERO), a]),
            UnaryOp::High => asm.shift_right(false, Type::I64, a, 32),
            UnaryOp::LeadingZeros => asm.general(CLZ, &[a]),
            UnaryOp::TrailingZeros => {
                let reversed = asm.general(RBIT, &[a]);
                asm.general(CLZ, &[reversed])
            }
            UnaryOp::CountOnes => {
                let word = asm.across(FMOV, Class::Vector, a);
                let counts = asm.vector(CNT, &[word]);
                let sum = asm.vector(ADDV_BYTES, &[counts]);
                asm.across(umov(Type::I32, 0), Class::General, sum)
            }
            _ => unreachable!("{op:?} involves a float"),
        }
    }

    /// An operation whose right operand fits in its instruction.
    fn with_constant(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Source> {
        let (ty, bits, a) = (self.ty(left), self.function.constant(right)?, self.scalar(left));
        let (word, count) = (if ty.is_wide() { ty } else { Type::I32 }, bits as u32 % ty.bits());
        let code = match op {
            BinaryOp::Add => {
                let difference = || with_number(SUB_IMMEDIATE, bits.wrapping_neg() & ty.ones());
                sized(with_number(ADD_IMMEDIATE, bits).or_else(difference)?, ty)
            }
            BinaryOp::And => with_run(AND_IMMEDIATE, word, bits)?,
            BinaryOp::Or => with_run(ORR_IMMEDIATE, word, bits)?,
            BinaryOp::Xor => with_run(EOR_IMMEDIATE, word, bits)?,
            BinaryOp::Mul if bits.is_power_of_two() => {
                return Some(self.asm.shift_left(ty, a, bits.ilog2()));
            }
            BinaryOp::ShiftRight | BinaryOp::ShiftRightSigned => {
                return Some(self.asm.shift_right(op == BinaryOp::ShiftRightSigned, ty, a, count));
            }
            _ => return None,
        };
        Some(self.asm.general(code, &[a]))
    }

    fn scalar_binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Source> {
        let (ty, sources) = (self.ty(left), [self.scalar(left), self.scalar(right)]);
        let mut pick = |test, first, second| {
            let flags = self.compare(test, first, second);
            Some(self.choose(flags, left, right))
        };
        let code = match op {
            BinaryOp::Min => return pick(Condition::Less, left, right),
            BinaryOp::Max => return pick(Condition::Less, right, left),
            BinaryOp::MinSigned => return pick(Condition::LessSigned, left, right),
            BinaryOp::MaxSigned => return pick(Condition::LessSigned, right, left),
            BinaryOp::Add => ADD,
            BinaryOp::Sub => SUB,
            BinaryOp::Mul => MUL,
            BinaryOp::Div => UDIV,
            BinaryOp::DivSigned => SDIV,
            BinaryOp::And => AND,
            BinaryOp::Or => ORR,
            BinaryOp::Xor => EOR,
            BinaryOp::ShiftLeft => LSLV,
            BinaryOp::ShiftRight => LSRV,
            BinaryOp::ShiftRightSigned => ASRV,
            BinaryOp::MulHigh if ty.is_wide() => UMULH,
            BinaryOp::MulHighSigned if ty.is_wide() => SMULH,
            BinaryOp::MulHigh | BinaryOp::MulHighSigned => {
                let product =
                    self.asm.general(if op == BinaryOp::MulHigh { UMULL } else { SMULL }, &sources);
                return Some(self.asm.shift_right(false, Type::I64, product, 32));
            }
            BinaryOp::Pack => {
                let shifting = sized(ORR, Type::I64) | 32 << 10;
                return self
                    .loaded_pair(left, right)
                    .or_else(|| Some(self.asm.general(shifting, &sources)));
            }
            _ => return None,
        };
        Some(self.asm.general(sized(code, ty), &sources))
    }
}
