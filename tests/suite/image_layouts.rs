//! Checked mode follows image layouts, and makes discarded contents visible slice by slice.

use ash::vk::{self, Format as F, ImageLayout as Layout};
use harness::{Commands, Gpu, Image, ImageInfo, Setup, messages};

fn checked(test: impl FnOnce(&Gpu)) {
    Setup::new().unvalidated().setting("TUFF_CHECK", 1).once(test);
}

/// Takes some layers, or slices, from `UNDEFINED` to `GENERAL`.
fn discard(commands: Commands<'_>, image: Image, first: u32) {
    let range = image.range().base_array_layer(first).layer_count(1);
    let barrier = vk::ImageMemoryBarrier2::default().image(image.handle).subresource_range(range);
    let barriers = [barrier.new_layout(Layout::GENERAL)];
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
