//! The text of `tuff explain`.

use std::io::{Result, Write};

use ash::vk::{ImageAspectFlags as Aspects, ImageCreateFlags as Flags, ImageViewType as ViewType};
use ash::vk::{SparseImageFormatProperties, SparseImageMemoryRequirements};
use tuff_image::{ImageInfo, ImageLayout, Level, View, ViewPlane};

pub(super) fn image(out: &mut impl Write, layout: &ImageLayout) -> Result<()> {
    let ImageInfo { image_type, format, extent, levels, layers, samples, .. } = *layout.info();
    let (extent, size) = (dimensions(extent), layout.size());
    writeln!(
        out,
        "Image: {image_type:?} {format:?} {extent}, mips {levels}, layers {layers}, samples {samples}, {size} bytes"
    )?;
    layout.sparse_requirements().iter().try_for_each(|aspect| sparse_blocks(out, levels, aspect))
}

fn sparse_blocks(
    out: &mut impl Write,
    levels: u32,
    aspect: &SparseImageMemoryRequirements,
) -> Result<()> {
    let SparseImageFormatProperties { aspect_mask, image_granularity: size, .. } =
        aspect.format_properties;
    let shape = dimensions([size.width, size.height, size.depth]);
    write!(out, "       {aspect_mask:?} has sparse blocks of {shape} texels")?;
    match (
        aspect.image_mip_tail_first_lod,
        aspect.image_mip_tail_size,
        aspect.image_mip_tail_offset,
    ) {
        (first, ..) if first == levels => writeln!(out, ", and no mip tail"),
        (first, size, offset) => {
            writeln!(out, ", and from mip {first} a tail of {size} bytes at {offset}")
        }
    }
}

/// The table behind each way of using a view, and where the coordinates land in it.
pub(super) fn view(
    out: &mut impl Write,
    image: &ImageInfo,
    view: &View,
    coordinates: &[[i32; 3]],
) -> Result<()> {
    writeln!(out, "View:  {:?} {:?}", view.view_type, view.format)?;
    if image.has_sparse_blocks() {
        writeln!(out, "       Offsets and pitches are those inside a sparse block.")?;
    } else if view.format.is_compressed() {
        writeln!(out, "       Offsets are in the image's decoded copy, not in its memory.")?;
    }
    if let Some(vuid) = descriptor_restriction(image, view) {
        writeln!(out, "       It is valid, but must not be written to a descriptor ({vuid}).")?;
    }
    for (title, plane) in uses(view) {
        writeln!(out, "\n{title}: {:?}", plane.format)?;
        table(out, image, plane)?;
        coordinates.iter().try_for_each(|&at| landing(out, image, plane, at))?;
    }
    Ok(())
}

fn descriptor_restriction(image: &ImageInfo, view: &View) -> Option<&'static str> {
    match view.view_type {
        _ if !image.is_3d() => None,
        ViewType::TYPE_2D_ARRAY => Some("VUID-VkDescriptorImageInfo-imageView-06712"),
        ViewType::TYPE_2D if !image.flags.contains(Flags::TYPE_2D_VIEW_COMPATIBLE_EXT) => {
            Some("VUID-VkDescriptorImageInfo-imageView-07796")
        }
        _ => None,
    }
}

/// The uses that the view's format and type permit.
fn uses(view: &View) -> Vec<(String, &ViewPlane)> {
    use ash::vk::FormatFeatureFlags2 as Features;
    if view.format.ycbcr().is_some() {
        let planes = view.planes().iter().enumerate();
        return planes
            .map(|(index, plane)| (format!("Sampled image, plane {index}"), plane))
            .collect();
    }
    let attachment =
        |aspect| view.attachment(aspect).filter(|_| view.view_type != ViewType::TYPE_3D);
    let candidates = [
        ("Sampled image", Features::SAMPLED_IMAGE, Some(view.sampled())),
        ("Storage image", Features::STORAGE_IMAGE, Some(view.storage())),
        ("Colour attachment", Features::COLOR_ATTACHMENT, attachment(Aspects::COLOR)),
        ("Depth attachment", Features::DEPTH_STENCIL_ATTACHMENT, attachment(Aspects::DEPTH)),
        ("Stencil attachment", Features::DEPTH_STENCIL_ATTACHMENT, attachment(Aspects::STENCIL)),
    ];
    let permitted =
        candidates.into_iter().filter(|row| view.format.image_features().contains(row.1));
    permitted.filter_map(|(title, _, plane)| Some((title.to_owned(), plane?))).collect()
}

fn table(out: &mut impl Write, image: &ImageInfo, plane: &ViewPlane) -> Result<()> {
    let mut row = |[mip, slices, extent, offset, row_pitch, slice_pitch]: [&str; 6]| {
        writeln!(
            out,
            "  {mip:>3}  {slices:>10}  {extent:>16}  {offset:>10}  {row_pitch:>9}  {slice_pitch:>11}"
        )
    };
    row([
        "mip",
        &format!("{}s", z_name(image)),
        "size query",
        "offset",
        "row pitch",
        "slice pitch",
    ])?;
    levels(plane).try_for_each(|(mip, level)| {
        let cells = [
            mip.to_string(),
            format!("{}..{}", level.first_slice, level.first_slice + level.depth),
            dimensions(level.extent()),
            (plane.table.base + u64::from(level.offset)).to_string(),
            level.row_pitch.to_string(),
            level.slice_pitch.to_string(),
        ];
        row(cells.each_ref().map(String::as_str))
    })
}

fn landing(out: &mut impl Write, image: &ImageInfo, plane: &ViewPlane, at: [i32; 3]) -> Result<()> {
    let ([x, y, z], size) = (at, plane.format.block_size);
    levels(plane).try_for_each(|(mip, level)| {
        write!(out, "  ({x}, {y}, {z}) is ")?;
        let place = plane.table.locate(
            mip - plane.table.first_level,
            plane.format,
            at.map(i32::cast_unsigned),
        );
        let Some((block, offset)) = place else {
            let extent = dimensions(level.extent());
            return writeln!(
                out,
                "outside {extent} at mip {mip}: it reads as zero and is never written"
            );
        };
        let Level { row_pitch, slice_pitch, first_slice, .. } = level;
        let [start, byte] = [level.offset, offset].map(|it| plane.table.base + u64::from(it));
        write!(out, "in {} {} of mip {mip}, ", z_name(image), first_slice + z.cast_unsigned())?;
        match block {
            Some(block) => writeln!(out, "at byte {byte} of sparse block {block}"),
            None => writeln!(
                out,
                "at byte {byte} = {start} + {z}*{slice_pitch} + {y}*{row_pitch} + {x}*{size}"
            ),
        }
    })
}

/// A table's levels, each with its number in the image.
fn levels(plane: &ViewPlane) -> impl Iterator<Item = (u32, Level)> {
    (plane.table.first_level..).zip(plane.table.levels).take(plane.table.level_count as usize)
}

fn z_name(image: &ImageInfo) -> &'static str {
    if image.is_3d() { "slice" } else { "layer" }
}

fn dimensions([width, height, depth]: [u32; 3]) -> String {
    format!("{width}x{height}x{depth}")
}
