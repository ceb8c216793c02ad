//! Mistakes that other drivers have shipped.

use std::thread;

use ash::vk::{self, ImageAspectFlags as Aspect};
use harness::{ImageInfo, Pass, Setup, each_engine};

use super::attachments::clear_layers;
use super::block_texels::{BC1, BLOCK_VIEWS, BLOCKS_3D, blocks, compressed};
use super::maintenance2::read_input;
use super::{AS_ATTACHMENT, GENERAL, R32_UINT, SAMPLED_3D, STORAGE_3D};
use super::{assert_only_changed, evaluate, label, labelled_volume, nearest};

#[test]
fn the_size_of_a_sliced_mip_level_is_not_shifted_again() {
    each_engine(|gpu| {
        let view = gpu.view(labelled_volume(gpu, Default::default()).mip(1).sliced(2, 4));
        let read = "p.x == 0 ? imageSize(image).z : imageLoad(image, ivec3(0)).x";
        assert_eq!(
            evaluate(gpu, (STORAGE_3D, view.storage()), read, [2, 1, 1]),
            [4, label(1, [0, 0, 2])]
        );
    });
}

#[test]
fn the_size_of_a_view_of_blocks_is_in_blocks() {
    each_engine(|gpu| {
        let level = compressed(gpu, ImageInfo::volume(BC1, [44, 24, 8])).mip(1);
        for (view, depth) in [(level, 4), (level.sliced(1, 2), 2)] {
            let stored = (BLOCKS_3D, blocks(gpu, view).storage());
            assert_eq!(evaluate(gpu, stored, "imageSize(image)[p.x]", [3, 1, 1]), [6, 3, depth]);
        }
    });
}

#[test]
fn an_image_clear_reaches_every_slice() {
    Setup::new().once(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        gpu.submit(|commands| commands.clear(image, [7u32; 4]));
        assert_eq!(gpu.download::<u32>(image, 0), [7; 12 * 6 * 16]);
        assert_eq!(gpu.download::<u32>(image, 2), [7; 3 * 4]);
    });
}

#[test]
fn a_clear_through_a_2d_view_changes_only_its_slice() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let pass = Pass::new().cleared(gpu.view(image.mip(0).layer(9)), [7u32; 4]);
        gpu.submit(|commands| commands.render(&pass, || ()));
        assert_only_changed(gpu, image, (0, 9..10), |_| 7);
    });
}

#[test]
fn clears_reach_all_remaining_slices_of_a_layered_framebuffer() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let view = gpu.view(image.mip(1).layers(3, vk::REMAINING_ARRAY_LAYERS));
        let attachments = [vk::AttachmentDescription::default()
            .format(R32_UINT)
            .samples(vk::SampleCountFlags::TYPE_1)
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .initial_layout(GENERAL)
            .final_layout(GENERAL)];
        let colors = [vk::AttachmentReference { attachment: 0, layout: GENERAL }];
        let subpasses = [vk::SubpassDescription::default().color_attachments(&colors)];
        let info =
            vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
        let sevens = [vk::ClearValue { color: vk::ClearColorValue { uint32: [7; 4] } }];
        let begin = gpu.render_pass(&info, &[view.handle], [6, 3, 5]).clear_values(&sevens);
        let pass = Pass::new().color(view);
        gpu.submit(|commands| {
            commands.render_pass(&begin, || clear_layers(commands, &pass, 3, 2, 8))
        });
        assert_only_changed(gpu, image, (1, 3..8), |[_, _, z]| if z < 3 { 7 } else { 8 });
    });
}

#[test]
fn a_clear_spares_the_layers_past_the_layer_count() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_ATTACHMENT);
        let pass = Pass::new().cleared(gpu.view(image.mip(0).layers(5, 4)), [7u32; 4]).layers(2);
        gpu.submit(|commands| commands.render(&pass, || ()));
        assert_only_changed(gpu, image, (0, 5..7), |_| 7);
    });
}

