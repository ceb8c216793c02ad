//! Uniform integers and truth values, in general registers.

use iced_x86::Code;
use tuff_ir::{BinaryOp, Condition, Op, Type, UnaryOp, Value};

use super::{Piece, Selector, by_width, size_of_type};
use crate::frame;
use crate::isa::x64::flags::Flags;
use crate::isa::x64::machine::{Address, FRAME, Operand, RAX, RDX, Size, Source};

/// The 32- and 64-bit codes of an operation, with a register or memory operand and with an immediate.
type Codes = ([Code; 2], [Code; 2]);

const SUB: Codes =
    ([Code::Sub_r32_rm32, Code::Sub_r64_rm64], [Code::Sub_rm32_imm32, Code::Sub_rm64_imm32]);
const AND: Codes =
    ([Code::And_r32_rm32, Code::And_r64_rm64], [Code::And_rm32_imm32, Code::And_rm64_imm32]);
const OR: Codes =
    ([Code::Or_r32_rm32, Code::Or_r64_rm64], [Code::Or_rm32_imm32, Code::Or_rm64_imm32]);
const XOR: Codes =
    ([Code::Xor_r32_rm32, Code::Xor_r64_rm64], [Code::Xor_rm32_imm32, Code::Xor_rm64_imm32]);
const SHL: Codes = (
    [Code::VEX_Shlx_r32_rm32_r32, Code::VEX_Shlx_r64_rm64_r64],
    [Code::Shl_rm32_imm8, Code::Shl_rm64_imm8],
);
const SHR: Codes = (
    [Code::VEX_Shrx_r32_rm32_r32, Code::VEX_Shrx_r64_rm64_r64],
    [Code::Shr_rm32_imm8, Code::Shr_rm64_imm8],
);
const SAR: Codes = (
    [Code::VEX_Sarx_r32_rm32_r32, Code::VEX_Sarx_r64_rm64_r64],
    [Code::Sar_rm32_imm8, Code::Sar_rm64_imm8],
);

