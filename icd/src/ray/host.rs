//! Commands on the host: their addresses, and deferred operations.
//!
//! Nothing is ever deferred. A command runs at once, on the device's own workers.

use std::sync::Arc;

use ash::vk::{self, Handle as _};
use parking_lot::RwLock;
use rustc_hash::FxHashMap;
use tuff_device::ray::AccelerationStructure;
use tuff_device::{Object, Result};
use tuff_memory::Span;
use tuff_ray::Reach;

use crate::abi::{Allocator, Handle, Out, entry_points};

/// A device's structures by their handles. An instance holds a handle as plain bytes, which may be
/// stale or wild.
#[derive(Default)]
pub struct LiveStructures(RwLock<FxHashMap<u64, Arc<AccelerationStructure>>>);

impl LiveStructures {
    pub(super) unsafe fn add(&self, handle: vk::AccelerationStructureKHR) {
        self.0.write().insert(handle.as_raw(), handle.shared());
    }

    pub(super) fn remove(&self, handle: vk::AccelerationStructureKHR) {
        self.0.write().remove(&handle.as_raw());
    }
}

/// Follows the addresses of a host command.
pub(super) struct HostMemory<'a>(&'a LiveStructures);

impl HostMemory<'_> {
    /// The application vouches for every address that the result is asked to follow.
    pub unsafe fn of(device: vk::Device) -> Self {
        Self(&device.object().structures)
    }
}

impl Reach for HostMemory<'_> {
    fn bytes(&self, address: u64, size: u64) -> Option<Span<'_>> {
        let start = std::ptr::with_exposed_provenance_mut(address as usize);
        // SAFETY: as `of` demands.
        (address != 0).then(|| unsafe { Span::new(start, size) })
    }

    fn structure(&self, handle: u64) -> u64 {
        const WILD: u64 = u64::MAX;
        self.0.0.read().get(&handle).map_or(WILD, |structure| structure.device_address())
    }
}

/// A deferred operation, which is always complete.
pub struct DeferredOperation;

impl Object for DeferredOperation {}

/// The result of a command that the application may have asked to defer.
pub(super) fn not_deferred(
    operation: vk::DeferredOperationKHR,
    done: Result,
) -> Result<vk::Result> {
    let was_asked = !operation.is_null();
    done.map(
        |()| if was_asked { vk::Result::OPERATION_NOT_DEFERRED_KHR } else { vk::Result::SUCCESS },
    )
}

entry_points!(
    #[from(KHR_deferred_host_operations)]
    unsafe fn vkCreateDeferredOperationKHR(
        _device: vk::Device,
        allocator: Allocator<'_>,
        out: Out<'_, vk::DeferredOperationKHR>,
    ) -> Result {
        out.write(Handle::create(DeferredOperation, allocator)?);
        Ok(())
    }

    #[from(KHR_deferred_host_operations)]
    unsafe fn vkDestroyDeferredOperationKHR(
        _device: vk::Device,
        operation: vk::DeferredOperationKHR,
        _allocator: Allocator<'_>,
    ) {
        operation.destroy();
    }

    #[from(KHR_deferred_host_operations)]
    unsafe fn vkGetDeferredOperationMaxConcurrencyKHR(
        _device: vk::Device,
        _operation: vk::DeferredOperationKHR,
    ) -> u32 {
        0
    }

    #[from(KHR_deferred_host_operations)]
    unsafe fn vkGetDeferredOperationResultKHR(
        _device: vk::Device,
        _operation: vk::DeferredOperationKHR,
    ) -> Result {
        Ok(())
    }

    #[from(KHR_deferred_host_operations)]
    unsafe fn vkDeferredOperationJoinKHR(
        _device: vk::Device,
        _operation: vk::DeferredOperationKHR,
    ) -> Result {
        Ok(())
    }
);
