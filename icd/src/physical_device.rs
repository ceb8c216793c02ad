//! The queries of a physical device, but for those of formats and surfaces.

use std::ffi::c_char;
use std::ptr::NonNull;

use ash::vk;
use tuff_device::capability::limits::SAMPLE_COUNTS;
use tuff_device::capability::{self, FEATURE_STRUCTURES, Feature, PropertyChain, newer};
use tuff_device::{Memory, QUEUE_FAMILIES};

use crate::abi::{Chain, ChainMut, Handle, Out, entry_points, enumerate, enumerate_with};
use crate::image;
use crate::instance::enumerate_extensions;

/// Every priority is accepted, and all are served alike.
const GLOBAL_PRIORITIES: [vk::QueueGlobalPriorityKHR; 4] = {
    use vk::QueueGlobalPriorityKHR as Priority;
    [Priority::LOW, Priority::MEDIUM, Priority::HIGH, Priority::REALTIME]
};

/// The members of the feature structures in the chain that starts at `head`, itself included.
pub unsafe fn feature_members<S: Chain>(
    head: NonNull<S>,
) -> impl Iterator<Item = (Feature, NonNull<vk::Bool32>)> {
    let links = std::iter::once((S::STRUCTURE_TYPE, head.cast())).chain(head.as_ref().links());
    links.collect::<Vec<_>>().into_iter().flat_map(|(tag, link)| {
        let parts =
            FEATURE_STRUCTURES.iter().copied().flatten().filter(move |part| part.tag == tag);
        let fields = parts.flat_map(|part| part.fields);
        fields.map(move |field| (field.feature, link.add(field.offset).cast()))
    })
}

/// A chain that the application passed to be filled.
struct Query<'a, 'b>(&'a mut vk::PhysicalDeviceProperties2<'b>);

impl PropertyChain for Query<'_, '_> {
    fn answer<T: vk::TaggedStructure>(&mut self, value: T) {
        // SAFETY: the chain is valid, by the contract of the entry point that made the query.
        unsafe { self.0.answer(value) };
    }
}

