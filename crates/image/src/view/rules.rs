//! The valid usage rules that a view's tables depend on.
//!
//! Checking them also resolves the `VK_REMAINING_*` counts, which gives the view's [`Selection`].

use std::ops::Range;

use ash::vk::{self, ImageCreateFlags as Flags, ImageType, ImageViewType as ViewType};

use crate::{ImageInfo, Slicing, ViewFeatures, ViewInfo};

/// A rule that a view breaks. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("VUID-{structure}-{rule}: {detail}")]
pub struct Violation {
    /// The structure that the rule is about.
    pub structure: &'static str,
    /// The rest of the VUID, such as `sliceOffset-07867`.
    pub rule: &'static str,
    /// What is wrong, with the numbers.
    pub detail: String,
}

const VIEW: &str = "VkImageViewCreateInfo";
const RANGE: &str = "VkImageSubresourceRange";
const SLICED: &str = "VkImageViewSlicedCreateInfoEXT";

/// Returns a [`Violation`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $structure:expr, $rule:expr, $($detail:tt)+) => {
        if !$condition {
            return Err(Violation { structure: $structure, rule: $rule, detail: format!($($detail)+) });
        }
    };
}

/// The part of its image that a valid view selects. No range is empty.
pub(super) struct Selection {
    pub levels: Range<u32>,
    /// The layers, or the slices of a 2D view of a 3D image. A 3D view has none.
    pub layers: Option<Range<u32>>,
    /// The slices of a sliced view.
    pub slices: Option<Range<u32>>,
}

pub(super) fn check(
    image: &ImageInfo,
    view: &ViewInfo,
    features: ViewFeatures,
) -> Result<Selection, Violation> {
    let levels = levels(image, view)?;
    let slices = view.slicing.map(|it| slices(image, view, &levels, it, features)).transpose()?;
    check_type(image, view)?;
    check_format(image, view, &levels)?;
    let layers = match image.is_3d() && view.view_type != ViewType::TYPE_3D {
        true => slices_as_layers(image, view, &levels)?,
        false => layers(image, view)?,
    };
    check_layer_count(view, layers.len())?;
    Ok(Selection {
        levels,
        layers: (view.view_type != ViewType::TYPE_3D).then_some(layers),
        slices,
    })
}

/// `count` items from `first`, if that is at least one and they end by `total`.
/// Every `VK_REMAINING_*` constant is `u32::MAX`.
fn within(first: u32, count: u32, total: u32) -> Option<Range<u32>> {
    let end = if count == u32::MAX { total } else { first.checked_add(count)? };
    (first < end && end <= total).then_some(first..end)
}

fn levels(image: &ImageInfo, view: &ViewInfo) -> Result<Range<u32>, Violation> {
    let (first, count, total) = (view.range.base_mip_level, view.range.level_count, image.levels);
    require! {
        first < total,
        VIEW, "subresourceRange-01478",
        "baseMipLevel is {first}, but the image has {total} mip levels"
    }
    require! {
        count > 0,
        RANGE, "levelCount-01720",
        "levelCount is 0"
    }
    let levels = within(first, count, total).unwrap_or_default();
    require! {
        !levels.is_empty(),
        VIEW, "subresourceRange-01718",
        "baseMipLevel {first} + levelCount {count} exceeds the image's {total} mip levels"
    }
    Ok(levels)
}

/// VK_EXT_image_sliced_view_of_3d.
fn slices(
    image: &ImageInfo,
    view: &ViewInfo,
    levels: &Range<u32>,
    Slicing { offset, count }: Slicing,
    features: ViewFeatures,
) -> Result<Range<u32>, Violation> {
    let (mip, level_count) = (levels.start, levels.len());
    let depth = image.level_extent(mip)[2];
    require! {
        features.sliced_view_of_3d,
        SLICED, "None-07871",
        "the view is sliced, but the imageSlicedViewOf3D feature is not enabled"
    }
    require! {
        image.is_3d(),
        SLICED, "image-07869",
        "the image is {:?}, but a sliced view needs TYPE_3D", image.image_type
    }
    require! {
        view.view_type == ViewType::TYPE_3D,
        SLICED, "viewType-07909",
        "viewType is {:?}, but a sliced view must be TYPE_3D", view.view_type
    }
    require! {
        level_count == 1,
        SLICED, "None-07870",
        "the view has {level_count} mip levels, but a sliced view must have 1"
    }
    require! {
        offset < depth,
        SLICED, "sliceOffset-07867",
        "sliceOffset is {offset}, but mip {mip} has {depth} slices"
    }
    let slices = within(offset, count, depth).unwrap_or_default();
    require! {
        !slices.is_empty(),
        SLICED, "sliceCount-07868",
        "sliceCount is {count}, but must be from 1 to {} at sliceOffset {offset}, \
         since mip {mip} has {depth} slices", depth - offset
    }
    Ok(slices)
}

