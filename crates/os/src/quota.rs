//! Tuff's share of the process's mappings.
//!
//! Linux limits their number (`vm.max_map_count`), and at the limit the application can neither
//! map memory nor start a thread. Device memory therefore leaves a quarter of them alone.

use std::io;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

const KERNEL_DEFAULT: usize = 65530;

static LIMIT: LazyLock<usize> = LazyLock::new(|| {
    let setting = std::fs::read_to_string("/proc/sys/vm/max_map_count").unwrap_or_default();
    setting.trim().parse().unwrap_or(KERNEL_DEFAULT) / 4 * 3
});

static TAKEN: AtomicUsize = AtomicUsize::new(0);

/// The right to some number of mappings, until it is dropped.
#[derive(Debug, Default)]
pub struct MappingQuota(usize);

impl MappingQuota {
    /// Takes `count` mappings, if the share has that many left.
    pub fn take(count: usize) -> io::Result<Self> {
        Self::take_up_to(count, *LIMIT)
    }

    /// As [`take`](Self::take), for a user that can want any number, and must not starve the others.
    pub fn take_sparingly(count: usize) -> io::Result<Self> {
        if count == 0 { Ok(Self(0)) } else { Self::take_up_to(count, *LIMIT - *LIMIT / 16) }
    }

    fn take_up_to(count: usize, limit: usize) -> io::Result<Self> {
        let grow = |taken: usize| taken.checked_add(count).filter(|&total| total <= limit);
        match TAKEN.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grow) {
            Ok(_) => Ok(Self(count)),
            Err(_) => Err(io::Error::other("too few of vm.max_map_count would be left")),
        }
    }

    /// Hands at most `count` mappings over to `other`.
    pub fn give(&mut self, count: usize, other: &mut Self) {
        let count = count.min(self.0);
        self.0 -= count;
        other.0 += count;
    }
}

impl Drop for MappingQuota {
    fn drop(&mut self) {
        TAKEN.fetch_sub(self.0, Ordering::Relaxed);
    }
}
