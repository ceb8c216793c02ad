//! Judging accesses to buffers, push constants and shared memory.

use tuff_host::POISON;
use tuff_spirv::AccessKind;

use super::Lane;
use crate::finding::{Verdict, ensure};
use crate::site::{Target, verb};

/// Whether nothing has been written to any word that some bytes of device memory touch.
///
/// # Safety
///
/// The bytes must lie in device memory, whose allocations are whole words.
pub(super) unsafe fn is_poisoned(address: u64, bytes: u32) -> bool {
    let mut words = (address & !3..address + u64::from(bytes)).step_by(4);
    // SAFETY: the words are aligned and in the same allocation.
    words.all(|word| unsafe { (word as *const u32).read_volatile() } == POISON)
}

impl Lane<'_> {
    pub(super) fn judge_memory(&self, target: Target, kind: AccessKind, bytes: u32) -> Verdict {
        let is_null = self.descriptor(target, |_| Ok(()))?.is_none() && target.variable().is_some();
        if is_null || matches!(target, Target::Structure(_)) {
            return Ok(());
        }
        let (base, size, offset) = (self.wide(2), self.word(3), self.wide(4));
        let (is_inside, verb) =
            (offset.saturating_add(bytes.into()) <= u64::from(size), verb(kind));
        if target == Target::Device {
            let address = self.wide(0).wrapping_add(offset);
            ensure!(
                is_inside,
                "wild-address",
                "{verb} of {bytes} bytes at address {address:#x}, outside any buffer"
            );
        }
        if !is_inside && target.is_device_memory() && self.checker.robustness.buffers {
            return Ok(());
        }
        let signed = offset as i64;
        ensure!(
            is_inside,
            "out-of-bounds",
            "{verb} of {bytes} bytes at offset {signed}, but there are {size} bytes"
        );

        let (address, is_judged) =
            (base + offset, target.is_device_memory() && kind.needs_contents());
        self.watch(address..address + u64::from(bytes), kind, || match target {
            Target::Device => format!("address {:#x}", self.wide(0).wrapping_add(offset)),
            _ => format!("offset {offset} of the binding"),
        });
        // SAFETY: the bytes are inside a live buffer.
        let is_unwritten = is_judged && unsafe { is_poisoned(address, bytes) };
        ensure!(
            !is_unwritten,
            "uninitialized-memory",
            "{verb} at offset {offset}, where nothing has been written"
        );
        self.touch(target, address, bytes, kind)
    }
}
