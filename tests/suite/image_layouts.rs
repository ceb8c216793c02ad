//! Checked mode follows image layouts, and makes discarded contents visible slice by slice.

use ash::ext::{debug_utils, descriptor_buffer};
use ash::vk::{self, Format as F, ImageLayout as Layout};
use harness::{Commands, Gpu, Image, ImageInfo, Setup, Shader, messages};

fn checked(test: impl FnOnce(&Gpu)) {
    Setup::new().unvalidated().setting("TUFF_CHECK", 1).once(test);
}

/// Takes a layer, or a slice, from `UNDEFINED` to `GENERAL`.
fn discard(commands: Commands<'_>, image: Image, first: u32) {
    transition(commands, image, first, [Layout::UNDEFINED, Layout::GENERAL]);
}

fn transition(commands: Commands<'_>, image: Image, first: u32, [from, to]: [Layout; 2]) {
    let range = image.range().base_array_layer(first).layer_count(1);
    let barrier = vk::ImageMemoryBarrier2::default().image(image.handle).subresource_range(range);
    let barriers = [barrier.old_layout(from).new_layout(to)];
    let dependency = vk::DependencyInfo::default().image_memory_barriers(&barriers);
    unsafe { commands.device.cmd_pipeline_barrier2(commands.handle, &dependency) };
}

#[test]
fn a_transfer_in_the_wrong_layout_is_reported() {
    checked(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::R32_UINT, [2, 2]));
        let ((), lines) = messages(|| {
            gpu.submit(|it| it.transition(image, Layout::GENERAL, Layout::TRANSFER_SRC_OPTIMAL));
            gpu.upload(image, 0, &[0_u32; 4]);
        });
        let expected = "the transfer says GENERAL, but layer 0 of mip 0 is in TRANSFER_SRC_OPTIMAL";
        assert!(matches!(&lines[..], [line] if line.contains(expected)), "{lines:?}");
    });
}

#[test]
fn a_barrier_may_name_an_equivalent_old_layout_but_no_other() {
    checked(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::D32_SFLOAT, [2, 2]));
        let transition = |from, to| messages(|| gpu.submit(|it| it.transition(image, from, to))).1;
        assert_eq!(transition(Layout::GENERAL, Layout::DEPTH_READ_ONLY_OPTIMAL), [""; 0]);
        assert_eq!(transition(Layout::READ_ONLY_OPTIMAL, Layout::GENERAL), [""; 0]);
        let lines = transition(Layout::TRANSFER_DST_OPTIMAL, Layout::GENERAL);
        assert!(matches!(&lines[..], [line] if line.contains("oldLayout")), "{lines:?}");
    });
}

#[test]
fn a_barrier_may_name_several_planes() {
    use vk::ImageAspectFlags as Aspects;
    checked(|gpu| {
        let info = ImageInfo::flat(F::G8_B8R8_2PLANE_420_UNORM, [2, 2]);
        let image = gpu.image(info.usage(vk::ImageUsageFlags::TRANSFER_SRC));
        let range = image.range().aspect_mask(Aspects::PLANE_0 | Aspects::PLANE_1);
        let barrier =
            vk::ImageMemoryBarrier2::default().image(image.handle).subresource_range(range);
        let barriers =
            [barrier.old_layout(Layout::GENERAL).new_layout(Layout::TRANSFER_SRC_OPTIMAL)];
        let dependency = vk::DependencyInfo::default().image_memory_barriers(&barriers);
        let ((), lines) = messages(|| {
            gpu.submit(|it| unsafe { it.device.cmd_pipeline_barrier2(it.handle, &dependency) });
            gpu.submit(|it| it.transition(image, Layout::TRANSFER_SRC_OPTIMAL, Layout::GENERAL));
        });
        assert_eq!(lines, [""; 0]);
    });
}

#[test]
fn a_transition_from_undefined_discards_only_its_layers() {
    checked(|gpu| {
        let image = gpu.image_with(ImageInfo::flat(F::R32_UINT, [1, 1]).layers(3), &[7_u32; 3]);
        gpu.submit(|commands| discard(commands, image, 1));
        let kept = gpu.download::<u32>(image, 0).into_iter().map(|texel| texel == 7);
        assert_eq!(kept.collect::<Vec<_>>(), [true, false, true]);
    });
}

#[test]
fn without_maintenance9_it_discards_every_slice_of_a_volume() {
    let setup = Setup::new().unvalidated().without(c"VK_KHR_maintenance9");
    setup.setting("TUFF_CHECK", 1).once(|gpu| {
        let info = ImageInfo::volume(F::R32_UINT, [1, 1, 3]);
        let image =
            gpu.image_with(info.flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE), &[7_u32; 3]);
        gpu.submit(|commands| discard(commands, image, 0));
        assert!(!gpu.download::<u32>(image, 0).contains(&7));
    });
}

