//! Generational handles: how a descriptor or a device address learns that its resource is gone.
//!
//! Descriptors are plain data that own nothing. Each carries the bits of its resource's handle, and
//! is live while the slot that they name still holds them. No bits are issued twice, so stale
//! descriptors, zeroed ones and arbitrary bytes all fail the test.
//!
//! A routine makes that test once and then uses the address for as long as it runs. So a handle
//! owns what its descriptors point to, and [retires](crate::InFlight) that when it is revoked.
//!
//! A buffer's device address names its slot too, so a shader checks one with a single look-up.
//! Buffers for capture and replay have the last quarter of the slots to themselves, so that no other
//! object can be in the way of a replayed address.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use crate::SharedSpan;
use crate::reclaim::retire;

/// How many buffers, views and acceleration structures may exist at once in a process, beside the
/// buffers for capture and replay.
const ORDINARY_SLOTS: u64 = 3 << 20;
const SLOT_COUNT: usize = 4 << 20;
const CAPTURE_SLOTS: Range<u64> = ORDINARY_SLOTS..SLOT_COUNT as u64;

/// The bits of a handle that name its slot. The next ones are its generation.
pub const SLOT_MASK: u64 = SLOT_COUNT as u64 - 1;

/// A bit that every handle has, and no free slot.
pub const MARK: u64 = 1 << 63;

/// The low bits of a device address are an offset into a buffer, and the others are its slot.
pub const OFFSET_BITS: u32 = 40;

/// A taken slot holds its handle, and a free ordinary one the index of the next. Slot 0 is never
/// taken. Pages of the table cost memory only once they are used.
static SLOTS: [AtomicU64; SLOT_COUNT] = [const { AtomicU64::new(0) }; SLOT_COUNT];

static ADDRESS_RANGES: [AddressRange; SLOT_COUNT] =
    [const { AddressRange { address: AtomicU64::new(0), size: AtomicU64::new(0) } }; SLOT_COUNT];

/// The bytes that the device addresses of one slot reach. Generated code reads it.
#[repr(C)]
pub struct AddressRange {
    /// Their host address.
    pub address: AtomicU64,
    /// Their number: 0 unless the slot is a buffer's whose address has been asked for.
    pub size: AtomicU64,
}

static TABLE: Mutex<Table> = Mutex::new(Table {
    generation: 0,
    first_free: 0,
    last_used: 0,
    next_capture: CAPTURE_SLOTS.start,
    referents: BTreeMap::new(),
    draining: Vec::new(),
});

struct Table {
    generation: u64,
    first_free: u64,
    last_used: u64,
    next_capture: u64,
    /// What the handle in each slot owns.
    referents: BTreeMap<u64, Referent>,
    /// The capture slots that running work may still read, with the size that it may have seen.
    draining: Vec<(u64, u64)>,
}

enum Referent {
    Bytes(SharedSpan),
    Other { _owner: Box<dyn Send> },
}

impl Table {
    fn issue(&mut self, index: u64) -> GenerationalHandle {
        self.generation += 1;
        let bits = MARK | self.generation << SLOT_MASK.count_ones() | index;
        slot(bits).store(bits, Ordering::Release);
        GenerationalHandle(bits)
    }

    /// Whether a buffer of `size` bytes may have a capture slot. Running work must never pair the
    /// size of the slot's last buffer with the host address of one of another size.
    fn is_available(&self, index: u64, size: u64) -> bool {
        let conflicts = |&(other, seen): &(u64, u64)| other == index && seen != size;
        slot(index).load(Ordering::Relaxed) & MARK == 0 && !self.draining.iter().any(conflicts)
    }
}

/// Keeps the descriptors of one buffer or view live, until it is revoked or dropped.
#[derive(Debug)]
pub struct GenerationalHandle(u64);

impl GenerationalHandle {
    /// A new handle, unless three million are out.
    pub fn new() -> Option<Self> {
        let mut table = TABLE.lock();
        let index = match table.first_free {
            0 if table.last_used == ORDINARY_SLOTS - 1 => return None,
            0 => table.last_used + 1,
            index => index,
        };
        table.last_used = table.last_used.max(index);
        table.first_free = slot(index).load(Ordering::Relaxed);
        Some(table.issue(index))
    }

