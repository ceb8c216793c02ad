//! The one memory heap: its size, and how much of it is in use.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use tuff_host::Settings;

use crate::Result;

/// Accounts for device memory.
#[derive(Debug)]
pub struct Heap {
    size: u64,
    used: AtomicU64,
}

impl Heap {
    /// A heap of the size of the machine's memory, or of `TUFF_MEMORY`.
    pub fn new(settings: &Settings) -> Self {
        // SAFETY: `sysconf` has no preconditions.
        let [pages, page_size] =
            [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
        let size = settings.memory_limit.unwrap_or(pages as u64 * page_size as u64);
        Self { size, used: AtomicU64::new(0) }
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.size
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
