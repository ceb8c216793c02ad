//! Multisampled rendering to single-sampled attachments. Each is replaced by a multisampled
//! surface, which is resolved into it at the end and whose pages are touched only if need be.

use ash::vk;
use tuff_image::{ImageInfo, ImageLayout};
use tuff_raster::{Attachment, Load, Store, Surface};

use crate::graphics::RenderingInfo;
use crate::{Device, Memory, Result};

/// Makes the multisampled surfaces of one rendering.
pub(super) struct ImplicitSamples<'a> {
    pub device: &'a Device,
    pub info: &'a RenderingInfo,
    /// The memory of those made so far.
    pub memory: Vec<Memory>,
}

impl ImplicitSamples<'_> {
    /// What is drawn to in place of `attachment`: itself, unless it needs more samples.
    pub fn substitute(
        &mut self,
        attachment: Attachment,
        mode: vk::ResolveModeFlags,
    ) -> Result<Attachment> {
        let Attachment { surface: original, load, store, .. } = attachment;
        let Some(samples) = self.info.implicit_samples.filter(|_| original.samples == 1) else {
            return Ok(attachment);
        };
        let vk::Rect2D { offset, extent } = self.info.area;
        let layers = self.info.view_mask.checked_ilog2().map_or(self.info.layers, |last| last + 1);
        let end =
            |start: i32, length: u32, limit| length.saturating_add_signed(start).clamp(1, limit);
        let [width, height, depth] = original.level.extent();
        let size = [end(offset.x, extent.width, width), end(offset.y, extent.height, height), 1];
        let layout = ImageLayout::new(ImageInfo {
            layers: layers.clamp(1, depth),
            samples,
            usage: vk::ImageUsageFlags::COLOR_ATTACHMENT,
            ..ImageInfo::new(vk::ImageType::TYPE_2D, original.format, size)
        })?;
        let memory = Memory::allocate(self.device, layout.size())?;
        let (base, level) = (memory.span().address(), layout.planes()[0].table.levels[0]);
        let surface = Surface { samples, base, level, ..original };
        self.memory.push(memory);
        if matches!(load, Load::Keep) {
            // SAFETY: the original is a view's, and the new surface is no larger and is allocated.
            unsafe {
                replicate(&original, &surface, [offset.x, offset.y].map(|at| at.max(0) as u32))
            };
        }
        let resolve = (store == Store::Keep).then_some((original, mode));
        Ok(Attachment { surface, load, store: Store::DontCare, resolve })
    }
}

/// Copies each texel from `[left, top]` on to all samples of `to`. Unbound ones stay zeros there.
///
/// # Safety
///
/// Both surfaces must describe valid memory, apart, and have the same format.
unsafe fn replicate(from: &Surface, to: &Surface, [left, top]: [u32; 2]) {
    let ([width, height, layers], size) = (to.level.extent(), to.format.block_size);
    let extent = [width.saturating_sub(left), height.saturating_sub(top), layers];
    for piece in from.level.pieces([left, top, 0], extent) {
        // SAFETY: the caller vouches for the surface.
        let Some(first) = (unsafe { from.address_of(&piece) }) else { continue };
        let ([x, y, z], [length, rows, slices]) = (piece.start, piece.extent);
        for (slice, row) in (0..slices).flat_map(|slice| (0..rows).map(move |row| (slice, row))) {
            let source = first.wrapping_add(
                (slice * piece.level.slice_pitch + row * piece.level.row_pitch) as usize,
            );
            let Some(offset) = to.level.texel_offset([left + x, top + y + row, z + slice], size)
            else {
                return;
            };
            for sample in 0..to.samples {
                let target =
                    (to.base + u64::from(offset + sample * to.level.sample_pitch)) as *mut u8;
                // SAFETY: both rows are inside their surfaces, since `from` is at least as large.
                unsafe { target.copy_from_nonoverlapping(source, (length * size) as usize) };
            }
        }
    }
}