#[test]
fn a_linear_blit_clamps_z_against_the_depth() {
    each_engine(|gpu| {
        let volume = |depth| ImageInfo::volume(vk::Format::R8_UNORM, [1, 1, depth]);
        let source = gpu.image_with(volume(4), &[0u8, 80, 160, 240]);
        let target = gpu.image(volume(8));
        gpu.submit(|commands| commands.blit((source, 0), (target, 0), vk::Filter::LINEAR));
        assert_eq!(gpu.download::<u8>(target, 0), [0, 20, 60, 100, 140, 180, 220, 240]);
    });
}

#[test]
fn a_format_query_heeds_extended_usage() {
    Setup::new().once(|gpu| {
        let query = |flags| unsafe {
            let (kind, tiling) = (vk::ImageType::TYPE_2D, vk::ImageTiling::OPTIMAL);
            let usage = vk::ImageUsageFlags::STORAGE;
            gpu.instance.get_physical_device_image_format_properties(
                gpu.physical,
                BC1,
                kind,
                tiling,
                usage,
                flags,
            )
        };
        assert!(query(BLOCK_VIEWS).is_ok());
        assert_eq!(query(Default::default()).err(), Some(vk::Result::ERROR_FORMAT_NOT_SUPPORTED));
    });
}

#[test]
fn a_stencil_only_input_attachment_reads_the_stencil_value() {
    each_engine(|gpu| {
        assert_eq!(read_input(gpu, Aspect::STENCIL, Some(Aspect::STENCIL), GENERAL), [42; 16])
    });
}

#[test]
fn a_texel_offset_applies_before_the_address_mode() {
    each_engine(|gpu| {
        let sampled =
            gpu.view(labelled_volume(gpu, Default::default()).mip(0)).sampled(nearest(gpu));
        // Texels 13, -2 and 16, which are all outside, move to 10, 2 and 17.
        let sample = "textureLodOffset(image, vec3(13.5, -1.5, 16.5) / vec3(12, 6, 16), 0, ivec3(-3, 4, 1)).x";
        assert_eq!(evaluate(gpu, (SAMPLED_3D, sampled), sample, [1; 3]), [label(0, [10, 2, 15])]);
    });
}

#[test]
fn a_wait_for_any_timeline_returns_when_the_value_is_passed() {
    Setup::new().once(|gpu| {
        let semaphores = [(); 2].map(|()| {
            let mut timeline =
                vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            let info = vk::SemaphoreCreateInfo::default().push_next(&mut timeline);
            gpu.own(unsafe { gpu.device.create_semaphore(&info, None) }.unwrap())
        });
        let device = &gpu.device;
        let wait = |nanoseconds| {
            let info = vk::SemaphoreWaitInfo::default().flags(vk::SemaphoreWaitFlags::ANY);
            unsafe {
                device.wait_semaphores(&info.semaphores(&semaphores).values(&[5, 5]), nanoseconds)
            }
        };
        thread::scope(|scope| {
            let waiter = scope.spawn(|| wait(60_000_000_000));
            assert_eq!(wait(10_000_000), Err(vk::Result::TIMEOUT));
            let signal = vk::SemaphoreSignalInfo::default().semaphore(semaphores[1]).value(7);
            unsafe { device.signal_semaphore(&signal) }.unwrap();
            assert_eq!(waiter.join().unwrap(), Ok(()));
        });
    });
}

#[test]
fn a_loop_runs_a_million_times() {
    each_engine(|gpu| {
        let state = gpu.buffer(&[1_000_000u32, 0]);
        let source = "
            layout(binding = 0) buffer State { uint count, result; };
            void main() {
                uint value = 0;
                for (uint i = count; i != 0; i--) value = 3 * value + 1;
                result = value;
            }";
        gpu.dispatch(source, &[state.storage()], [1; 3]);
        let expected = (0..1_000_000).fold(0u32, |value, _| value.wrapping_mul(3).wrapping_add(1));
        assert_eq!(gpu.read::<u32>(state)[1], expected);
    });
}
