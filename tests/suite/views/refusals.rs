//! Tuff refuses a view that breaks a rule, in one line that names the VUID and the numbers.

use ash::{ext, vk};
use harness::{Gpu, Image, ImageInfo, Setup, ViewInfo, messages};

use super::{AS_ATTACHMENT, AS_DESCRIPTOR, R32_UINT};

/// A volume whose mip level 1 has 8 slices.
fn volume(gpu: &Gpu, flags: vk::ImageCreateFlags) -> Image {
    gpu.image(ImageInfo::volume(R32_UINT, [4, 4, 16]).mips(2).flags(flags))
}

#[track_caller]
fn assert_refused(gpu: &Gpu, view: ViewInfo, words: &[&str]) {
    let (result, lines) = messages(|| gpu.try_view(view));
    assert_eq!(result.err(), Some(vk::Result::ERROR_VALIDATION_FAILED_EXT));
    assert_eq!(lines.len(), 1, "{lines:?}");
    for word in words {
        assert!(lines[0].contains(word), "{word:?} is not in {:?}", lines[0]);
    }
}

#[track_caller]
fn check(flags: vk::ImageCreateFlags, view: impl Fn(Image) -> ViewInfo, words: &[&str]) {
    Setup::new().unvalidated().once(|gpu| assert_refused(gpu, view(volume(gpu, flags)), words));
}

const PLAIN: vk::ImageCreateFlags = vk::ImageCreateFlags::empty();

#[test]
fn a_slice_offset_past_the_depth() {
    let vuid = "VUID-VkImageViewSlicedCreateInfoEXT-sliceOffset-07867";
    check(PLAIN, |image| image.mip(1).sliced(8, vk::REMAINING_3D_SLICES_EXT), &[vuid, "8"]);
    check(PLAIN, |image| image.mip(1).sliced(u32::MAX, 1), &[vuid, "4294967295"]);
}

#[test]
fn a_slice_count_of_zero_or_past_the_depth() {
    let vuid = "VUID-VkImageViewSlicedCreateInfoEXT-sliceCount-07868";
    check(PLAIN, |image| image.mip(1).sliced(2, 0), &[vuid]);
    check(PLAIN, |image| image.mip(1).sliced(6, 3), &[vuid, "6", "3", "8"]);
    check(PLAIN, |image| image.mip(1).sliced(4, u32::MAX - 1), &[vuid, "4294967294"]);
}

#[test]
fn slicing_an_image_that_is_not_3d() {
    Setup::new().unvalidated().once(|gpu| {
        let view = gpu.image(ImageInfo::flat(R32_UINT, [4, 4])).whole().sliced(0, 1);
        assert_refused(gpu, view, &["VUID-VkImageViewSlicedCreateInfoEXT-image-07869"]);
    });
}

#[test]
fn slicing_a_view_that_is_not_3d() {
    let vuid = "VUID-VkImageViewSlicedCreateInfoEXT-viewType-07909";
    check(AS_DESCRIPTOR, |image| image.mip(0).layer(0).sliced(0, 1), &[vuid]);
}

#[test]
fn slicing_two_mip_levels() {
    let vuid = "VUID-VkImageViewSlicedCreateInfoEXT-None-07870";
    check(PLAIN, |image| image.whole().sliced(0, 1), &[vuid, "2"]);
    check(PLAIN, |image| image.whole().mips(0, vk::REMAINING_MIP_LEVELS).sliced(0, 1), &[vuid]);
}

#[test]
fn slicing_without_the_feature() {
    Setup::new().unvalidated().without(ext::image_sliced_view_of_3d::NAME).once(|gpu| {
        let view = volume(gpu, PLAIN).mip(0).sliced(0, 1);
        assert_refused(gpu, view, &["VUID-VkImageViewSlicedCreateInfoEXT-None-07871"]);
    });
}

#[test]
fn a_2d_array_view_without_its_create_flag() {
    let vuid = "VUID-VkImageViewCreateInfo-image-06723";
    check(PLAIN, |image| image.mip(0).layers(0, 2), &[vuid]);
    check(AS_DESCRIPTOR, |image| image.mip(0).layers(0, 2), &[vuid]);
}

#[test]
fn a_2d_view_without_a_create_flag() {
    check(PLAIN, |image| image.mip(0).layer(0), &["VUID-VkImageViewCreateInfo-image-06728"]);
}

#[test]
fn a_2d_view_of_two_mip_levels() {
    check(
        AS_ATTACHMENT,
        |image| image.whole().layer(0),
        &["VUID-VkImageViewCreateInfo-image-04970"],
    );
}

#[test]
fn a_first_slice_past_the_depth() {
    let vuid = "VUID-VkImageViewCreateInfo-image-02724";
    check(
        AS_ATTACHMENT,
        |image| image.mip(1).layers(9, vk::REMAINING_ARRAY_LAYERS),
        &[vuid, "9", "8"],
    );
}

#[test]
fn layers_that_end_past_the_depth() {
    let vuid = "VUID-VkImageViewCreateInfo-subresourceRange-02725";
    check(AS_ATTACHMENT, |image| image.mip(1).layers(6, 3), &[vuid, "6", "3", "8"]);
    check(AS_ATTACHMENT, |image| image.mip(1).layers(4, u32::MAX - 1), &[vuid]);
}

#[test]
fn a_2d_view_of_several_slices() {
    let flat =
        |count| move |image: Image| image.mip(1).layers(5, count).kind(vk::ImageViewType::TYPE_2D);
    check(AS_ATTACHMENT, flat(2), &["VUID-VkImageViewCreateInfo-imageViewType-04973"]);
    let remaining = flat(vk::REMAINING_ARRAY_LAYERS);
    check(AS_ATTACHMENT, remaining, &["VUID-VkImageViewCreateInfo-imageViewType-04974"]);
}

#[test]
fn a_refusal_leaves_the_device_usable() {
    Setup::new().unvalidated().once(|gpu| {
        let image = volume(gpu, PLAIN);
        assert_refused(gpu, image.mip(1).sliced(7, 2), &[]);
        assert!(gpu.try_view(image.mip(1).sliced(7, 1)).is_ok());
    });
}
