//! Vectors as AVX2 registers.

use std::arch::x86_64 as x86;
use std::ops::{Mul, Sub};

use bytemuck::cast;

use super::{INDICES, Kernel, Vector};
use crate::layout::WIDTH;

/// Only [`run`] names it, so one exists only where the processor has AVX2 and FMA.
#[derive(Clone, Copy)]
struct Avx2(x86::__m256);

#[inline(always)]
pub fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

/// Defines methods from intrinsics.
macro_rules! instructions {
    ($(fn $name:ident($($parameter:tt)*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($($parameter)*) -> $output {
            // SAFETY: this is inside `run`, so the processor has the instructions.
            unsafe { $body }
        }
    )*};
}

impl Sub for Avx2 {
    type Output = Self;

    instructions! { fn sub(self, other: Self) -> Self = Self(x86::_mm256_sub_ps(self.0, other.0)); }
}

impl Mul for Avx2 {
    type Output = Self;

    instructions! { fn mul(self, other: Self) -> Self = Self(x86::_mm256_mul_ps(self.0, other.0)); }
}

impl Vector for Avx2 {
    #[inline(always)]
    fn new(lanes: [f32; WIDTH]) -> Self {
        Self(cast(lanes))
    }

    #[inline(always)]
    fn lanes(self) -> [f32; WIDTH] {
        cast(self.0)
    }

    instructions! {
        fn splat(value: f32) -> Self = Self(x86::_mm256_set1_ps(value));
        fn min(self, other: Self) -> Self = Self(x86::_mm256_min_ps(self.0, other.0));
        fn max(self, other: Self) -> Self = Self(x86::_mm256_max_ps(self.0, other.0));
        fn mul_add(self, factor: Self, addend: Self) -> Self =
            Self(x86::_mm256_fmadd_ps(self.0, factor.0, addend.0));
        fn at_most(self, other: Self) -> u8 =
            x86::_mm256_movemask_ps(x86::_mm256_cmp_ps::<{ x86::_CMP_LE_OQ }>(self.0, other.0)) as u8;
        fn reorder(self, order: u32) -> Self = {
            let shifts = x86::_mm256_setr_epi32(0, 3, 6, 9, 12, 15, 18, 21);
            let indices = x86::_mm256_srlv_epi32(x86::_mm256_set1_epi32(order as i32), shifts);
            Self(x86::_mm256_permutevar8x32_ps(self.0, indices))
        };
        fn compress(self, kept: u8) -> Self = {
            let indices = x86::_mm_cvtsi64_si128(INDICES[usize::from(kept)] as i64);
            Self(x86::_mm256_permutevar8x32_ps(self.0, x86::_mm256_cvtepu8_epi32(indices)))
        };
    }

    #[inline(always)]
    unsafe fn load_first(address: u64, count: usize) -> Self {
        // SAFETY: the processor has AVX2, and the lanes that are masked off are not read.
        unsafe {
            let lanes = x86::_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
            let mask = x86::_mm256_cmpgt_epi32(x86::_mm256_set1_epi32(count as i32), lanes);
            Self(x86::_mm256_maskload_ps(std::ptr::with_exposed_provenance(address as usize), mask))
        }
    }
}
