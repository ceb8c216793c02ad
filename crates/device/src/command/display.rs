//! Commands as lines of text, for `TUFF_DEBUG=commands`.

use std::fmt::{self, Display, Formatter};

use ash::vk;

use super::{
    Barrier, BufferRange, Command, Covered, Dependency, Resource, SubpassDependency, Transfer,
};
use crate::graphics::DrawArguments;
use crate::image::Image;

/// The command's name and arguments, and then its barriers and the resources that it names.
impl Display for Command {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write_call(f)?;
        // The commands of a secondary command buffer have lines of their own.
        if matches!(self, Self::ExecuteCommands(_)) {
            return Ok(());
        }
        let mut named = self.accesses();
        named.retain(|access| !matches!(access.resource, Resource::Reached));
        named.iter().try_for_each(|access| write!(f, "; {} of {}", access.scope, access.resource))
    }
}

impl Command {
    /// Its name and arguments alone.
    pub fn call(&self) -> impl Display {
        fmt::from_fn(|f| self.write_call(f))
    }

    /// The same for a report. Draws are judged together, so theirs has no arguments.
    pub fn name(&self) -> impl Display {
        fmt::from_fn(move |f| match self {
            Self::Draw { .. } => f.write_str("Draw"),
            Self::DrawMeshTasks(_) => f.write_str("DrawMeshTasks"),
            Self::DrawIndirect { .. } | Self::DrawByteCount { .. } => f.write_str("DrawIndirect"),
            _ => self.write_call(f),
        })
    }

    fn write_call(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::BindPipeline(pipeline) => write!(f, "BindPipeline {}", pipeline.name),
            Self::BindShader { stage, shader: None } => write!(f, "BindShader {stage:?}: none"),
            Self::BindShader { stage, shader: Some(shader) } => {
                write!(f, "BindShader {stage:?}: {}", shader.name)
            }
            Self::BindHeap { heap, address, size } => {
                write!(f, "BindHeap {heap:?}: {size} bytes at {address:#x}")
            }
            Self::BindDescriptorSet { number, .. } => write!(f, "BindDescriptorSet {number}"),
            Self::PushConstants { offset, bytes, .. } => {
                write!(f, "PushConstants {} bytes at {offset}", bytes.len())
            }
            Self::PushDescriptorSet { number, .. } => write!(f, "PushDescriptorSet {number}"),
            Self::BindDescriptorBuffers(addresses) => {
                write!(f, "BindDescriptorBuffers {addresses:x?}")
            }
            Self::SetDescriptorBufferOffset { number, buffer, offset, .. } => {
                write!(f, "SetDescriptorBufferOffset {number}: {offset} in buffer {buffer}")
            }
            Self::BindVertexBuffer { binding, range } => {
                write!(f, "BindVertexBuffer {binding}: {range}")
            }
            Self::BindIndexBuffer { range, index_type } => {
                write!(f, "BindIndexBuffer {index_type:?}: {range}")
            }
            Self::BindTransformFeedbackBuffer { binding, range } => {
                write!(f, "BindTransformFeedbackBuffer {binding}: {range}")
            }
            Self::SetRestartIndex(index) => write!(f, "SetRestartIndex {index}"),
            Self::Set(setting) => write!(f, "Set {setting:?}"),
            Self::SetAttachmentLocations(locations) => {
                write!(f, "SetAttachmentLocations {locations:?}")
            }
            Self::BeginRenderPass(instance) => {
                f.write_str("BeginRenderPass")?;
                instance.dependencies.iter().try_for_each(|it| write!(f, "; {it}"))
            }
            Self::NextSubpass => f.write_str("NextSubpass"),
            Self::BeginCustomResolve => f.write_str("BeginCustomResolve"),
            Self::EndRenderPass => f.write_str("EndRenderPass"),
            Self::BeginConditionalRendering { .. } => f.write_str("BeginConditionalRendering"),
            Self::EndConditionalRendering => f.write_str("EndConditionalRendering"),
            Self::BeginTransformFeedback(_) => f.write_str("BeginTransformFeedback"),
            Self::EndTransformFeedback(_) => f.write_str("EndTransformFeedback"),
            Self::Draw { kind, arguments: DrawArguments { count, instance_count, .. } } => {
                write!(f, "Draw {kind:?}: {count} vertices, {instance_count} instances")
            }
            Self::DrawMeshTasks(count) => write!(f, "DrawMeshTasks {count:?}"),
            Self::DrawIndirect { kind, .. } => write!(f, "DrawIndirect {kind:?}"),
            Self::DrawByteCount { .. } => f.write_str("DrawByteCount"),
            Self::ClearAttachment { aspects, .. } => write!(f, "ClearAttachment {aspects:?}"),
            Self::Dispatch(grid) => write!(f, "Dispatch {:?} from {:?}", grid.count, grid.base),
            Self::DispatchIndirect { .. } => f.write_str("DispatchIndirect"),
            Self::ExecuteGenerated(commands) => {
                write!(f, "ExecuteGenerated: up to {} sequences", commands.max_sequences)
            }
            Self::Ray(command) => command.fmt(f),
            Self::Transfer(transfer) => f.write_str(transfer.name()),
            Self::WriteBufferMarker { marker, .. } => write!(f, "WriteBufferMarker {marker}"),
            Self::PipelineBarrier(dependency) => write!(f, "PipelineBarrier{dependency}"),
            Self::SetEvent { dependency, .. } => write!(f, "SetEvent{dependency}"),
            Self::ResetEvent { stages, .. } => write!(f, "ResetEvent after {stages:?}"),
            Self::WaitEvents { dependencies, .. } => {
                f.write_str("WaitEvents")?;
                dependencies.iter().try_for_each(|dependency| dependency.fmt(f))
            }
            Self::ResetQueries { first, count, .. } => {
                write!(f, "ResetQueries {count} from {first}")
            }
            Self::BeginQuery { query, .. } => write!(f, "BeginQuery {query}"),
            Self::EndQuery { query, .. } => write!(f, "EndQuery {query}"),
            Self::WriteTimestamp { stages, query, .. } => {
                write!(f, "WriteTimestamp {query} after {stages:?}")
            }
            Self::CopyQueryResults { results, .. } => {
                write!(f, "CopyQueryResults {} from {}", results.count, results.first)
            }
            Self::ExecuteCommands(_) => f.write_str("ExecuteCommands"),
            Self::BeginLabel(name) => write!(f, "BeginLabel \"{name}\""),
            Self::InsertLabel(name) => write!(f, "InsertLabel \"{name}\""),
            Self::EndLabel => f.write_str("EndLabel"),
            Self::ExpectLayout { layout, user, .. } => {
                write!(f, "ExpectLayout {layout:?} of {user}")
            }
            Self::EnterLayouts(_) => f.write_str("EnterLayouts"),
            Self::BindSparse(binds) => write!(f, "BindSparse {} ranges", binds.binds().len()),
            Self::Present { image, .. } => write!(f, "Present image {image}"),
            Self::Invalid(error) => write!(f, "Invalid: {}", error.message),
        }
    }
}

