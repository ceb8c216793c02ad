//! The bytes that transfers touch.

use ash::vk::{self, AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_check::{Footprint, Scope};
use tuff_transfer::BufferImageCopy;

use super::addresses;
use super::buffers::named_buffers;
use crate::command::{ImageInLayout, Transfer, TransferRegion};
use crate::image::Image;
use crate::{Buffer, Result};

const READ: Type = Type::TRANSFER_READ;
const WRITE: Type = Type::TRANSFER_WRITE;

pub(super) fn footprints(transfer: &Transfer) -> Result<Vec<Footprint>> {
    Ok(match transfer {
        Transfer::CopyBuffer(_) | Transfer::FillBuffer { .. } | Transfer::UpdateBuffer { .. } => {
            named_buffers(transfer.accesses())
        }
        Transfer::CopyBufferToImage(TransferRegion { source, target, region }) => {
            buffer_and_image((source, READ), (&target.image, WRITE), region)?
        }
        Transfer::CopyImageToBuffer(TransferRegion { source, target, region }) => {
            buffer_and_image((target, WRITE), (&source.image, READ), region)?
        }
        Transfer::CopyImage(copy) => between_images(Stage::COPY, copy)?,
        Transfer::ResolveImage(copy, _) => between_images(Stage::RESOLVE, copy)?,
        Transfer::BlitImage(TransferRegion { source, target, region }, _) => vec![
            between_corners(READ, &source.image, &region.src_subresource, region.src_offsets)?,
            between_corners(WRITE, &target.image, &region.dst_subresource, region.dst_offsets)?,
        ],
        Transfer::ClearColorImage { target, range, .. }
        | Transfer::ClearDepthStencilImage { target, range, .. } => {
            let image = &target.image;
            let footprint = image_footprint(Scope::new(Stage::CLEAR, WRITE), image);
            let slices = image.subresources(&image.cleared_range(*range)).addresses();
            vec![footprint.with(slices.unwrap_or_default())]
        }
        Transfer::CopyMemoryIndirect { .. } | Transfer::CopyMemoryToImageIndirect { .. } => {
            Vec::new()
        }
    })
}

fn image_footprint(scope: Scope, image: &Image) -> Footprint {
    Footprint::new(scope, format!("image {}", image.name))
}

/// The footprint of a box of texel blocks that starts at an offset in texels.
pub(crate) fn texel_box(
    scope: Scope,
    image: &Image,
    (subresource, offset): (&vk::ImageSubresourceLayers, vk::Offset3D),
    blocks: [u32; 3],
) -> Result<Footprint> {
    let mut footprint = image_footprint(scope, image);
    let (bound, info) = (image.bound()?, image.layout.info());
    bound.for_each_row(subresource, offset, blocks, &mut |row| footprint.add(addresses(row)))?;
    // Samplers read these in place of the blocks.
    for copy in bound.decoded {
        let (block, level) = (info.block_extent(), info.level_extent(subresource.mip_level));
        let start = [offset.x, offset.y, offset.z].map(i32::unsigned_abs);
        let mut texels = [0, 1, 2]
            .map(|axis| (blocks[axis] * block[axis]).min(level[axis].saturating_sub(start[axis])));
        texels[2] = if info.is_3d() { texels[2] } else { blocks[2] };
        copy.image()
            .for_each_row(subresource, offset, texels, &mut |row| footprint.add(addresses(row)))?;
    }
    Ok(footprint)
}

fn buffer_and_image(
    (buffer, buffer_access): (&Buffer, Type),
    (image, image_access): (&Image, Type),
    (offset, copy): &(u64, BufferImageCopy),
) -> Result<Vec<Footprint>> {
    let (bound, bytes) = (image.bound()?, buffer.range(*offset, vk::WHOLE_SIZE)?);
    let mut rows =
        Footprint::new(Scope::new(Stage::COPY, buffer_access), format!("buffer {}", buffer.name));
    copy.for_each_buffer_row(&bound, bytes, &mut |row| rows.add(addresses(row)))?;
    let (start, blocks) =
        ((&copy.subresource, copy.offset), bound.blocks(&copy.subresource, copy.extent));
    Ok(vec![rows, texel_box(Scope::new(Stage::COPY, image_access), image, start, blocks)?])
}

fn between_images(
    stage: Stage,
    TransferRegion { source, target, region }: &TransferRegion<
        ImageInLayout,
        ImageInLayout,
        vk::ImageCopy,
    >,
) -> Result<Vec<Footprint>> {
    let blocks = source.image.bound()?.blocks(&region.src_subresource, region.extent);
    let (from, to) = (
        (&region.src_subresource, region.src_offset),
        (&region.dst_subresource, region.dst_offset),
    );
    Ok(vec![
        texel_box(Scope::new(stage, READ), &source.image, from, blocks)?,
        texel_box(Scope::new(stage, WRITE), &target.image, to, blocks)?,
    ])
}

fn between_corners(
    access: Type,
    image: &Image,
    subresource: &vk::ImageSubresourceLayers,
    [a, b]: [vk::Offset3D; 2],
) -> Result<Footprint> {
    let offset = vk::Offset3D { x: a.x.min(b.x), y: a.y.min(b.y), z: a.z.min(b.z) };
    let extent = vk::Extent3D {
        width: a.x.abs_diff(b.x),
        height: a.y.abs_diff(b.y),
        depth: a.z.abs_diff(b.z),
    };
    let blocks = image.bound()?.blocks(subresource, extent);
    texel_box(Scope::new(Stage::BLIT, access), image, (subresource, offset), blocks)
}
