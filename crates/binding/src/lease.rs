//! How a descriptor learns that its resource is gone.
//!
//! Descriptors are plain data that own nothing. Each carries the stamp of its resource's [`Lease`],
//! and is live while the slot that the stamp names still holds that stamp. A stamp is never issued
//! twice, so stale descriptors, zeroed ones and arbitrary bytes all fail the test.
//!
//! A buffer's device address names its slot too, so a shader checks one with a single look-up.
//! Buffers for capture and replay have the upper half of the slots to themselves, so that no other
//! object can be in the way of a replayed address.

use std::mem;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;
use tuff_host::Span;

/// How many buffers and views may exist at once in a process, beside those for capture and replay.
const ORDINARY_SLOTS: u64 = 1 << 20;
const SLOT_COUNT: usize = 2 * ORDINARY_SLOTS as usize;
const CAPTURE_SLOTS: Range<u64> = ORDINARY_SLOTS..SLOT_COUNT as u64;

/// The bits of a stamp that name its slot. The next ones count the leases issued before it.
pub(crate) const SLOT_MASK: u64 = SLOT_COUNT as u64 - 1;

/// A bit that every stamp has, and no free slot.
pub(crate) const MARK: u64 = 1 << 63;

/// A taken slot holds its stamp, and a free ordinary one the index of the next. Slot 0 is never
/// taken. Pages of the table cost memory only once they are used.
static SLOTS: [AtomicU64; SLOT_COUNT] = [const { AtomicU64::new(0) }; SLOT_COUNT];

/// The low bits of a device address are an offset into a buffer, and the others are its slot.
pub(crate) const OFFSET_BITS: u32 = 40;

/// For each slot, the host address and the size of the bytes that its device addresses reach.
static WINDOWS: [Window; SLOT_COUNT] =
    [const { Window { address: AtomicU64::new(0), size: AtomicU64::new(0) } }; SLOT_COUNT];

#[repr(C)]
pub(crate) struct Window {
    pub(crate) address: AtomicU64,
    pub(crate) size: AtomicU64,
}

static ISSUER: Mutex<Issuer> = Mutex::new(Issuer {
    issued: 0,
    first_free: 0,
    last_used: 0,
    next_capture: CAPTURE_SLOTS.start,
});

struct Issuer {
    issued: u64,
    first_free: u64,
    last_used: u64,
    next_capture: u64,
}

impl Issuer {
    fn issue(&mut self, index: u64) -> Lease {
        self.issued += 1;
        let stamp = MARK | self.issued << SLOT_MASK.count_ones() | index;
        slot(stamp).store(stamp, Ordering::Release);
        Lease { stamp }
    }
}

/// Keeps the descriptors of one buffer or view live, until it is revoked or dropped.
#[derive(Debug)]
pub struct Lease {
    stamp: u64,
}

impl Lease {
    /// A new lease, unless a million are out.
    pub fn new() -> Option<Self> {
        let mut issuer = ISSUER.lock();
        let index = match issuer.first_free {
            0 if issuer.last_used == ORDINARY_SLOTS - 1 => return None,
            0 => issuer.last_used + 1,
            index => index,
        };
        issuer.last_used = issuer.last_used.max(index);
        issuer.first_free = slot(index).load(Ordering::Relaxed);
        Some(issuer.issue(index))
    }

    /// A new lease whose address can be [replayed](Self::replay), unless a million are out. Slots
    /// are taken in turn, since a replay may keep buffers alive for longer than its capture did.
    pub fn capture() -> Option<Self> {
        let mut issuer = ISSUER.lock();
        let (Range { start, end }, next) = (CAPTURE_SLOTS, issuer.next_capture);
        let index = (next..end).chain(start..next).find(|&index| is_free(index))?;
        issuer.next_capture = index + 1;
        Some(issuer.issue(index))
    }

    /// A new lease with the address of a [captured](Self::capture) one, unless that is taken.
    pub fn replay(address: u64) -> Option<Self> {
        let (mut issuer, index) = (ISSUER.lock(), address >> OFFSET_BITS);
        let is_captured = CAPTURE_SLOTS.contains(&index) && address == index << OFFSET_BITS;
        (is_captured && is_free(index)).then(|| issuer.issue(index))
    }

