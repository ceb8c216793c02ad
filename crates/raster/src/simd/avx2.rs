//! Vectors for x86-64 with AVX2.

use std::arch::x86_64 as x86;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use super::{Doubles, Kernel, Words};

/// Nothing outside this file can name these types, so their methods run only inside [`run`].
#[derive(Clone, Copy)]
struct Avx2(x86::__m256d);

#[derive(Clone, Copy)]
struct Avx2Words(x86::__m256i);

#[inline(always)]
pub(super) fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

/// Defines methods that are one instruction each.
macro_rules! instructions {
    ($(fn $name:ident($($parameter:tt)*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($($parameter)*) -> $output {
            // SAFETY: this is inside `run`, so the processor has AVX2.
            unsafe { $body }
        }
    )*};
}

macro_rules! operators {
    ($vector:ident: $($trait:ident $method:ident $instruction:ident;)*) => {$(
        impl $trait for $vector {
            type Output = Self;

            instructions! {
                fn $method(self, other: Self) -> Self = Self(x86::$instruction(self.0, other.0));
            }
        }
    )*};
}

operators! {
    Avx2:
    Add add _mm256_add_pd;
    Sub sub _mm256_sub_pd;
    Mul mul _mm256_mul_pd;
    Div div _mm256_div_pd;
}

operators! {
    Avx2Words:
    Add add _mm256_add_epi32;
    Sub sub _mm256_sub_epi32;
    Mul mul _mm256_mullo_epi32;
    BitAnd bitand _mm256_and_si256;
    BitOr bitor _mm256_or_si256;
}

const NEAREST: i32 = x86::_MM_FROUND_TO_NEAREST_INT | x86::_MM_FROUND_NO_EXC;

impl Doubles for Avx2 {
    type Words = Avx2Words;

    #[inline(always)]
    fn new(lanes: [f64; 4]) -> Self {
        Self(bytemuck::cast(lanes))
    }

    #[inline(always)]
    fn lanes(self) -> [f64; 4] {
        bytemuck::cast(self.0)
    }

    instructions! {
        fn from_integers(lanes: [i32; 4]) -> Self =
            Self(x86::_mm256_cvtepi32_pd(bytemuck::cast(lanes)));
        fn integers(self) -> [i32; 4] = bytemuck::cast(x86::_mm256_cvttpd_epi32(self.0));
        fn min(self, other: Self) -> Self = Self(x86::_mm256_min_pd(self.0, other.0));
        fn max(self, other: Self) -> Self = Self(x86::_mm256_max_pd(self.0, other.0));
        fn round(self) -> Self = Self(x86::_mm256_round_pd::<NEAREST>(self.0));
        fn if_negative(self, then: Self, otherwise: Self) -> Self =
            Self(x86::_mm256_blendv_pd(otherwise.0, then.0, self.0));
    }
}

impl Words for Avx2Words {
    #[inline(always)]
    fn new(lanes: [i32; 8]) -> Self {
        Self(bytemuck::cast(lanes))
    }

    #[inline(always)]
    fn lanes(self) -> [i32; 8] {
        bytemuck::cast(self.0)
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self) -> Self {
        // SAFETY: this is inside `run`, so the processor has AVX2.
        Self(unsafe { x86::_mm256_slli_epi32::<BITS>(self.0) })
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self) -> Self {
        // SAFETY: as above.
        Self(unsafe { x86::_mm256_srai_epi32::<BITS>(self.0) })
    }

    instructions! {
        fn from_halves(low: [i32; 4], high: [i32; 4]) -> Self =
            Self(x86::_mm256_set_m128i(bytemuck::cast(high), bytemuck::cast(low)));
        fn min(self, other: Self) -> Self = Self(x86::_mm256_min_epi32(self.0, other.0));
        fn max(self, other: Self) -> Self = Self(x86::_mm256_max_epi32(self.0, other.0));
        fn transpose(rows: [Self; 4]) -> [Self; 4] = {
            let [Self(a), Self(b), Self(c), Self(d)] = rows;
            let low = [x86::_mm256_unpacklo_epi32(a, b), x86::_mm256_unpacklo_epi32(c, d)];
            let high = [x86::_mm256_unpackhi_epi32(a, b), x86::_mm256_unpackhi_epi32(c, d)];
            [
                Self(x86::_mm256_unpacklo_epi64(low[0], low[1])),
                Self(x86::_mm256_unpackhi_epi64(low[0], low[1])),
                Self(x86::_mm256_unpacklo_epi64(high[0], high[1])),
                Self(x86::_mm256_unpackhi_epi64(high[0], high[1])),
            ]
        };
        fn sign_bits(self) -> u32 = x86::_mm256_movemask_ps(bytemuck::cast(self.0)) as u32;
    }
}
