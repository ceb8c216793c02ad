//! The device extensions and features that the harness enables wherever a driver has them.

use std::ffi::CStr;
use std::ptr;

use ash::{ext, khr, vk};

use crate::Setup;

/// Pairs each extension with the type of its feature structure, if it has one.
macro_rules! extensions {
    ($($vendor:ident::$name:ident $(=> $features:ident)?,)*) => {
        &[$(($vendor::$name::NAME, &[$(vk::StructureType::$features)?]),)*]
    };
}

const EXTENSIONS: &[(&CStr, &[vk::StructureType])] = extensions! {
    ext::astc_decode_mode => PHYSICAL_DEVICE_ASTC_DECODE_FEATURES_EXT,
    ext::border_color_swizzle => PHYSICAL_DEVICE_BORDER_COLOR_SWIZZLE_FEATURES_EXT,
    ext::color_write_enable => PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT,
    ext::conditional_rendering => PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT,
    ext::custom_border_color => PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT,
    ext::depth_clip_control => PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT,
    ext::depth_clip_enable => PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT,
    ext::extended_dynamic_state2 => PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT,
    ext::extended_dynamic_state3 => PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT,
    ext::graphics_pipeline_library => PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT,
    ext::image_2d_view_of_3d => PHYSICAL_DEVICE_IMAGE_2D_VIEW_OF_3D_FEATURES_EXT,
    ext::image_sliced_view_of_3d => PHYSICAL_DEVICE_IMAGE_SLICED_VIEW_OF_3D_FEATURES_EXT,
    ext::image_view_min_lod => PHYSICAL_DEVICE_IMAGE_VIEW_MIN_LOD_FEATURES_EXT,
    ext::line_rasterization => PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT,
    ext::mesh_shader => PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT,
ext::multisampled_render_to_single_sampled
        => PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT,
    ext::mutable_descriptor_type => PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT,
    ext::provoking_vertex => PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT,
    ext::robustness2 => PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
    ext::shader_atomic_float => PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT,
    ext::shader_image_atomic_int64 => PHYSICAL_DEVICE_SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT,
    ext::shader_stencil_export,
    ext::transform_feedback => PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT,
    ext::vertex_attribute_divisor => PHYSICAL_DEVICE_VERTEX_ATTRIBUTE_DIVISOR_FEATURES_EXT,
    ext::vertex_input_dynamic_state => PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT,
    khr::acceleration_structure => PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR,
    khr::cooperative_matrix => PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR,
khr::deferred_host_operations,
    khr::fragment_shader_barycentric => PHYSICAL_DEVICE_FRAGMENT_SHADER_BARYCENTRIC_FEATURES_KHR,
    khr::fragment_shading_rate => PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR,
    khr::maintenance5 => PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR,
    khr::maintenance6 => PHYSICAL_DEVICE_MAINTENANCE_6_FEATURES_KHR,
    khr::pipeline_library,
    khr::push_descriptor,
    khr::ray_query => PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR,
    khr::ray_tracing_maintenance1 => PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR,
    khr::ray_tracing_pipeline => PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR,
    khr::ray_tracing_position_fetch => PHYSICAL_DEVICE_RAY_TRACING_POSITION_FETCH_FEATURES_KHR,
};

/// Extensions with features that are enabled only if a test [asks](Setup::extension) for them.
/// Each has the number of its feature structure, since `ash` does not know them all.
const ON_REQUEST: &[(&CStr, i32)] = &[
    (c"VK_EXT_descriptor_buffer", 1_000_316_002),
    (c"VK_EXT_descriptor_heap", 1_000_135_009),
    (c"VK_EXT_device_fault", 1_000_341_000),
    (c"VK_EXT_device_generated_commands", 1_000_572_000),
    (c"VK_EXT_primitive_restart_index", 1_000_678_000),
    (c"VK_EXT_shader_atomic_float2", 1_000_273_000),
    (c"VK_EXT_shader_object", 1_000_482_000),
    (c"VK_KHR_device_address_commands", 1_000_318_006),
    (c"VK_KHR_maintenance9", 1_000_584_000),
    (c"VK_KHR_pipeline_binary", 1_000_483_000),
    (c"VK_KHR_present_id2", 1_000_479_002),
    (c"VK_KHR_present_wait2", 1_000_480_001),
    (c"VK_KHR_shader_bfloat16", 1_000_141_000),
    (c"VK_NV_cooperative_matrix2", 1_000_593_000),
];

/// Any feature structure: a header, then at most this many flags.
#[repr(C)]
struct Features {
    kind: vk::StructureType,
    next: *mut Features,
    flags: [vk::Bool32; 64],
}

/// Creates a device with one queue, and returns it with the extensions that were enabled.
pub(crate) fn create_device(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    setup: &Setup,
) -> (ash::Device, Vec<&'static CStr>) {
    let offered = unsafe { instance.enumerate_device_extension_properties(physical) }.unwrap();
    let wanted = |name: &CStr| {
        offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
            && !setup.without.contains(&name)
            && (setup.robust || name != ext::robustness2::NAME)
    };
    let chosen = || EXTENSIONS.iter().filter(|(name, _)| wanted(name));
    let names: Vec<_> = chosen().map(|(name, _)| *name).chain(setup.extensions.clone()).collect();

    let blank = |kind| Features { kind, next: ptr::null_mut(), flags: [0; 64] };
    let requested = ON_REQUEST.iter().filter(|(name, _)| setup.extensions.contains(name));
    let requested = requested.map(|&(_, kind)| vk::StructureType::from_raw(kind));
    let kinds = chosen().flat_map(|(_, kinds)| *kinds).copied().chain(requested);
    let mut chain: Vec<_> = kinds.map(blank).collect();
    let head = chain.iter_mut().fold(ptr::null_mut(), |next, features| {
        features.next = next;
        features
    });
    let mut core_1_1 = vk::PhysicalDeviceVulkan11Features::default();
    let mut core_1_2 = vk::PhysicalDeviceVulkan12Features::default();
    let mut core_1_3 = vk::PhysicalDeviceVulkan13Features::default();
    core_1_1.p_next = head.cast();
    let mut features = vk::PhysicalDeviceFeatures2::default()
        .push_next(&mut core_1_1)
        .push_next(&mut core_1_2)
        .push_next(&mut core_1_3);
    unsafe { instance.get_physical_device_features2(physical, &mut features) };
    let mut core_1_0 = features.features;
    if !setup.robust {
        core_1_0.robust_buffer_access = vk::FALSE;
        core_1_3.robust_image_access = vk::FALSE;
    }

    let families = unsafe { instance.get_physical_device_queue_family_properties(physical) };
    let priorities = &[1.0; 2][..families[0].queue_count.min(2) as usize];
    let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(priorities)];
    let pointers: Vec<_> = names.iter().map(|name| name.as_ptr()).collect();
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&pointers)
        .enabled_features(&core_1_0)
        .push_next(&mut core_1_3);
    (unsafe { instance.create_device(physical, &info, None) }.expect("vkCreateDevice"), names)
}
