//! From a view's parameters to its tables.

use std::ops::Range;

use ash::vk;
use smallvec::{SmallVec, smallvec};
use tuff_format::{DecodeMode, Encoding, Format};

use super::rules::{self, Selection};
use crate::{
    ImageLayout, Level, Placement, View, ViewFeatures, ViewInfo, ViewPlane, ViewTable, Violation,
};

/// `VK_IMAGE_CREATE_ALIAS_SINGLE_LAYER_DESCRIPTOR_BIT_KHR`, which is newer than `ash`.
const ALIAS_SINGLE_LAYER: vk::ImageCreateFlags = vk::ImageCreateFlags::from_raw(1 << 22);

impl View {
    /// Checks a view against the rules, and builds its tables.
    pub fn resolve(
        image: &ImageLayout,
        placement: Placement,
        info: &ViewInfo,
        features: ViewFeatures,
    ) -> Result<Self, Violation> {
        let Selection { levels, layers, slices } = rules::check(image.info(), info, features)?;

        let mut planes = whole_planes(image, placement, info);
        for plane in &mut planes {
            plane.table = select_levels(&plane.table, levels.clone(), info.min_lod);
            plane.table.aliases_single_layers = image.info().flags.contains(ALIAS_SINGLE_LAYER);
            if let Some(layers) = &layers {
                *plane = select_slices(plane, layers);
            }
        }
        // A sliced view keeps its whole table too, since only storage images see the slicing.
        let sliced = slices.map(|slices| Box::new(select_slices(&planes[0], &slices)));

        let ViewInfo { view_type, format, swizzle, range, usage, .. } = *info;
        let usage = usage.unwrap_or(image.info().usage);
        let aspects = range.aspect_mask;
        let decode_mode =
            if format.has_decode_modes() { info.decode_mode } else { DecodeMode::default() };
        Ok(Self { view_type, format, aspects, swizzle, usage, decode_mode, planes, sliced })
    }
}

fn select_levels(whole: &ViewTable, levels: Range<u32>, min_lod: f32) -> ViewTable {
    let level_count = levels.end - levels.start;
    let min_lod = (min_lod - levels.start as f32).max(0.0).min((level_count - 1) as f32);
    let kept = whole.levels.get(levels.start as usize..levels.end as usize).unwrap_or_default();
    let from_first = std::array::from_fn(|index| kept.get(index).copied().unwrap_or_default());
    ViewTable { level_count, min_lod, first_level: levels.start, levels: from_first, ..*whole }
}

fn select_slices(plane: &ViewPlane, slices: &Range<u32>) -> ViewPlane {
    let select = if plane.table.has_deep_blocks { Level::narrow } else { Level::select };
    let levels = plane.table.levels.map(|level| select(level, slices.clone()));
    ViewPlane { table: ViewTable { levels, ..plane.table }, ..*plane }
}

/// The planes that the view's format and aspects see, with all their levels and layers.
fn whole_planes(
    image: &ImageLayout,
    placement: Placement,
    info: &ViewInfo,
) -> SmallVec<[ViewPlane; 1]> {
    let plane = |index: usize, format: &'static Format| {
        let table = ViewTable { base: placement.planes[index], ..image.planes()[index].table };
        ViewPlane { format, table }
    };
    match info.format.encoding {
        Encoding::Compressed(_) => smallvec![compressed_plane(image, placement, info.format)],
        Encoding::Interleaved(ycbcr) => {
            let mut planes: SmallVec<[_; 1]> = ycbcr.planes().map(|it| plane(0, it)).collect();
            // A block holds two lumas.
            let double = |level: Level| Level { width: 2 * level.width, ..level };
            planes[0].table.levels = planes[0].table.levels.map(double);
            planes
        }
        Encoding::DepthStencil { .. } | Encoding::MultiPlanar(_) => {
            info.format.planes().enumerate().map(|(index, format)| plane(index, format)).collect()
        }
        Encoding::Channels(_) | Encoding::SharedExponent => {
            let index = image.info().format.plane_index(info.range.aspect_mask).unwrap_or(0);
            smallvec![plane(index, info.format)]
        }
    }
}

fn compressed_plane(
    image: &ImageLayout,
    placement: Placement,
    format: &'static Format,
) -> ViewPlane {
    match (placement.decoded, image.decoded(format)) {
        (Some(base), Ok(decoded)) => ViewPlane {
            format: format.decoded(),
            table: ViewTable { base, ..decoded.planes()[0].table },
        },
        _ => ViewPlane {
            format,
            table: ViewTable { base: placement.planes[0], ..image.texel_table() },
        },
    }
}
