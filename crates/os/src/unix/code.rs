//! What new code needs before it runs.

use std::io;

/// Linux need not know of code, but an Arm processor's instruction caches must.
#[derive(Debug)]
pub struct Announcement;

impl Announcement {
    pub fn new(_code: &[u8], _unwind_entry: Option<usize>) -> io::Result<Self> {
        #[cfg(target_arch = "aarch64")]
        synchronize_caches(_code);
        Ok(Self)
    }
}

/// Cleans the data cache and invalidates the instruction caches of all cores, as Arm's manual
/// prescribes under "Concurrent modification and execution of instructions". No other core can have
/// fetched ahead from these pages, which were not executable a moment ago.
#[cfg(target_arch = "aarch64")]
fn synchronize_caches(code: &[u8]) {
    use std::arch::asm;

    let (geometry, bytes): (usize, _) = {
        let geometry;
        // SAFETY: Linux lets any process read this register.
        unsafe { asm!("mrs {}, ctr_el0", out(reg) geometry, options(nomem, nostack)) };
        (geometry, code.as_ptr_range())
    };
    let lines =
        |field: u32| (bytes.start.addr()..bytes.end.addr()).step_by(4 << (geometry >> field & 15));
    // SAFETY: the lines are mapped, and these instructions change no value.
    unsafe {
        lines(16).for_each(|line| asm!("dc cvau, {}", in(reg) line, options(nostack)));
        asm!("dsb ish", options(nostack));
        lines(0).for_each(|line| asm!("ic ivau, {}", in(reg) line, options(nostack)));
        asm!("dsb ish", "isb", options(nostack));
    }
}
