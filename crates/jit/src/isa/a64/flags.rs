//! Conditions on the flags.

/// What a comparison found, with its number in instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flags {
    Equal = 0,
    NotEqual = 1,
    HigherOrSame = 2,
    Lower = 3,
    Higher = 8,
    LowerOrSame = 9,
    GreaterOrEqual = 10,
    Less = 11,
    Greater = 12,
    LessOrEqual = 13,
}

impl Flags {
    /// The number of the condition that holds exactly when this does not.
    pub fn opposite(self) -> u32 {
        self as u32 ^ 1
    }
}