    /// Gives a device address to a buffer's bytes, which must stay valid until the lease ends.
    pub fn device_address(&self, bytes: Span) -> u64 {
        let index = self.stamp & SLOT_MASK;
        if is_live(self.stamp) {
            let window = &WINDOWS[index as usize];
            window.address.store(bytes.address(), Ordering::Relaxed);
            window.size.store(bytes.size(), Ordering::Release);
        }
        index << OFFSET_BITS
    }

    /// Turns the resource's descriptors into null descriptors, and its addresses into wild ones.
    pub fn revoke(&self) {
        revoke(self.stamp);
    }

    pub(crate) fn stamp(&self) -> u64 {
        self.stamp
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.revoke();
    }
}

/// The leases of a resource's views, which end when the resource is destroyed.
#[derive(Debug, Default)]
pub struct Subleases(Mutex<Vec<u64>>);

impl Subleases {
    /// A new lease, unless a million are out.
    pub fn issue(&self) -> Option<Lease> {
        let (lease, mut stamps) = (Lease::new()?, self.0.lock());
        if stamps.len() == stamps.capacity() {
            stamps.retain(|&stamp| is_live(stamp));
            let live = stamps.len();
            stamps.reserve(live);
        }
        stamps.push(lease.stamp);
        Some(lease)
    }

    /// Revokes all that were issued.
    pub fn revoke(&self) {
        self.0.lock().drain(..).for_each(revoke);
    }
}

fn revoke(stamp: u64) {
    let (mut issuer, index) = (ISSUER.lock(), stamp & SLOT_MASK);
    if is_live(stamp) {
        WINDOWS[index as usize].size.store(0, Ordering::Release);
        let is_ordinary = index < ORDINARY_SLOTS;
        let next_free = if is_ordinary { mem::replace(&mut issuer.first_free, index) } else { 0 };
        slot(index).store(next_free, Ordering::Release);
    }
}

fn is_free(index: u64) -> bool {
    slot(index).load(Ordering::Relaxed) & MARK == 0
}

fn slot(stamp: u64) -> &'static AtomicU64 {
    &SLOTS[(stamp & SLOT_MASK) as usize]
}

/// Whether the lease with this stamp is in force.
pub(crate) fn is_live(stamp: u64) -> bool {
    slot(stamp).load(Ordering::Acquire) == stamp | MARK
}

/// Where generated code finds the slots.
pub(crate) fn slots_address() -> u64 {
    SLOTS.as_ptr() as u64
}

/// Where generated code finds the windows.
pub(crate) fn windows_address() -> u64 {
    WINDOWS.as_ptr() as u64
}

/// A buffer's bytes from a device address on; none if the address is in no buffer.
pub fn bytes_at(address: u64) -> Span {
    resolve(address).map_or(Span::EMPTY, |(_, bytes)| bytes)
}

/// The stamp of the buffer that a device address lies in, and its bytes from there on.
pub(crate) fn resolve(address: u64) -> Option<(u64, Span)> {
    let index = address >> OFFSET_BITS;
    let window = WINDOWS.get(index as usize)?;
    let size = window.size.load(Ordering::Acquire);
    let start = window.address.load(Ordering::Relaxed) as *mut u8;
    // SAFETY: a window has a size only while its lease keeps the bytes valid.
    let bytes = unsafe { Span::new(start, size) };
    let rest = bytes.clamp(address - (index << OFFSET_BITS), u64::MAX);
    (rest.size() > 0).then(|| (slot(index).load(Ordering::Acquire), rest))
}

#[cfg(test)]
mod tests {
    use super::{Lease, is_live};

    #[test]
    fn a_stamp_stays_dead_when_its_slot_is_taken_again() {
        let first = Lease::new().unwrap();
        assert!(is_live(first.stamp()));
        first.revoke();
        let later: Vec<_> = (0..8).map(|_| Lease::new().unwrap()).collect();
        assert!(!is_live(first.stamp()));
        drop(first);
        assert!(later.iter().all(|lease| is_live(lease.stamp())));
    }

    #[test]
    fn arbitrary_bytes_are_not_live() {
        assert!([0, 1, 0xcdcd_cdcd_cdcd_cdcd, u64::MAX].iter().all(|&stamp| !is_live(stamp)));
    }
}
