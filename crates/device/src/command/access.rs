//! What each command reads and writes, and in which stages.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_raster::Load;
use tuff_transfer::BufferImageCopy;

use super::{
    BufferRange, Command, DrawKind, ImageInLayout, IndirectCopies, IndirectDraws, Scope, Transfer,
    TransferRegion,
};
use crate::Buffer;
use crate::graphics::{RenderingAttachment, RenderingInfo};
use crate::image::{Image, ImageView, Touched};

const COPY_READ: Scope = Scope::new(Stage::COPY, Type::TRANSFER_READ);
const COPY_WRITE: Scope = Scope::new(Stage::COPY, Type::TRANSFER_WRITE);
const CLEAR: Scope = Scope::new(Stage::CLEAR, Type::TRANSFER_WRITE);
pub(crate) const INDIRECT: Scope = Scope::new(Stage::DRAW_INDIRECT, Type::INDIRECT_COMMAND_READ);
const COLOR_WRITE: Scope = Scope::new(Stage::COLOR_ATTACHMENT_OUTPUT, Type::COLOR_ATTACHMENT_WRITE);

/// `VK_PIPELINE_STAGE_2_COPY_INDIRECT_BIT_KHR`, which is newer than `ash`.
const COPY_INDIRECT: Stage = Stage::from_raw(1 << 46);

/// One access of a command.
#[derive(Clone, Copy)]
pub struct Access<'a> {
    /// What is accessed.
    pub resource: Resource<'a>,
    /// The stages that access it, and how.
    pub scope: Scope,
}

/// Memory that a command accesses.
#[derive(Clone, Copy)]
pub enum Resource<'a> {
    /// A part of a buffer. The size may be `VK_WHOLE_SIZE`.
    Buffer { buffer: &'a Buffer, offset: u64, size: u64 },
    /// Subresources of an image. The range's layers stand for the slices of a 3D one.
    Image { image: &'a Arc<Image>, range: vk::ImageSubresourceRange, layout: vk::ImageLayout },
    /// One aspect of an attachment.
    Attachment { view: &'a ImageView, aspect: vk::ImageAspectFlags },
    /// Bytes at a device address.
    Address { address: u64, size: u64 },
    /// Whatever the bound state or indirect arguments lead to, which only execution can tell.
    Reached,
}

type Accesses<'a> = Vec<Access<'a>>;

impl<'a> Resource<'a> {
    pub(super) fn by(self, scope: Scope) -> Access<'a> {
        Access { resource: self, scope }
    }
}

fn bytes(buffer: &Buffer, offset: u64, size: u64) -> Resource<'_> {
    Resource::Buffer { buffer, offset, size }
}

