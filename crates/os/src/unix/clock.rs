//! The system's clocks.

/// A clock that never goes back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// `CLOCK_MONOTONIC`.
    Monotonic,
    /// `CLOCK_MONOTONIC_RAW`, whose rate nothing adjusts.
    Raw,
}

impl Clock {
    /// The time in nanoseconds.
    pub fn now(self) -> u64 {
        let clock = match self {
            Self::Monotonic => libc::CLOCK_MONOTONIC,
            Self::Raw => libc::CLOCK_MONOTONIC_RAW,
        };
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the call only writes `time`.
        unsafe { libc::clock_gettime(clock, &mut time) };
        time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
    }
}
