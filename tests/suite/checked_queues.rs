//! What checked mode reports of whole batches: between queues, and with the host.

use ash::vk::{self, Format, PipelineStageFlags as Stage};
use harness::{Commands, Gpu, ImageInfo, messages};

use crate::checked_shaders::{assert_one, checked};

/// A recording with no barrier of the harness's own at its ends.
unsafe fn bare(gpu: &Gpu, record: impl FnOnce(Commands<'_>)) -> vk::CommandBuffer {
    unsafe {
        let pool = gpu.own(gpu.device.create_command_pool(&Default::default(), None).unwrap());
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let handle = gpu.device.allocate_command_buffers(&info).unwrap()[0];
        gpu.device.begin_command_buffer(handle, &Default::default()).unwrap();
        record(Commands { handle, device: &gpu.device });
        gpu.device.end_command_buffer(handle).unwrap();
        handle
    }
}

/// Submits some commands, and lets them run without the driver's seeing the host wait.
unsafe fn run_unseen(gpu: &Gpu, record: impl FnOnce(Commands<'_>)) {
    let flag = gpu.zeroed_buffer(4);
    unsafe {
        let commands = [bare(gpu, |it| {
            record(it);
            it.fill(flag, 1);
        })];
        let info = vk::SubmitInfo::default().command_buffers(&commands);
        gpu.device.queue_submit(gpu.queue, &[info], vk::Fence::null()).unwrap();
    }
    while gpu.read::<u32>(flag) != [1] {
        std::thread::yield_now();
    }
}

#[test]
fn two_queues_need_a_semaphore_that_holds_back_the_right_stage() {
    checked().once(|gpu| unsafe {
        let (buffer, other) = (gpu.zeroed_buffer(8), gpu.device.get_device_queue(0, 1));
        let [first, second] = [1, 2].map(|value| [bare(gpu, |it| it.fill(buffer, value))]);
        let with = |stage: Stage| {
            let semaphore =
                [gpu.own(gpu.device.create_semaphore(&Default::default(), None).unwrap())];
            let (stages, none) = ([stage], vk::Fence::null());
            let run = || {
                let info =
                    vk::SubmitInfo::default().command_buffers(&first).signal_semaphores(&semaphore);
                gpu.device.queue_submit(gpu.queue, &[info], none).unwrap();
                let info =
                    vk::SubmitInfo::default().command_buffers(&second).wait_semaphores(&semaphore);
                gpu.device.queue_submit(other, &[info.wait_dst_stage_mask(&stages)], none).unwrap();
                gpu.device.device_wait_idle().unwrap();
            };
            messages(run).1
        };
        assert_eq!(with(Stage::TRANSFER), [""; 0]);
        assert_one(&with(Stage::FRAGMENT_SHADER), &["write-after-write", "no semaphore"]);
    });
}

#[test]
fn destroying_what_a_pending_command_uses_is_reported() {
    checked().once(|gpu| unsafe {
        let with = |wait: &dyn Fn()| {
            let buffer = gpu.zeroed_buffer(8);
            let run = || {
                run_unseen(gpu, |it| it.fill(buffer, 1));
                wait();
                gpu.destroy(buffer.handle);
                gpu.device.device_wait_idle().unwrap();
            };
            messages(run).1
        };
        assert_eq!(with(&|| gpu.device.queue_wait_idle(gpu.queue).unwrap()), [""; 0]);
        assert_one(&with(&|| ()), &["destroyed-resource", "no wait for FillBuffer"]);
    });
}

#[test]
fn a_copy_on_the_host_needs_a_wait_for_the_queue() {
    checked().extension(ash::ext::host_image_copy::NAME).once(|gpu| unsafe {
        let info =
            ImageInfo::flat(Format::R32_UINT, [1, 1]).usage(vk::ImageUsageFlags::HOST_TRANSFER_EXT);
        let (image, host) =
            (gpu.image(info), ash::ext::host_image_copy::Device::new(&gpu.instance, &gpu.device));
        let with = |wait: &dyn Fn()| {
            let (mut texel, layout) = (0_u32, vk::ImageLayout::GENERAL);
            let region = [vk::ImageToMemoryCopyEXT::default()
                .host_pointer((&raw mut texel).cast())
                .image_subresource(image.level(0))
                .image_extent(vk::Extent3D { width: 1, height: 1, depth: 1 })];
            let copy = vk::CopyImageToMemoryInfoEXT::default()
                .src_image(image.handle)
                .src_image_layout(layout);
            let range =
                vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
            let (color, range) = (Default::default(), [range.level_count(1).layer_count(1)]);
            let run = || {
                run_unseen(gpu, |it| {
                    it.device.cmd_clear_color_image(it.handle, image.handle, layout, &color, &range)
                });
                wait();
                host.copy_image_to_memory(&copy.regions(&region)).unwrap();
                gpu.device.device_wait_idle().unwrap();
            };
            messages(run).1
        };
        assert_eq!(with(&|| gpu.device.queue_wait_idle(gpu.queue).unwrap()), [""; 0]);
        assert_one(&with(&|| ()), &["read-after-write", "no wait by the host"]);
    });
}