entry_points!(
    unsafe fn vkEnumerateDeviceExtensionProperties(
        device: vk::PhysicalDevice,
        layer: *const c_char,
        count: &mut u32,
        out: *mut vk::ExtensionProperties,
    ) -> vk::Result {
        enumerate_extensions(&device.object().device_extensions(), layer, count, out)
    }

    unsafe fn vkEnumerateDeviceLayerProperties(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut vk::LayerProperties,
    ) -> vk::Result {
        enumerate(&[], count, out)
    }

    unsafe fn vkGetPhysicalDeviceFeatures(
        device: vk::PhysicalDevice,
        out: Out<'_, vk::PhysicalDeviceFeatures>,
    ) {
        let mut features = vk::PhysicalDeviceFeatures2::default();
        vkGetPhysicalDeviceFeatures2(device, &mut features);
        out.write(features.features);
    }

    #[from(V1_1, KHR_get_physical_device_properties2)]
    unsafe fn vkGetPhysicalDeviceFeatures2(
        _device: vk::PhysicalDevice,
        out: &mut vk::PhysicalDeviceFeatures2<'_>,
    ) {
        for (feature, member) in feature_members(out.into()) {
            member.write(feature.is_supported().into());
        }
    }

    unsafe fn vkGetPhysicalDeviceProperties(
        device: vk::PhysicalDevice,
        out: Out<'_, vk::PhysicalDeviceProperties>,
    ) {
        out.write(capability::vulkan10(&device.object().settings));
    }

    #[from(V1_1, KHR_get_physical_device_properties2)]
    unsafe fn vkGetPhysicalDeviceProperties2(
        device: vk::PhysicalDevice,
        out: &mut vk::PhysicalDeviceProperties2<'_>,
    ) {
        let settings = &device.object().settings;
        out.properties = capability::vulkan10(settings);
        image::answer_host_copy_properties(out, |out| {
            capability::answer_properties(&mut Query(out), settings)
        });
    }

    unsafe fn vkGetPhysicalDeviceQueueFamilyProperties(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut vk::QueueFamilyProperties,
    ) {
        let _ = enumerate(&QUEUE_FAMILIES, count, out);
    }

    #[from(V1_1, KHR_get_physical_device_properties2)]
    unsafe fn vkGetPhysicalDeviceQueueFamilyProperties2(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut vk::QueueFamilyProperties2<'_>,
    ) {
        let _ = enumerate_with(&QUEUE_FAMILIES, count, out, |family, place| {
            place.queue_family_properties = *family;
            let priorities = vk::QueueFamilyGlobalPriorityPropertiesKHR::default();
            place.answer(priorities.priorities(&GLOBAL_PRIORITIES));
            place.answer(newer::QueueFamilyOwnershipTransferPropertiesKHR {
                optimal_image_transfer_to_queue_families: (1 << QUEUE_FAMILIES.len()) - 1,
                ..Default::default()
            });
            place.answer(newer::QueueFamilyOptimalImageTransferGranularityPropertiesKHR {
                optimal_image_transfer_granularity: family.min_image_transfer_granularity,
                ..Default::default()
            });
        });
    }

    unsafe fn vkGetPhysicalDeviceMemoryProperties(
        device: vk::PhysicalDevice,
        out: Out<'_, vk::PhysicalDeviceMemoryProperties>,
    ) {
        out.write(device.object().heap.properties());
    }

    #[from(V1_1, KHR_get_physical_device_properties2)]
    unsafe fn vkGetPhysicalDeviceMemoryProperties2(
        device: vk::PhysicalDevice,
        out: &mut vk::PhysicalDeviceMemoryProperties2<'_>,
    ) {
        let heap = &device.object().heap;
        out.memory_properties = heap.properties();
        if let Some(answer) = out.find_mut::<vk::PhysicalDeviceMemoryBudgetPropertiesEXT<'_>>() {
            answer.assign(vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default());
            (answer.heap_budget[0], answer.heap_usage[0]) = (heap.budget(), heap.used());
        }
    }

    #[from(V1_1, KHR_external_memory_capabilities)]
    unsafe fn vkGetPhysicalDeviceExternalBufferProperties(
        _device: vk::PhysicalDevice,
        info: &vk::PhysicalDeviceExternalBufferInfo<'_>,
        out: &mut vk::ExternalBufferProperties<'_>,
    ) {
        let supported = Memory::external_properties(info.handle_type);
        let unsupported =
            vk::ExternalMemoryProperties::default().compatible_handle_types(info.handle_type);
        out.external_memory_properties = supported
            .filter(|_| !info.flags.contains(vk::BufferCreateFlags::SPARSE_BINDING))
            .unwrap_or(unsupported);
    }

    #[from(V1_3, EXT_tooling_info)]
    unsafe fn vkGetPhysicalDeviceToolProperties(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut vk::PhysicalDeviceToolProperties<'_>,
    ) -> vk::Result {
        enumerate(&[], count, out)
    }

    #[from(KHR_cooperative_matrix)]
    unsafe fn vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut vk::CooperativeMatrixPropertiesKHR<'_>,
    ) -> vk::Result {
        enumerate_with(&capability::cooperative_matrices(), count, out, |it, place| {
            place.assign(*it)
        })
    }

    #[from(NV_cooperative_matrix2)]
    unsafe fn vkGetPhysicalDeviceCooperativeMatrixFlexibleDimensionsPropertiesNV(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut newer::CooperativeMatrixFlexibleDimensionsPropertiesNV,
    ) -> vk::Result {
        enumerate_with(&capability::flexible_matrices(), count, out, |it, place| place.assign(*it))
    }

    #[from(KHR_fragment_shading_rate)]
    unsafe fn vkGetPhysicalDeviceFragmentShadingRatesKHR(
        _device: vk::PhysicalDevice,
        count: &mut u32,
        out: *mut vk::PhysicalDeviceFragmentShadingRateKHR<'_>,
    ) -> vk::Result {
        enumerate_with(&capability::FRAGMENT_SIZES, count, out, |&[width, height], place| {
            place.fragment_size = vk::Extent2D { width, height };
            // Vulkan wants every bit set for single pixels.
            let any = vk::SampleCountFlags::from_raw(u32::MAX);
            place.sample_counts = if width * height == 1 { any } else { SAMPLE_COUNTS };
        })
    }

    /// Every pixel has the same sample locations.
    #[from(EXT_sample_locations)]
    unsafe fn vkGetPhysicalDeviceMultisamplePropertiesEXT(
        _device: vk::PhysicalDevice,
        samples: vk::SampleCountFlags,
        out: &mut vk::MultisamplePropertiesEXT<'_>,
    ) {
        let side = SAMPLE_COUNTS.intersects(samples).into();
        out.max_sample_location_grid_size = vk::Extent2D { width: side, height: side };
    }
);
