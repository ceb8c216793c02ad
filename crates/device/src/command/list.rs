//! The list of all commands.

use std::sync::Arc;

use ash::vk;
use smallvec::SmallVec;
use tuff_descriptor::{BoundSet, Contents, Element, SetLayout};
use tuff_memory::SparseBinds;
use tuff_raster::ClearValue;
use tuff_spirv::Heap;

use super::{BufferRange, Dependency, DrawKind, IndirectDraws, RayCommand, Transfer};
use crate::descriptor::BindPoints;
use crate::generated::GeneratedCommands;
use crate::graphics::{DrawArguments, RenderPassInstance, Setting};
use crate::image::{PassLayouts, Subresources};
use crate::wsi::Swapchain;
use crate::{Buffer, Error, Event, Grid, Pipeline, QueryPool, QueryResults};

/// One command. It owns the objects that it names, so destroying them leaves nothing dangling.
pub enum Command {
    /// `vkCmdBindPipeline`.
    BindPipeline(Arc<Pipeline>),
    /// One stage of `vkCmdBindShadersEXT`.
    BindShader { stage: vk::ShaderStageFlags, shader: Option<Arc<Pipeline>> },
    /// One set of `vkCmdBindDescriptorSets`, or a set of embedded samplers.
    BindDescriptorSet { points: BindPoints, number: u32, set: BoundSet },
    /// `vkCmdBindResourceHeapEXT` or `vkCmdBindSamplerHeapEXT`.
    BindHeap { heap: Heap, address: u64, size: u64 },
    /// `vkCmdPushConstants` or `vkCmdPushDataEXT`.
    PushConstants { points: BindPoints, offset: u32, bytes: SmallVec<[u8; 64]> },
    /// `vkCmdPushDescriptorSet`.
    PushDescriptorSet {
        points: BindPoints,
        number: u32,
        layout: Arc<SetLayout>,
        writes: Vec<(Element, Contents)>,
    },
    /// `vkCmdBindDescriptorBuffersEXT`, with their device addresses.
    BindDescriptorBuffers(Vec<u64>),
    /// One set of `vkCmdSetDescriptorBufferOffsetsEXT`.
    SetDescriptorBufferOffset {
        points: BindPoints,
        number: u32,
        layout: Arc<SetLayout>,
        buffer: u32,
        offset: u64,
    },
    /// One binding of `vkCmdBindVertexBuffers`.
    BindVertexBuffer { binding: usize, range: BufferRange },
    /// `vkCmdBindIndexBuffer`.
    BindIndexBuffer { range: BufferRange, index_type: vk::IndexType },
    /// `vkCmdSetPrimitiveRestartIndexEXT`.
    SetRestartIndex(u32),
    /// One binding of `vkCmdBindTransformFeedbackBuffersEXT`.
    BindTransformFeedbackBuffer { binding: usize, range: BufferRange },
    /// Sets a piece of dynamic state.
    Set(Setting),
    /// `vkCmdSetRenderingAttachmentLocations`.
    SetAttachmentLocations(Vec<u32>),

    /// `vkCmdBeginRenderPass` or `vkCmdBeginRendering`.
    BeginRenderPass(Arc<RenderPassInstance>),
    /// `vkCmdNextSubpass`.
    NextSubpass,
    /// `vkCmdBeginCustomResolveEXT`.
    BeginCustomResolve,
    /// `vkCmdEndRenderPass` or `vkCmdEndRendering`.
    EndRenderPass,
    /// `vkCmdBeginConditionalRenderingEXT`.
    BeginConditionalRendering { buffer: Arc<Buffer>, offset: u64, is_inverted: bool },
    /// `vkCmdEndConditionalRenderingEXT`.
    EndConditionalRendering,
    /// `vkCmdBeginTransformFeedbackEXT`, with the counter of each binding.
    BeginTransformFeedback(Vec<(usize, BufferRange)>),
    /// `vkCmdEndTransformFeedbackEXT`, likewise.
    EndTransformFeedback(Vec<(usize, BufferRange)>),

    /// `vkCmdDraw` or `vkCmdDrawIndexed`.
    Draw { kind: DrawKind, arguments: DrawArguments },
    /// `vkCmdDrawMeshTasksEXT`.
    DrawMeshTasks([u32; 3]),
    /// Their indirect forms.
    DrawIndirect { kind: DrawKind, draws: IndirectDraws },
    /// `vkCmdDrawIndirectByteCountEXT`.
    DrawByteCount {
        counter: Arc<Buffer>,
        offset: u64,
        skipped_bytes: u32,
        stride: u32,
        arguments: DrawArguments,
    },
    /// One attachment of `vkCmdClearAttachments`.
    ClearAttachment {
        aspects: vk::ImageAspectFlags,
        color_attachment: u32,
        value: ClearValue,
        regions: Arc<[vk::ClearRect]>,
    },
    /// `vkCmdDispatchBase`.
    Dispatch(Grid),
    /// `vkCmdDispatchIndirect`.
    DispatchIndirect { buffer: Arc<Buffer>, offset: u64 },
    /// `vkCmdExecuteGeneratedCommandsEXT`.
    ExecuteGenerated(Box<GeneratedCommands>),
    /// Work on acceleration structures, or a launch of rays.
    Ray(Box<RayCommand>),
    /// A copy, a clear, a blit or a resolve. It is boxed, since its size would be every command's.
    Transfer(Box<Transfer>),
    /// `vkCmdWriteBufferMarker2AMD`.
    WriteBufferMarker {
        stages: vk::PipelineStageFlags2,
        buffer: Arc<Buffer>,
        offset: u64,
        marker: u32,
    },