    /// A handle for a buffer of `size` bytes whose address can be [replayed](Self::replay). Slots
    /// are taken in turn, since a replay may keep buffers alive for longer than its capture did.
    pub fn capture(size: u64) -> Option<Self> {
        let mut table = TABLE.lock();
        let (Range { start, end }, next) = (CAPTURE_SLOTS, table.next_capture);
        let index = (next..end).chain(start..next).find(|&it| table.is_available(it, size))?;
        table.next_capture = index + 1;
        Some(table.issue(index))
    }

    /// A new handle with the address of a [captured](Self::capture) one, unless that is taken.
    pub fn replay(address: u64, size: u64) -> Option<Self> {
        let (mut table, index) = (TABLE.lock(), address >> OFFSET_BITS);
        let is_captured = CAPTURE_SLOTS.contains(&index) && address == index << OFFSET_BITS;
        (is_captured && table.is_available(index, size)).then(|| table.issue(index))
    }

    /// What descriptors carry.
    pub fn bits(&self) -> u64 {
        self.0
    }

    /// Makes it the owner of the bytes that a buffer's descriptors and addresses point into.
    pub fn own_bytes(&self, bytes: SharedSpan) {
        self.set_referent(Referent::Bytes(bytes));
    }

    /// Makes it the owner of whatever else its descriptors point to.
    pub fn own(&self, owner: impl Send + 'static) {
        self.set_referent(Referent::Other { _owner: Box::new(owner) });
    }

    fn set_referent(&self, referent: Referent) {
        let mut table = TABLE.lock();
        if is_live(self.0) {
            table.referents.entry(self.0 & SLOT_MASK).or_insert(referent);
        }
    }

    /// Gives a device address to the [bytes that it owns](Self::own_bytes).
    pub fn device_address(&self) -> u64 {
        let index = self.0 & SLOT_MASK;
        if ADDRESS_RANGES[index as usize].size.load(Ordering::Acquire) == 0 {
            self.publish_range(index);
        }
        index << OFFSET_BITS
    }

    fn publish_range(&self, index: u64) {
        let table = TABLE.lock();
        if is_live(self.0)
            && let Some(Referent::Bytes(bytes)) = table.referents.get(&index)
        {
            let (range, bytes) = (&ADDRESS_RANGES[index as usize], bytes.span());
            range.address.store(bytes.address(), Ordering::Release);
            range.size.store(bytes.size(), Ordering::Release);
        }
    }

    /// Turns the resource's descriptors into null descriptors, and its addresses into wild ones.
    pub fn revoke(&self) {
        revoke(self.0);
    }
}

impl Drop for GenerationalHandle {
    fn drop(&mut self) {
        self.revoke();
    }
}

/// Handles that must not outlast something: those of a resource's views, say.
#[derive(Debug, Default)]
pub struct Dependents(Mutex<Vec<u64>>);

impl Dependents {
    /// Adds a handle.
    pub fn add(&self, handle: &GenerationalHandle) {
        let mut handles = self.0.lock();
        if handles.len() == handles.capacity() {
            handles.retain(|&bits| is_live(bits));
            let live = handles.len();
            handles.reserve(live);
        }
        handles.push(handle.0);
    }

    /// Revokes all that were added.
    pub fn revoke(&self) {
        std::mem::take(&mut *self.0.lock()).into_iter().for_each(revoke);
    }
}

/// A slot that running work may still read. Dropping this frees it for another handle.
struct Revoked {
    index: u64,
    size: u64,
    _referent: Option<Referent>,
}

impl Drop for Revoked {
    fn drop(&mut self) {
        let (mut table, entry) = (TABLE.lock(), (self.index, self.size));
        if self.index < ORDINARY_SLOTS {
            slot(self.index).store(table.first_free, Ordering::Relaxed);
            table.first_free = self.index;
        } else if let Some(position) = table.draining.iter().position(|&other| other == entry) {
            table.draining.swap_remove(position);
        }
    }
}

