//! Timestamps. The device's clock is the host's monotonic one, in nanoseconds.

use ash::vk;

/// The clocks that can be read together.
pub const TIME_DOMAINS: [vk::TimeDomainKHR; 3] = [
    vk::TimeDomainKHR::DEVICE,
    vk::TimeDomainKHR::CLOCK_MONOTONIC,
    vk::TimeDomainKHR::CLOCK_MONOTONIC_RAW,
];

pub(super) fn timestamp() -> u64 {
    read(libc::CLOCK_MONOTONIC)
}

fn read(clock: libc::clockid_t) -> u64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes `time`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

/// Reads the clock of each domain into `times`, and returns the most that they can be apart.
pub fn calibrated_timestamps(
    domains: impl Iterator<Item = vk::TimeDomainKHR>,
    times: &mut [u64],
) -> u64 {
    let start = timestamp();
    for (domain, time) in domains.zip(times) {
        let is_raw = domain == vk::TimeDomainKHR::CLOCK_MONOTONIC_RAW;
        *time = if is_raw { read(libc::CLOCK_MONOTONIC_RAW) } else { timestamp() };
    }
    timestamp() - start + 1
}
