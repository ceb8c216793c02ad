//! Multisample resolves, for `vkCmdResolveImage` and for the end of a render pass.

mod routine;

use std::sync::Arc;

use ash::vk;
use tuff_engine::Routine;
use tuff_format::Format;
use tuff_workers::Workers;

use crate::error::Result;
use crate::subresources::aspect_pairs;
use crate::texel_box::TexelBox;
use crate::transfers::GRAIN;
use crate::{BoundImage, TransferError, Transfers};

/// What a resolve routine is specialized for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ResolveKey {
    format: &'static Format,
    samples: u32,
    mode: vk::ResolveModeFlags,
}

/// How `vkCmdResolveImage` combines samples.
#[derive(Clone, Copy, Debug)]
pub struct ResolveModes {
    /// For colour and depth.
    pub mode: vk::ResolveModeFlags,
    /// For stencil.
    pub stencil_mode: vk::ResolveModeFlags,
}

impl ResolveModes {
    /// Those of a command that names none: the average, or sample zero of integers.
    pub const DEFAULT: Self = Self {
        mode: vk::ResolveModeFlags::AVERAGE,
        stencil_mode: vk::ResolveModeFlags::SAMPLE_ZERO,
    };
}

/// The rectangle that one call resolves. Generated code reads it.
#[repr(C)]
struct Rectangle {
    source: u64,
    target: u64,
    source_row_pitch: u32,
    source_sample_pitch: u32,
    target_row_pitch: u32,
    width: u32,
    height: u32,
}

/// A compiled resolve of one plane's format.
#[derive(Debug)]
pub struct Resolver(Routine);

impl Resolver {
    /// Resolves `width` × `height` texels, on this thread.
    ///
    /// # Safety
    /// With their pitches, `source` must have that many texels of each sample, and `target` too.
    #[expect(clippy::too_many_arguments)]
    pub unsafe fn run(
        &self,
        source: *const u8,
        source_row_pitch: u32,
        source_sample_pitch: u32,
        target: *mut u8,
        target_row_pitch: u32,
        width: u32,
        height: u32,
    ) {
        let (source, target) = (source as u64, target as u64);
        let rectangle = Rectangle {
            source,
            target,
            source_row_pitch,
            source_sample_pitch,
            target_row_pitch,
            width,
            height,
        };
        // SAFETY: the routine stays inside the rectangle, for which the caller vouches.
        unsafe { self.0.run([&raw const rectangle as u64, 0, 0, 0]) };
    }
}

impl Transfers {
    /// The resolve of a single-aspect format, in one of the modes `SAMPLE_ZERO`, `AVERAGE`, `MIN`
    /// and `MAX`. Integers have no average, and take sample zero instead.
    pub fn resolver(
        &self,
        format: &'static Format,
        samples: u32,
        mode: vk::ResolveModeFlags,
    ) -> Result<Arc<Resolver>> {
        let key = ResolveKey { format, samples, mode };
        self.resolves.get_or_build(&key, || {
            Ok(Resolver(self.engine.compile(routine::build(key, self.engine.lanes()))?))
        })
    }

    /// Executes one region of `vkCmdResolveImage`.
    pub fn resolve(
        &self,
        workers: &Workers,
        source: &BoundImage<'_>,
        target: &BoundImage<'_>,
        region: &vk::ImageCopy,
        modes: ResolveModes,
    ) -> Result {
        let extent = source.blocks(&region.src_subresource, region.extent);
        aspect_pairs(region.src_subresource, region.dst_subresource).try_for_each(|[from, to]| {
            let is_stencil = from.aspect_mask == vk::ImageAspectFlags::STENCIL;
            let mode = if is_stencil { modes.stencil_mode } else { modes.mode };
            let from = source.texel_box(&from, region.src_offset, extent)?;
            self.resolve_box(
                workers,
                &from,
                &target.texel_box(&to, region.dst_offset, extent)?,
                mode,
            )
        })
    }

    fn resolve_box(
        &self,
        workers: &Workers,
        from: &TexelBox,
        to: &TexelBox,
        mode: vk::ResolveModeFlags,
    ) -> Result {
        if from.format.block_size != to.format.block_size {
            return Err(TransferError::BlockSize(from.format, to.format));
        }
        if let Some(format) =
            [from.format, to.format].into_iter().find(|it| !it.has_single_texels())
        {
            return Err(TransferError::Unsupported(format));
        }
        if to.samples != 1 {
            return Err(TransferError::Samples(from.samples, to.samples));
        }
        let resolver = self.resolver(from.format, from.samples, mode)?;
        to.write_from(workers, from, &|from, to| resolver.resolve_part(workers, from, to))
    }
}

impl Resolver {
    fn resolve_part(&self, workers: &Workers, from: &TexelBox, to: &TexelBox) -> Result {
        let ([width, height, layers], sources, targets) =
            (from.extent, from.region()?, to.region()?);
        let band = GRAIN.div_ceil(width.max(1));
        let bands = height.div_ceil(band);
        workers.for_each("resolving", (bands * layers) as usize, |index, _| {
            let (layer, top) = (index as u32 / bands, index as u32 % bands * band);
            let source = sources.row((layer * from.samples * height + top).into()).as_ptr();
            let target = targets.row((layer * height + top).into()).as_ptr();
            let (from, to, rows) = (from.level, to.level, band.min(height - top));
            // SAFETY: the band is inside both boxes, which are inside their memory.
            unsafe {
                self.run(
                    source,
                    from.row_pitch,
                    from.sample_pitch,
                    target,
                    to.row_pitch,
                    width,
                    rows,
                )
            };
        });
        Ok(())
    }
}
