//! Blits: copies that scale, mirror, filter and convert.

mod axis;
mod routine;

use ash::vk;
use axis::{Axis, Taps};
use tuff_format::Format;
use tuff_texture::Addressing;
use tuff_workers::Workers;

use crate::copy::copy_box;
use crate::error::Result;
use crate::subresources::{aspect_pairs, remaining};
use crate::texel_box::{Part, TexelBox};
use crate::transfers::GRAIN;
use crate::{BoundImage, TransferError, Transfers};

/// What a blit routine is specialized for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BlitKey {
    source: Addressing,
    target: &'static Format,
    taps: [Taps; 3],
}

/// One region of a blit. Generated code reads it.
#[repr(C)]
struct Job {
    /// The base of the source's table.
    source: u64,
    /// The source level's first entry in the page table, and its offset.
    source_start: [u32; 2],
    /// The address of the first texel to write.
    target: u64,
    axes: [Axis; 3],
}

impl Transfers {
    /// Executes one region of `vkCmdBlitImage`.
    pub fn blit(
        &self,
        workers: &Workers,
        source: &BoundImage<'_>,
        target: &BoundImage<'_>,
        region: &vk::ImageBlit,
        filter: vk::Filter,
    ) -> Result {
        let source = &source.texels();
        for [from, to] in aspect_pairs(region.src_subresource, region.dst_subresource) {
            let (from, from_ends) = corners(source, &from, region.src_offsets)?;
            let (to, to_ends) = corners(target, &to, region.dst_offsets)?;
            if from.extent.contains(&0) || to.extent.contains(&0) {
                continue;
            }
            check(&from, &to)?;
            let filter = if from.format.is_integer() { vk::Filter::NEAREST } else { filter };
            let axes = [0, 1, 2]
                .map(|index| Axis::new(index, &from, from_ends[index], &to, to_ends[index]));
            let has_deep_blocks = source.layout.info().block_extent()[2] > 1;
            let source = Addressing {
                format: from.format,
                has_deep_blocks,
                sparse: from.level.sparse.shape,
            };
            let key =
                BlitKey { source, target: to.format, taps: axes.map(|axis| axis.taps(filter)) };
            if from.format == to.format && key.taps == [Taps::Same; 3] {
                copy_box(workers, &from, &to)?;
            } else {
                self.blit_box(workers, key, &from, &to, axes)?;
            }
        }
        Ok(())
    }

    fn blit_box(
        &self,
        workers: &Workers,
        key: BlitKey,
        from: &TexelBox,
        to: &TexelBox,
        axes: [Axis; 3],
    ) -> Result {
        let build = || self.engine.compile(routine::build(key, self.engine.lanes()));
        let routine = self.blits.get_or_build(&key, build)?;
        let (source, source_start) =
            (from.plane.address(), [from.level.sparse.first, from.level.offset]);
        to.for_each_part(&mut |Part { start, extent, texels }| {
            let Some(target) = texels else { return Ok(()) };
            let axes = [0, 1, 2].map(|index| Axis {
                first: start[index],
                count: extent[index],
                ..axes[index]
            });
            let job = Job { source, source_start, target: target.address()?, axes };
            let [width, height, depth] = extent;
            let grain = GRAIN.div_ceil(width) as usize;
            workers.for_each_range("blitting", (height * depth) as usize, grain, |rows, _| {
                let arguments =
                    [std::ptr::from_ref(&job) as u64, rows.start as u64, rows.end as u64, 0];
                // SAFETY: the routine reads inside the source's level and writes inside the part.
                // Blits run on queues, whose work in flight keeps the source's sparse blocks.
                unsafe { routine.run(arguments) };
            });
            Ok(())
        })
    }
}

/// The box between two corners, and its two ends on each axis, which may be in either order.
fn corners<'a>(
    image: &BoundImage<'a>,
    subresource: &vk::ImageSubresourceLayers,
    [first, second]: [vk::Offset3D; 2],
) -> Result<(TexelBox<'a>, [[i64; 2]; 3])> {
    let info = image.layout.info();
    let layer = subresource.base_array_layer;
    let layers = remaining(layer, subresource.layer_count, info.layers);
    let [x, y, mut z] = [[first.x, second.x], [first.y, second.y], [first.z, second.z]]
        .map(|ends| ends.map(i64::from));
    if !info.is_3d() {
        z = [layer.into(), i64::from(layer) + i64::from(layers)];
    }
    let ends = [x, y, z];
    let level = image.texel_level(subresource.aspect_mask, subresource.mip_level)?;
    let area = level.part(ends.map(|[a, b]| a.min(b)), ends.map(|[a, b]| a.abs_diff(b) as u32))?;
    Ok((area, ends))
}

fn check(from: &TexelBox, to: &TexelBox) -> Result {
    let has_codec = |format: &Format| format.has_single_texels() && format.channel_bits() < 64;
    match [from.format.decoded(), to.format].into_iter().find(|format| !has_codec(format)) {
        Some(format) => Err(TransferError::Unsupported(format)),
        None if from.samples * to.samples > 1 => {
            Err(TransferError::Samples(from.samples, to.samples))
        }
        None => Ok(()),
    }
}