impl Transfer {
    fn name(&self) -> &'static str {
        match self {
            Self::CopyBuffer(..) => "CopyBuffer",
            Self::CopyBufferToImage(..) => "CopyBufferToImage",
            Self::CopyImageToBuffer(..) => "CopyImageToBuffer",
            Self::CopyImage(..) => "CopyImage",
            Self::BlitImage(..) => "BlitImage",
            Self::ResolveImage(..) => "ResolveImage",
            Self::FillBuffer { .. } => "FillBuffer",
            Self::UpdateBuffer { .. } => "UpdateBuffer",
            Self::ClearColorImage { .. } => "ClearColorImage",
            Self::ClearDepthStencilImage { .. } => "ClearDepthStencilImage",
            Self::CopyMemoryIndirect { .. } => "CopyMemoryIndirect",
            Self::CopyMemoryToImageIndirect { .. } => "CopyMemoryToImageIndirect",
        }
    }
}

impl Display for Dependency {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.barriers.iter().try_for_each(|barrier| write!(f, "; {barrier}"))
    }
}

impl Display for Barrier {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> {}", self.scopes[0], self.scopes[1])?;
        match self.covered {
            Covered::Everything => Ok(()),
            Covered::Buffer { ref buffer, offset, size, .. } => {
                write!(f, " on {}", Resource::Buffer { buffer, offset, size })
            }
            Covered::Image { ref image, range, layouts: [old, new], .. } => {
                f.write_str(" on ")?;
                write_image(f, image, &range)?;
                write!(f, ", {old:?} -> {new:?}")
            }
        }
    }
}

impl Display for SubpassDependency {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [first, second] = self.subpasses.map(|index| match index {
            vk::SUBPASS_EXTERNAL => "outside".to_owned(),
            _ => format!("in subpass {index}"),
        });
        write!(f, "{} {first} -> {} {second}", self.scopes[0], self.scopes[1])
    }
}

impl Display for BufferRange {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.buffer {
            Some(buffer) => {
                Resource::Buffer { buffer, offset: self.offset, size: self.size }.fmt(f)
            }
            None => f.write_str("no buffer"),
        }
    }
}

impl Display for Resource<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Buffer { buffer, offset, size } => {
                let end = offset.saturating_add(size).min(buffer.size);
                write!(f, "buffer {} bytes {offset}..{end}", buffer.name)
            }
            Self::Image { image, range, .. } => write_image(f, image, &range),
            Self::Attachment { view, aspect } => {
                write!(f, "view {} of image {} {aspect:?}", view.name, view.image.name)
            }
            Self::Address { address, size } => write!(f, "{size} bytes at {address:#x}"),
            Self::Reached => f.write_str("what is bound"),
        }
    }
}

fn write_image(
    f: &mut Formatter<'_>,
    image: &Image,
    range: &vk::ImageSubresourceRange,
) -> fmt::Result {
    let info = image.layout.info();
    let (unit, depth) =
        if info.is_3d() { ("slices", info.extent[2]) } else { ("layers", info.layers) };
    let within = |first: u32, count, total| first..first.saturating_add(count).min(total);
    let mips = within(range.base_mip_level, range.level_count, info.levels);
    let slices = within(range.base_array_layer, range.layer_count, depth);
    write!(f, "image {} {:?} mips {mips:?} {unit} {slices:?}", image.name, range.aspect_mask)
}
