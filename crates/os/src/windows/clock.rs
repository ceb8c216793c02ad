//! The system's clocks.

use windows_sys::Win32::System::Performance::{QueryPerformanceCounter, QueryPerformanceFrequency};

/// A clock that never goes back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// The performance counter, in nanoseconds.
    Monotonic,
    /// The same in its own ticks.
    Raw,
}

impl Clock {
    /// The time.
    pub fn now(self) -> u64 {
        let (mut ticks, mut frequency) = (0, 1);
        // SAFETY: each call only writes its argument.
        unsafe {
            (QueryPerformanceCounter(&raw mut ticks), QueryPerformanceFrequency(&raw mut frequency))
        };
        match self {
            Self::Monotonic => (i128::from(ticks) * 1_000_000_000 / i128::from(frequency)) as u64,
            Self::Raw => ticks as u64,
        }
    }
}
