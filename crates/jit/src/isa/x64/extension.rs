//! The two vector extensions, and what the steps need to know of each.

/// The vector instructions that generated code uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    /// 16 registers of 8 lanes. A truth value is a word of all ones or zeros in each lane.
    Avx2,
    /// 32 registers of 16 lanes. A truth value is a bit for each lane, in a mask register.
    Avx512,
}

impl Extension {
    /// Whether this CPU can run such code.
    pub fn is_supported(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        {
            macro_rules! has {
                ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
            }
            has!("avx2", "fma", "f16c", "bmi1", "bmi2", "lzcnt", "popcnt")
                && (self == Self::Avx2 || has!("avx512f", "avx512bw", "avx512dq", "avx512vl"))
        }
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    /// The number of 32-bit lanes in a vector register.
    pub const fn lanes(self) -> usize {
        match self {
            Self::Avx2 => 8,
            Self::Avx512 => 16,
        }
    }

    /// The size of a vector register.
    pub const fn bytes(self) -> usize {
        4 * self.lanes()
    }

    /// The number of 128-bit quads in a vector register. Most shuffles stay within each.
    pub const fn quads(self) -> usize {
        self.lanes() / 4
    }

    pub fn has_masks(self) -> bool {
        self == Self::Avx512
    }
}
