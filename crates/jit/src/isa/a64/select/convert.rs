//! Rounding and conversions in vector registers.

use tuff_ir::{Type, UnaryOp, Value, eval};

use super::assembler::Assembler;
use super::{Piece, Selector};
use crate::isa::a64::codes::vector::{
    ADD, BSL, FACGT, FCMGT, FCVTL, FCVTL_HALVES, FCVTN, FCVTN_HALVES, FCVTNS, FCVTZS, FRINTM,
    FRINTN, FRINTP, FRINTZ, FSQRT, SCVTF, SCVTF_QUAD, SQXTN, SXTL, UXTL, UXTL_HALVES, UZP,
    XTN_HALVES, dup, of_half, sized,
};
use crate::isa::a64::machine::{Class, Source};

impl Selector<'_> {
    pub(super) fn vector_unary(
        &mut self,
        op: UnaryOp,
        to: Type,
        operand: Value,
        piece: Piece,
    ) -> Source {
        let from = self.ty(operand);
        if let (UnaryOp::SignedToFloat, Type::I64, Type::F32) = (op, from, to) {
            let integer = self.scalar(operand);
            let float = self.asm.across(SCVTF_QUAD, Class::Vector, integer);
            return self.asm.vector(dup(to, 0), &[float]);
        }
        if from.is_wide() && !to.is_wide() {
            let halves = piece.halves().map(|half| self.vector(operand, half));
            return self.asm.shorten(op, halves);
        }
        let (mut a, asm) = (self.vector(operand, piece), &mut self.asm);
        if to.is_wide() && !from.is_wide() {
            let integer = if op == UnaryOp::ZeroExtend { UXTL } else { SXTL };
            a = asm
                .vector(of_half(if from.is_float() { FCVTL } else { integer }, piece.half), &[a]);
        }
        let code = match op {
            UnaryOp::ZeroExtend | UnaryOp::SignExtend | UnaryOp::FloatResize => return a,
            UnaryOp::Sqrt => FSQRT,
            UnaryOp::RoundEven => FRINTN,
            UnaryOp::Floor => FRINTM,
            UnaryOp::Ceil => FRINTP,
            UnaryOp::Trunc => FRINTZ,
            UnaryOp::SignedToFloat => SCVTF,
            UnaryOp::FloatToSigned => return asm.float_to_integer(FCVTZS, to, to, a),
            UnaryOp::RoundToSigned => return asm.float_to_integer(FCVTNS, to, to, a),
            _ => return asm.convert_half(op, a),
        };
        asm.vector(sized(code, to), &[a])
    }
}

impl Assembler {
    /// Converts in elements of one size. NEON saturates, and takes a NaN to zero, so what is not
    /// below the `limit` of the result's type is replaced by the lowest integer.
    fn float_to_integer(&mut self, code: u32, size: Type, limit: Type, a: Source) -> Source {
        let float = if size.is_wide() { Type::F64 } else { Type::F32 };
        let [limit, lowest] = [eval::float_bits(float, limit.sign_bit() as f64), size.sign_bit()]
            .map(
                |bits| if size.is_wide() { self.splat_wide(bits) } else { self.splat(bits as u32) },
            );
        let (fits, integer) =
            (self.vector(sized(FCMGT, size), &[limit, a]), self.vector(sized(code, size), &[a]));
        self.merge(BSL, fits, &[integer, lowest])
    }

    /// From both halves of a 64-bit part to words.
    fn shorten(&mut self, op: UnaryOp, mut halves: [Source; 2]) -> Source {
        let code = match op {
            UnaryOp::Low | UnaryOp::High => {
                return self.vector(UZP[usize::from(op == UnaryOp::High)], &halves);
            }
            UnaryOp::FloatResize => FCVTN,
            _ => {
                halves =
                    halves.map(|half| self.float_to_integer(FCVTZS, Type::I64, Type::I32, half));
                SQXTN
            }
        };
        self.narrow_both(code, halves)
    }

    fn convert_half(&mut self, op: UnaryOp, a: Source) -> Source {
        if op == UnaryOp::HalfToFloat {
            let halves = self.vector(XTN_HALVES, &[a]);
            return self.vector(FCVTL_HALVES, &[halves]);
        }
        let halves = self.vector(FCVTN_HALVES, &[a]);
        if op == UnaryOp::RoundToHalf {
            return self.vector(FCVTL_HALVES, &[halves]);
        }
        let nearest = self.vector(UXTL_HALVES, &[halves]);
        if op == UnaryOp::FloatToHalf {
            return nearest;
        }
        // One step back, where the nearest is further from zero.
        let exact = self.vector(FCVTL_HALVES, &[halves]);
        let is_beyond = self.vector(FACGT, &[exact, a]);
        self.vector(ADD, &[nearest, is_beyond])
    }
}
