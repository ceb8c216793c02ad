//! The ways of writing blocks that are no transfers, and the ways of ordering such a write.

use ash::vk::{
    self, AccessFlags as Access, Format as F, ImageCreateFlags as Flags, ImageUsageFlags as Usage,
    PipelineStageFlags as Stage,
};
use harness::{Buffer, Commands, Gpu, Image, ImageInfo, Setup, Shader, View, each_engine};

use super::{BLUE, FETCH, RED, fetch, sampler};

const RED_TEXEL: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
const BLUE_TEXEL: [f32; 4] = [0.0, 0.0, 1.0, 1.0];
const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;

fn four_blocks(flags: Flags, usage: Usage) -> ImageInfo {
    ImageInfo::flat(F::BC1_RGB_UNORM_BLOCK, [8, 8]).flags(flags).usage(usage | Usage::SAMPLED)
}

/// An image with no memory yet, and what memory it needs.
fn unbound(gpu: &Gpu, ImageInfo(info): ImageInfo) -> (Image, vk::MemoryRequirements) {
    let handle = gpu.own(unsafe { gpu.device.create_image(&info, None) }.unwrap());
    (Image { handle, info }, unsafe { gpu.device.get_image_memory_requirements(handle) })
}

fn start(gpu: &Gpu, image: Image) -> View {
    gpu.submit(|it| it.transition(image, vk::ImageLayout::UNDEFINED, GENERAL));
    gpu.view(image.whole())
}

/// Clears blue blocks to red in a render pass, and then fetches a texel after `order`.
fn fetch_after_pass(
    gpu: &Gpu,
    dependencies: &[vk::SubpassDependency],
    order: impl Fn(Commands<'_>),
) -> Vec<f32> {
    let flags = Flags::MUTABLE_FORMAT | Flags::BLOCK_TEXEL_VIEW_COMPATIBLE | Flags::EXTENDED_USAGE;
    let image = gpu.image_with(four_blocks(flags, Usage::COLOR_ATTACHMENT), &[BLUE; 4]);
    let blocks = gpu.view(image.whole().format(F::R32G32_UINT).usage(Usage::COLOR_ATTACHMENT));
    let (texels, result) = (gpu.view(image.whole().usage(Usage::SAMPLED)), gpu.zeroed_buffer(16));
    let load =
        gpu.compute(&Shader::compute(FETCH), &[texels.sampled(sampler(gpu)), result.storage()]);
    let attachments = [vk::AttachmentDescription::default()
        .format(blocks.format)
        .samples(blocks.samples)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .initial_layout(GENERAL)
        .final_layout(GENERAL)];
    let colors = [vk::AttachmentReference { attachment: 0, layout: GENERAL }];
    let subpasses = [vk::SubpassDescription::default().color_attachments(&colors)];
    let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    let begin = gpu.render_pass(&info.dependencies(dependencies), &[blocks.handle], [2, 2, 1]);
    let red = [vk::ClearValue { color: vk::ClearColorValue { uint32: [RED as u32, 0, 0, 0] } }];
    gpu.submit(|it| {
        it.render_pass(&begin.clear_values(&red), || ());
        order(it);
        it.dispatch(load, [1; 3]);
    });
    gpu.read(result)
}

#[test]
fn blocks_that_a_pass_writes_show_after_its_external_dependency_or_an_event() {
    let (first, second) = (Stage::COLOR_ATTACHMENT_OUTPUT, Stage::COMPUTE_SHADER);
    let (write, read) = (Access::COLOR_ATTACHMENT_WRITE, Access::SHADER_READ);
    each_engine(|gpu| {
        let external = vk::SubpassDependency::default()
            .dst_subpass(vk::SUBPASS_EXTERNAL)
            .src_stage_mask(first)
            .src_access_mask(write)
            .dst_stage_mask(second)
            .dst_access_mask(read);
        assert_eq!(fetch_after_pass(gpu, &[external], |_| ()), RED_TEXEL);

        let event = gpu.own(unsafe { gpu.device.create_event(&Default::default(), None) }.unwrap());
        let memory = [vk::MemoryBarrier::default().src_access_mask(write).dst_access_mask(read)];
        let wait = |it: Commands<'_>| unsafe {
            it.device.cmd_set_event(it.handle, event, first);
            it.device.cmd_wait_events(it.handle, &[event], first, second, &memory, &[], &[]);
        };
        assert_eq!(fetch_after_pass(gpu, &[], wait), RED_TEXEL);
    });
}

#[test]
fn blocks_that_the_host_writes_to_a_linear_image_show_in_the_next_submission() {
    each_engine(|gpu| {
        let info = four_blocks(Flags::empty(), Usage::empty()).0.tiling(vk::ImageTiling::LINEAR);
        let (image, needs) = unbound(gpu, ImageInfo(info));
        let memory = gpu.memory(needs);
        unsafe { gpu.device.bind_image_memory(image.handle, memory, 0) }.unwrap();
        let view = start(gpu, image);
        let bytes = Buffer { handle: vk::Buffer::null(), memory, size: needs.size as usize };
        for (block, texel) in [(RED, RED_TEXEL), (BLUE, BLUE_TEXEL)] {
            gpu.write(bytes, &vec![block; bytes.size / 8]);
            assert_eq!(fetch(gpu, view), texel);
        }
    });
}

#[test]
fn an_upload_to_an_alias_shows_after_a_barrier() {
    each_engine(|gpu| {
        let [(first, needs), (second, _)] =
            [(); 2].map(|()| unbound(gpu, four_blocks(Flags::ALIAS, Usage::empty())));
        let memory = gpu.memory(needs);
        for image in [first, second] {
            unsafe { gpu.device.bind_image_memory(image.handle, memory, 0) }.unwrap();
        }
        let [_, view] = [first, second].map(|image| start(gpu, image));
        for (block, texel) in [(RED, RED_TEXEL), (BLUE, BLUE_TEXEL)] {
            gpu.upload(first, 0, &[block; 4]);
            assert_eq!(fetch(gpu, view), texel);
        }
    });
}

#[test]
fn a_sparse_image_shows_the_blocks_of_the_memory_that_is_bound() {
    Setup::new().once(|gpu| {
        let (image, needs) = unbound(gpu, four_blocks(Flags::SPARSE_BINDING, Usage::empty()));
        let bind = |memory| unsafe {
            let binds = [vk::SparseMemoryBind::default().size(needs.size).memory(memory)];
            let images =
                [vk::SparseImageOpaqueMemoryBindInfo::default().image(image.handle).binds(&binds)];
            let info = vk::BindSparseInfo::default().image_opaque_binds(&images);
            gpu.device.queue_bind_sparse(gpu.queue, &[info], vk::Fence::null()).unwrap();
            gpu.device.queue_wait_idle(gpu.queue).unwrap();
        };
        let [red, blue] = [(); 2].map(|()| gpu.memory(needs));
        bind(red);
        let view = start(gpu, image);
        gpu.upload(image, 0, &[RED; 4]);
        bind(blue);
        gpu.upload(image, 0, &[BLUE; 4]);
        assert_eq!(fetch(gpu, view), BLUE_TEXEL);
        bind(red);
        assert_eq!(fetch(gpu, view), RED_TEXEL);
    });
}
