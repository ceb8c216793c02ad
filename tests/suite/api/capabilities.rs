//! What the device reports, and the settings that change it.

use std::ffi::CStr;

use ash::{ext, khr, vk};
use harness::{Gpu, Setup, messages};

fn offers(gpu: &Gpu, name: &CStr) -> bool {
    let all = unsafe { gpu.instance.enumerate_device_extension_properties(gpu.physical) }.unwrap();
    all.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

fn try_device(gpu: &Gpu, info: vk::DeviceCreateInfo<'_>) -> Result<(), vk::Result> {
    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
    let device = unsafe {
        gpu.instance.create_device(gpu.physical, &info.queue_create_infos(&queues), None)
    }?;
    unsafe { device.destroy_device(None) };
    Ok(())
}

#[test]
fn the_device_is_an_uncertified_cpu_named_tuff() {
    Setup::new().once(|gpu| {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        unsafe { gpu.instance.get_physical_device_properties2(gpu.physical, &mut all) };
        assert_eq!(all.properties.device_name_as_c_str(), Ok(c"Tuff"));
        assert_eq!(all.properties.device_type, vk::PhysicalDeviceType::CPU);
        assert!(all.properties.limits.max_storage_buffer_range >= 1 << 31);
        assert_eq!((driver.driver_id.as_raw(), driver.conformance_version.major), (0, 0));
    });
}

#[test]
fn settings_change_the_type_the_version_and_the_extensions() {
    let setup = Setup::new()
        .unvalidated()
        .setting("TUFF_DEVICE_TYPE", "discrete")
        .setting("TUFF_API_VERSION", "1.3")
        .setting("TUFF_HIDE_EXTENSIONS", "VK_KHR_push_descriptor, ext_memory_budget");
    setup.once(|gpu| {
        assert_eq!(gpu.properties().device_type, vk::PhysicalDeviceType::DISCRETE_GPU);
        assert_eq!(vk::api_version_minor(gpu.properties().api_version), 3);
        let names = [khr::push_descriptor::NAME, ext::memory_budget::NAME, khr::maintenance2::NAME];
        assert_eq!(names.map(|name| offers(gpu, name)), [false, false, true]);
    });
}

#[test]
fn a_hidden_format_has_no_features() {
    let setup = Setup::new().setting("TUFF_HIDE_FORMATS", "VK_FORMAT_R8_SNORM, r4g4_unorm_pack8");
    setup.once(|gpu| {
        let is_offered = |format| {
            let properties =
                unsafe { gpu.instance.get_physical_device_format_properties(gpu.physical, format) };
            !properties.optimal_tiling_features.is_empty()
        };
        let formats = [vk::Format::R8_SNORM, vk::Format::R4G4_UNORM_PACK8, vk::Format::R8_UNORM];
        assert_eq!(formats.map(is_offered), [false, false, true]);
    });
}

#[test]
fn a_setting_poses_as_a_certified_driver() {
    Setup::new().setting("TUFF_CONFORMANCE_VERSION", " 1.4.6 ").once(|gpu| {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut core = vk::PhysicalDeviceVulkan12Properties::default();
        let mut all =
            vk::PhysicalDeviceProperties2::default().push_next(&mut driver).push_next(&mut core);
        unsafe { gpu.instance.get_physical_device_properties2(gpu.physical, &mut all) };
        for it in [driver.conformance_version, core.conformance_version] {
            assert_eq!([it.major, it.minor, it.subminor, it.patch], [1, 4, 6, 0]);
        }
    });
}

#[test]
fn an_unsupported_feature_is_refused_by_name() {
    Setup::new().unvalidated().once(|gpu| {
        let features = vk::PhysicalDeviceFeatures::default().sparse_residency16_samples(true);
        let info = vk::DeviceCreateInfo::default().enabled_features(&features);
        let (result, lines) = messages(|| try_device(gpu, info));
        assert_eq!(result, Err(vk::Result::ERROR_FEATURE_NOT_PRESENT));
        assert!(lines[0].contains("sparse_residency16_samples"));
    });
}

#[test]
fn an_unknown_structure_in_a_chain_is_skipped() {
    Setup::new().unvalidated().once(|gpu| {
        let mut known = vk::PhysicalDeviceImageSlicedViewOf3DFeaturesEXT::default();
        let mut unknown = vk::BaseOutStructure {
            s_type: vk::StructureType::from_raw(0x7fff_0000),
            p_next: (&raw mut known).cast(),
            ..Default::default()
        };
        let mut all =
            vk::PhysicalDeviceFeatures2 { p_next: (&raw mut unknown).cast(), ..Default::default() };
        unsafe { gpu.instance.get_physical_device_features2(gpu.physical, &mut all) };
        assert_eq!(known.image_sliced_view_of3_d, vk::TRUE);
    });
}

#[test]
fn only_the_requested_version_and_extensions_have_entry_points() {
    Setup::new().without(khr::push_descriptor::NAME).once(|gpu| {
        let exists = |name: &CStr| unsafe {
            gpu.instance.get_device_proc_addr(gpu.device.handle(), name.as_ptr()).is_some()
        };
        assert!(exists(c"vkQueueSubmit2") && exists(c"vkCmdBindIndexBuffer2KHR"));
        for absent in [c"vkQueueSubmit2KHR", c"vkCmdPushDescriptorSetKHR", c"vkMapMemory2"] {
            assert!(!exists(absent), "{absent:?}");
        }
    });
}

/// The loader aborts the process if a driver lacks this entry point.
#[test]
fn sample_locations_have_a_grid_of_one_pixel() {
    Setup::new().once(|gpu| {
        let calls = ext::sample_locations::Instance::new(&gpu.entry, &gpu.instance);
        let query = calls.fp().get_physical_device_multisample_properties_ext;
        let mut properties = vk::MultisamplePropertiesEXT::default();
        unsafe { query(gpu.physical, vk::SampleCountFlags::TYPE_4, &raw mut properties) };
        assert_eq!(properties.max_sample_location_grid_size, vk::Extent2D { width: 1, height: 1 });
    });
}

/// Programs take the first size, and give each lane of a subgroup a row or a column of it.
#[test]
fn the_first_cooperative_matrices_are_no_larger_than_a_subgroup() {
    Setup::new().once(|gpu| {
        let calls = khr::cooperative_matrix::Instance::new(&gpu.entry, &gpu.instance);
        let all = unsafe { calls.get_physical_device_cooperative_matrix_properties(gpu.physical) };
        let first = all.unwrap()[0];
        assert_eq!([first.m_size, first.n_size, first.k_size], [8; 3]);
    });
}
