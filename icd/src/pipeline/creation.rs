//! Creating, binding and destroying pipelines of any kind.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::vk;
use tuff_device::command::Command;
use tuff_device::{Error, Executable, Pipeline, PipelineKind, PipelineShaders, Result};
use tuff_host::JournalEntry;

use super::binary::given_binary;
use crate::abi::{Allocator, Chain, Handle, entry_points, record, slice, slice_mut};

/// The create info of one shader of a pipeline.
pub type Stage<'a> = vk::PipelineShaderStageCreateInfo<'a>;

/// The create info of a kind of pipeline.
pub trait PipelineInfo: Chain {
    /// Its flags of Vulkan 1.0.
    fn plain_flags(&self) -> vk::PipelineCreateFlags;

    /// Its layout, which is null if it uses descriptor heaps.
    fn layout(&self) -> vk::PipelineLayout;

    /// The stages that it uses.
    unsafe fn stages(&self) -> Result<Vec<&Stage<'_>>>;

    /// The flags in force: those of `VK_KHR_maintenance5` if it has them.
    unsafe fn effective_flags(&self) -> vk::PipelineCreateFlags2KHR {
        let plain = vk::PipelineCreateFlags2KHR::from_raw(self.plain_flags().as_raw().into());
        self.find::<vk::PipelineCreateFlags2CreateInfoKHR<'_>>().map_or(plain, |info| info.flags)
    }

    /// The libraries that it links.
    unsafe fn libraries(&self) -> &[vk::Pipeline] {
        let info = self.find::<vk::PipelineLibraryCreateInfoKHR<'_>>();
        info.map_or(&[], |info| slice(info.p_libraries, info.library_count))
    }
}

/// Creates a pipeline from each of `infos` with `build`. One that fails gets a null handle.
///
/// Nothing is compiled before a pipeline is used, so creation "requires compilation" only when a
/// module is named by an identifier that the cache does not know.
pub unsafe fn create_pipelines<I: PipelineInfo>(
    device: vk::Device,
    cache: vk::PipelineCache,
    infos: &[I],
    allocator: Allocator<'_>,
    out: *mut vk::Pipeline,
    build: impl Fn(&I, &mut PipelineShaders<'_>) -> Result<PipelineKind>,
) -> Result {
    let out = slice_mut(out, infos.len() as u32);
    out.fill(vk::Pipeline::null());
    let mut errors = Vec::new();
    for (info, place) in infos.iter().zip(out) {
        let stages = PipelineShaders::new(device.object(), cache.optional().map(Arc::as_ref));
        let created = create(info, stages, &build).and_then(|it| Handle::create(it, allocator));
        let Err(error) = created.map(|handle| *place = handle) else { continue };
        errors.push(error);
        if info.effective_flags().contains(vk::PipelineCreateFlags2KHR::EARLY_RETURN_ON_FAILURE) {
            break;
        }
    }
    let is_mild = |error: &Error| error.code == vk::Result::PIPELINE_COMPILE_REQUIRED;
    errors.into_iter().min_by_key(is_mild).map_or(Ok(()), Err)
}

unsafe fn create<I: PipelineInfo>(
    info: &I,
    mut stages: PipelineShaders<'_>,
    build: impl Fn(&I, &mut PipelineShaders<'_>) -> Result<PipelineKind>,
) -> Result<Pipeline> {
    let start = Instant::now();
    stages.given = given_binary(info);
    let kind = build(info, &mut stages)?;
    stages.device.journal.note(JournalEntry::Spent(start.elapsed(), "creating pipelines"));

    if let Some(request) = info.find() {
        give_feedback(request, start.elapsed(), &stages.executables);
    }
    for library in info.libraries() {
        stages.executables.extend_from_slice(&library.object().executables);
    }
    Ok(Pipeline::new(kind, stages))
}

/// Feedback is for the pipeline as a whole. That of its stages is marked as not valid.
unsafe fn give_feedback(
    request: &vk::PipelineCreationFeedbackCreateInfo<'_>,
    duration: Duration,
    executables: &[Executable],
) {
    let mut flags = vk::PipelineCreationFeedbackFlags::VALID;
    if !executables.is_empty() && executables.iter().all(|executable| executable.was_cached) {
        flags |= vk::PipelineCreationFeedbackFlags::APPLICATION_PIPELINE_CACHE_HIT;
    }
    let duration = duration.as_nanos() as u64;
    request.p_pipeline_creation_feedback.write(vk::PipelineCreationFeedback { flags, duration });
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
        record(command_buffer, Command::BindPipeline(pipeline.shared()));
    }
);