/// 2D and 2D-array views of a 3D image, whose layers are the slices of one mip level.
fn slices_as_layers(
    image: &ImageInfo,
    view: &ViewInfo,
    levels: &Range<u32>,
) -> Result<Range<u32>, Violation> {
    let (first, count) = (view.range.base_array_layer, view.range.layer_count);
    let (mip, level_count) = (levels.start, levels.len());
    let depth = image.level_extent(mip)[2];
    require! {
        view.view_type != ViewType::TYPE_2D_ARRAY
            || image.flags.contains(Flags::TYPE_2D_ARRAY_COMPATIBLE),
        VIEW, "image-06723",
        "a 2D-array view of a 3D image needs the 2D_ARRAY_COMPATIBLE flag, \
         but the image's flags are {:#x}", image.flags.as_raw()
    }
    require! {
        image
            .flags
            .intersects(Flags::TYPE_2D_ARRAY_COMPATIBLE | Flags::TYPE_2D_VIEW_COMPATIBLE_EXT),
        VIEW, "image-06728",
        "a 2D view of a 3D image needs the 2D_ARRAY_COMPATIBLE or 2D_VIEW_COMPATIBLE flag, \
         but the image's flags are {:#x}", image.flags.as_raw()
    }
    require! {
        level_count == 1,
        VIEW, "image-04970",
        "the view has {level_count} mip levels, but a 2D or 2D-array view of a 3D image must have 1"
    }
    require! {
        first < depth,
        VIEW, "image-02724",
        "baseArrayLayer is {first}, but mip {mip} has {depth} slices"
    }
    let slices = within(first, count, depth).unwrap_or_default();
    require! {
        !slices.is_empty(),
        VIEW, "subresourceRange-02725",
        "layerCount is {count}, but must be from 1 to {} at baseArrayLayer {first}, \
         since mip {mip} has {depth} slices", depth - first
    }
    Ok(slices)
}

fn layers(image: &ImageInfo, view: &ViewInfo) -> Result<Range<u32>, Violation> {
    let (first, count, total) = (view.range.base_array_layer, view.range.layer_count, image.layers);
    require! {
        first < total,
        VIEW, "image-06724",
        "baseArrayLayer is {first}, but the image has {total} layers"
    }
    let layers = within(first, count, total).unwrap_or_default();
    require! {
        !layers.is_empty(),
        VIEW, "subresourceRange-06725",
        "layerCount is {count}, but must be from 1 to {} at baseArrayLayer {first}, \
         since the image has {total} layers", total - first
    }
    Ok(layers)
}

fn check_layer_count(view: &ViewInfo, count: usize) -> Result<(), Violation> {
    let (is_valid, expected, [given, remaining]) = match view.view_type {
        ViewType::TYPE_1D_ARRAY | ViewType::TYPE_2D_ARRAY => return Ok(()),
        ViewType::CUBE => (count == 6, "6", ["viewType-02960", "viewType-02962"]),
        ViewType::CUBE_ARRAY => {
            (count.is_multiple_of(6), "a multiple of 6", ["viewType-02961", "viewType-02963"])
        }
        _ => (count == 1, "1", ["imageViewType-04973", "imageViewType-04974"]),
    };
    let is_remaining = view.range.layer_count == vk::REMAINING_ARRAY_LAYERS;
    require! {
        is_valid,
        VIEW, if is_remaining { remaining } else { given },
        "the view has {count} layers, but a {:?} view must have {expected}", view.view_type
    }
    Ok(())
}

fn check_type(image: &ImageInfo, view: &ViewInfo) -> Result<(), Violation> {
    let image_types: &[ImageType] = match view.view_type {
        ViewType::TYPE_1D | ViewType::TYPE_1D_ARRAY => &[ImageType::TYPE_1D],
        ViewType::TYPE_2D | ViewType::TYPE_2D_ARRAY => &[ImageType::TYPE_2D, ImageType::TYPE_3D],
        ViewType::CUBE | ViewType::CUBE_ARRAY => &[ImageType::TYPE_2D],
        ViewType::TYPE_3D => &[ImageType::TYPE_3D],
        _ => &[],
    };
    require! {
        image_types.contains(&image.image_type),
        VIEW, "subResourceRange-01021",
        "viewType is {:?}, but the image is {:?}", view.view_type, image.image_type
    }
    Ok(())
}

/// A format that fits the image's texel blocks is accepted even where the flags do not permit it.
fn check_format(image: &ImageInfo, view: &ViewInfo, levels: &Range<u32>) -> Result<(), Violation> {
    let (own, viewed, aspects) = (image.format, view.format, view.range.aspect_mask);
    if let Some(plane) = own.aspect_format(aspects).filter(|_| own.is_multi_planar()) {
        require! {
            plane.is_compatible(viewed) || viewed == own,
            VIEW, "image-01586",
            "format {viewed:?} is not compatible with {plane:?}, the format of {aspects:?}"
        }
    } else if image.flags.contains(Flags::BLOCK_TEXEL_VIEW_COMPATIBLE) && !own.is_compatible(viewed)
    {
        require! {
            own.has_block_texel_view(viewed),
            VIEW, "image-01583",
            "format {viewed:?} is not an uncompressed format of {} bytes, like a block of {own:?}",
            own.block_size
        }
        require! {
            levels.len() == 1,
            VIEW, "image-07072",
            "the view has {} mip levels, but a block-texel view must have 1", levels.len()
        }
    } else {
        let is_mutable = image.flags.contains(Flags::MUTABLE_FORMAT);
        require! {
            own.is_compatible(viewed),
            VIEW, if is_mutable { "image-01761" } else { "image-12397" },
            "format {viewed:?} is not compatible with the image's {own:?}"
        }
    }
    Ok(())
}