fn revoke(bits: u64) {
    let (mut table, index) = (TABLE.lock(), bits & SLOT_MASK);
    if !is_live(bits) {
        return;
    }
    slot(index).store(0, Ordering::Release);
    let size = ADDRESS_RANGES[index as usize].size.swap(0, Ordering::Release);
    if CAPTURE_SLOTS.contains(&index) && size > 0 {
        table.draining.push((index, size));
    }
    let revoked = Revoked { index, size, _referent: table.referents.remove(&index) };
    drop(table);
    retire(revoked);
}

#[inline]
fn slot(bits: u64) -> &'static AtomicU64 {
    &SLOTS[(bits & SLOT_MASK) as usize]
}

/// Whether the handle with these bits has been issued and not revoked.
#[inline]
pub fn is_live(bits: u64) -> bool {
    slot(bits).load(Ordering::Acquire) == bits | MARK
}

/// Where generated code finds the slots.
pub fn slots_address() -> u64 {
    SLOTS.as_ptr() as u64
}

/// Where generated code finds each slot's [`AddressRange`].
pub fn ranges_address() -> u64 {
    ADDRESS_RANGES.as_ptr() as u64
}

/// Where a device address leads. It owns nothing, so it holds only while its handle is live.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The bits of the buffer's handle.
    pub handle: u64,
    /// The host address.
    pub address: u64,
    /// The bytes from there to the buffer's end.
    pub size: u64,
}

/// Where a device address leads, unless it is wild. This takes no lock.
#[inline]
pub fn look_up(address: u64) -> Option<Target> {
    let index = address >> OFFSET_BITS;
    let offset = address - (index << OFFSET_BITS);
    let range = ADDRESS_RANGES.get(index as usize)?;
    let handle = slot(index).load(Ordering::Acquire);
    let size = range.size.load(Ordering::Acquire);
    let start = range.address.load(Ordering::Acquire);
    // No bits are issued twice, so a handle that is still live has had the slot all along.
    let is_valid = handle & MARK != 0 && is_live(handle) && offset < size;
    is_valid.then(|| Target { handle, address: start + offset, size: size - offset })
}

/// The handle of the buffer that a device address lies in, and an owner of its bytes from there on.
pub fn resolve(address: u64) -> Option<(u64, SharedSpan)> {
    let (table, index) = (TABLE.lock(), address >> OFFSET_BITS);
    let offset = address - (index << OFFSET_BITS);
    let Referent::Bytes(bytes) = table.referents.get(&index)? else { return None };
    let is_inside = offset < ADDRESS_RANGES[index as usize].size.load(Ordering::Relaxed);
    is_inside.then(|| (slot(index).load(Ordering::Relaxed), bytes.clamp(offset, u64::MAX)))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::{GenerationalHandle, is_live, look_up};
    use crate::Allocation;

    #[test]
    fn an_address_leads_into_its_buffer_until_that_is_gone() {
        let handle = GenerationalHandle::capture(64).unwrap();
        let allocation = Arc::new(Allocation::private(64).unwrap());
        handle.own_bytes(Arc::clone(&allocation).into());
        let address = handle.device_address();
        let target = look_up(address + 24).unwrap();
        let expected = (handle.bits(), allocation.span().address() + 24, 40);
        assert_eq!((target.handle, target.address, target.size), expected);
        assert!([0, address + 64, u64::MAX].iter().all(|&wild| look_up(wild).is_none()));
        handle.revoke();
        assert!(look_up(address).is_none());
    }

    #[test]
    fn a_handle_stays_dead_when_its_slot_is_taken_again() {
        let first = GenerationalHandle::new().unwrap();
        assert!(is_live(first.bits()));
        first.revoke();
        let later: Vec<_> = (0..8).map(|_| GenerationalHandle::new().unwrap()).collect();
        assert!(!is_live(first.bits()));
        drop(first);
        assert!(later.iter().all(|handle| is_live(handle.bits())));
    }

    #[test]
    fn arbitrary_bytes_are_not_live() {
        assert!([0, 1, 0xcdcd_cdcd_cdcd_cdcd, u64::MAX].iter().all(|&bits| !is_live(bits)));
    }
}
