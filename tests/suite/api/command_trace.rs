//! `TUFF_DEBUG=commands`, which shows what commands know of themselves.

use ash::ext::debug_utils;
use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};
use harness::{Commands, Gpu, ImageInfo, Pass, Setup, messages};

fn traced(test: impl FnOnce(&Gpu)) {
    let setup = Setup::new().unvalidated().alone().instance_extension(debug_utils::NAME);
    setup.setting("TUFF_DEBUG", " Commands ").once(test);
}

/// The lines of some commands, without the barrier that ends every recording.
fn trace(gpu: &Gpu, record: impl FnOnce(Commands<'_>)) -> Vec<String> {
    let ((), mut lines) = messages(|| gpu.submit(record));
    lines.pop();
    lines
}

#[test]
fn commands_print_their_accesses_and_names_stay_text() {
    traced(|gpu| unsafe {
        let (utils, buffer) =
            (debug_utils::Device::new(&gpu.instance, &gpu.device), gpu.zeroed_buffer(64));
        let name = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(buffer.handle);
        utils.set_debug_utils_object_name(&name.object_name(c"a\nb")).unwrap();
        let lines = trace(gpu, |it| {
            let label = vk::DebugUtilsLabelEXT::default().label_name(c"\x1b[2J{}");
            utils.cmd_insert_debug_utils_label(it.handle, &label);
            let region = vk::BufferCopy { src_offset: 4, dst_offset: 32, size: 8 };
            it.device.cmd_copy_buffer(it.handle, buffer.handle, buffer.handle, &[region]);
        });
        let read = r#"COPY (TRANSFER_READ) of buffer "a\nb" bytes 4..12"#;
        let write = r#"COPY (TRANSFER_WRITE) of buffer "a\nb" bytes 32..40"#;
        assert_eq!(
            lines,
            [r#"InsertLabel "\u{1b}[2J{}""#, &format!("CopyBuffer; {read}; {write}")]
        );
    });
}

#[test]
fn a_barrier_keeps_its_stages_accesses_and_range() {
    traced(|gpu| unsafe {
        let image = gpu.image(ImageInfo::flat(vk::Format::R8_UNORM, [4, 4]).mips(3).layers(2));
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(Access::SHADER_WRITE)
            .dst_access_mask(Access::SHADER_READ)
            .old_layout(vk::ImageLayout::GENERAL)
            .new_layout(vk::ImageLayout::READ_ONLY_OPTIMAL)
            .image(image.handle)
            .subresource_range(
                image.range().base_mip_level(1).level_count(vk::REMAINING_MIP_LEVELS),
            );
        let (first, second, flags) =
            (Stage::COMPUTE_SHADER, Stage::VERTEX_SHADER, Default::default());
        let lines = trace(gpu, |it| {
            it.device.cmd_pipeline_barrier(it.handle, first, second, flags, &[], &[], &[barrier]);
            it.device.cmd_pipeline_barrier(it.handle, first, second, flags, &[], &[], &[]);
        });
        let expected = [
            "PipelineBarrier; COMPUTE_SHADER (SHADER_WRITE) -> VERTEX_SHADER (SHADER_READ) on \
             image (unnamed) #1 COLOR mips 1..3 layers 0..2, GENERAL -> READ_ONLY_OPTIMAL",
            "PipelineBarrier; COMPUTE_SHADER -> VERTEX_SHADER",
        ];
        assert_eq!(lines, expected);
    });
}

#[test]
fn a_render_pass_keeps_its_dependencies() {
    traced(|gpu| {
        let subpasses = [vk::SubpassDescription::default()];
        let dependencies = [vk::SubpassDependency::default()
            .dst_subpass(vk::SUBPASS_EXTERNAL)
            .src_stage_mask(Stage::FRAGMENT_SHADER)
            .src_access_mask(Access::SHADER_WRITE)
            .dst_stage_mask(Stage::COMPUTE_SHADER)];
        let info = vk::RenderPassCreateInfo::default().subpasses(&subpasses);
        let begin = gpu.render_pass(&info.dependencies(&dependencies), &[], [1; 3]);
        let lines = trace(gpu, |it| it.render_pass(&begin, || ()));
        let dependency = "FRAGMENT_SHADER (SHADER_WRITE) in subpass 0 -> COMPUTE_SHADER outside";
        assert_eq!(lines[0], format!("BeginRenderPass; {dependency}"));
        assert_eq!(lines.last().unwrap(), "EndRenderPass");
    });
}

#[test]
fn load_and_store_operations_of_none_access_nothing() {
    traced(|gpu| {
        let image = gpu.image(ImageInfo::flat(vk::Format::R8_UNORM, [4, 4]));
        let mut pass = Pass::new().color(gpu.view(image.whole()));
        let accesses = |pass: &Pass| {
            let line = trace(gpu, |it| it.render(pass, || ())).remove(0);
            ["COLOR_ATTACHMENT_READ", "COLOR_ATTACHMENT_WRITE"].map(|access| line.contains(access))
        };
        assert_eq!(accesses(&pass), [true, true]);
        pass.colors[0].store_op = vk::AttachmentStoreOp::NONE;
        assert_eq!(accesses(&pass), [true, false]);
        pass.colors[0].load_op = vk::AttachmentLoadOp::NONE_KHR;
        assert_eq!(accesses(&pass), [false, false]);
    });
}
