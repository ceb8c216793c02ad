//! Finds the buffer behind a device address, for the commands that take addresses in its place.

use std::sync::{Arc, Weak};

use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use tuff_memory::handle::{OFFSET_BITS, SLOT_MASK, is_live};

use crate::capability::Feature;
use crate::{Buffer, Device, Result, invalid};

/// The buffer that last had each slot. A destroyed one stays until another takes its slot.
#[derive(Default)]
pub(crate) struct AddressBook(RwLock<FxHashMap<u64, Weak<Buffer>>>);

impl Device {
    /// Lets [`buffer_at`](Self::buffer_at) find a buffer, if any command will ask.
    pub fn note_address(&self, buffer: &Arc<Buffer>) {
        if self.has(Feature::device_address_commands) {
            let slot = buffer.handle.bits() & SLOT_MASK;
            self.address_book.0.write().insert(slot, Arc::downgrade(buffer));
        }
    }

    /// The buffer that an address lies in, and its offset there. A command checks the bytes that it
    /// really reaches, as it does with any buffer.
    pub fn buffer_at(&self, address: u64) -> Result<(Arc<Buffer>, u64)> {
        let (slot, offset) = (address >> OFFSET_BITS, address % (1 << OFFSET_BITS));
        let buffer = self.address_book.0.read().get(&slot).and_then(Weak::upgrade);
        let buffer = buffer.filter(|it| is_live(it.handle.bits()) && offset <= it.size);
        buffer.map(|buffer| (buffer, offset)).ok_or_else(|| {
            let error = invalid!("address {address:#x} is outside any buffer");
            if let Some(checker) = self.runtime.checker() {
                checker.report_command("wild-address", error.message.to_string());
            }
            error
        })
    }
}
