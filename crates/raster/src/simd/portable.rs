//! Vectors for any processor.

use std::ops::{Add, Div, Mul, Sub};

use super::Doubles;

#[derive(Clone, Copy)]
pub(crate) struct Portable([f64; 4]);

impl Portable {
    fn zip(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        Self(std::array::from_fn(|lane| operation(self.0[lane], other.0[lane])))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident;)*) => {$(
        impl $trait for Portable {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }
    )*};
}

operators! { Add add; Sub sub; Mul mul; Div div; }

impl Doubles for Portable {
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

    fn sign_bits(self) -> u32 {
        self.0.iter().rev().fold(0, |bits, lane| bits << 1 | u32::from(lane.is_sign_negative()))
    }
}
