//! Tables of views that need no device to check. The rules are tested through the loader.

use ash::vk::{self, Format as F, ImageCreateFlags as Flags, ImageType, ImageViewType as ViewType};
use tuff_format::Format;

use crate::{ImageInfo, ImageLayout, Placement, Slicing, View, ViewFeatures, ViewInfo, Violation};

fn volume(format: F, extent: [u32; 3], flags: Flags) -> ImageInfo {
    let info = ImageInfo::new(ImageType::TYPE_3D, Format::of(format).unwrap(), extent);
    ImageInfo { levels: 3, flags, ..info }
}

fn one_mip(image: &ImageInfo, view_type: ViewType, mip: u32) -> ViewInfo {
    let whole = ViewInfo::whole(image, view_type);
    ViewInfo { range: whole.range.base_mip_level(mip).level_count(1), ..whole }
}

fn resolve(image: ImageInfo, view: ViewInfo) -> Result<View, Violation> {
    let placement = Placement { planes: [0x1000, 0x2000, 0x3000], decoded: Some(0x4000) };
    let features = ViewFeatures { sliced_view_of_3d: true };
    View::resolve(&ImageLayout::new(image).unwrap(), placement, &view, features)
}

#[test]
fn only_the_storage_table_of_a_sliced_view_is_narrowed() {
    let image = volume(F::R32_UINT, [16; 3], Flags::empty());
    let slicing = Some(Slicing { offset: 2, count: 4 });
    let view =
        resolve(image, ViewInfo { slicing, ..one_mip(&image, ViewType::TYPE_3D, 1) }).unwrap();
    let (sliced, whole) = (view.storage().table.levels[0], view.sampled().table.levels[0]);
    assert_eq!((sliced.extent(), whole.extent()), ([8, 8, 4], [8, 8, 8]));
    assert_eq!(sliced.texel_offset([1, 2, 0], 4), whole.texel_offset([1, 2, 2], 4));
    assert_eq!(sliced.texel_offset([0, 0, 4], 4), None);
}

#[test]
fn remaining_layers_of_a_3d_image_are_the_slices_of_the_mip() {
    let image = volume(F::R8_UNORM, [4, 4, 20], Flags::TYPE_2D_ARRAY_COMPATIBLE);
    let mut info = one_mip(&image, ViewType::TYPE_2D_ARRAY, 2);
    info.range.base_array_layer = 2;
    let level = resolve(image, info).unwrap().sampled().table.levels[0];
    assert_eq!((level.first_slice, level.depth), (2, 3));
}

#[test]
fn a_block_texel_view_counts_the_blocks_of_its_own_mip() {
    let flags = Flags::MUTABLE_FORMAT | Flags::BLOCK_TEXEL_VIEW_COMPATIBLE;
    let image = volume(F::BC1_RGB_UNORM_BLOCK, [22, 22, 8], flags);
    let compressed = one_mip(&image, ViewType::TYPE_3D, 2);
    let blocks = ViewInfo { format: Format::of(F::R32G32_UINT).unwrap(), ..compressed };
    let summary = |info| {
        resolve(image, info)
            .map(|view| view.sampled().table)
            .map(|table| (table.base, table.levels[0].extent()))
    };
    assert_eq!(summary(blocks), Ok((0x1000, [2, 2, 2])));
    assert_eq!(summary(compressed), Ok((0x4000, [5, 5, 2])));
}

#[test]
fn an_attachment_has_both_aspects_whatever_descriptors_see() {
    let image =
        ImageInfo::new(ImageType::TYPE_2D, Format::of(F::D24_UNORM_S8_UINT).unwrap(), [4, 4, 1]);
    let mut info = ViewInfo::whole(&image, ViewType::TYPE_2D);
    info.range.aspect_mask = vk::ImageAspectFlags::STENCIL;
    let view = resolve(image, info).unwrap();
    assert_eq!((view.sampled().format.id, view.sampled().table.base), (F::S8_UINT, 0x2000));
    let depth = view.attachment(vk::ImageAspectFlags::DEPTH).unwrap();
    assert_eq!((depth.format.id, depth.table.base), (F::X8_D24_UNORM_PACK32, 0x1000));
}

#[test]
fn the_minimum_lod_counts_from_the_first_level_of_the_view() {
    let image = volume(F::R8_UNORM, [8; 3], Flags::empty());
    let mut info = ViewInfo { min_lod: 1.5, ..ViewInfo::whole(&image, ViewType::TYPE_3D) };
    info.range.base_mip_level = 1;
    assert_eq!(resolve(image, info).unwrap().sampled().table.min_lod, 0.5);
}

#[test]
fn a_slice_count_that_wraps_around_is_refused_with_its_numbers() {
    let image = volume(F::R8_UNORM, [8; 3], Flags::empty());
    let slicing = Some(Slicing { offset: 3, count: u32::MAX - 1 });
    let violation = resolve(image, ViewInfo { slicing, ..one_mip(&image, ViewType::TYPE_3D, 1) });
    assert_eq!(
        violation.unwrap_err().to_string(),
        "VUID-VkImageViewSlicedCreateInfoEXT-sliceCount-07868: sliceCount is 4294967294, \
         but must be from 1 to 1 at sliceOffset 3, since mip 1 has 4 slices"
    );
}
