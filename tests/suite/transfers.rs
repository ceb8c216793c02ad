//! Copies, fills, clears, blits and resolves, and the formats that they take.

use ash::vk::{self, Format as F, ImageAspectFlags as Aspect};
use harness::{
    FULL_SCREEN, Gpu, GraphicsInfo, Image, ImageInfo, Pass, Random, Setup, each_engine, messages,
};

const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;

fn offset([x, y, z]: [i32; 3]) -> vk::Offset3D {
    vk::Offset3D { x, y, z }
}

fn extent([width, height, depth]: [u32; 3]) -> vk::Extent3D {
    vk::Extent3D { width, height, depth }
}

fn whole_copy(source: Image, target: Image, size: [u32; 3]) -> vk::ImageCopy {
    let copy = vk::ImageCopy::default().extent(extent(size));
    copy.src_subresource(source.level(0)).dst_subresource(target.level(0))
}

fn copy(gpu: &Gpu, source: Image, target: Image, region: vk::ImageCopy) {
    let (from, to) = (source.handle, target.handle);
    gpu.submit(|it| unsafe {
        it.device.cmd_copy_image(it.handle, from, GENERAL, to, GENERAL, &[region])
    });
}

#[test]
fn a_fill_of_the_whole_size_leaves_the_last_partial_word() {
    Setup::new().once(|gpu| {
        let buffer = gpu.buffer(&[9_u8; 11]);
        gpu.submit(|commands| commands.fill(buffer, 0x0403_0201));
        assert_eq!(gpu.read::<u8>(buffer), [1, 2, 3, 4, 1, 2, 3, 4, 9, 9, 9]);
    });
}

#[test]
fn a_large_image_with_padded_rows_survives_a_round_trip() {
    Setup::new().threads(3).once(|gpu| {
        let texels = Random::new(1).words(512 * 301);
        let image = gpu.image_with(ImageInfo::flat(F::R32_UINT, [512, 301]), &texels);
        assert!(gpu.download::<u32>(image, 0) == texels);
    });
}

#[test]
fn buffer_rows_and_slices_follow_their_own_pitches() {
    Setup::new().once(|gpu| {
        let image = gpu.image(ImageInfo::volume(F::R8_UINT, [2, 2, 2]));
        let buffer = gpu.buffer(&(0..32).collect::<Vec<u8>>());
        let region = vk::BufferImageCopy::default()
            .buffer_offset(4)
            .buffer_row_length(3)
            .buffer_image_height(4);
        let regions = [region.image_subresource(image.level(0)).image_extent(extent([2, 2, 2]))];
        gpu.submit(|it| unsafe {
            it.device.cmd_copy_buffer_to_image(
                it.handle,
                buffer.handle,
                image.handle,
                GENERAL,
                &regions,
            );
        });
        assert_eq!(gpu.download::<u8>(image, 0), [4, 5, 7, 8, 16, 17, 19, 20]);
    });
}

#[test]
fn slices_of_a_volume_are_copied_to_layers() {
    Setup::new().once(|gpu| {
        let volume = gpu.image_with(ImageInfo::volume(F::R32_UINT, [1, 1, 4]), &[1_u32, 2, 3, 4]);
        let array = gpu.image_with(ImageInfo::flat(F::R32_UINT, [1, 1]).layers(3), &[0_u32; 3]);
        let layers = array.level(0).base_array_layer(1).layer_count(2);
        let region = whole_copy(volume, array, [1, 1, 2]).src_offset(offset([0, 0, 2]));
        copy(gpu, volume, array, region.dst_subresource(layers));
        assert_eq!(gpu.download::<u32>(array, 0), [0, 3, 4]);
    });
}

#[test]
fn partial_blocks_at_the_edge_are_copied_as_whole_texels() {
    Setup::new().once(|gpu| {
        let blocks = [1_u64, 2, 3, 4];
        let source = gpu.image_with(ImageInfo::flat(F::BC4_UNORM_BLOCK, [5, 6]), &blocks);
        let target = gpu.image(ImageInfo::flat(F::R32G32_UINT, [2, 2]));
        copy(gpu, source, target, whole_copy(source, target, [5, 6, 1]));
        assert_eq!(gpu.download::<u64>(target, 0), blocks);
    });
}

