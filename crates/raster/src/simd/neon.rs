//! Vectors for AArch64, as pairs of registers.

use std::arch::aarch64 as arm;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use bytemuck::cast;

use super::{Doubles, Words};

#[derive(Clone, Copy)]
pub(super) struct Neon([arm::float64x2_t; 2]);

#[derive(Clone, Copy)]
pub(super) struct NeonWords([arm::int32x4_t; 2]);

/// Both halves of a result, from an expression of intrinsics.
macro_rules! halves {
    (|$half:ident| $expression:expr) => {
        // SAFETY: every AArch64 processor has NEON.
        [0_usize, 1].map(|$half| unsafe { $expression })
    };
}

macro_rules! operators {
    ($vector:ident: $($trait:ident $method:ident $instruction:ident;)*) => {$(
        impl $trait for $vector {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(halves!(|half| arm::$instruction(self.0[half], other.0[half])))
            }
        }
    )*};
}

operators! { Neon: Add add vaddq_f64; Sub sub vsubq_f64; Mul mul vmulq_f64; Div div vdivq_f64; }
operators! { NeonWords: Add add vaddq_s32; Sub sub vsubq_s32; Mul mul vmulq_s32; }
operators! { NeonWords: BitAnd bitand vandq_s32; BitOr bitor vorrq_s32; }

impl Neon {
    /// All ones in the lanes whose sign bit is set.
    #[inline(always)]
    fn negatives(self) -> [arm::uint64x2_t; 2] {
        halves!(|half| arm::vcltzq_s64(cast(self.0[half])))
    }
}

impl Doubles for Neon {
    type Words = NeonWords;

    #[inline(always)]
    fn new(lanes: [f64; 4]) -> Self {
        Self(cast(lanes))
    }

    #[inline(always)]
    fn from_integers(lanes: [i32; 4]) -> Self {
        let pairs: [arm::int32x2_t; 2] = cast(lanes);
        Self(halves!(|half| arm::vcvtq_f64_s64(arm::vmovl_s32(pairs[half]))))
    }

    #[inline(always)]
    fn lanes(self) -> [f64; 4] {
        cast(self.0)
    }

    #[inline(always)]
    fn integers(self) -> [i32; 4] {
        cast(halves!(|half| arm::vmovn_s64(arm::vcvtq_s64_f64(self.0[half]))))
    }

    /// NEON's own minimum would prefer a negative zero.
    #[inline(always)]
    fn min(self, Self(b): Self) -> Self {
        Self(halves!(|half| arm::vbslq_f64(
            arm::vcltq_f64(self.0[half], b[half]),
            self.0[half],
            b[half]
        )))
    }

    #[inline(always)]
    fn max(self, Self(b): Self) -> Self {
        Self(halves!(|half| arm::vbslq_f64(
            arm::vcgtq_f64(self.0[half], b[half]),
            self.0[half],
            b[half]
        )))
    }

    #[inline(always)]
    fn round(self) -> Self {
        Self(halves!(|half| arm::vrndnq_f64(self.0[half])))
    }

    #[inline(always)]
    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        let negatives = self.negatives();
        Self(halves!(|half| arm::vbslq_f64(negatives[half], then.0[half], otherwise.0[half])))
    }
}

impl Words for NeonWords {
    #[inline(always)]
    fn new(lanes: [i32; 8]) -> Self {
        Self(cast(lanes))
    }

    #[inline(always)]
    fn from_halves(low: [i32; 4], high: [i32; 4]) -> Self {
        Self(cast([low, high]))
    }

    #[inline(always)]
    fn lanes(self) -> [i32; 8] {
        cast(self.0)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(halves!(|half| arm::vminq_s32(self.0[half], other.0[half])))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(halves!(|half| arm::vmaxq_s32(self.0[half], other.0[half])))
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        Self(halves!(|half| arm::vshlq_n_s32::<BITS>(self.0[half])))
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        Self(halves!(|half| arm::vshrq_n_s32::<BITS>(self.0[half])))
    }

    #[inline(always)]
    fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let interleave = |Self(a): Self, Self(b): Self| {
            let low = halves!(|half| arm::vzip1q_s32(a[half], b[half]));
            [Self(low), Self(halves!(|half| arm::vzip2q_s32(a[half], b[half])))]
        };
        let ([a, c], [b, d]) = (interleave(a, c), interleave(b, d));
        let ([a, b], [c, d]) = (interleave(a, b), interleave(c, d));
        [a, b, c, d]
    }

    #[inline(always)]
    fn sign_bits(self) -> u32 {
        let (signs, bits) = (self.signs().0, Self::new([1, 2, 4, 8, 16, 32, 64, 128]).0);
        let [low, high] = halves!(|half| arm::vaddvq_s32(arm::vandq_s32(signs[half], bits[half])));
        (low | high) as u32
    }
}
