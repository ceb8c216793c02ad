//! Operators, comparisons and other arithmetic. [`BinaryOp`] has the exact definitions.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Rem, Shl, Shr, Sub};

use super::{Operand, Val};
use crate::{BinaryOp, Condition, Op, Signs, Type, UnaryOp};

macro_rules! operators {
    ($($trait:ident $method:ident: $integer:ident $float:ident;)*) => {$(
        impl<'b, T: Operand<'b>> $trait<T> for Val<'b> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: T) -> Self {
                self.by_type(BinaryOp::$integer, BinaryOp::$float, other)
            }
        }

        impl<'b> $trait<Val<'b>> for f32 {
            type Output = Val<'b>;

            fn $method(self, other: Val<'b>) -> Val<'b> {
                other.like(self).$method(other)
            }
        }
    )*};
}

operators! {
    Add add: Add FloatAdd;
    Sub sub: Sub FloatSub;
    Mul mul: Mul FloatMul;
    Div div: Div FloatDiv;
}

macro_rules! bit_operators {
    ($($trait:ident $method:ident: $op:ident;)*) => {$(
        impl<'b, T: Operand<'b>> $trait<T> for Val<'b> {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: T) -> Self {
                self.binary(BinaryOp::$op, other)
            }
        }
    )*};
}

bit_operators! {
    BitAnd bitand: And;
    BitOr bitor: Or;
    BitXor bitxor: Xor;
}

impl<'b, T: Operand<'b>> Shl<T> for Val<'b> {
    type Output = Self;

    #[track_caller]
    fn shl(self, count: T) -> Self {
        self.integer().binary(BinaryOp::ShiftLeft, count)
    }
}

impl<'b, T: Operand<'b>> Shr<T> for Val<'b> {
    type Output = Self;

    #[track_caller]
    fn shr(self, count: T) -> Self {
        self.integer().binary(BinaryOp::ShiftRight, count)
    }
}

/// The remainder of unsigned integers. That of a division by zero is the dividend.
impl<'b, T: Operand<'b>> Rem<T> for Val<'b> {
    type Output = Self;

    #[track_caller]
    fn rem(self, divisor: T) -> Self {
        let divisor = self.integer().like(divisor);
        match divisor.constant() {
            Some(power) if power.is_power_of_two() => self & (power - 1),
            _ => self - self / divisor * divisor,
        }
    }
}

impl Not for Val<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self ^ self.builder.constant(self.ty, u64::MAX)
    }
}

impl Neg for Val<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        match self.ty.is_float() {
            true => self ^ self.builder.constant(self.ty, self.ty.sign_bit()),
            false => self.like(0) - self,
        }
    }
}

