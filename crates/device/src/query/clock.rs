//! Timestamps. The device's clock is the host's monotonic one, in nanoseconds.

use ash::vk;
use tuff_os::Clock;

/// The clocks that can be read together.
pub const TIME_DOMAINS: [vk::TimeDomainKHR; 3] = [
    vk::TimeDomainKHR::DEVICE,
    vk::TimeDomainKHR::CLOCK_MONOTONIC,
    vk::TimeDomainKHR::CLOCK_MONOTONIC_RAW,
];

pub(super) fn timestamp() -> u64 {
    Clock::Monotonic.now()
}

/// Reads the clock of each domain into `times`, and returns the most that they can be apart.
pub fn calibrated_timestamps(
    domains: impl Iterator<Item = vk::TimeDomainKHR>,
    times: &mut [u64],
) -> u64 {
    let start = timestamp();
    for (domain, time) in domains.zip(times) {
        let is_raw = domain == vk::TimeDomainKHR::CLOCK_MONOTONIC_RAW;
        *time = if is_raw { Clock::MonotonicRaw.now() } else { timestamp() };
    }
    timestamp() - start + 1
}
