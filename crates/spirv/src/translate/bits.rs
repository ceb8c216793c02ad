//! Shifts, bit fields, extended arithmetic and integer dot products.

use spirv::Op;
use tuff_ir::{BinaryOp, Val};

use super::Translator;
use super::memory::pack;
use super::scalar::{Class, Sign, resize_integer};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, require};
use crate::module::Id;
use crate::program::types::Scalar;

/// A mask of the lowest `count` bits, which may be all of them.
fn low_bits(count: Val<'_>) -> Val<'_> {
    count.lt(count.ty().bits()).select((count.like(1) << count) - 1, u64::MAX)
}

/// The index of the highest set bit as an `I32`, or -1.
pub fn highest_bit(x: Val<'_>) -> Val<'_> {
    match x.ty().is_wide() {
        true => x.high().ne(0).select(highest_bit(x.high()) + 32, highest_bit(x.low())),
        false => x.like(31) - x.leading_zeros(),
    }
}

/// The index of the lowest set bit as an `I32`, or -1.
pub fn lowest_bit(x: Val<'_>) -> Val<'_> {
    highest_bit(x & -x)
}

fn count_ones(x: Val<'_>) -> Val<'_> {
    if x.ty().is_wide() { x.low().count_ones() + x.high().count_ones() } else { x.count_ones() }
}

fn reverse(x: Val<'_>) -> Val<'_> {
    if x.ty().is_wide() {
        return reverse(x.high()).pack(reverse(x.low()));
    }
    let bytes = x.pick_bytes([3, 2, 1, 0].map(Some));
    let swaps = [(4u32, 0x0f0f_0f0fu32), (2, 0x3333_3333), (1, 0x5555_5555)];
    swaps
        .into_iter()
        .fold(bytes, |x, (distance, mask)| ((x >> distance) & mask) | ((x & mask) << distance))
}

/// The dot product of the bytes of two words, two products at a time. If only one word has signs,
/// it is the first.
fn dot_of_bytes<'b>([a, b]: [Val<'b>; 2], signs: [Sign; 2]) -> Val<'b> {
    let pair = |first: u8| {
        let [low, high] = [first, first + 2].map(Some);
        let widened = |word: Val<'b>| word.pick_bytes([low, None, high, None]);
        let left = match signs[0] {
            // In the upper byte of a half it has its sign, and is 256 times too large.
            Sign::Signed => a.pick_bytes([None, low, None, high]),
            Sign::Unsigned => widened(a),
        };
        let right = match signs[1] {
            // This adds 128 to each byte, and takes it from each half with no borrow between them.
            Sign::Signed => (widened(b ^ 0x8080_8080_u32) + 0x7f80_7f80) ^ 0x8000_8000_u32,
            Sign::Unsigned => widened(b),
        };
        left.binary(BinaryOp::DotHalves, right)
    };
    let sum = pair(0) + pair(1);
    if signs[0] == Sign::Signed { sum.shr_signed(8) } else { sum }
}

/// The sum of two integers of a type, clamped to its range.
fn saturating_add<'b>(scalar: Scalar, sign: Sign, a: Val<'b>, b: Val<'b>) -> Val<'b> {
    let (sum, top_bit) = (scalar.narrow(a + b), 1u64 << (scalar.bits() - 1));
    match sign {
        Sign::Unsigned => sum.lt(a).select(a.like(top_bit | (top_bit - 1)), sum),
        Sign::Signed => {
            let overflows = ((sum ^ a) & (sum ^ b) & top_bit).ne(0);
            overflows.select((a >> (scalar.bits() - 1)) + (top_bit - 1), sum)
        }
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn shift(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [base, count] = operation.first()?;
        let (scalar, bases) = self.operand(base, Class::Int)?;
        let (_, counts) = self.operand(count, Class::Int)?;
        let shift = |(base, count): (Val<'b>, Val<'b>)| {
            // The IR takes a count modulo the width of its own type, which may be wider.
            let count = resize_integer(count, base.ty(), Sign::Unsigned);
            let count = if scalar.bits() < 32 { count % scalar.bits() } else { count };
            match operation.op {
                Op::ShiftLeftLogical => scalar.narrow(base << count),
                Op::ShiftRightLogical => base >> count,
                _ => scalar.narrow(scalar.extend(base, Sign::Signed).shr_signed(count)),
            }
        };
        Ok(bases.into_iter().zip(counts).map(shift).collect())
    }

    /// The offset and count of a bit field, in the IR type of the result.
    fn bit_field(&mut self, operation: Operation<'a>, ids: [Id; 2]) -> Fallible<[Val<'b>; 2]> {
        let ty = self
            .value_of_type(operation.arguments[0], operation.ty)
            .and(operation.result(Class::Int))?;
        let numbers = [self.word(ids[0], Sign::Unsigned)?, self.word(ids[1], Sign::Unsigned)?];
        Ok(numbers.map(|number| resize_integer(number, ty.ir_type(), Sign::Unsigned)))
    }

    pub(super) fn bit_field_insert(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [offset, count] = self.bit_field(operation, operation.skip(2).first()?)?;
        let mask = low_bits(count) << offset;
        self.map(operation, Class::Int, |scalar, [base, insert]| {
            scalar.narrow((base & !mask) | ((insert << offset) & mask))
        })
    }

    pub(super) fn bit_field_extract(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [offset, count] = self.bit_field(operation, operation.skip(1).first()?)?;
        self.map(operation, Class::Int, |scalar, [base]| match operation.op {
            Op::BitFieldUExtract => (base >> offset) & low_bits(count),
            _ => {
                let unused = count.like(count.ty().bits()) - count;
                let field = (base << (unused - offset)).shr_signed(unused);
                count.ne(0).select(scalar.narrow(field), 0)
            }
        })
    }

    /// Applies a function that gives an `I32`, and converts that to the result's width.
    pub(super) fn map_to_count(
        &mut self,
        operation: Operation<'a>,
        count: fn(Scalar, Val<'b>) -> Val<'b>,
    ) -> Fallible<Scalars<'b>> {
        let result = operation.result(Class::Int)?;
        self.map(operation, Class::Int, |scalar, [x]| {
            Scalar::WORD.resize(count(scalar, x), result, Sign::Signed)
        })
    }

    pub(super) fn bit_count(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        self.map_to_count(operation, |_, x| count_ones(x))
    }

    pub(super) fn bit_reverse(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        self.map(operation, Class::Int, |scalar, [x]| reverse(x) >> (x.ty().bits() - scalar.bits()))
    }

    /// The instructions whose result is a structure of the low parts and the high parts.
    pub(super) fn extended_arithmetic(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let (scalar, components) = self.zip(operation.first()?, Class::Int)?;
        let parts = |[a, b]: [Val<'b>; 2]| {
            let bit = |truth: Val<'b>| truth.select(a.like(1), 0);
            let signed = |x| scalar.extend(x, Sign::Signed);
            match operation.op {
                Op::IAddCarry => (a + b, bit(scalar.narrow(a + b).lt(a))),
                Op::ISubBorrow => (a - b, bit(a.lt(b))),
                Op::UMulExtended if scalar.bits() < 32 => (a * b, (a * b) >> scalar.bits()),
                Op::UMulExtended => (a * b, a.mul_high(b)),
                _ if scalar.bits() < 32 => (a * b, (signed(a) * signed(b)) >> scalar.bits()),
                _ => (a * b, a.mul_high_signed(b)),
            }
        };
        let (low, high): (Scalars, Scalars) = components.into_iter().map(parts).unzip();
        Ok(low.into_iter().chain(high).map(|part| scalar.narrow(part)).collect())
    }

    pub(super) fn integer_dot(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let signs = match operation.op {
            Op::SDot | Op::SDotAccSat => [Sign::Signed; 2],
            Op::UDot | Op::UDotAccSat => [Sign::Unsigned; 2],
            _ => [Sign::Signed, Sign::Unsigned],
        };
        let accumulates = matches!(operation.op, Op::SDotAccSat | Op::UDotAccSat | Op::SUDotAccSat);
        let is_packed = operation.arguments.len() > 2 + usize::from(accumulates);
        let result = operation.result(Class::Int)?;
        let (scalar, components) = self.zip::<2>(operation.first()?, Class::Int)?;
        require(!is_packed || scalar == Scalar::WORD, "packed operands must be 32-bit integers")?;
        let dot = if is_packed || (scalar, components.len()) == (Scalar::Int(8), 4) {
            let word = |side: usize| match is_packed {
                true => components[0][side],
                false => pack(components.iter().map(|pair| (scalar, pair[side])))[0],
            };
            resize_integer(dot_of_bytes([0, 1].map(word), signs), result.ir_type(), signs[0])
        } else {
            let widen = |x, sign| resize_integer(scalar.extend(x, sign), result.ir_type(), sign);
            let products = components.iter().map(|&[a, b]| widen(a, signs[0]) * widen(b, signs[1]));
            products.fold(self.b.zero(result.ir_type()), |sum, product| sum + product)
        };
        let mut dot = result.narrow(dot);
        if accumulates {
            let accumulator = self.scalars_of_type(operation.first::<3>()?[2], operation.ty)?;
            dot = saturating_add(result, signs[0], dot, accumulator[0]);
        }
        Ok(Scalars::from_slice(&[dot]))
    }
}
