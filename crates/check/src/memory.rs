//! Judging accesses to buffers, push constants and shared memory.

use tuff_host::POISON;
use tuff_spirv::AccessKind;

use crate::event::{Lane, Target};
use crate::races::Scope;
use crate::{Finding, Verdict, ensure};
use tuff_descriptor::Storage;

/// What a report calls an access.
pub(super) fn verb(kind: AccessKind) -> &'static str {
    match kind {
        AccessKind::Load => "load",
        AccessKind::Store => "store",
        AccessKind::Atomic(_) => "atomic",
    }
}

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
        let (base, size, offset) = (self.wide(1), self.word(2), self.wide(3));
        let is_inside = offset.saturating_add(bytes.into()) <= u64::from(size);
        let is_device_memory = match target {
            Target::Buffer(variable) if variable.place.storage == Storage::Inline => false,
            Target::Buffer(variable) => {
                if self.descriptor(&variable, |_| Ok(()))?.is_none() {
                    return Ok(());
                }
                true
            }
            Target::Device => {
                let (verb, address) = (verb(kind), self.wide(0).wrapping_add(offset));
                ensure!(
                    is_inside,
                    "wild-address",
                    "{verb} of {bytes} bytes at address {address:#x}, outside any buffer"
                );
                true
            }
            Target::SomeBuffer => true,
            Target::PushConstants | Target::Shared | Target::TaskPayload => false,
        };
        if !is_inside && is_device_memory && self.checker.robustness.buffers {
            return Ok(());
        }
        let (verb, signed) = (verb(kind), offset as i64);
        ensure!(
            is_inside,
            "out-of-bounds",
            "{verb} of {bytes} bytes at offset {signed}, but there are {size} bytes"
        );
        let address = base + offset;
        if target == Target::Shared {
            return self.touch(Scope::Shared, address, bytes, kind);
        }
        if is_device_memory {
            self.leave_footprint(address, bytes, kind);
            // SAFETY: the bytes are inside a live buffer.
            let is_unwritten = kind.needs_contents() && unsafe { is_poisoned(address, bytes) };
            ensure!(
                !is_unwritten,
                "uninitialized-memory",
                "{verb} at offset {offset}, where nothing has been written"
            );
            self.touch(Scope::Device, address, bytes, kind)?;
        }
        Ok(())
    }
}