impl Command {
    /// What it reads and writes. A command that binds or synchronizes accesses nothing itself, and
    /// the beginning of a render pass instance stands for the loads, stores and resolves of all of it.
    pub fn accesses(&self) -> Vec<Access<'_>> {
        match self {
            Self::Transfer(transfer) => transfer.accesses(),
            Self::Ray(command) => command.accesses(),
            Self::Draw { kind, .. } => draw(*kind),
            Self::DrawMeshTasks(_) => draw(DrawKind::MeshTasks),
            Self::ExecuteGenerated(commands) => {
                let count = commands.count.map(|address| Resource::Address { address, size: 4 });
                let sequences =
                    Resource::Address { address: commands.address, size: commands.size };
                let arguments = count.into_iter().chain([sequences]).map(|it| it.by(INDIRECT));
                arguments.chain([shaders(Stage::ALL_COMMANDS)]).collect()
            }
            Self::DrawIndirect { kind, draws } => [indirect(*kind, draws), draw(*kind)].concat(),
            Self::DrawByteCount { counter, offset, .. } => {
                let scope =
                    Scope::new(Stage::DRAW_INDIRECT, Type::TRANSFORM_FEEDBACK_COUNTER_READ_EXT);
                [vec![bytes(counter, *offset, 4).by(scope)], draw(DrawKind::Sequential)].concat()
            }
            Self::Dispatch(_) => vec![shaders(Stage::COMPUTE_SHADER)],
            Self::DispatchIndirect { buffer, offset } => {
                vec![bytes(buffer, *offset, 12).by(INDIRECT), shaders(Stage::COMPUTE_SHADER)]
            }
            Self::ClearAttachment { aspects, .. } => {
                vec![Resource::Reached.by(attachment_write(*aspects, fragment_tests()))]
            }
            Self::BeginRenderPass(instance) => {
                let renderings = instance.subpasses.iter().flatten();
                let rates = renderings.clone().filter_map(shading_rates);
                renderings
                    .flat_map(RenderingInfo::attachments)
                    .flat_map(attachment_accesses)
                    .chain(rates)
                    .collect()
            }
            Self::BeginConditionalRendering { buffer, offset, .. } => {
                let scope = Scope::new(
                    Stage::CONDITIONAL_RENDERING_EXT,
                    Type::CONDITIONAL_RENDERING_READ_EXT,
                );
                vec![bytes(buffer, *offset, 4).by(scope)]
            }
            Self::BeginTransformFeedback(all) => {
                counters(all, Type::TRANSFORM_FEEDBACK_COUNTER_READ_EXT)
            }
            Self::EndTransformFeedback(all) => {
                counters(all, Type::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT)
            }
            Self::WriteBufferMarker { stages, buffer, offset, .. } => {
                vec![
                    bytes(buffer, *offset, 4)
                        .by(Scope::new(*stages | Stage::TRANSFER, Type::TRANSFER_WRITE)),
                ]
            }
            Self::CopyQueryResults { pool, results, buffer, offset } => {
                vec![bytes(buffer, *offset, pool.results_size(*results)).by(COPY_WRITE)]
            }
            Self::Present { swapchain, image, .. } => {
                swapchain.images().nth(*image as usize).map(presented).into_iter().collect()
            }
            Self::ExecuteCommands(commands) => {
                commands.as_slice().iter().flat_map(Self::accesses).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// The presentation engine has no stage or access type of its own.
fn presented(image: &Arc<Image>) -> Access<'_> {
    let range = vk::ImageSubresourceRange::default()
        .aspect_mask(vk::ImageAspectFlags::COLOR)
        .level_count(1)
        .layer_count(1);
    Resource::Image { image, range, layout: vk::ImageLayout::PRESENT_SRC_KHR }
        .by(Scope::new(Stage::ALL_COMMANDS, Type::MEMORY_READ))
}

fn fragment_tests() -> Stage {
    Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS
}

pub(super) fn shaders(stages: Stage) -> Access<'static> {
    let access = Type::UNIFORM_READ
        | Type::SHADER_READ
        | Type::SHADER_WRITE
        | Type::ACCELERATION_STRUCTURE_READ_KHR;
    Resource::Reached.by(Scope::new(stages, access))
}

fn draw<'a>(kind: DrawKind) -> Accesses<'a> {
    let fixed_functions = [
        (Stage::INDEX_INPUT, Type::INDEX_READ),
        (Stage::VERTEX_ATTRIBUTE_INPUT, Type::VERTEX_ATTRIBUTE_READ),
        (Stage::TRANSFORM_FEEDBACK_EXT, Type::TRANSFORM_FEEDBACK_WRITE_EXT),
        (Stage::FRAGMENT_SHADER, Type::INPUT_ATTACHMENT_READ),
        (
            fragment_tests(),
            Type::DEPTH_STENCIL_ATTACHMENT_READ | Type::DEPTH_STENCIL_ATTACHMENT_WRITE,
        ),
        (
            Stage::COLOR_ATTACHMENT_OUTPUT,
            Type::COLOR_ATTACHMENT_READ | Type::COLOR_ATTACHMENT_WRITE,
        ),
    ];
    let used = fixed_functions.into_iter().filter(|&(stages, _)| match stages {
        Stage::INDEX_INPUT => kind == DrawKind::Indexed,
        Stage::VERTEX_ATTRIBUTE_INPUT | Stage::TRANSFORM_FEEDBACK_EXT => {
            kind != DrawKind::MeshTasks
        }
        _ => true,
    });
    let used = used.map(|(stages, access)| Resource::Reached.by(Scope::new(stages, access)));
    used.chain([shaders(Stage::PRE_RASTERIZATION_SHADERS | Stage::FRAGMENT_SHADER)]).collect()
}

fn indirect(kind: DrawKind, draws: &IndirectDraws) -> Accesses<'_> {
    let last = draws.max_count.checked_sub(1);
    let size =
        last.map_or(0, |last| u64::from(last) * u64::from(draws.stride) + kind.argument_size());
    let count = draws.count.iter().map(|(buffer, offset)| bytes(buffer, *offset, 4));
    count.chain([bytes(&draws.buffer, draws.offset, size)]).map(|it| it.by(INDIRECT)).collect()
}

fn counters(all: &[(usize, BufferRange)], access: Type) -> Accesses<'_> {
    let counters = all.iter().filter_map(|(_, it)| Some(bytes(it.buffer.as_ref()?, it.offset, 4)));
    counters.map(|it| it.by(Scope::new(Stage::TRANSFORM_FEEDBACK_EXT, access))).collect()
}

/// A write to an attachment, which for depth and stencil is in the stages `tests`.
fn attachment_write(aspect: vk::ImageAspectFlags, tests: Stage) -> Scope {
    if aspect == vk::ImageAspectFlags::COLOR {
        COLOR_WRITE
    } else {
        Scope::new(tests, Type::DEPTH_STENCIL_ATTACHMENT_WRITE)
    }
}

fn shading_rates(rendering: &RenderingInfo) -> Option<Access<'_>> {
    let (view, _) = rendering.shading_rates.as_ref()?;
    Some(Resource::Attachment { view, aspect: vk::ImageAspectFlags::COLOR }.by(Scope::new(
        Stage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR,
        Type::FRAGMENT_SHADING_RATE_ATTACHMENT_READ_KHR,
    )))
}

