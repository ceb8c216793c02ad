//! Vectors as pairs of NEON registers.

use std::arch::aarch64 as arm;
use std::ops::{Mul, Sub};

use bytemuck::cast;

use super::{INDICES, Vector, read};
use crate::layout::WIDTH;

#[derive(Clone, Copy)]
pub struct Neon([arm::float32x4_t; 2]);

/// Both halves of a result, from an expression of intrinsics.
macro_rules! halves {
    (|$half:ident| $expression:expr) => {
        // SAFETY: every AArch64 processor has NEON.
        [0_usize, 1].map(|$half| unsafe { $expression })
    };
}

impl Neon {
    /// The lanes that the low three bits of each word name.
    #[inline(always)]
    fn permute(self, lanes: [arm::uint32x4_t; 2]) -> Self {
        let table = arm::uint8x16x2_t(cast(self.0[0]), cast(self.0[1]));
        Self(cast(halves!(|half| {
            let lanes = arm::vandq_u32(lanes[half], arm::vdupq_n_u32(7));
            arm::vqtbl2q_u8(
                table,
                cast(arm::vmlaq_n_u32(arm::vdupq_n_u32(0x0302_0100), lanes, 0x0404_0404)),
            )
        })))
    }
}

impl Sub for Neon {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(halves!(|half| arm::vsubq_f32(self.0[half], other.0[half])))
    }
}

impl Mul for Neon {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(halves!(|half| arm::vmulq_f32(self.0[half], other.0[half])))
    }
}

impl Vector for Neon {
    #[inline(always)]
    fn new(lanes: [f32; WIDTH]) -> Self {
        Self(cast(lanes))
    }

    #[inline(always)]
    fn lanes(self) -> [f32; WIDTH] {
        cast(self.0)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(halves!(|half| arm::vfmaq_f32(addend.0[half], self.0[half], factor.0[half])))
    }

    #[inline(always)]
    fn min(self, Self(b): Self) -> Self {
        Self(halves!(|half| arm::vbslq_f32(
            arm::vcltq_f32(self.0[half], b[half]),
            self.0[half],
            b[half]
        )))
    }

    #[inline(always)]
    fn max(self, Self(b): Self) -> Self {
        Self(halves!(|half| arm::vbslq_f32(
            arm::vcgtq_f32(self.0[half], b[half]),
            self.0[half],
            b[half]
        )))
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> u8 {
        let bits: [arm::uint32x4_t; 2] = cast([1_u32, 2, 4, 8, 16, 32, 64, 128]);
        let [low, high] =
            halves!(|half| arm::vandq_u32(arm::vcleq_f32(self.0[half], other.0[half]), bits[half]));
        // SAFETY: every AArch64 processor has NEON.
        unsafe { arm::vaddvq_u32(arm::vorrq_u32(low, high)) as u8 }
    }

    #[inline(always)]
    fn reorder(self, order: u32) -> Self {
        let shifts: [arm::int32x4_t; 2] = cast([0, -3, -6, -9, -12, -15, -18, -21_i32]);
        self.permute(halves!(|half| arm::vshlq_u32(arm::vdupq_n_u32(order), shifts[half])))
    }

    #[inline(always)]
    fn compress(self, kept: u8) -> Self {
        self.permute(cast(INDICES[usize::from(kept)].to_le_bytes().map(u32::from)))
    }

    #[inline(always)]
    unsafe fn load_first(address: u64, count: usize) -> Self {
        // SAFETY: passed on to the caller. NEON has no masked load.
        let lane = |index: usize| unsafe { read(address + 4 * index as u64) };
        Self::new(std::array::from_fn(|index| if index < count { lane(index) } else { 0.0 }))
    }
}