macro_rules! comparisons {
    ($($(#[$doc:meta])* $name:ident, $mirror:ident: $integer:ident $float:ident;)*) => {$(
        $(#[$doc])*
        #[track_caller]
        pub fn $name(self, other: impl Operand<'b>) -> Self {
            match self.ty.is_float() {
                true => self.compare(Condition::$float, other),
                false => self.integer().compare(Condition::$integer, other),
            }
        }

        #[doc = concat!("[`Self::", stringify!($name), "`] with the operands swapped.")]
        #[track_caller]
        pub fn $mirror(self, other: impl Operand<'b>) -> Self {
            self.like(other).$name(self)
        }
    )*};
}

impl<'b> Val<'b> {
    comparisons! {
        /// `<`: unsigned for integers, false for NaN.
        lt, gt: Less FloatLess;
        /// `<=`: unsigned for integers, false for NaN.
        le, ge: LessEqual FloatLessEqual;
        /// `<` of signed integers.
        lt_signed, gt_signed: LessSigned FloatLess;
        /// `<=` of signed integers.
        le_signed, ge_signed: LessEqualSigned FloatLessEqual;
    }

    /// `==`, false for NaN.
    #[track_caller]
    pub fn eq(self, other: impl Operand<'b>) -> Self {
        match self.ty {
            Type::Bool => !(self ^ other),
            Type::F32 | Type::F64 => self.compare(Condition::FloatEqual, other),
            _ => self.compare(Condition::Equal, other),
        }
    }

    /// `!=`, true for NaN.
    #[track_caller]
    pub fn ne(self, other: impl Operand<'b>) -> Self {
        !self.eq(other)
    }

    /// Whether a float is NaN.
    pub fn is_nan(self) -> Self {
        self.float().ne(self)
    }

    /// The lesser: unsigned for integers; for floats, `other` if either is NaN.
    #[track_caller]
    pub fn min(self, other: impl Operand<'b>) -> Self {
        self.by_type(BinaryOp::Min, BinaryOp::FloatMin, other)
    }

    /// The greater: unsigned for integers; for floats, `other` if either is NaN.
    #[track_caller]
    pub fn max(self, other: impl Operand<'b>) -> Self {
        self.by_type(BinaryOp::Max, BinaryOp::FloatMax, other)
    }

    /// `max(low)`, then `min(high)`. NaN gives `low`.
    #[track_caller]
    pub fn clamp(self, low: impl Operand<'b>, high: impl Operand<'b>) -> Self {
        self.max(low).min(high)
    }

    /// The lesser of signed integers.
    #[track_caller]
    pub fn min_signed(self, other: impl Operand<'b>) -> Self {
        self.integer().binary(BinaryOp::MinSigned, other)
    }

    /// The greater of signed integers.
    #[track_caller]
    pub fn max_signed(self, other: impl Operand<'b>) -> Self {
        self.integer().binary(BinaryOp::MaxSigned, other)
    }

    /// Clamps a signed integer.
    #[track_caller]
    pub fn clamp_signed(self, low: impl Operand<'b>, high: impl Operand<'b>) -> Self {
        self.max_signed(low).min_signed(high)
    }

    /// The magnitude of a float or a signed integer.
    pub fn abs(self) -> Self {
        match self.ty.is_float() {
            true => self & self.builder.constant(self.ty, !self.ty.sign_bit()),
            false => self.max_signed(-self),
        }
    }

    /// The signed quotient, toward zero.
    #[track_caller]
    pub fn div_signed(self, divisor: impl Operand<'b>) -> Self {
        self.integer().binary(BinaryOp::DivSigned, divisor)
    }

    /// The signed remainder, which has the dividend's sign.
    #[track_caller]
    pub fn rem_signed(self, divisor: impl Operand<'b>) -> Self {
        self - self.div_signed(divisor) * divisor
    }

    /// Shifts right, filling with the sign.
    #[track_caller]
    pub fn shr_signed(self, count: impl Operand<'b>) -> Self {
        self.integer().binary(BinaryOp::ShiftRightSigned, count)
    }

    /// The high half of the unsigned product.
    #[track_caller]
    pub fn mul_high(self, other: impl Operand<'b>) -> Self {
        self.integer().binary(BinaryOp::MulHigh, other)
    }

    /// The high half of the signed product.
    #[track_caller]
    pub fn mul_high_signed(self, other: impl Operand<'b>) -> Self {
        self.integer().binary(BinaryOp::MulHighSigned, other)
    }

    /// Rearranges the bytes of an `I32`: each entry names a byte, or `None` for zero.
    pub fn pick_bytes(self, picks: [Option<u8>; 4]) -> Self {
        let pattern = u32::from_le_bytes(picks.map(|pick| pick.map_or(0x80, |byte| byte & 3)));
        self.of(Type::I32).binary(BinaryOp::PickBytes, pattern)
    }

    /// An `I32` whose bytes are four signed `I32`s, each clamped to 0 to 255. The first is lowest.
    pub fn pack_bytes(bytes: [Self; 4]) -> Self {
        bytes[0].builder.emit(Op::PackBytes, Type::I32, &bytes.map(|byte| byte.of(Type::I32)))
    }

    /// A finite number that this `F32` never exceeds, if it is known to be no NaN and unsigned.
    pub fn known_bound(self) -> Option<f32> {
        self.builder.emitter().float_bound(self.value)
    }

    /// The integer part of this float, if that is known without a conversion, as of a pixel's centre.
    pub fn known_whole_part(self) -> Option<Self> {
        let whole = self.builder.emitter().whole_part(self.value)?;
        Some(self.builder.val(whole))
    }

    /// `self * factor + addend`, rounded once. Negated operands cost nothing.
    #[track_caller]
    pub fn mul_add(self, factor: impl Operand<'b>, addend: impl Operand<'b>) -> Self {
        let terms =
            [self.float(), self.like(factor), self.like(addend)].map(Self::without_negation);
        let [(a, negate_a), (b, negate_b), (c, negate_addend)] = terms;
        let signs = Signs { negate_product: negate_a != negate_b, negate_addend };
        self.builder.emit(Op::Fused(signs), self.ty, &[a, b, c])
    }

    /// The factors of a value that is a product of floats, for contraction into [`Self::mul_add`].
    pub fn factors(self) -> Option<(Self, Self)> {
        let (a, b) = self.builder.emitter().as_binary(BinaryOp::FloatMul, self.value)?;
        Some((self.builder.val(a), self.builder.val(b)))
    }

    /// Whether a float is a negative constant, or is made by negating another.
    pub fn is_negation(self) -> bool {
        self.without_negation().1 || self.constant().is_some_and(|bits| bits > self.ty.sign_bit())
    }

    fn without_negation(self) -> (Self, bool) {
        let flipped = self.builder.emitter().as_binary_with(BinaryOp::Xor, self.value);
        match flipped {
            Some((value, bits)) if bits == self.ty.sign_bit() => (self.builder.val(value), true),
            _ => (self, false),
        }
    }

    /// The correctly rounded square root.
    pub fn sqrt(self) -> Self {
        self.float().unary(UnaryOp::Sqrt, self.ty)
    }

    /// Rounds a float down.
    pub fn floor(self) -> Self {
        self.float().unary(UnaryOp::Floor, self.ty)
    }

    /// Rounds a float up.
    pub fn ceil(self) -> Self {
        self.float().unary(UnaryOp::Ceil, self.ty)
    }

    /// Rounds a float toward zero.
    pub fn trunc(self) -> Self {
        self.float().unary(UnaryOp::Trunc, self.ty)
    }

    /// Rounds a float to the nearest whole number, ties to even.
    pub fn round_even(self) -> Self {
        self.float().unary(UnaryOp::RoundEven, self.ty)
    }

    /// The number of set bits of an `I32`.
    pub fn count_ones(self) -> Self {
        self.of(Type::I32).unary(UnaryOp::CountOnes, Type::I32)
    }

    /// The number of zeros above the highest set bit of an `I32`, 32 if there is none.
    pub fn leading_zeros(self) -> Self {
        self.of(Type::I32).unary(UnaryOp::LeadingZeros, Type::I32)
    }

    /// The number of zeros below the lowest set bit of an `I32`, 32 if there is none.
    pub fn trailing_zeros(self) -> Self {
        self.of(Type::I32).unary(UnaryOp::TrailingZeros, Type::I32)
    }

    #[track_caller]
    fn by_type(self, integer: BinaryOp, float: BinaryOp, other: impl Operand<'b>) -> Self {
        match self.ty.is_float() {
            true => self.binary(float, other),
            false => self.integer().binary(integer, other),
        }
    }
}