/// "Render Pass Load Operations", and those of stores and of multisample resolves.
pub(crate) fn attachment_accesses(attachment: &RenderingAttachment) -> Accesses<'_> {
    let RenderingAttachment { view, aspect, load, resolve_mode, resolve_view, .. } = attachment;
    let (load_op, store_op) = attachment.operations;
    let (aspect, color_read) =
        (*aspect, Scope::new(COLOR_WRITE.stages, Type::COLOR_ATTACHMENT_READ));
    let load = match load {
        Load::Keep if aspect == vk::ImageAspectFlags::COLOR => color_read,
        Load::Keep => Scope::new(Stage::EARLY_FRAGMENT_TESTS, Type::DEPTH_STENCIL_ATTACHMENT_READ),
        _ => attachment_write(aspect, Stage::EARLY_FRAGMENT_TESTS),
    };
    let own = Resource::Attachment { view, aspect };
    let mut accesses = Vec::new();
    if load_op != vk::AttachmentLoadOp::NONE_KHR {
        accesses.push(own.by(load));
    }
    if store_op != vk::AttachmentStoreOp::NONE {
        accesses.push(own.by(attachment_write(aspect, Stage::LATE_FRAGMENT_TESTS)));
    }
    if let Some(view) = resolve_view
        && !resolve_mode.is_empty()
    {
        accesses
            .extend([own.by(color_read), Resource::Attachment { view, aspect }.by(COLOR_WRITE)]);
    }
    accesses
}

impl Transfer {
    /// What it reads and writes.
    pub fn accesses(&self) -> Vec<Access<'_>> {
        match self {
            Self::CopyBuffer(TransferRegion { source, target, region }) => vec![
                bytes(source, region.src_offset, region.size).by(COPY_READ),
                bytes(target, region.dst_offset, region.size).by(COPY_WRITE),
            ],
            Self::CopyBufferToImage(TransferRegion { source, target, region }) => {
                let [buffer, image] = buffer_and_image(source, target, region);
                vec![buffer.by(COPY_READ), image.by(COPY_WRITE)]
            }
            Self::CopyImageToBuffer(TransferRegion { source, target, region }) => {
                let [buffer, image] = buffer_and_image(target, source, region);
                vec![image.by(COPY_READ), buffer.by(COPY_WRITE)]
            }
            Self::CopyImage(it) => it.accesses(Stage::COPY, Touched::by_copy(&it.region)),
            Self::BlitImage(it, _) => it.accesses(Stage::BLIT, Touched::by_blit(&it.region)),
            Self::ResolveImage(it, _) => it.accesses(Stage::RESOLVE, Touched::by_copy(&it.region)),
            Self::FillBuffer { target, offset, size, .. } => {
                vec![bytes(target, *offset, *size).by(CLEAR)]
            }
            Self::UpdateBuffer { target, offset, bytes: data } => {
                vec![bytes(target, *offset, data.len() as u64).by(CLEAR)]
            }
            Self::ClearColorImage { target, range, .. }
            | Self::ClearDepthStencilImage { target, range, .. } => {
                vec![target.subresources(target.image.cleared_range(*range)).by(CLEAR)]
            }
            Self::CopyMemoryIndirect { copies, .. } => {
                let [arguments, sources] = copies.reads();
                vec![arguments, sources, Resource::Reached.by(COPY_WRITE)]
            }
            Self::CopyMemoryToImageIndirect { copies, target, subresource, .. } => {
                // The slices of a 3D image are among the arguments, so any may be written.
                let touched =
                    Touched { layers: *subresource, z: 0, depth: vk::REMAINING_ARRAY_LAYERS };
                let [arguments, sources] = copies.reads();
                vec![arguments, sources, target.touched(touched).by(COPY_WRITE)]
            }
        }
    }
}

impl IndirectCopies {
    /// The reads of the copies' arguments, and of the sources that those name.
    fn reads<'a>(&self) -> [Access<'a>; 2] {
        let arguments = Resource::Address { address: self.address, size: self.size };
        let scope = Scope::new(COPY_INDIRECT, Type::INDIRECT_COMMAND_READ);
        [arguments.by(scope), Resource::Reached.by(COPY_READ)]
    }
}

impl ImageInLayout {
    fn subresources(&self, range: vk::ImageSubresourceRange) -> Resource<'_> {
        Resource::Image { image: &self.image, range, layout: self.layout }
    }

    fn touched(&self, touched: Touched) -> Resource<'_> {
        self.subresources(self.image.touched_range(touched))
    }
}

impl<R> TransferRegion<ImageInLayout, ImageInLayout, R> {
    fn accesses(&self, stage: Stage, [read, written]: [Touched; 2]) -> Accesses<'_> {
        vec![
            self.source.touched(read).by(Scope::new(stage, Type::TRANSFER_READ)),
            self.target.touched(written).by(Scope::new(stage, Type::TRANSFER_WRITE)),
        ]
    }
}

fn buffer_and_image<'a>(
    buffer: &'a Buffer,
    image: &'a ImageInLayout,
    (offset, copy): &(u64, BufferImageCopy),
) -> [Resource<'a>; 2] {
    // A copy that has no size is skipped, and so accesses nothing.
    let size = image.image.bound().ok().and_then(|image| copy.buffer_size(&image).ok());
    [bytes(buffer, *offset, size.unwrap_or(0)), image.touched(copy.into())]
}
