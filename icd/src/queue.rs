//! Submission.

use ash::vk;
use tuff_device::command::{Command, Commands};
use tuff_device::{Batch, Point, Result, Semaphore};
use tuff_memory::{SparseBind, SparseBinds};

use crate::abi::{Chain, Handle, entry_points, slice};

/// Pairs each semaphore with its timeline value, which a binary one may lack.
unsafe fn points<'a>(
    semaphores: &'a [vk::Semaphore],
    values: &'a [u64],
    point: fn(&Semaphore, u64) -> Point,
) -> impl Iterator<Item = Point> {
    let values = values.iter().copied().chain(std::iter::repeat(0));
    semaphores.iter().zip(values).map(move |(semaphore, value)| point(semaphore.object(), value))
}

/// A batch with no commands yet, from the semaphore members that `info` has in Vulkan 1.0.
unsafe fn semaphore_batch(
    info: &impl Chain,
    waits: &[vk::Semaphore],
    signals: &[vk::Semaphore],
) -> Batch {
    let values = info.find::<vk::TimelineSemaphoreSubmitInfo<'_>>().copied().unwrap_or_default();
    let wait_values = slice(values.p_wait_semaphore_values, values.wait_semaphore_value_count);
    let signal_values =
        slice(values.p_signal_semaphore_values, values.signal_semaphore_value_count);
    Batch {
        waits: points(waits, wait_values, Semaphore::wait_point).collect(),
        signals: points(signals, signal_values, Semaphore::signal_point).collect(),
        ..Batch::default()
    }
}

unsafe fn batch(info: &vk::SubmitInfo<'_>) -> Result<Batch> {
    let buffers = slice(info.p_command_buffers, info.command_buffer_count);
    let commands =
        buffers.iter().map(|buffer| buffer.object().commands()).collect::<Result<_>>()?;
    let waits = slice(info.p_wait_semaphores, info.wait_semaphore_count);
    let signals = slice(info.p_signal_semaphores, info.signal_semaphore_count);
    let count = if info.p_wait_dst_stage_mask.is_null() { 0 } else { info.wait_semaphore_count };
    let masks = slice(info.p_wait_dst_stage_mask, count).iter();
    let wait_stages =
        masks.map(|mask| vk::PipelineStageFlags2::from_raw(mask.as_raw().into())).collect();
    Ok(Batch { commands, wait_stages, ..semaphore_batch(info, waits, signals) })
}

unsafe fn batch2(info: &vk::SubmitInfo2<'_>) -> Result<Batch> {
    let buffers = slice(info.p_command_buffer_infos, info.command_buffer_info_count).iter();
    let waits = slice(info.p_wait_semaphore_infos, info.wait_semaphore_info_count).iter();
    let signals = slice(info.p_signal_semaphore_infos, info.signal_semaphore_info_count).iter();
    Ok(Batch {
        commands: buffers
            .map(|info| info.command_buffer.object().commands())
            .collect::<Result<_>>()?,
        wait_stages: waits.clone().map(|info| info.stage_mask).collect(),
        waits: waits.map(|info| info.semaphore.object().wait_point(info.value)).collect(),
        signals: signals.map(|info| info.semaphore.object().signal_point(info.value)).collect(),
        fence: None,
    })
}

unsafe fn sparse_binds(info: &vk::BindSparseInfo<'_>) -> Result<Vec<SparseBind>> {
    let buffers = slice(info.p_buffer_binds, info.buffer_bind_count).iter();
    let buffers = buffers.map(|it| (&it.buffer.object().memory, slice(it.p_binds, it.bind_count)));
    let images = slice(info.p_image_opaque_binds, info.image_opaque_bind_count).iter();
    let images = images.map(|it| (it.image.object().binding(), slice(it.p_binds, it.bind_count)));
    let mut all = Vec::new();
    for (resource, binds) in buffers.chain(images) {
        for bind in binds {
            let source = bind.memory.optional().map(|memory| (&**memory, bind.memory_offset));
            all.push(resource.sparse_bind(bind.resource_offset, bind.size, source)?);
        }
    }
    for boxes in slice(info.p_image_binds, info.image_bind_count) {
        for bind in slice(boxes.p_binds, boxes.bind_count) {
            let memory = bind.memory.optional().map(|memory| &**memory);
            all.extend(boxes.image.object().sparse_binds(bind, memory)?);
        }
    }
    Ok(all)
}

unsafe fn sparse_batch(info: &vk::BindSparseInfo<'_>, binds: SparseBinds) -> Batch {
    let waits = slice(info.p_wait_semaphores, info.wait_semaphore_count);
    let signals = slice(info.p_signal_semaphores, info.signal_semaphore_count);
    let mut batch = semaphore_batch(info, waits, signals);
    batch.commands.push(Commands::single(Command::BindSparse(binds)));
    batch
}

/// Submits the batches. The last one, or an empty one if there are none, signals the fence.
unsafe fn submit(
    queue: vk::Queue,
    mut batches: impl ExactSizeIterator<Item = Result<Batch>>,
    fence: vk::Fence,
) -> Result {
    let (queue, earlier) = (queue.object(), batches.len().saturating_sub(1));
    batches.by_ref().take(earlier).try_for_each(|batch| queue.submit(batch?))?;
    let last = batches.next().transpose()?.unwrap_or_default();
    queue.submit(Batch { fence: fence.optional().map(|fence| fence.signal_point()), ..last })
}

entry_points!(
    unsafe fn vkQueueSubmit(
        queue: vk::Queue,
        count: u32,
        infos: *const vk::SubmitInfo<'_>,
        fence: vk::Fence,
    ) -> Result {
        submit(queue, slice(infos, count).iter().map(|info| batch(info)), fence)
    }

    #[from(V1_3, KHR_synchronization2)]
    unsafe fn vkQueueSubmit2(
        queue: vk::Queue,
        count: u32,
        infos: *const vk::SubmitInfo2<'_>,
        fence: vk::Fence,
    ) -> Result {
        submit(queue, slice(infos, count).iter().map(|info| batch2(info)), fence)
    }

    unsafe fn vkQueueBindSparse(
        queue: vk::Queue,
        count: u32,
        infos: *const vk::BindSparseInfo<'_>,
        fence: vk::Fence,
    ) -> Result {
        // A refused call must change nothing, so no semaphore is touched until all is planned.
        let infos = slice(infos, count);
        let binds = infos.iter().map(|info| sparse_binds(info)).collect::<Result<_>>()?;
        let planned = infos.iter().zip(SparseBinds::plan(binds)?);
        submit(queue, planned.map(|(info, binds)| Ok(sparse_batch(info, binds))), fence)
    }

    unsafe fn vkQueueWaitIdle(queue: vk::Queue) -> Result {
        queue.object().wait_idle()
    }
);
