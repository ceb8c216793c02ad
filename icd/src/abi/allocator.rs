//! The application's allocation callbacks.

use std::alloc::Layout;
use std::ffi::c_void;
use std::ptr::NonNull;

use ash::vk;

/// The `pAllocator` argument of an entry point.
pub type Allocator<'a> = Option<&'a vk::AllocationCallbacks<'a>>;

/// The source of a handle's memory: the application's callbacks, or else the C heap.
#[derive(Clone, Copy)]
pub(super) struct Heap {
    allocate: vk::PFN_vkAllocationFunction,
    free: vk::PFN_vkFreeFunction,
    user_data: *mut c_void,
}

// SAFETY: callbacks run only inside the application's own calls, on its own thread.
unsafe impl Send for Heap {}
// SAFETY: as for `Send`.
unsafe impl Sync for Heap {}

impl Heap {
    pub fn new(allocator: Allocator<'_>) -> Self {
        let callbacks = allocator.copied().unwrap_or_default();
        Self {
            allocate: callbacks.pfn_allocation,
            free: callbacks.pfn_free,
            user_data: callbacks.p_user_data,
        }
    }

    pub unsafe fn allocate(self, layout: Layout) -> Option<NonNull<u8>> {
        let scope = vk::SystemAllocationScope::OBJECT;
        NonNull::new(match self.allocate {
            Some(allocate) => allocate(self.user_data, layout.size(), layout.align(), scope).cast(),
            None => std::alloc::alloc(layout),
        })
    }

    pub unsafe fn free(self, block: *mut u8, layout: Layout) {
        match self.free {
            Some(free) => free(self.user_data, block.cast()),
            None => std::alloc::dealloc(block, layout),
        }
    }
}
