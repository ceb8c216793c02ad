//! Fences and semaphores that are shared through file descriptors.

use std::ffi::c_int;

use ash::vk::{
    self, ExternalFenceFeatureFlags as FenceFeatures, ExternalFenceHandleTypeFlags as FenceType,
    ExternalSemaphoreFeatureFlags as SemaphoreFeatures,
    ExternalSemaphoreHandleTypeFlags as SemaphoreType,
};
use tuff_device::{Import, Permanence, Result, SyncHandleType};
use tuff_os::{BorrowedDescriptor, give_away, lend_number, take_number};

use crate::abi::{Chain, ChainMut, Handle, Out, entry_points};

fn fence_type(flag: FenceType) -> Result<SyncHandleType> {
    match flag {
        FenceType::OPAQUE_FD if cfg!(unix) => Ok(SyncHandleType::Opaque),
        FenceType::SYNC_FD if cfg!(unix) => Ok(SyncHandleType::SyncFile),
        _ => Err(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE.into()),
    }
}

fn semaphore_type(flag: SemaphoreType) -> Result<SyncHandleType> {
    match flag {
        SemaphoreType::OPAQUE_FD if cfg!(unix) => Ok(SyncHandleType::Opaque),
        SemaphoreType::SYNC_FD if cfg!(unix) => Ok(SyncHandleType::SyncFile),
        _ => Err(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE.into()),
    }
}

fn permanence(is_temporary: bool) -> Permanence {
    if is_temporary { Permanence::Temporary } else { Permanence::Permanent }
}

/// Lends a descriptor to `import`, and takes it over if that succeeds.
unsafe fn take_descriptor(
    descriptor: c_int,
    import: impl FnOnce(Option<BorrowedDescriptor<'_>>) -> Result,
) -> Result {
    let descriptor = (descriptor >= 0).then_some(descriptor);
    import(descriptor.map(|open| lend_number(open)))?;
    drop(descriptor.map(|open| take_number(open)));
    Ok(())
}

entry_points!(
    #[from(V1_1, KHR_external_fence_capabilities)]
    unsafe fn vkGetPhysicalDeviceExternalFenceProperties(
        _device: vk::PhysicalDevice,
        info: &vk::PhysicalDeviceExternalFenceInfo<'_>,
        out: &mut vk::ExternalFenceProperties<'_>,
    ) {
        out.assign(vk::ExternalFenceProperties::default());
        if fence_type(info.handle_type).is_ok() {
            out.external_fence_features = FenceFeatures::IMPORTABLE | FenceFeatures::EXPORTABLE;
            out.export_from_imported_handle_types = info.handle_type;
            out.compatible_handle_types = info.handle_type;
        }
    }

    #[from(V1_1, KHR_external_semaphore_capabilities)]
    unsafe fn vkGetPhysicalDeviceExternalSemaphoreProperties(
        _device: vk::PhysicalDevice,
        info: &vk::PhysicalDeviceExternalSemaphoreInfo<'_>,
        out: &mut vk::ExternalSemaphoreProperties<'_>,
    ) {
        let kind = info.find::<vk::SemaphoreTypeCreateInfo<'_>>();
        let is_binary = kind.is_none_or(|kind| kind.semaphore_type == vk::SemaphoreType::BINARY);
        out.assign(vk::ExternalSemaphoreProperties::default());
        if semaphore_type(info.handle_type)
            .is_ok_and(|it| is_binary || it == SyncHandleType::Opaque)
        {
            out.external_semaphore_features =
                SemaphoreFeatures::IMPORTABLE | SemaphoreFeatures::EXPORTABLE;
            out.export_from_imported_handle_types = info.handle_type;
            out.compatible_handle_types = info.handle_type;
        }
    }

    #[from(KHR_external_fence_fd)]
    unsafe fn vkImportFenceFdKHR(
        device: vk::Device,
        info: &vk::ImportFenceFdInfoKHR<'_>,
    ) -> Result {
        let handle_type = fence_type(info.handle_type)?;
        let permanence = permanence(info.flags.contains(vk::FenceImportFlags::TEMPORARY));
        take_descriptor(info.fd, |descriptor| {
            info.fence
                .object()
                .import(device.object(), Import { handle_type, descriptor, permanence })
        })
    }

    #[from(KHR_external_semaphore_fd)]
    unsafe fn vkImportSemaphoreFdKHR(
        device: vk::Device,
        info: &vk::ImportSemaphoreFdInfoKHR<'_>,
    ) -> Result {
        let handle_type = semaphore_type(info.handle_type)?;
        let permanence = permanence(info.flags.contains(vk::SemaphoreImportFlags::TEMPORARY));
        take_descriptor(info.fd, |descriptor| {
            info.semaphore
                .object()
                .import(device.object(), Import { handle_type, descriptor, permanence })
        })
    }

    #[from(KHR_external_fence_fd)]
    unsafe fn vkGetFenceFdKHR(
        device: vk::Device,
        info: &vk::FenceGetFdInfoKHR<'_>,
        out: Out<'_, c_int>,
    ) -> Result {
        let descriptor =
            info.fence.object().export(device.object(), fence_type(info.handle_type)?)?;
        out.write(descriptor.map_or(-1, give_away));
        Ok(())
    }

    #[from(KHR_external_semaphore_fd)]
    unsafe fn vkGetSemaphoreFdKHR(
        device: vk::Device,
        info: &vk::SemaphoreGetFdInfoKHR<'_>,
        out: Out<'_, c_int>,
    ) -> Result {
        let handle_type = semaphore_type(info.handle_type)?;
        let descriptor = info.semaphore.object().export(device.object(), handle_type)?;
        out.write(descriptor.map_or(-1, give_away));
        Ok(())
    }
);