#[test]
fn a_clear_of_stencil_leaves_depth() {
    Setup::new().once(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::D32_SFLOAT_S8_UINT, [3, 1]));
        for (aspects, depth, stencil) in [(image.aspects(), 0.25, 1), (Aspect::STENCIL, 1.0, 0x1fe)]
        {
            let value = vk::ClearDepthStencilValue { depth, stencil };
            let ranges = [image.range().aspect_mask(aspects)];
            gpu.submit(|it| unsafe {
                it.device.cmd_clear_depth_stencil_image(
                    it.handle,
                    image.handle,
                    GENERAL,
                    &value,
                    &ranges,
                );
            });
        }
        let aspect = |aspect| image.level(0).aspect_mask(aspect);
        assert_eq!(gpu.download_layers::<f32>(image, aspect(Aspect::DEPTH)), [0.25; 3]);
        assert_eq!(gpu.download_layers::<u8>(image, aspect(Aspect::STENCIL)), [0xfe; 3]);
    });
}

#[test]
fn halving_averages_squares_of_texels_in_linear_light() {
    each_engine(|gpu| {
        let (black, white) = ([0_u8; 4], [255_u8; 4]);
        let texels = [[black, white].repeat(11), [white, black].repeat(11)].concat();
        let image = gpu.image_with(ImageInfo::flat(F::R8G8B8A8_SRGB, [22, 2]).mips(2), &texels);
        gpu.submit(|commands| commands.blit((image, 0), (image, 1), vk::Filter::LINEAR));
        assert_eq!(gpu.download::<[u8; 4]>(image, 1), [[188, 188, 188, 128]; 11]);
    });
}

#[test]
fn stretching_interpolates_clamps_and_converts() {
    each_engine(|gpu| {
        let source = gpu.image_with(ImageInfo::flat(F::R8_UNORM, [2, 1]), &[0_u8, 255]);
        let target = gpu.image(ImageInfo::flat(F::R32G32_SFLOAT, [4, 1]));
        gpu.submit(|commands| commands.blit((source, 0), (target, 0), vk::Filter::LINEAR));
        let expected = [0.0, 0.25, 0.75, 1.0].map(|red| [red, 0.0]);
        assert_eq!(gpu.download::<[f32; 2]>(target, 0), expected);
    });
}

#[test]
fn swapped_corners_mirror_a_blit() {
    each_engine(|gpu| {
        let source = gpu.image_with(ImageInfo::flat(F::R16_SINT, [3, 1]), &[1_i16, -2, 3]);
        let target = gpu.image_with(ImageInfo::flat(F::R32_SINT, [8, 1]), &[0_i32; 8]);
        let regions = [vk::ImageBlit {
            src_subresource: source.level(0),
            src_offsets: [[0, 0, 0], [3, 1, 1]].map(offset),
            dst_subresource: target.level(0),
            dst_offsets: [[7, 0, 0], [1, 1, 1]].map(offset),
        }];
        let (from, to, filter) = (source.handle, target.handle, vk::Filter::NEAREST);
        gpu.submit(|it| unsafe {
            it.device.cmd_blit_image(it.handle, from, GENERAL, to, GENERAL, &regions, filter)
        });
        assert_eq!(gpu.download::<i32>(target, 0), [0, 3, 3, -2, -2, 1, 1, 0]);
    });
}

#[test]
fn a_resolve_averages_the_samples() {
    each_engine(|gpu| {
        for (format, qualifier) in [(F::R8G8B8A8_UNORM, "rgba8"), (F::R16G16_SFLOAT, "rg16f")] {
            let info = ImageInfo::flat(format, [9, 2]);
            let source = gpu.image(info.samples(4).usage(vk::ImageUsageFlags::STORAGE));
            let (target, floats) =
                (gpu.image(info), gpu.image(ImageInfo::flat(F::R32_SFLOAT, [9, 2])));
            let shader = format!(
                "layout(binding = 0, {qualifier}) uniform image2DMS image;
                 void main() {{
                     ivec3 at = ivec3(gl_GlobalInvocationID);
                     imageStore(image, at.xy, at.z, vec4(at.z < at.x % 5 ? 1 : 0));
                 }}"
            );
            gpu.dispatch(&shader, &[gpu.view(source.whole()).storage()], [9, 2, 4]);
            let region = vk::ImageResolve::default().extent(extent([9, 2, 1]));
            let regions =
                [region.src_subresource(source.level(0)).dst_subresource(target.level(0))];
            gpu.submit(|it| unsafe {
                it.device.cmd_resolve_image(
                    it.handle,
                    source.handle,
                    GENERAL,
                    target.handle,
                    GENERAL,
                    &regions,
                );
                it.barrier();
                it.blit((target, 0), (floats, 0), vk::Filter::NEAREST);
            });
            for (index, red) in gpu.download::<f32>(floats, 0).into_iter().enumerate() {
                assert!(
                    (red - (index % 9 % 5) as f32 / 4.0).abs() < 1.0 / 255.0,
                    "{format:?} {index}"
                );
            }
        }
    });
}

