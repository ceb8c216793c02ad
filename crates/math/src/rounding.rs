//! Arithmetic in a chosen rounding direction.
//!
//! The IR rounds only to nearest. To round toward zero, each operation finds the sign of its own
//! error, and steps back by one unit in the last place if it overshot.

use tuff_ir::{Type, Val};

use crate::{frexp, ldexp};

/// A rounding direction of IEEE 754. Its operations take either float type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    /// `roundTiesToEven`.
    #[default]
    NearestEven,
    /// `roundTowardZero`. A finite result stays finite.
    TowardZero,
}

impl Rounding {
    /// Corrects the nearest result, given a test of whether it lies beyond the exact one.
    fn of<'b>(self, nearest: Val<'b>, overshoots: impl FnOnce(Val<'b>) -> Val<'b>) -> Val<'b> {
        match self {
            Self::NearestEven => nearest,
            Self::TowardZero => {
                overshoots(nearest).select((nearest.to_bits() - 1).as_float(), nearest)
            }
        }
    }

    /// `a + b`.
    pub fn add<'b>(self, a: Val<'b>, b: Val<'b>) -> Val<'b> {
        self.of(a + b, |sum| is_against(error_of_sum(a, b), sum))
    }

    /// `a - b`.
    pub fn sub<'b>(self, a: Val<'b>, b: Val<'b>) -> Val<'b> {
        self.of(a - b, |difference| is_against(error_of_sum(a, -b), difference))
    }

    /// `a * b`.
    pub fn mul<'b>(self, a: Val<'b>, b: Val<'b>) -> Val<'b> {
        self.of(a * b, |product| is_negative(a.abs().mul_add(b.abs(), -product.abs())))
    }

    /// `a / b`.
    pub fn div<'b>(self, a: Val<'b>, b: Val<'b>) -> Val<'b> {
        self.of(a / b, |quotient| is_negative((-quotient.abs()).mul_add(b.abs(), a.abs())))
    }

    /// `a * b + c`, rounded once.
    pub fn mul_add<'b>(self, a: Val<'b>, b: Val<'b>, c: Val<'b>) -> Val<'b> {
        /// A term this many binary places below the other matters only by its sign.
        const NEGLIGIBLE: i32 = 200;
        if self == Self::NearestEven {
            return a.mul_add(b, c);
        }
        // The error is exact only where nothing underflows or overflows, so the terms are widened
        // and scaled to near 1. Rounding toward zero several times is the same as doing so once.
        let [(x, x_exponent), (y, y_exponent), (z, z_exponent)] =
            [a, b, c].map(|operand| frexp(operand.resize_float(Type::F64)));
        let product_exponent = x_exponent + y_exponent;
        let lead = c.eq(0.0).select(z_exponent.like(0), z_exponent - product_exponent);
        let z = ldexp(z, lead.clamp_signed(-NEGLIGIBLE, NEGLIGIBLE));
        let scaled = self.of(x.mul_add(y, z), |sum| is_against(error_of_mul_add(x, y, z), sum));
        let result = self.ldexp(scaled, product_exponent + (lead - NEGLIGIBLE).max_signed(0));
        (a.eq(0.0) | b.eq(0.0)).select(a.mul_add(b, c), self.resize(result, a.ty()))
    }

    /// x · 2<sup>exponent</sup>, of a signed `I32`.
    pub fn ldexp<'b>(self, x: Val<'b>, exponent: Val<'b>) -> Val<'b> {
        let undo = |scaled| ldexp(scaled, -exponent.max_signed(-i32::MAX));
        self.of(ldexp(x, exponent), |scaled| undo(scaled).abs().gt(x.abs()))
    }

    /// A float as one of type `ty`.
    pub fn resize(self, x: Val<'_>, ty: Type) -> Val<'_> {
        self.of(x.resize_float(ty), |resized| resized.resize_float(x.ty()).abs().gt(x.abs()))
    }

    /// An `F32` that a half float can hold.
    pub fn to_half(self, x: Val<'_>) -> Val<'_> {
        match self {
            Self::NearestEven => x.float_to_half().half_to_float(),
            Self::TowardZero => x.float_to_half_toward_zero().half_to_float(),
        }
    }

    /// An unsigned integer as a float of type `ty`.
    pub fn unsigned_to_float(self, x: Val<'_>, ty: Type) -> Val<'_> {
        match self {
            Self::NearestEven => x.unsigned_to_float(ty),
            Self::TowardZero => leading_digits(x, ty).unsigned_to_float(ty),
        }
    }

    /// A signed integer as a float of type `ty`.
    pub fn signed_to_float(self, x: Val<'_>, ty: Type) -> Val<'_> {
        match self {
            Self::NearestEven => x.signed_to_float(ty),
            Self::TowardZero => {
                let digits = leading_digits(x.abs(), ty);
                x.lt_signed(0).select(-digits, digits).signed_to_float(ty)
            }
        }
    }
}

/// The bits of an unsigned integer that the significand of a float type has room for.
fn leading_digits(x: Val<'_>, ty: Type) -> Val<'_> {
    let digits = if ty.is_wide() { f64::MANTISSA_DIGITS } else { f32::MANTISSA_DIGITS };
    if digits >= x.ty().bits() {
        return x;
    }
    let up_to_highest = (0..x.ty().bits().ilog2()).fold(x, |ones, step| ones | ones >> (1 << step));
    x & !(up_to_highest >> digits)
}

/// What the nearest sum lacks of the exact one (Dekker). After an overflow it is the other infinity.
fn error_of_sum<'b>(a: Val<'b>, b: Val<'b>) -> Val<'b> {
    let a_leads = a.abs().ge(b.abs());
    a_leads.select(b, a) - ((a + b) - a_leads.select(a, b))
}

/// A number with the sign of what the nearest `a * b + c` lacks (Boldo and Muller).
fn error_of_mul_add<'b>(a: Val<'b>, b: Val<'b>, c: Val<'b>) -> Val<'b> {
    let product = a * b;
    let product_error = a.mul_add(b, -product);
    let rest = c + product_error;
    ((product + rest) - a.mul_add(b, c))
        + error_of_sum(product, rest)
        + error_of_sum(c, product_error)
}

/// Whether an error has the other sign than its result.
fn is_against<'b>(error: Val<'b>, result: Val<'b>) -> Val<'b> {
    (error ^ (result & result.like(-0.0))).lt(0.0)
}

/// Whether a fused residual is below zero. One that underflows keeps its sign, and a true zero has none.
fn is_negative(residual: Val<'_>) -> Val<'_> {
    residual.to_bits().lt_signed(0) & !residual.is_nan()
}
