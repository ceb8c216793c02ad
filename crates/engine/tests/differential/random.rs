//! Seeded random numbers that favour the edges of each type.

use tuff_ir::{Type, eval};

pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// The SplitMix64 generator.
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, limit: u32) -> u32 {
        (self.next() % u64::from(limit)) as u32
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    pub fn bits(&mut self, ty: Type) -> u64 {
        let special =
            [0.0, -0.0, 1.0, -2.5, 0.5, 65520.0, 4e9, 1e19, 1e-40, f64::INFINITY, f64::NAN];
        let bits = match (ty.is_float(), self.below(6)) {
            (_, 0 | 1) => self.next(),
            (true, 2) => eval::float_bits(ty, self.pick(&special)),
            (true, _) => eval::float_bits(ty, (f64::from(self.below(4000)) - 2000.0) / 16.0),
            (false, 2) => (1u64 << self.below(ty.bits())).wrapping_sub(self.below(2).into()),
            (false, 3) => u64::from(self.below(20)).wrapping_neg(),
            (false, _) => self.below(70).into(),
        };
        bits & ty.ones()
    }

    pub fn pair_of_words(&mut self) -> u64 {
        match self.pick(&[Type::I32, Type::I32, Type::F32, Type::I64, Type::F64]) {
            ty if ty.is_wide() => self.bits(ty),
            ty => self.bits(ty) | self.bits(ty) << 32,
        }
    }
}
