//! The opaque capture addresses of memory.
//!
//! A buffer's device address does not depend on its memory, so these only tell allocations apart.

use std::collections::BTreeSet;

use parking_lot::Mutex;

use crate::{Error, Result};

/// They are the process's, as device addresses are.
static ADDRESSES: Mutex<Addresses> = Mutex::new(Addresses { taken: BTreeSet::new(), latest: 0 });

struct Addresses {
    taken: BTreeSet<u64>,
    latest: u64,
}

/// An address that no other allocation has, until it is dropped.
#[derive(Debug)]
pub(super) struct CaptureAddress(u64);

impl CaptureAddress {
    /// The `replayed` address, or a new one if that is 0.
    pub fn new(replayed: u64) -> Result<Self> {
        let mut addresses = ADDRESSES.lock();
        let Addresses { taken, latest } = &mut *addresses;
        if replayed != 0 {
            let address = taken.insert(replayed).then(|| Self(replayed));
            return address.ok_or_else(|| Error::unavailable_address(replayed));
        }
        loop {
            *latest += 1;
            if taken.insert(*latest) {
                return Ok(Self(*latest));
            }
        }
    }

    pub fn get(&self) -> u64 {
        self.0
    }
}

impl Drop for CaptureAddress {
    fn drop(&mut self) {
        ADDRESSES.lock().taken.remove(&self.0);
    }
}