    /// `vkCmdPipelineBarrier2`.
    PipelineBarrier(Dependency),
    /// `vkCmdSetEvent2`.
    SetEvent { event: Arc<Event>, dependency: Dependency },
    /// `vkCmdResetEvent2`.
    ResetEvent { event: Arc<Event>, stages: vk::PipelineStageFlags2 },
    /// `vkCmdWaitEvents2`, with a dependency for each event, or the first form, with one for all.
    WaitEvents { events: Vec<Arc<Event>>, dependencies: Vec<Dependency> },

    /// `vkCmdResetQueryPool`.
    ResetQueries { pool: Arc<QueryPool>, first: u32, count: u32 },
    /// `vkCmdBeginQueryIndexedEXT`.
    BeginQuery { pool: Arc<QueryPool>, query: u32, stream: u32 },
    /// `vkCmdEndQuery`.
    EndQuery { pool: Arc<QueryPool>, query: u32 },
    /// `vkCmdWriteTimestamp2`.
    WriteTimestamp { stages: vk::PipelineStageFlags2, pool: Arc<QueryPool>, query: u32 },
    /// `vkCmdCopyQueryPoolResults`.
    CopyQueryResults {
        pool: Arc<QueryPool>,
        results: QueryResults,
        buffer: Arc<Buffer>,
        offset: u64,
    },

    /// One command buffer of `vkCmdExecuteCommands`.
    ExecuteCommands(Commands),
    /// `vkCmdBeginDebugUtilsLabelEXT`.
    BeginLabel(String),
    /// `vkCmdInsertDebugUtilsLabelEXT`.
    InsertLabel(String),
    /// `vkCmdEndDebugUtilsLabelEXT`.
    EndLabel,
    /// In checked mode: reports if an attachment is not in the layout that its `user` names.
    ExpectLayout { subresources: Subresources, layout: vk::ImageLayout, user: &'static str },
    /// In checked mode: starts the layout transitions of a render pass.
    EnterLayouts(Vec<PassLayouts>),

    /// One batch of `vkQueueBindSparse`.
    BindSparse(SparseBinds),
    /// One swapchain of `vkQueuePresentKHR`.
    Present { swapchain: Arc<Swapchain>, image: u32, mode: Option<vk::PresentModeKHR>, id: u64 },
    /// A call that could not be recorded. Its error is reported when its turn comes.
    Invalid(Error),
}

// Recordings of many small draws are walked through once, so their size is their cost.
const _: () = assert!(size_of::<Command>() <= 96);

impl Command {
    /// Whether it changes the bound state, and does nothing else.
    pub fn only_binds(&self) -> bool {
        matches!(
            self,
            Self::BindPipeline(_)
                | Self::BindShader { .. }
                | Self::BindDescriptorSet { .. }
                | Self::BindHeap { .. }
                | Self::PushConstants { .. }
                | Self::PushDescriptorSet { .. }
                | Self::BindDescriptorBuffers(_)
                | Self::SetDescriptorBufferOffset { .. }
                | Self::BindVertexBuffer { .. }
                | Self::BindIndexBuffer { .. }
                | Self::SetRestartIndex(_)
                | Self::BindTransformFeedbackBuffer { .. }
                | Self::Set(_)
                | Self::SetAttachmentLocations(_)
        )
    }

    /// Whether it draws, and does nothing else.
    pub fn is_draw(&self) -> bool {
        matches!(
            self,
            Self::Draw { .. }
                | Self::DrawMeshTasks(_)
                | Self::DrawIndirect { .. }
                | Self::DrawByteCount { .. }
        )
    }
}

impl From<Transfer> for Command {
    fn from(transfer: Transfer) -> Self {
        Self::Transfer(Box::new(transfer))
    }
}

impl From<RayCommand> for Command {
    fn from(command: RayCommand) -> Self {
        Self::Ray(Box::new(command))
    }
}

/// A finished recording. It stays as it is, whatever becomes of its command buffer.
#[derive(Clone)]
pub struct Commands(pub(super) Arc<Vec<Command>>);

impl Commands {
    /// A recording of one command.
    pub fn single(command: Command) -> Self {
        Self(Arc::new(vec![command]))
    }

    /// The commands, in their order.
    pub fn as_slice(&self) -> &[Command] {
        &self.0
    }
}