#[test]
fn a_region_outside_its_image_is_reported_and_writes_nothing() {
    Setup::new().unvalidated().once(|gpu| {
        let info = ImageInfo::flat(F::R32_UINT, [2, 2]);
        let (source, target) =
            (gpu.image_with(info, &[1_u32; 4]), gpu.image_with(info, &[0_u32; 4]));
        let valid = whole_copy(source, target, [2, 2, 1]);
        let regions = [
            valid.dst_offset(offset([1, 0, 0])),
            valid.src_offset(offset([0, -1, 0])),
            valid.extent(extent([u32::MAX, 1, 1])),
            valid.dst_subresource(target.level(1)),
            valid.dst_subresource(target.level(0).base_array_layer(u32::MAX)),
        ];
        for region in regions {
            let ((), lines) = messages(|| copy(gpu, source, target, region));
            assert!(matches!(&lines[..], [line] if line.contains("outside")), "{lines:?}");
        }
        assert_eq!(gpu.download::<u32>(target, 0), [0; 4]);
    });
}

#[test]
fn a_buffer_too_small_for_its_region_is_reported() {
    Setup::new().unvalidated().once(|gpu| {
        let image = gpu.image_with(ImageInfo::flat(F::R32_UINT, [2, 2]), &[7_u32; 4]);
        let ((), lines) = messages(|| gpu.upload(image, 0, &[0_u32; 3]));
        assert!(matches!(&lines[..], [line] if line.contains("needs 16 bytes")), "{lines:?}");
        assert_eq!(gpu.download::<u32>(image, 0), [7; 4]);
    });
}

#[test]
fn extended_usage_is_not_narrowed_by_a_format_list() {
    Setup::new().once(|gpu| {
        let formats = [F::R8G8B8A8_SRGB];
        let is_supported = |flags| {
            let mut list = vk::ImageFormatListCreateInfo::default().view_formats(&formats);
            let info =
                vk::PhysicalDeviceImageFormatInfo2::default().format(formats[0]).flags(flags);
            let info = info
                .ty(vk::ImageType::TYPE_2D)
                .usage(vk::ImageUsageFlags::STORAGE)
                .push_next(&mut list);
            let out = &mut Default::default();
            unsafe {
                gpu.instance.get_physical_device_image_format_properties2(gpu.physical, &info, out)
            }
            .is_ok()
        };
        assert!(!is_supported(vk::ImageCreateFlags::MUTABLE_FORMAT));
        assert!(is_supported(
            vk::ImageCreateFlags::MUTABLE_FORMAT | vk::ImageCreateFlags::EXTENDED_USAGE
        ));
    });
}

#[test]
fn a_scaled_format_is_cleared_to_floats_or_to_small_integers() {
    Setup::new().once(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::R16G16_SSCALED, [1, 1]));
        gpu.submit(|commands| commands.clear(image, [-3.0_f32, 1e9, 0.0, 0.0]));
        assert_eq!(gpu.download::<[i16; 2]>(image, 0), [[-3, i16::MAX]]);
        gpu.submit(|commands| commands.clear(image, [-4_i32, 500, 0, 0]));
        assert_eq!(gpu.download::<[i16; 2]>(image, 0), [[-4, 500]]);
    });
}

