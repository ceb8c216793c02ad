//! Timestamps. The device's clock is the host's monotonic one, in nanoseconds.

use ash::vk::TimeDomainKHR as Domain;
use tuff_os::Clock;

/// The clocks that can be read together.
pub const TIME_DOMAINS: &[Domain] = match cfg!(windows) {
    true => &[Domain::DEVICE, Domain::QUERY_PERFORMANCE_COUNTER],
    false => &[Domain::DEVICE, Domain::CLOCK_MONOTONIC, Domain::CLOCK_MONOTONIC_RAW],
};

pub(super) fn timestamp() -> u64 {
    Clock::Monotonic.now()
}

/// Reads the clock of each domain into `times`, and returns the most that they can be apart.
pub fn calibrated_timestamps(domains: impl Iterator<Item = Domain>, times: &mut [u64]) -> u64 {
    let start = timestamp();
    for (domain, time) in domains.zip(times) {
        let is_raw =
            matches!(domain, Domain::CLOCK_MONOTONIC_RAW | Domain::QUERY_PERFORMANCE_COUNTER);
        *time = if is_raw { Clock::Raw.now() } else { timestamp() };
    }
    timestamp() - start + 1
}