#[test]
fn with_maintenance9_a_transfer_is_judged_by_each_slice_that_it_touches() {
    let setup = Setup::new().unvalidated().extension(c"VK_KHR_maintenance9");
    setup.instance_extension(debug_utils::NAME).setting("TUFF_CHECK", 1).once(|gpu| {
        let info = ImageInfo::volume(F::R32_UINT, [1, 1, 4]);
        let other = gpu.image_with(info, &[0_u32; 4]);
        let copy = |image: Image, z, depth| {
            let region =
                vk::ImageCopy::default().extent(vk::Extent3D { width: 1, height: 1, depth });
            let region = region.src_subresource(other.level(0)).dst_subresource(image.level(0));
            let (regions, layout) =
                ([region.dst_offset(vk::Offset3D { x: 0, y: 0, z })], Layout::GENERAL);
            let (from, to) = (other.handle, image.handle);
            gpu.submit(|it| unsafe {
                it.device.cmd_copy_image(it.handle, from, layout, to, layout, &regions)
            });
        };
        let blit = |from, to| gpu.submit(|it| it.blit((from, 0), (to, 0), vk::Filter::NEAREST));
        let transfers: [(bool, &dyn Fn(Image)); 7] = [
            (true, &|image| gpu.upload(image, 0, &[0_u32; 4])),
            (true, &|image| gpu.submit(|it| it.clear(image, [0_u32; 4]))),
            (true, &|image| blit(image, other)),
            (true, &|image| blit(other, image)),
            (true, &|image| copy(image, 1, 2)),
            (false, &|image| copy(image, 0, 2)),
            (false, &|image| copy(image, 3, 1)),
        ];
        let utils = debug_utils::Device::new(&gpu.instance, &gpu.device);
        for (index, (touches_slice_2, transfer)) in transfers.into_iter().enumerate() {
            let image = gpu.image(info.flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE));
            // Reports about objects of one name are folded.
            let name = std::ffi::CString::new(index.to_string()).unwrap();
            let naming = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(image.handle);
            unsafe { utils.set_debug_utils_object_name(&naming.object_name(&name)) }.unwrap();
            gpu.submit(|it| transition(it, image, 2, [Layout::GENERAL, Layout::READ_ONLY_OPTIMAL]));
            let ((), lines) = messages(|| transfer(image));
            let is_reported = lines.iter().any(|line| line.contains("slice 2 of mip 0"));
            assert_eq!(is_reported, touches_slice_2, "transfer {index}: {lines:?}");
        }
    });
}

#[test]
fn a_descriptor_in_a_descriptor_buffer_may_name_any_layout() {
    let setup = Setup::new().unvalidated().extension(descriptor_buffer::NAME);
    setup.setting("TUFF_CHECK", 1).once(|gpu| unsafe {
        let functions = descriptor_buffer::Device::new(&gpu.instance, &gpu.device);
        let image = gpu.image(ImageInfo::flat(F::R32_UINT, [1, 1]));
        let binding = gpu.view(image.whole()).storage().in_layout(Layout::UNDEFINED);
        let buffer = gpu.zeroed_buffer(256);
        let data = vk::DescriptorDataEXT { p_storage_image: &raw const binding.images[0] };
        let info = vk::DescriptorGetInfoEXT::default().ty(binding.kind).data(data);
        gpu.mapped(buffer, |bytes| functions.get_descriptor(&info, bytes));

        let source = "layout(binding = 0, r32ui) uniform uimage2D image;
            void main() { imageStore(image, ivec2(0), uvec4(7)); }";
        let pipeline = gpu.compute(&Shader::compute(source), &[binding]);
        let bound = [vk::DescriptorBufferBindingInfoEXT::default().address(gpu.address(buffer))];
        let (point, layout) = (pipeline.bind_point, pipeline.descriptors.layout);
        let through_buffer = |it: Commands<'_>| {
            it.bind(pipeline);
            functions.cmd_bind_descriptor_buffers(it.handle, &bound);
            functions.cmd_set_descriptor_buffer_offsets(it.handle, point, layout, 0, &[0], &[0]);
            it.device.cmd_dispatch(it.handle, 1, 1, 1);
        };
        assert_eq!(messages(|| gpu.submit(through_buffer)).1, [""; 0]);
        assert_eq!(gpu.download::<u32>(image, 0), [7]);
        let ((), through_set) = messages(|| gpu.run(pipeline, [1; 3]));
        assert!(through_set[0].starts_with("image-layout"), "{through_set:?}");
    });
}