impl Selector<'_> {
    /// Computes a value in general registers if it is uniform and they suit it, and tells whether so.
    pub(super) fn select_scalar(&mut self, value: Value) -> bool {
        let operands = self.function.operands(value);
        if !self.suits_general_registers(value) {
            return false;
        }
        let result = match (self.function.op(value), operands) {
            (Op::Unary(op), &[a]) => Some(self.scalar_unary(op, a)),
            (Op::Binary(op), &[a, b]) => self.scalar_binary(op, a, b),
            (Op::Compare(test), &[a, b]) => {
                let condition = self.compare(test, a, b);
                let byte = self.asm.write(condition.set(), Size::Byte, &[]);
                let byte = self.asm.read(byte, Size::Byte);
                Some(self.asm.write(Code::Movzx_r32_rm8, Size::Word, &[byte]))
            }
            (Op::Select, &[condition, a, b]) => {
                Some(self.move_if(a, b, |this| this.test(condition, value)))
            }
            _ => None,
        };
        let Some(result) = result else { return false };
        let is_in_memory = |&operand: &Value| {
            matches!(self.function.op(operand), Op::Element(_) | Op::Constant(_))
        };
        match (self.function.op(value), operands) {
            // Loads fill all lanes for nothing, whereas a general register takes two instructions.
            (Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub)), &[a, b])
                if operands.iter().all(is_in_memory) =>
            {
                let vector = self.vector_binary(op, a, b, Piece::FIRST);
                self.forms.set_uniform(value, result, vector);
            }
            _ => self.define_scalar(value, result),
        }
        true
    }

    /// Sets the flags for a user of a uniform truth value, and gives the condition that it is true.
    pub(super) fn test(&mut self, truth: Value, user: Value) -> Flags {
        if let (Op::Compare(test), &[a, b]) =
            (self.function.op(truth), self.function.operands(truth))
            && !self.ty(a).is_float()
            && self.share_a_loop(truth, user)
        {
            let of_lanes =
                self.share_a_loop(a, user).then(|| self.test_lanes(test, a, b)).flatten();
            return of_lanes.unwrap_or_else(|| self.compare(test, a, b));
        }
        let truth = self.scalar(truth);
        let truth = self.asm.any(truth, Size::Word);
        self.asm.flags(Code::Cmp_rm32_imm32, &[truth, Operand::Immediate(0, Size::Word)]);
        Flags::NotEqual
    }

    fn compare(&mut self, test: Condition, a: Value, b: Value) -> Flags {
        let (ty, size) = (self.ty(a), size_of_type(self.ty(a)));
        let [plain, swapped] = match test {
            Condition::Equal => [Flags::Equal; 2],
            Condition::NotEqual => [Flags::NotEqual; 2],
            Condition::Less => [Flags::Below, Flags::Above],
            Condition::LessEqual => [Flags::BelowOrEqual, Flags::AboveOrEqual],
            Condition::LessSigned => [Flags::Less, Flags::Greater],
            _ => [Flags::LessOrEqual, Flags::GreaterOrEqual],
        };
        // The older value is the likelier to be a constant or in memory, which only the right can be.
        let swaps =
            self.function.constant(b).is_none() && (self.function.constant(a).is_some() || a < b);
        let (a, b, condition) = if swaps { (b, a, swapped) } else { (a, b, plain) };
        let (codes, operands) = match (self.scalar(a), self.scalar(b)) {
            (a, Source::Immediate(word)) => (
                [Code::Cmp_rm32_imm32, Code::Cmp_rm64_imm32],
                [self.asm.any(a, size), Operand::Immediate(word, size)],
            ),
            (a, b) => (
                [Code::Cmp_r32_rm32, Code::Cmp_r64_rm64],
                [self.asm.read(a, size), self.asm.any(b, size)],
            ),
        };
        self.asm.flags(by_width(ty, codes), &operands);
        condition
    }

    /// `a` if the condition that `test` sets up holds, or else `b`.
    fn move_if(&mut self, a: Value, b: Value, test: impl FnOnce(&mut Self) -> Flags) -> Source {
        let (ty, size) = (self.ty(a), size_of_type(self.ty(a)));
        let (a, b) = (self.scalar(a), self.scalar(b));
        let a = self.asm.any(a, size);
        let moves = test(self).moves();
        self.asm.update(by_width(ty, moves), size, b, &[a])
    }

    fn scalar_unary(&mut self, op: UnaryOp, a: Value) -> Source {
        let a = self.scalar(a);
        let (code, size) = match op {
            UnaryOp::ZeroExtend => return a,
            UnaryOp::High => return self.shift(SHR, Type::I64, a, Source::Immediate(32)),
            UnaryOp::SignExtend => (Code::Movsxd_r64_rm32, Size::Quad),
            UnaryOp::Low => (Code::Mov_r32_rm32, Size::Word),
            UnaryOp::CountOnes => (Code::Popcnt_r32_rm32, Size::Word),
            UnaryOp::LeadingZeros => (Code::Lzcnt_r32_rm32, Size::Word),
            UnaryOp::TrailingZeros => (Code::Tzcnt_r32_rm32, Size::Word),
            _ => unreachable!("{op:?} involves a float"),
        };
        let a = self.asm.any(a, Size::Word);
        self.asm.write(code, size, &[a])
    }

    fn scalar_binary(&mut self, op: BinaryOp, left: Value, right: Value) -> Option<Source> {
        let (ty, a, b) = (self.ty(left), self.scalar(left), self.scalar(right));
        // The newer value is the likelier to end here, and so to be free to overwrite.
        let (a, b) = if op.commutes() && b.temp().is_some() { (b, a) } else { (a, b) };
        let mut pick = |test, first, second| {
            self.move_if(left, right, |this| this.compare(test, first, second))
        };
        Some(match op {
            BinaryOp::Min => pick(Condition::Less, left, right),
            BinaryOp::Max => pick(Condition::Less, right, left),
            BinaryOp::MinSigned => pick(Condition::LessSigned, left, right),
            BinaryOp::MaxSigned => pick(Condition::LessSigned, right, left),
            BinaryOp::Add => self.add(ty, a, b),
            BinaryOp::Sub => self.two_address(SUB, ty, a, b),
            BinaryOp::And => self.two_address(AND, ty, a, b),
            BinaryOp::Or => self.two_address(OR, ty, a, b),
            BinaryOp::Xor => self.two_address(XOR, ty, a, b),
            BinaryOp::ShiftLeft => self.shift(SHL, ty, a, b),
            BinaryOp::ShiftRight => self.shift(SHR, ty, a, b),
            BinaryOp::ShiftRightSigned => self.shift(SAR, ty, a, b),
            BinaryOp::Mul => self.multiply(ty, a, b),
            BinaryOp::MulHigh | BinaryOp::MulHighSigned if ty == Type::I32 => {
                let extend =
                    if op == BinaryOp::MulHigh { UnaryOp::ZeroExtend } else { UnaryOp::SignExtend };
                let [a, b] = [left, right].map(|operand| self.scalar_unary(extend, operand));
                let b = self.asm.any(b, Size::Quad);
                let product = self.asm.update(Code::Imul_r64_rm64, Size::Quad, a, &[b]);
                self.shift(SHR, Type::I64, product, Source::Immediate(32))
            }
            BinaryOp::MulHigh | BinaryOp::MulHighSigned | BinaryOp::Div | BinaryOp::DivSigned => {
                self.in_rdx_and_rax(op, ty, a, b)
            }
            BinaryOp::Pack => self.loaded_pair(left, right).unwrap_or_else(|| {
                let high = self.shift(SHL, Type::I64, b, Source::Immediate(32));
                let low = self.asm.any(a, Size::Quad);
                self.asm.update(Code::Or_r64_rm64, Size::Quad, high, &[low])
            }),
            _ => return None,
        })
    }

    fn add(&mut self, ty: Type, a: Source, b: Source) -> Source {
        let mut sum = Address::new(self.asm.register(a, Size::Quad), 0);
        match b {
            Source::Immediate(word) => sum.displacement = word as i32,
            _ => sum.index = Some(self.asm.register(b, Size::Quad)),
        }
        self.asm.write(
            by_width(ty, [Code::Lea_r32_m, Code::Lea_r64_m]),
            size_of_type(ty),
            &[Operand::Memory(sum)],
        )
    }

    fn two_address(
        &mut self,
        (with_any, with_immediate): Codes,
        ty: Type,
        a: Source,
        b: Source,
    ) -> Source {
        let size = size_of_type(ty);
        let (codes, b) = match b {
            Source::Immediate(word) => (with_immediate, Operand::Immediate(word, size)),
            _ => (with_any, self.asm.any(b, size)),
        };
        self.asm.update(by_width(ty, codes), size, a, &[b])
    }

    fn shift(
        &mut self,
        (by_register, by_immediate): Codes,
        ty: Type,
        a: Source,
        count: Source,
    ) -> Source {
        let size = size_of_type(ty);
        if let Source::Immediate(count) = count {
            return self.asm.update(
                by_width(ty, by_immediate),
                size,
                a,
                &[Operand::Byte(count as u8)],
            );
        }
        let operands = [self.asm.any(a, size), self.asm.read(count, size)];
        self.asm.write(by_width(ty, by_register), size, &operands)
    }

    fn multiply(&mut self, ty: Type, a: Source, b: Source) -> Source {
        let size = size_of_type(ty);
        match b {
            Source::Immediate(factor) if factor.is_power_of_two() => {
                self.shift(SHL, ty, a, Source::Immediate(factor.ilog2()))
            }
            Source::Immediate(factor) => {
                let operands = [self.asm.any(a, size), Operand::Immediate(factor, size)];
                self.asm.write(
                    by_width(ty, [Code::Imul_r32_rm32_imm32, Code::Imul_r64_rm64_imm32]),
                    size,
                    &operands,
                )
            }
            _ => {
                let b = self.asm.any(b, size);
                self.asm.update(
                    by_width(ty, [Code::Imul_r32_rm32, Code::Imul_r64_rm64]),
                    size,
                    a,
                    &[b],
                )
            }
        }
    }

    /// Divides or multiplies wide. No temporary is touched while `rdx` is borrowed.
    fn in_rdx_and_rax(&mut self, op: BinaryOp, ty: Type, a: Source, b: Source) -> Source {
        let operand = Address::new(FRAME, frame::SCRATCH);
        let [rax, rdx] = [RAX, RDX].map(|register| Operand::Read(register, Size::Quad));
        self.asm.store(Size::Quad, operand, b);
        let a = self.asm.any(a, Size::Quad);
        self.asm.effect(Code::Mov_r64_rm64, &[rax, a]);
        self.asm.store(Size::Quad, operand.plus(8), Source::Temp(RDX));
        let code = match op {
            BinaryOp::Div => {
                self.asm.effect(Code::Xor_r64_rm64, &[rdx, rdx]);
                by_width(ty, [Code::Div_rm32, Code::Div_rm64])
            }
            BinaryOp::DivSigned => {
                self.asm.effect(by_width(ty, [Code::Cdq, Code::Cqo]), &[]);
                by_width(ty, [Code::Idiv_rm32, Code::Idiv_rm64])
            }
            BinaryOp::MulHigh => Code::Mul_rm64,
            _ => Code::Imul_rm64,
        };
        self.asm.effect(code, &[Operand::Memory(operand)]);
        if matches!(op, BinaryOp::MulHigh | BinaryOp::MulHighSigned) {
            self.asm.effect(Code::Mov_r64_rm64, &[rax, rdx]);
        }
        self.asm.effect(Code::Mov_r64_rm64, &[rdx, Operand::Memory(operand.plus(8))]);
        Source::Temp(self.asm.copy(Source::Temp(RAX), Size::Quad))
    }
}