#[test]
fn an_indirect_copy_may_name_its_slice_as_a_layer_and_as_an_offset() {
    /// `VkCopyMemoryToImageIndirectInfoKHR`, which is newer than `ash`.
    #[repr(C)]
    struct Info<'a> {
        header: vk::BaseInStructure<'a>,
        flags_and_count: [u32; 2],
        address_size_and_stride: [u64; 3],
        image: vk::Image,
        layout: vk::ImageLayout,
        subresource: &'a vk::ImageSubresourceLayers,
    }
    Setup::new().unvalidated().extension(c"VK_KHR_copy_memory_indirect").once(|gpu| {
        let volume = gpu.image_with(ImageInfo::volume(F::R32_UINT, [1, 1, 5]), &[0u32; 5]);
        let source = gpu.address(gpu.buffer(&[7u32]));
        let [low, high] = [source as u32, (source >> 32) as u32];
        let command = gpu.buffer(&[low, high, 0, 0, 1, 0, 2, 1, 0, 0, 2, 1, 1, 1]);
        let s_type = vk::StructureType::from_raw(1_000_549_003);
        let info = Info {
            header: vk::BaseInStructure { s_type, ..Default::default() },
            flags_and_count: [0, 1],
            address_size_and_stride: [gpu.address(command), 56, 56],
            image: volume.handle,
            layout: vk::ImageLayout::GENERAL,
            subresource: &volume.level(0).base_array_layer(2),
        };
        gpu.submit(|commands| unsafe {
            let name = c"vkCmdCopyMemoryToImageIndirectKHR";
            let function = gpu.instance.get_device_proc_addr(gpu.device.handle(), name.as_ptr());
            let copy: unsafe extern "system" fn(vk::CommandBuffer, &Info<'_>) =
                std::mem::transmute(function.unwrap());
            copy(commands.handle, &info);
        });
        assert_eq!(gpu.download::<u32>(volume, 0), [0, 0, 7, 0, 0]);
    });
}

#[test]
fn the_host_copies_in_the_layouts_that_unified_layouts_make_equal() {
    Setup::new().once(|gpu| {
        let mut layouts = [vk::ImageLayout::UNDEFINED; 32];
        let mut copies =
            vk::PhysicalDeviceHostImageCopyPropertiesEXT::default().copy_src_layouts(&mut layouts);
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut copies);
        unsafe { gpu.instance.get_physical_device_properties2(gpu.physical, &mut properties) };
        assert!(layouts.contains(&vk::ImageLayout::RENDERING_LOCAL_READ_KHR));
        assert!(layouts.contains(&vk::ImageLayout::ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT));
    });
}

/// `VkResolveImageModeInfoKHR`, which is newer than `ash`.
#[repr(C)]
struct ResolveModes {
    header: vk::BaseInStructure<'static>,
    flags: u32,
    depth_and_stencil: [vk::ResolveModeFlags; 2],
}

#[test]
fn depth_and_stencil_are_resolved_each_in_its_own_mode() {
    use vk::ResolveModeFlags as Mode;
    let fragment = "#extension GL_ARB_shader_stencil_export : require
        void main() {
            int value = ivec4(2, 1, 8, 5)[gl_SampleID];
            gl_FragDepth = value / 8.0;
            gl_FragStencilRefARB = value;
        }";
    Setup::new().unvalidated().extension(c"VK_KHR_maintenance10").run(|gpu| {
        let info = ImageInfo::flat(F::D32_SFLOAT_S8_UINT, [3, 2]);
        let (source, target) = (gpu.image(info.samples(4)), gpu.image(info));
        let replace = vk::StencilOpState::default()
            .compare_op(vk::CompareOp::ALWAYS)
            .pass_op(vk::StencilOp::REPLACE)
            .write_mask(0xff);
        let draw =
            GraphicsInfo::new(FULL_SCREEN, fragment).depth(vk::CompareOp::ALWAYS).stencil(replace);
        gpu.draw(
            &draw,
            &Pass::new().depth_stencil(gpu.view(source.whole()), Some((0.0, 0))),
            &[],
            3,
        );
        for (depth_and_stencil, depth, stencil) in
            [([Mode::MAX, Mode::MIN], 1.0, 1), ([Mode::AVERAGE, Mode::SAMPLE_ZERO], 0.5, 2)]
        {
            let header = vk::BaseInStructure {
                s_type: vk::StructureType::from_raw(1_000_630_004),
                ..Default::default()
            };
            let modes = ResolveModes { header, flags: 0, depth_and_stencil };
            let regions = [vk::ImageResolve2::default()
                .extent(extent([3, 2, 1]))
                .src_subresource(source.level(0))
                .dst_subresource(target.level(0))];
            let resolve =
                vk::ResolveImageInfo2 { p_next: (&raw const modes).cast(), ..Default::default() }
                    .src_image(source.handle)
                    .src_image_layout(GENERAL)
                    .dst_image(target.handle)
                    .dst_image_layout(GENERAL)
                    .regions(&regions);
            gpu.submit(|it| unsafe { it.device.cmd_resolve_image2(it.handle, &resolve) });
            let aspect = |aspect| target.level(0).aspect_mask(aspect);
            assert_eq!(gpu.download_layers::<f32>(target, aspect(Aspect::DEPTH)), [depth; 6]);
            assert_eq!(gpu.download_layers::<u8>(target, aspect(Aspect::STENCIL)), [stencil; 6]);
        }
    });
}
