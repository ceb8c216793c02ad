//! `VK_EXT_device_memory_report`: callbacks that hear of each allocation of device memory.

use std::ffi::c_void;

use ash::vk::{self, DeviceMemoryReportEventTypeEXT as Event, Handle as _, TaggedStructure};

use crate::abi::{Chain, Handle};

type Data<'a> = vk::DeviceMemoryReportCallbackDataEXT<'a>;
type Info<'a> = vk::DeviceDeviceMemoryReportCreateInfoEXT<'a>;

/// The callbacks of a device, each with the address of its user data.
pub struct MemoryReporters(Vec<(vk::PFN_vkDeviceMemoryReportCallbackEXT, usize)>);

impl MemoryReporters {
    /// The callbacks in the chain of `info`, which may have several.
    pub unsafe fn new(info: &vk::DeviceCreateInfo<'_>) -> Self {
        let links = info.links().filter(|(tag, _)| *tag == Info::STRUCTURE_TYPE);
        let infos = links.map(|(_, link)| link.cast::<Info<'_>>().read());
        Self(infos.map(|info| (info.pfn_user_callback, info.p_user_data as usize)).collect())
    }

    /// Reports an allocation or an import.
    pub unsafe fn created(&self, memory: vk::DeviceMemory) {
        let is_imported = memory.object().is_imported;
        self.report_object(if is_imported { Event::IMPORT } else { Event::ALLOCATE }, memory);
    }

    /// Reports that `memory`, unless it is null, is about to be freed.
    pub unsafe fn freed(&self, memory: vk::DeviceMemory) {
        if let Some(object) = memory.optional() {
            self.report_object(
                if object.is_imported { Event::UNIMPORT } else { Event::FREE },
                memory,
            );
        }
    }

    /// Reports an allocation of `size` bytes that failed.
    pub unsafe fn failed(&self, size: u64) {
        self.report(Data::default().ty(Event::ALLOCATION_FAILED).size(size));
    }

    unsafe fn report_object(&self, event: Event, handle: vk::DeviceMemory) {
        let memory = handle.object();
        let data = Data::default().ty(event).memory_object_id(memory.id).size(memory.span().size());
        self.report(Data { object_handle: handle.as_raw(), ..data });
    }

    unsafe fn report(&self, data: Data<'_>) {
        let data = Data { object_type: vk::ObjectType::DEVICE_MEMORY, ..data };
        for &(callback, user_data) in &self.0 {
            if let Some(callback) = callback {
                callback(&data, user_data as *mut c_void);
            }
        }
    }
}
