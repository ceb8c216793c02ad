//! Rounding and conversions in vector registers.

use iced_x86::Code;
use tuff_ir::{Type, UnaryOp, Value};

use super::shuffle::{lane_in_half, position_in_halves};
use super::{Piece, Selector, by_width};
use crate::isa::x64::machine::{Size, Source};

/// The bit of a rounding instruction's mode that keeps it from raising a flag.
const QUIETLY: u8 = 8;

impl Selector<'_> {
    pub(super) fn vector_unary(
        &mut self,
        op: UnaryOp,
        to: Type,
        operand: Value,
        piece: Piece,
    ) -> Source {
        let (from, a) = (self.ty(operand), self.vector(operand, piece));
        let round = by_width(
            to,
            [Code::VEX_Vroundps_ymm_ymmm256_imm8, Code::VEX_Vroundpd_ymm_ymmm256_imm8],
        );
        match (op, from, to) {
            (UnaryOp::Sqrt, ..) => self.asm.unary(
                by_width(to, [Code::VEX_Vsqrtps_ymm_ymmm256, Code::VEX_Vsqrtpd_ymm_ymmm256]),
                a,
            ),
            (UnaryOp::RoundEven, ..) => self.asm.unary_with(round, a, QUIETLY),
            (UnaryOp::Floor, ..) => self.asm.unary_with(round, a, QUIETLY | 1),
            (UnaryOp::Ceil, ..) => self.asm.unary_with(round, a, QUIETLY | 2),
            (UnaryOp::Trunc, ..) => self.asm.unary_with(round, a, QUIETLY | 3),
            (UnaryOp::ZeroExtend, ..) => {
                let zero = self.asm.splat(0);
                self.asm.interleave(piece.half, a, zero)
            }
            (UnaryOp::SignExtend, ..) => {
                let sign = self.asm.unary_with(Code::VEX_Vpsrad_ymm_ymm_imm8, a, 31);
                self.asm.interleave(piece.half, a, sign)
            }
            (UnaryOp::Low | UnaryOp::High, ..) => {
                let halves = piece.halves().map(|half| self.vector(operand, half));
                self.asm.deinterleave(usize::from(op == UnaryOp::High), halves)
            }
            (UnaryOp::SignedToFloat, Type::I32, Type::F32) => {
                self.asm.unary(Code::VEX_Vcvtdq2ps_ymm_ymmm256, a)
            }
            (UnaryOp::SignedToFloat, Type::I32, _) => {
                self.widen(Code::VEX_Vcvtdq2pd_ymm_xmmm128, a, piece)
            }
            (UnaryOp::SignedToFloat, ..) => self.uniform_quad_to_float(to, operand),
            (UnaryOp::FloatToSigned, _, Type::I64) => self.uniform_float_to_quad(from, a),
            (UnaryOp::FloatToSigned, Type::F32, _) => {
                self.asm.unary(Code::VEX_Vcvttps2dq_ymm_ymmm256, a)
            }
            (UnaryOp::FloatToSigned, ..) => {
                self.shorten(Code::VEX_Vcvttpd2dq_xmm_ymmm256, operand, piece)
            }
            (UnaryOp::RoundToSigned, ..) => self.asm.unary(Code::VEX_Vcvtps2dq_ymm_ymmm256, a),
            (UnaryOp::FloatResize, Type::F32, _) => {
                self.widen(Code::VEX_Vcvtps2pd_ymm_xmmm128, a, piece)
            }
            (UnaryOp::FloatResize, ..) => {
                self.shorten(Code::VEX_Vcvtpd2ps_xmm_ymmm256, operand, piece)
            }
            (UnaryOp::HalfToFloat, ..) => self.half_to_float(operand, piece),
            (UnaryOp::FloatToHalf | UnaryOp::FloatToHalfTowardZero | UnaryOp::RoundToHalf, ..) => {
                self.float_to_half(op, a)
            }
            _ => unreachable!("a varying {op:?} is lowered"),
        }
    }

    /// Converts the lanes that make up a half of a 64-bit value.
    fn widen(&mut self, code: Code, source: Source, piece: Piece) -> Source {
        let length = self.asm.target.isa.lanes() / 2;
        let lanes = self.asm.permute(source, |lane| lane_in_half(piece.half, lane % length));
        self.asm.extend(code, Size::HalfVector, lanes)
    }

    /// Converts both halves of a 64-bit value, and puts the lanes back in order.
    fn shorten(&mut self, code: Code, operand: Value, piece: Piece) -> Source {
        let [first, second] = piece.halves().map(|half| {
            let source = self.vector(operand, half);
            let source = self.asm.any(source, Size::Vector);
            self.asm.write(code, Size::HalfVector, &[source])
        });
        let second = self.asm.any(second, Size::HalfVector);
        let joined = self.asm.insert(Size::HalfVector, first, 1, second);
        let length = self.asm.target.isa.lanes() / 2;
        self.asm.permute(joined, |lane| position_in_halves(lane, length))
    }

    fn uniform_quad_to_float(&mut self, to: Type, operand: Value) -> Source {
        let (zero, integer) = (self.asm.splat(0), self.scalar(operand));
        let operands = [self.asm.read(zero, Size::Xmm), self.asm.any(integer, Size::Quad)];
        let code =
            by_width(to, [Code::VEX_Vcvtsi2ss_xmm_xmm_rm64, Code::VEX_Vcvtsi2sd_xmm_xmm_rm64]);
        let float = self.asm.write(code, Size::Xmm, &operands);
        self.asm.broadcast(to, float)
    }

    fn uniform_float_to_quad(&mut self, from: Type, float: Source) -> Source {
        let code =
            by_width(from, [Code::VEX_Vcvttss2si_r64_xmmm32, Code::VEX_Vcvttsd2si_r64_xmmm64]);
        let float = self.asm.any(float, Size::Xmm);
        let integer = self.asm.write(code, Size::Quad, &[float]);
        self.asm.spread(Type::I64, integer)
    }
}
