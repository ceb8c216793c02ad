//! The library's exports, through which the loader finds all else.

use std::ffi::c_char;

use ash::vk;

use crate::abi::{Handle, Level, entry_points, text};
use crate::registry::{Found, find};

/// The newest version of the loader's driver interface. Tuff works with all older ones too.
const INTERFACE_VERSION: u32 = 7;

/// Agrees on a version of the driver interface.
#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(
    version: &mut u32,
) -> vk::Result {
    tuff_os::keep_library_loaded();
    *version = INTERFACE_VERSION.min(*version);
    vk::Result::SUCCESS
}

/// Finds an entry point of any level, or only a global one if `instance` is null.
#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdGetInstanceProcAddr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    vkGetInstanceProcAddr(instance, name)
}

/// Finds an entry point that takes a physical device, for a loader that does not know its name.
#[unsafe(no_mangle)]
unsafe extern "system" fn vk_icdGetPhysicalDeviceProcAddr(
    _instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    find(&text(name))
        .filter(|found| found.level() == Level::PhysicalDevice)
        .and_then(Found::function)
}

entry_points!(
    unsafe fn vkGetInstanceProcAddr(
        instance: vk::Instance,
        name: *const c_char,
    ) -> vk::PFN_vkVoidFunction {
        let name = text(name);
        let export = match &*name {
            "vk_icdNegotiateLoaderICDInterfaceVersion" => {
                vk_icdNegotiateLoaderICDInterfaceVersion as *const ()
            }
            "vk_icdGetPhysicalDeviceProcAddr" => vk_icdGetPhysicalDeviceProcAddr as *const (),
            _ => {
                let is_available =
                    |found: &Found| found.level() == Level::Global || instance.optional().is_some();
                return find(&name).filter(is_available).and_then(Found::function);
            }
        };
        std::mem::transmute::<*const (), vk::PFN_vkVoidFunction>(export)
    }

    unsafe fn vkGetDeviceProcAddr(
        device: vk::Device,
        name: *const c_char,
    ) -> vk::PFN_vkVoidFunction {
        let interface = &device.object().interface;
        let is_available = |found: &Found| found.level() == Level::Device && found.is_in(interface);
        find(&text(name)).filter(is_available).and_then(Found::function)
    }
);
