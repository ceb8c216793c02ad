//! The one memory heap: its size, and how much of it is in use.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use tuff_host::Settings;
use tuff_os::{MemoryLimit, physical_memory};

use crate::Result;

/// Accounts for device memory.
#[derive(Debug)]
pub struct Heap {
    size: u64,
    used: AtomicU64,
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
        Self { size: settings.memory_limit.unwrap_or(usable), used: AtomicU64::new(0), limits }
    }

    /// How many bytes can be in use before the heap or the container is full.
    pub fn budget(&self) -> u64 {
        let reach = |limit: &MemoryLimit| self.used().saturating_add(limit.room()).min(limit.size);
        // Vulkan forbids a budget of zero.
        self.limits.iter().map(reach).fold(self.size, u64::min).max(1)
    }

    /// The bytes in use.
    pub fn used(&self) -> u64 {
        self.used.load(Ordering::Relaxed)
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
        let grow = |used: u64| used.checked_add(size).filter(|&total| total <= self.size);
        let grown = self.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grow);
        grown.map_err(|_| vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)?;
        Ok(Reservation { heap: Arc::clone(self), size: size.into() })
    }
}

/// A share of the heap, which is given back on drop.
#[derive(Debug)]
pub struct Reservation {
    heap: Arc<Heap>,
    size: AtomicU64,
}

impl Reservation {
    /// Gives the share back early.
    pub fn release(&self) {
        self.heap.used.fetch_sub(self.size.swap(0, Ordering::Relaxed), Ordering::Relaxed);
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.release();
    }
}
