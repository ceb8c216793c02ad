//! Vectors for any processor.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use super::{Doubles, Words};

#[derive(Clone, Copy)]
pub(crate) struct Portable([f64; 4]);

#[derive(Clone, Copy)]
pub(crate) struct PortableWords([i32; 8]);

impl Portable {
    fn zip(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        Self(std::array::from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }
}

macro_rules! operators {
    ($vector:ident: $($trait:ident $method:ident $operation:path;)*) => {$(
        impl $trait for $vector {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|lane| $operation(self.0[lane], other.0[lane])))
            }
        }
    )*};
}

operators! { Portable: Add add f64::add; Sub sub f64::sub; Mul mul f64::mul; Div div f64::div; }

operators! {
    PortableWords:
    Add add i32::wrapping_add;
    Sub sub i32::wrapping_sub;
    Mul mul i32::wrapping_mul;
    BitAnd bitand i32::bitand;
    BitOr bitor i32::bitor;
}

impl Doubles for Portable {
    type Words = PortableWords;

    fn new(lanes: [f64; 4]) -> Self {
        Self(lanes)
    }

    fn from_integers(lanes: [i32; 4]) -> Self {
        Self(lanes.map(f64::from))
    }

    fn lanes(self) -> [f64; 4] {
        self.0
    }

    fn integers(self) -> [i32; 4] {
        self.0.map(super::nearest)
    }

    fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    fn round(self) -> Self {
        Self(self.0.map(f64::round_ties_even))
    }

    fn if_negative(self, then: Self, otherwise: Self) -> Self {
        let pick = |lane: usize| if self.0[lane].is_sign_negative() { then } else { otherwise };
        Self(std::array::from_fn(|lane| pick(lane).0[lane]))
    }
}

impl Words for PortableWords {
    fn new(lanes: [i32; 8]) -> Self {
        Self(lanes)
    }

    fn from_halves(low: [i32; 4], high: [i32; 4]) -> Self {
        Self(bytemuck::cast([low, high]))
    }

    fn lanes(self) -> [i32; 8] {
        self.0
    }

    fn min(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane].min(other.0[lane])))
    }

    fn max(self, other: Self) -> Self {
        Self(std::array::from_fn(|lane| self.0[lane].max(other.0[lane])))
    }

    fn shift_left<const BITS: i32>(self) -> Self {
        Self(self.0.map(|lane| lane << BITS))
    }

    fn shift_right<const BITS: i32>(self) -> Self {
        Self(self.0.map(|lane| lane >> BITS))
    }

    fn transpose(rows: [Self; 4]) -> [Self; 4] {
        [0, 1, 2, 3].map(|row| Self(std::array::from_fn(|lane| rows[lane % 4].0[lane & 4 | row])))
    }

    fn sign_bits(self) -> u32 {
        self.0.iter().rev().fold(0, |bits, &lane| bits << 1 | u32::from(lane < 0))
    }
}
