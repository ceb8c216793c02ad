//! Allocations that fail: of device memory, and in the application's callbacks.

use std::ffi::c_void;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use ash::prelude::VkResult;
use ash::vk;
use harness::{Gpu, ImageInfo, Setup};

use super::{counter, counter_shader};

#[test]
fn memory_past_the_cap_is_refused_until_some_is_freed() {
    Setup::new().unvalidated().setting("TUFF_MEMORY", "16M").once(|gpu| unsafe {
        let allocate = |size| {
            let info = vk::MemoryAllocateInfo::default().allocation_size(size);
            gpu.device.allocate_memory(&info, None)
        };
        let first = allocate(10 << 20).unwrap();
        for size in [10 << 20, u64::MAX] {
            assert_eq!(allocate(size), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
        }
        gpu.device.free_memory(first, None);
        gpu.own(allocate(10 << 20).unwrap());
        let (word, pipeline) = counter(gpu);
        gpu.run(pipeline, [1, 1, 1]);
        assert_eq!(gpu.read::<u32>(word), [1]);
    });
}

fn heap_usage(gpu: &Gpu) -> u64 {
    let mut budget = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
    let mut all = vk::PhysicalDeviceMemoryProperties2::default().push_next(&mut budget);
    unsafe { gpu.instance.get_physical_device_memory_properties2(gpu.physical, &mut all) };
    budget.heap_usage[0]
}

#[test]
fn decoded_copies_show_in_the_usage_and_take_no_room_from_allocations() {
    Setup::new().unvalidated().setting("TUFF_MEMORY", "16M").once(|gpu| unsafe {
        // The blocks take 128 KiB, and their texels 1 MiB.
        let usage_of_an_image = || {
            let before = heap_usage(gpu);
            gpu.image(ImageInfo::flat(vk::Format::BC1_RGB_UNORM_BLOCK, [512; 2]));
            heap_usage(gpu) - before
        };
        let allocate = |size| {
            let info = vk::MemoryAllocateInfo::default().allocation_size(size);
            gpu.own(gpu.device.allocate_memory(&info, None).unwrap());
        };
        assert!(usage_of_an_image() > 1 << 20);
        allocate(8 << 20);
        assert!(usage_of_an_image() < 1 << 20);
        allocate(15 << 19);
    });
}

/// The state of callbacks that refuse once they have given `left` blocks.
struct Budget {
    left: AtomicI64,
    live: AtomicI64,
}

unsafe extern "system" fn allocate(
    budget: *mut c_void,
    size: usize,
    alignment: usize,
    _scope: vk::SystemAllocationScope,
) -> *mut c_void {
    let budget = unsafe { &*budget.cast::<Budget>() };
    if budget.left.fetch_sub(1, Relaxed) <= 0 {
        return std::ptr::null_mut();
    }
    budget.live.fetch_add(1, Relaxed);
    #[cfg(unix)]
    return unsafe { libc::aligned_alloc(alignment, size.next_multiple_of(alignment)) };
    #[cfg(windows)]
    return unsafe { libc::aligned_malloc(size, alignment) };
}

unsafe extern "system" fn free(budget: *mut c_void, block: *mut c_void) {
    unsafe { &*budget.cast::<Budget>() }.live.fetch_sub((!block.is_null()).into(), Relaxed);
    #[cfg(windows)]
    use libc::aligned_free as release;
    #[cfg(unix)]
    use libc::free as release;
    unsafe { release(block) };
}

/// Makes each allocation of `cycle` fail in turn, until it succeeds. It must never leak.
fn fail_each_allocation(cycle: impl Fn(Option<&vk::AllocationCallbacks<'_>>) -> VkResult<()>) {
    for allowed in 0.. {
        let budget = Budget { left: allowed.into(), live: 0.into() };
        let callbacks = vk::AllocationCallbacks::default()
            .user_data((&raw const budget).cast_mut().cast())
            .pfn_allocation(Some(allocate))
            .pfn_free(Some(free));
        let result = cycle(Some(&callbacks));
        assert_eq!(budget.live.into_inner(), 0, "a leak after {allowed} allocations");
        match result {
            Ok(()) => return assert!(allowed > 0, "the callbacks were not used"),
            Err(code) => assert_eq!(code, vk::Result::ERROR_OUT_OF_HOST_MEMORY),
        }
    }
}

fn unvalidated(test: impl FnOnce(&Gpu)) {
    Setup::new().unvalidated().once(test);
}

#[test]
fn objects_survive_failing_callbacks() {
    unvalidated(|Gpu { device, .. }| unsafe {
        macro_rules! cycles {
            ($($create:ident, $destroy:ident: $info:expr;)*) => {
                $(fail_each_allocation(|it| Ok(device.$destroy(device.$create(&$info, it)?, it)));)*
            };
        }
        cycles! {
            allocate_memory, free_memory: vk::MemoryAllocateInfo::default().allocation_size(1);
            create_buffer, destroy_buffer: vk::BufferCreateInfo::default().size(1);
            create_descriptor_set_layout, destroy_descriptor_set_layout: Default::default();
            create_event, destroy_event: Default::default();
            create_fence, destroy_fence: Default::default();
            create_pipeline_cache, destroy_pipeline_cache: Default::default();
            create_pipeline_layout, destroy_pipeline_layout: Default::default();
            create_query_pool, destroy_query_pool: vk::QueryPoolCreateInfo::default().query_count(1);
            create_sampler, destroy_sampler: Default::default();
            create_semaphore, destroy_semaphore: Default::default();
        }
    });
}

#[test]
fn a_device_with_queues_survives_failing_callbacks() {
    unvalidated(|gpu| unsafe {
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0, 1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        fail_each_allocation(|callbacks| {
            gpu.instance.create_device(gpu.physical, &info, callbacks)?.destroy_device(callbacks);
            Ok(())
        });
    });
}

#[test]
fn command_buffers_come_from_their_pool_s_callbacks() {
    unvalidated(|Gpu { device, .. }| unsafe {
        fail_each_allocation(|callbacks| {
            let pool = device.create_command_pool(&Default::default(), callbacks)?;
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool);
            let result = device.allocate_command_buffers(&info.command_buffer_count(3));
            device.destroy_command_pool(pool, callbacks);
            result.map(drop)
        });
    });
}

#[test]
fn pipelines_that_fail_get_null_handles() {
    unvalidated(|gpu| unsafe {
        let layout = counter(gpu).1.descriptors.layout;
        let create = |stages: &[vk::PipelineShaderStageCreateInfo<'_>]| {
            let infos =
                [vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(layout); 3];
            fail_each_allocation(|callbacks| {
                let created =
                    gpu.device.create_compute_pipelines(Default::default(), &infos, callbacks);
                let (Ok(handles) | Err((handles, _))) = &created;
                handles.iter().for_each(|&handle| gpu.device.destroy_pipeline(handle, callbacks));
                created.map(drop).map_err(|(_, code)| code)
            });
        };
        gpu.with_stages(&[counter_shader()], create).unwrap();
    });
}
