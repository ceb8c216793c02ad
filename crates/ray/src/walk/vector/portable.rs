//! Vectors as arrays: the definition of each operation.

use std::array::from_fn;
use std::ops::{Mul, Sub};

use super::{Vector, read};
use crate::Lanes;
use crate::layout::WIDTH;

#[derive(Clone, Copy)]
pub struct Portable([f32; WIDTH]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, function: impl Fn(f32, f32) -> f32) -> Self {
        Self(from_fn(|lane| function(self.0[lane], other.0[lane])))
    }
}

impl Sub for Portable {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.zip(other, f32::sub)
    }
}

impl Mul for Portable {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.zip(other, f32::mul)
    }
}

impl Vector for Portable {
    fn new(lanes: [f32; WIDTH]) -> Self {
        Self(lanes)
    }

    fn lanes(self) -> [f32; WIDTH] {
        self.0
    }

    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(from_fn(|lane| libm::fmaf(self.0[lane], factor.0[lane], addend.0[lane])))
    }

    fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    fn at_most(self, other: Self) -> u8 {
        (0..WIDTH).map(|lane| u8::from(self.0[lane] <= other.0[lane]) << lane).sum()
    }

    fn reorder(self, order: u32) -> Self {
        Self(from_fn(|lane| self.0[(order >> (3 * lane)) as usize % WIDTH]))
    }

    fn compress(self, kept: u8) -> Self {
        let mut kept = Lanes(kept.into());
        Self(from_fn(|_| self.0[kept.next().unwrap_or(0)]))
    }

    unsafe fn load_first(address: u64, count: usize) -> Self {
        // SAFETY: passed on to the caller.
        let load = |lane: usize| unsafe { read(address + 4 * lane as u64) };
        Self(from_fn(|lane| if lane < count { load(lane) } else { 0.0 }))
    }
}
