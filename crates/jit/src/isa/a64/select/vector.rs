//! Arithmetic in vector registers.

use tuff_ir::{BinaryOp, Op, Signs, Type, UnaryOp, Value};

use super::assembler::Assembler;
use super::{Piece, Selector};
use crate::isa::a64::codes::vector::{
    ADD, ADDP, AND, BIC, EOR, FADD, FDIV, FMLA, FMLS, FMUL, FNEG, FSUB, MUL, MUL_HALVES, NEG, ORR,
    REV64, SMAX, SMIN, SMULL, SMULL_HALVES, SSHL, SUB, TBL, UADDLP, UADDW, UMAX, UMIN, UMLAL,
    UMULL, UMULL_HALVES, USHL, UZP, UZP_HALVES, XTN, ZIP, of_half, shl, shr, sized,
};
use crate::isa::a64::machine::Source;

/// The code of an operation that is one instruction.
fn code(op: BinaryOp, ty: Type) -> u32 {
    match op {
        BinaryOp::And => AND,
        BinaryOp::Or => ORR,
        BinaryOp::Xor => EOR,
        BinaryOp::Mul => MUL,
        BinaryOp::MulHalves => MUL_HALVES,
        BinaryOp::Min => UMIN,
        BinaryOp::Max => UMAX,
        BinaryOp::MinSigned => SMIN,
        BinaryOp::MaxSigned => SMAX,
        BinaryOp::Add => sized(ADD, ty),
        BinaryOp::Sub => sized(SUB, ty),
        BinaryOp::FloatAdd => sized(FADD, ty),
        BinaryOp::FloatSub => sized(FSUB, ty),
        BinaryOp::FloatMul => sized(FMUL, ty),
        BinaryOp::FloatDiv => sized(FDIV, ty),
        _ => unreachable!("{op:?} is no single instruction"),
    }
}

impl Selector<'_> {
    pub(super) fn select_vector(&mut self, value: Value) {
        let (op, operands) = (self.function.op(value), self.function.operands(value));
        self.define(value, |this, piece| match (op, operands) {
            (Op::Unary(op), &[a]) => this.vector_unary(op, this.ty(value), a, piece),
            (Op::Binary(op @ (BinaryOp::FloatMin | BinaryOp::FloatMax)), &[a, b]) => {
                this.extreme(op, [a, b], piece)
            }
            (Op::Binary(op), &[a, b]) => this.vector_binary(op, a, b, piece),
            (Op::Compare(test), &[a, b]) => this.vector_compare(test, [a, b], piece),
            (Op::Fused(signs), &[a, b, c]) => this.fused(signs, [a, b, c], piece),
            (Op::Select, &[condition, a, b]) => this.vector_select(value, [condition, a, b], piece),
            (Op::PackBytes, &[a, b, c, d]) => {
                let words = [a, b, c, d].map(|word| this.vector(word, piece));
                this.asm.pack_bytes(words)
            }
            _ => unreachable!("{op:?} is not arithmetic"),
        });
    }

    fn vector_binary(&mut self, op: BinaryOp, left: Value, right: Value, piece: Piece) -> Source {
        let (ty, constant) = (self.ty(left), self.function.constant(right));
        if let (BinaryOp::And, Some((inverse, other))) =
            (op, self.inverted(left).zip(Some(right)).or(self.inverted(right).zip(Some(left))))
        {
            let sources = [other, inverse].map(|operand| self.vector(operand, piece));
            return self.asm.vector(BIC, &sources);
        }
        for (wide, other) in [(left, right), (right, left)] {
            if op == BinaryOp::Add && self.function.op(other) == Op::Unary(UnaryOp::ZeroExtend) {
                let sources =
                    [wide, self.function.operands(other)[0]].map(|it| self.vector(it, piece));
                return self.asm.vector(of_half(UADDW, piece.half), &sources);
            }
        }
        let (sources @ [a, _], asm) =
            ([left, right].map(|operand| self.vector(operand, piece)), &mut self.asm);
        match (op, constant) {
            (BinaryOp::Mul, Some(factor)) if factor.is_power_of_two() => {
                asm.vector(shl(ty, factor.ilog2()), &[a])
            }
            (BinaryOp::ShiftRight | BinaryOp::ShiftRightSigned, Some(count)) => {
                asm.vector(shr(op == BinaryOp::ShiftRightSigned, ty, count as u32), &[a])
            }
            (BinaryOp::ShiftLeft | BinaryOp::ShiftRight | BinaryOp::ShiftRightSigned, _) => {
                asm.shift(op, ty, sources)
            }
            (BinaryOp::Pack, _) => asm.vector(ZIP[piece.half], &sources),
            (BinaryOp::Mul, _) if ty.is_wide() => asm.multiply_wide(sources),
            (BinaryOp::MulHigh, _) => asm.multiply_long(UMULL, UZP[1], sources),
            (BinaryOp::MulHighSigned, _) => asm.multiply_long(SMULL, UZP[1], sources),
            (BinaryOp::MulHighHalves, _) => asm.multiply_long(UMULL_HALVES, UZP_HALVES[1], sources),
            (BinaryOp::DotHalves, _) => asm.multiply_long(SMULL_HALVES, ADDP, sources),
            (BinaryOp::PickBytes, Some(picks)) => {
                let pattern =
                    asm.table(|word| (picks as u32 & 0x8383_8383) + 0x0404_0404 * word as u32);
                asm.vector(TBL, &[a, pattern])
            }
            _ => asm.vector(code(op, ty), &sources),
        }
    }

    fn fused(&mut self, signs: Signs, terms: [Value; 3], piece: Piece) -> Source {
        let (ty, [a, b, c]) = (self.ty(terms[0]), terms.map(|term| self.vector(term, piece)));
        let addend = if signs.negate_addend { self.asm.vector(sized(FNEG, ty), &[c]) } else { c };
        self.asm.merge(sized(if signs.negate_product { FMLS } else { FMLA }, ty), addend, &[a, b])
    }
}

impl Assembler {
    /// NEON shifts left by a signed count, and has no rule that counts wrap.
    fn shift(&mut self, op: BinaryOp, ty: Type, [a, mut count]: [Source; 2]) -> Source {
        if op != BinaryOp::ShiftLeft {
            count = self.vector(sized(NEG, ty), &[count]);
        }
        self.vector(
            sized(if op == BinaryOp::ShiftRightSigned { SSHL } else { USHL }, ty),
            &[a, count],
        )
    }

    fn multiply_wide(&mut self, [a, b]: [Source; 2]) -> Source {
        let swapped = self.vector(REV64, &[b]);
        let crossed = self.vector(MUL, &[a, swapped]);
        let middle = self.vector(UADDLP, &[crossed]);
        let high = self.vector(shl(Type::I64, 32), &[middle]);
        let low_words = [a, b].map(|source| self.vector(XTN, &[source]));
        self.merge(UMLAL, high, &low_words)
    }

    /// Makes whole products in two registers, and joins those into one.
    fn multiply_long(&mut self, multiply: u32, join: u32, sources: [Source; 2]) -> Source {
        let products = [0, 1].map(|half| self.vector(of_half(multiply, half), &sources));
        self.vector(join, &products)
    }
}
