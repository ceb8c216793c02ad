//! The one memory heap: its size, and how much of it is in use.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use tuff_host::Settings;
use tuff_os::{MemoryLimit, physical_memory};

use crate::Result;

/// Decoded copies together take at most one part in this many of the heap's size.
const HIDDEN_SHARE: u64 = 4;

/// A decoded copy cannot be given up later, so it must leave one part in this many free.
const FREE_SHARE: u64 = 2;

#[derive(Clone, Copy, Debug)]
enum Account {
    Allocations,
    /// What the driver could do without. It never makes an allocation fail.
    Hidden,
}

/// Accounts for device memory.
#[derive(Debug)]
pub struct Heap {
    size: u64,
    /// The bytes in use, of each [`Account`].
    used: [AtomicU64; 2],
    /// The limits of the container, if any is below the machine's memory.
    limits: Vec<MemoryLimit>,
}

impl Heap {
    /// A heap of the size of `TUFF_MEMORY`, or else of the container's or the machine's memory.
    pub fn new(settings: &Settings) -> Self {
        let machine = physical_memory();
        let mut limits = MemoryLimit::all();
        limits.retain(|limit| limit.size < machine);
        let usable = limits.iter().map(|limit| limit.size).min().unwrap_or(machine);
        Self { size: settings.memory_limit.unwrap_or(usable), used: Default::default(), limits }
    }

    /// How many bytes can be in use before the heap or the container is full.
    pub fn budget(&self) -> u64 {
        let reach = |limit: &MemoryLimit| self.used().saturating_add(limit.room()).min(limit.size);
        // Vulkan forbids a budget of zero.
        self.limits.iter().map(reach).fold(self.size, u64::min).max(1)
    }

    /// The bytes in use, decoded copies included.
    pub fn used(&self) -> u64 {
        self.used_by(Account::Allocations).saturating_add(self.used_by(Account::Hidden))
    }

    fn used_by(&self, account: Account) -> u64 {
        self.used[account as usize].load(Ordering::Relaxed)
    }

    /// The heap and its two memory types, which both have every desirable property.
    pub fn properties(&self) -> vk::PhysicalDeviceMemoryProperties {
        use vk::MemoryPropertyFlags as Flags;
        let property_flags =
            Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE | Flags::HOST_COHERENT | Flags::HOST_CACHED;
        let heap = vk::MemoryHeap { size: self.size, flags: vk::MemoryHeapFlags::DEVICE_LOCAL };
        vk::PhysicalDeviceMemoryProperties::default()
            .memory_types(&[vk::MemoryType { property_flags, heap_index: 0 }; 2])
            .memory_heaps(&[heap])
    }

    /// Takes `size` bytes, if there is room.
    pub fn reserve(self: &Arc<Self>, size: u64) -> Result<Reservation> {
        Ok(self
            .take(Account::Allocations, size, self.size)
            .ok_or(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)?)
    }

    /// Takes `size` bytes for a decoded copy, if there is room to spare.
    pub fn reserve_hidden(self: &Arc<Self>, size: u64) -> Option<Reservation> {
        let usable = self.size - self.size / FREE_SHARE;
        let spare = usable.saturating_sub(self.used_by(Account::Allocations));
        self.take(Account::Hidden, size, spare.min(self.size / HIDDEN_SHARE))
    }

    fn take(self: &Arc<Self>, account: Account, size: u64, limit: u64) -> Option<Reservation> {
        let grow = |used: u64| used.checked_add(size).filter(|&total| total <= limit);
        self.used[account as usize]
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, grow)
            .ok()?;
        Some(Reservation { heap: Arc::clone(self), account, size: size.into() })
    }
}

/// A share of the heap, which is given back on drop.
#[derive(Debug)]
pub struct Reservation {
    heap: Arc<Heap>,
    account: Account,
    size: AtomicU64,
}

impl Reservation {
    /// Gives the share back early.
    pub fn release(&self) {
        let size = self.size.swap(0, Ordering::Relaxed);
        self.heap.used[self.account as usize].fetch_sub(size, Ordering::Relaxed);
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.release();
    }
}
