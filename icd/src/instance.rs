//! Instances, and the enumeration of what they offer.

use std::ffi::c_char;
use std::sync::Arc;

use ash::vk;
use tuff_device::capability::{API_VERSION, Extension, INSTANCE_EXTENSIONS, c_string};
use tuff_device::{Instance, Object, Result};

use crate::abi::{
    Allocator, Children, Handle, Out, entry_points, enumerate, enumerate_with, texts,
};

/// An instance, and the handle of its one physical device.
pub struct InstanceWithDevice {
    /// The handle.
    pub physical_device: vk::PhysicalDevice,
    children: Children<vk::PhysicalDevice>,
}

impl Object for InstanceWithDevice {
    fn destroy(&self) {
        self.children.clear();
    }
}

/// Answers a query for extensions. A driver has no layers, so the query must not name one.
pub unsafe fn enumerate_extensions(
    extensions: &[Extension],
    layer: *const c_char,
    count: &mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    if !layer.is_null() {
        return vk::Result::ERROR_LAYER_NOT_PRESENT;
    }
    enumerate_with(extensions, count, out, |extension, place| {
        place.extension_name = c_string(&["VK_", extension.name].concat());
        place.spec_version = extension.revision;
    })
}

entry_points!(
    unsafe fn vkEnumerateInstanceVersion(version: *mut u32) -> vk::Result {
        version.write(API_VERSION);
        vk::Result::SUCCESS
    }

    unsafe fn vkEnumerateInstanceExtensionProperties(
        layer: *const c_char,
        count: &mut u32,
        out: *mut vk::ExtensionProperties,
    ) -> vk::Result {
        enumerate_extensions(INSTANCE_EXTENSIONS, layer, count, out)
    }

    unsafe fn vkEnumerateInstanceLayerProperties(
        count: *mut u32,
        out: *mut vk::LayerProperties,
    ) -> vk::Result {
        enumerate(&[], &mut *count, out)
    }

    unsafe fn vkCreateInstance(
        info: *const vk::InstanceCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Instance>,
    ) -> Result {
        let info = &*info;
        let version =
            info.p_application_info.as_ref().map_or(0, |application| application.api_version);
        let extensions = texts(info.pp_enabled_extension_names, info.enabled_extension_count);
        let instance = Arc::new(Instance::new(version, &extensions)?);
        let children = Children::new(allocator);
        let physical_device = children.create(instance)?;
        out.write(Handle::create(InstanceWithDevice { physical_device, children }, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyInstance(instance: vk::Instance, _allocator: Allocator<'_>) {
        instance.destroy();
    }

    unsafe fn vkEnumeratePhysicalDevices(
        instance: vk::Instance,
        count: &mut u32,
        out: *mut vk::PhysicalDevice,
    ) -> vk::Result {
        enumerate(&[instance.object().physical_device], count, out)
    }

    #[from(V1_1, KHR_device_group_creation)]
    unsafe fn vkEnumeratePhysicalDeviceGroups(
        instance: vk::Instance,
        count: &mut u32,
        out: *mut vk::PhysicalDeviceGroupProperties<'_>,
    ) -> vk::Result {
        enumerate_with(&[instance.object().physical_device], count, out, |&device, group| {
            group.physical_device_count = 1;
            group.physical_devices.fill(vk::PhysicalDevice::null());
            group.physical_devices[0] = device;
            group.subset_allocation = vk::FALSE;
        })
    }
);
