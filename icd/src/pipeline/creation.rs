//! Creating, binding and destroying pipelines of either kind.

use std::time::{Duration, Instant};

use ash::vk;
use tuff_device::{DebugName, Pipeline, PipelineKind, Result};
use tuff_host::Event;

use crate::abi::{Allocator, Chain, Handle, entry_points, record, slice, slice_mut};

/// The create info of a kind of pipeline.
pub trait PipelineInfo: Chain {
    /// Its flags of Vulkan 1.0.
    fn plain_flags(&self) -> vk::PipelineCreateFlags;

    /// The flags in force: those of `VK_KHR_maintenance5` if it has them.
    unsafe fn effective_flags(&self) -> vk::PipelineCreateFlags2KHR {
        let plain = vk::PipelineCreateFlags2KHR::from_raw(self.plain_flags().as_raw().into());
        self.find::<vk::PipelineCreateFlags2CreateInfoKHR<'_>>().map_or(plain, |info| info.flags)
    }
}

impl PipelineInfo for vk::ComputePipelineCreateInfo<'_> {
    fn plain_flags(&self) -> vk::PipelineCreateFlags {
        self.flags
    }
}

impl PipelineInfo for vk::GraphicsPipelineCreateInfo<'_> {
    fn plain_flags(&self) -> vk::PipelineCreateFlags {
        self.flags
    }
}

/// Creates a pipeline from each of `infos` with `build`. One that fails gets a null handle.
///
/// Nothing is compiled before a pipeline is used, so creation never requires compilation.
pub unsafe fn create_pipelines<I: PipelineInfo>(
    device: vk::Device,
    infos: *const I,
    count: u32,
    allocator: Allocator<'_>,
    out: *mut vk::Pipeline,
    build: impl Fn(&I, vk::PipelineCreateFlags2KHR) -> Result<PipelineKind>,
) -> Result {
    let out = slice_mut(out, count);
    out.fill(vk::Pipeline::null());
    let mut result = Ok(());
    for (info, place) in slice(infos, count).iter().zip(out) {
        let (start, flags) = (Instant::now(), info.effective_flags());
        let pipeline = build(info, flags).map(|kind| Pipeline { kind, name: DebugName::default() });
        let created = pipeline.and_then(|pipeline| Handle::create(pipeline, allocator));
        give_feedback(info, start.elapsed());
        device.object().journal.note(Event::Spent(start.elapsed(), "creating pipelines"));
        let has_failed = created.is_err();
        result = result.and(created.map(|handle| *place = handle));
        if has_failed && flags.contains(vk::PipelineCreateFlags2KHR::EARLY_RETURN_ON_FAILURE) {
            break;
        }
    }
    result
}

unsafe fn give_feedback(info: &impl Chain, duration: Duration) {
    let Some(request) = info.find::<vk::PipelineCreationFeedbackCreateInfo<'_>>() else { return };
    request.p_pipeline_creation_feedback.write(vk::PipelineCreationFeedback {
        flags: vk::PipelineCreationFeedbackFlags::VALID,
        duration: duration.as_nanos() as u64,
    });
    let count = request.pipeline_stage_creation_feedback_count;
    slice_mut(request.p_pipeline_stage_creation_feedbacks, count).fill(Default::default());
}

entry_points!(
    unsafe fn vkDestroyPipeline(
        _device: vk::Device,
        pipeline: vk::Pipeline,
        _allocator: Allocator<'_>,
    ) {
        pipeline.destroy();
    }

    unsafe fn vkCmdBindPipeline(
        command_buffer: vk::CommandBuffer,
        _bind_point: vk::PipelineBindPoint,
        pipeline: vk::Pipeline,
    ) {
        let pipeline = pipeline.shared();
        record(command_buffer, move |execution| {
            execution.bind_pipeline(&pipeline);
            Ok(())
        });
    }
);
