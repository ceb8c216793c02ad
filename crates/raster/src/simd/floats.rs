//! Eight floats. Their arithmetic is simple enough for the compiler to vectorize.

use std::ops::{Div, Mul, Sub};

use super::Words;

#[derive(Clone, Copy)]
pub(crate) struct Floats([f32; 8]);

impl Floats {
    pub const ZERO: Self = Self([0.0; 8]);

    #[inline(always)]
    pub fn from_integers(integers: impl Words) -> Self {
        let mut floats = Self::ZERO;
        for (float, integer) in floats.0.iter_mut().zip(integers.lanes()) {
            *float = integer as f32;
        }
        floats
    }

    #[inline(always)]
    pub fn from_bits(bits: impl Words) -> Self {
        Self(bytemuck::cast(bits.lanes()))
    }

    #[inline(always)]
    pub fn to_bits<W: Words>(self) -> W {
        W::new(bytemuck::cast(self.0))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident;)*) => {$(
        impl $trait for Floats {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..8 {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

operators! {
    Sub sub;
    Mul mul;
    Div div;
}
