//! The decoded copy of a compressed image.
//!
//! Blocks are decoded once, when they are written, and samplers then read plain texels. Only an
//! image whose blocks nothing but transfers can write has a copy, so it is never stale.

use ash::vk::ImageAspectFlags as Aspects;

use tuff_format::{Format, MAX_DECODED_BLOCK_SIZE};
use tuff_image::{ImageInfo, ImageLayout};
use tuff_memory::{SharedSpan, Span};
use tuff_workers::Workers;

use crate::error::Result;
use crate::region::Region;
use crate::texel_box::TexelBox;

/// The blocks that are worth handing to another thread.
const GRAIN: u32 = 512;

/// The texels of a compressed image, as one format decodes its blocks.
#[derive(Debug)]
pub struct DecodedCopy {
    format: &'static Format,
    pub(crate) layout: ImageLayout,
    pub(crate) memory: SharedSpan,
}

impl DecodedCopy {
    /// A copy in `memory`, with the [`ImageLayout::decoded`] layout, for blocks of `format`.
    pub fn new(format: &'static Format, layout: ImageLayout, memory: SharedSpan) -> Self {
        Self { format, layout, memory }
    }

    /// The compressed format.
    pub fn format(&self) -> &'static Format {
        self.format
    }

    /// Decodes an image whose memory is all zeros. In every format, that is one colour.
    pub fn decode_zeros(&self, workers: &Workers) {
        let mut texels = [0; MAX_DECODED_BLOCK_SIZE];
        self.format.decode_block(&[0; 16], &mut texels);
        Region::row_of(self.memory.span())
            .fill(workers, &texels[..self.format.decoded().block_size as usize]);
    }

    /// Decodes a box that a transfer has written.
    pub(crate) fn update(&self, workers: &Workers, blocks: &TexelBox) -> Result {
        let (rows, texels) = (blocks.region()?, self.image().level(Aspects::COLOR, blocks.mip)?);
        let ([x, y, z], [width, height, depth]) = (blocks.origin, blocks.extent);
        let grain = GRAIN.div_ceil(width.max(1));
        workers.for_each_range(
            "decoding",
            (height * depth) as usize,
            grain as usize,
            |range, _| {
                for index in range {
                    let (bytes, row) = (rows.row(index as u64), index as u32);
                    self.decode_row(bytes, [x, y + row % height, z + row / height], &texels);
                }
            },
        );
        Ok(())
    }

    /// Decodes consecutive blocks, of which the first has the given block coordinates.
    fn decode_row(&self, blocks: Span, [first, row, slice]: [u32; 3], texels: &TexelBox) {
        let ([block_width, block_height, _], size) =
            (self.format.block_extent, texels.format.block_size);
        let [.., block_depth] =
            ImageInfo { format: self.format, ..*self.layout.info() }.block_extent();
        let mut decoded = [0; MAX_DECODED_BLOCK_SIZE];
        let offsets = (0..blocks.size()).step_by(self.format.block_size as usize);
        for (column, offset) in (first..).zip(offsets) {
            let halves =
                [0, 8].map(|half| blocks.read::<[u8; 8]>(offset + half).unwrap_or_default());
            self.format.decode_block(halves.as_flattened(), &mut decoded);

            // Blocks at the far edges may reach past the level.
            let (x, top, front) = (column * block_width, row * block_height, slice * block_depth);
            let kept = (block_width.min(texels.level.width - x) * size) as usize;
            let lines = decoded.chunks_exact((block_width * size) as usize);
            for (index, line) in (0..block_height * block_depth).zip(lines) {
                let (y, z) = (top + index % block_height, front + index / block_height);
                if let Some(offset) = texels.level.texel_offset([x, y, z], size) {
                    texels.plane.write(offset.into(), &line[..kept]);
                }
            }
        }
    }
}
