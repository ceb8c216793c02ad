//! Judging image instructions: the view against the shader's type, and the texel against the view.

use std::borrow::Cow;

use ash::vk::{self, ImageViewType};
use tuff_descriptor::{Descriptor, declared_format};
use tuff_format::Format;
use tuff_image::{Level, ViewPlane, ViewTable};
use tuff_memory::PageTable;
use tuff_spirv::{AccessKind, Dim, ImageType, NumericKind};
use tuff_texture::ViewState;

use super::Lane;
use super::descriptor::table_of;
use super::memory::is_poisoned;
use crate::emit::texel_granule;
use crate::finding::{Finding, Verdict, ensure, finding};
use crate::site::{ImageUse, Target, verb};
use crate::{Robustness, Spot};

/// Whether a view of one layer may stand in for the `needed` type, with or without `Arrayed`.
fn aliases(table: &ViewTable, needed: ImageViewType, actual: ImageViewType) -> bool {
    use ImageViewType as T;
    let pairs = [[T::TYPE_1D, T::TYPE_1D_ARRAY], [T::TYPE_2D, T::TYPE_2D_ARRAY]];
    let is_pair = pairs.iter().any(|pair| pair.contains(&needed) && pair.contains(&actual));
    is_pair && table.aliases_single_layers && table.levels[0].depth == 1
}

/// The view type that a shader's image type needs. An input attachment takes several.
fn needed_view_type(ty: ImageType) -> Option<ImageViewType> {
    Some(match (ty.dim, ty.arrayed) {
        (Dim::Dim1D, false) => ImageViewType::TYPE_1D,
        (Dim::Dim1D, true) => ImageViewType::TYPE_1D_ARRAY,
        (Dim::Dim2D, false) => ImageViewType::TYPE_2D,
        (Dim::Dim2D, true) => ImageViewType::TYPE_2D_ARRAY,
        (Dim::Dim3D, _) => ImageViewType::TYPE_3D,
        (Dim::DimCube, false) => ImageViewType::CUBE,
        (Dim::DimCube, true) => ImageViewType::CUBE_ARRAY,
        _ => return None,
    })
}

fn judge_format(ty: ImageType, format: &'static Format) -> Verdict {
    let (wants_integers, kind) = (ty.kind != NumericKind::Float, ty.kind);
    ensure!(
        format.is_integer() == wants_integers,
        "view-format",
        "the shader reads {kind:?} components, but the view's format is {format:?}"
    );
    if let Some(declared) = declared_format(ty).filter(|_| ty.storage) {
        ensure!(
            format == declared,
            "view-format",
            "the shader declares {declared:?}, but the view's format is {format:?}"
        );
    }
    Ok(())
}

/// The format and the table of a live descriptor, unless it is of another type than `ty`.
fn contents(
    descriptor: &Descriptor,
    ty: ImageType,
) -> Result<(&'static Format, Cow<'_, ViewTable>), Finding> {
    let state = ViewState::from(descriptor.view);
    let format = Format::of(state.format).filter(|_| state.is_buffer == (ty.dim == Dim::DimBuffer));
    let Some(format) = format else {
        let dim = ty.dim;
        return Err(finding!(
            "view-type",
            "the shader declares {dim:?}, but the descriptor is of another type"
        ));
    };
    let of_buffer = || {
        let width = if state.is_buffer { descriptor.size / format.block_size } else { 0 };
        Cow::Owned(ViewPlane::texel_buffer(format, descriptor.address, width).table)
    };
    Ok((format, table_of(descriptor).map_or_else(of_buffer, Cow::Borrowed)))
}

/// The address of a texel unless it is unbound, or a finding that spells out the view's own range.
fn locate(
    table: &ViewTable,
    format: &Format,
    ty: ImageType,
    kind: AccessKind,
    at: [u32; 5],
) -> Result<Option<u64>, Finding> {
    let ([x, y, z, level, sample], verb) = (at, verb(kind));
    let (levels, samples) = (table.level_count, table.samples);
    ensure!(
        level < levels,
        "out-of-bounds",
        "{verb} at level {}, but this view has {levels} levels",
        level as i32
    );
    ensure!(
        sample < samples,
        "out-of-bounds",
        "{verb} of sample {}, but this view has {samples} samples",
        sample as i32
    );
    let (row, mip) = (&table.levels[level as usize], table.first_level + level);
    let (axis, unit) = if ty.dim == Dim::Dim3D { ("z", "slices") } else { ("layer", "layers") };
    let (depth, range) = (row.depth, row.first_slice..row.first_slice + row.depth);
    ensure!(
        z < depth,
        "out-of-bounds",
        "{verb} at {axis} = {}, but this view has {depth} {unit} ({range:?} of mip {mip})",
        z as i32
    );
    let Level { width, height, .. } = *row;
    ensure!(
        x < width && y < height,
        "out-of-bounds",
        "{verb} at x = {}, y = {}, but this view is {width}×{height} (mip {mip})",
        x as i32,
        y as i32
    );
    let address = |(block, offset)| {
        let start = match block {
            // SAFETY: the table is a live view's, and the shader that uses it is in flight.
            Some(block) => unsafe { PageTable::block_at(table.base, block) }?.address(),
            None => table.base,
        };
        Some(start + u64::from(offset + sample * row.sample_pitch))
    };
    Ok(table.locate(level, format, [x, y, z]).and_then(address))
}

/// The address of the view's texel that is nearest to some coordinates, in a dense image.
fn nearest(table: &ViewTable, format: &Format, [x, y, z, level, _]: [u32; 5]) -> Option<u64> {
    let level = level.min(table.level_count.checked_sub(1)?);
    let extent = table.levels[level as usize].extent();
    let inside =
        |axis: usize| ([x, y, z][axis].cast_signed().max(0) as u32).min(extent[axis].max(1) - 1);
    let (block, offset) = table.locate(level, format, [0, 1, 2].map(inside))?;
    block.is_none().then(|| table.base + u64::from(offset))
}

/// Whether the marker fills the 4×4 texels around one of a decoded copy. Blocks are written whole,
/// so it is otherwise a colour that happens to have the same bits.
fn is_block_poisoned(table: &ViewTable, format: &Format, [x, y, z, level, _]: [u32; 5]) -> bool {
    let neighbour = |index: u32| [(x & !3) + index % 4, (y & !3) + index / 4, z, level, 0];
    let mut texels = (0..16).filter_map(|index| nearest(table, format, neighbour(index)));
    // SAFETY: the texels are inside a live view.
    texels.all(|address| unsafe { is_poisoned(address, format.block_size) })
}

impl Lane<'_> {
    pub(super) fn judge_image(&self, target: Target, usage: ImageUse) -> Verdict {
        let Target::Image(_, ty) = target else { return Ok(()) };
        let suits = |descriptor: &Descriptor| {
            let (format, table) = contents(descriptor, ty)?;
            let verdict = self.judge_view(descriptor, &table, ty, usage);
            let verdict = match usage {
                ImageUse::Query => verdict,
                _ => verdict.and_then(|()| judge_format(ty, format)),
            };
            verdict.map_err(|it| it.at(nearest(&table, format, [0; 5]).map(Spot::Around)))
        };
        let Some(descriptor) = self.descriptor(target, suits)? else { return Ok(()) };
        let (state, (format, table)) =
            (ViewState::from(descriptor.view), contents(&descriptor, ty)?);
        let table = &*table;
        let (kind, at) = match usage {
            ImageUse::Texel(kind) => (kind, [3, 4, 5, 6, 7].map(|value| self.word(value))),
            ImageUse::Sample if let Some(at) = self.sampled_texel(table, format) => {
                (AccessKind::Load, at)
            }
            _ => return Ok(()),
        };
        let Robustness { buffers, images, .. } = self.checker.robustness;
        let is_robust = if state.is_buffer { buffers } else { images };
        match locate(table, format, ty, kind, at) {
            Ok(Some(address)) => {
                let size = format.block_size;
                self.watch(address..address + u64::from(size), kind, || {
                    format!("({}, {}, {}) of the view", at[0], at[1], at[2])
                });
                let verdict = self.judge_contents(&descriptor, (format, table), address, kind, at);
                let verdict = verdict.and_then(|()| self.touch(target, address, size, kind));
                verdict.map_err(|finding| finding.at(Some(Spot::Texel(address))))
            }
            Ok(None) => Ok(()),
            Err(_) if is_robust => Ok(()),
            Err(finding) => Err(finding.at(nearest(table, format, at).map(Spot::Beside))),
        }
    }

    fn judge_view(
        &self,
        descriptor: &Descriptor,
        table: &ViewTable,
        ty: ImageType,
        usage: ImageUse,
    ) -> Verdict {
        let samples = table.samples;
        let declared = if ty.multisampled { "multisampled" } else { "single-sampled" };
        ensure!(
            ty.multisampled == (samples > 1),
            "view-type",
            "the shader declares a {declared} image, but the view has {samples} samples"
        );
        let Some(subject) = self.checker.subject(descriptor.handle) else { return Ok(()) };
        if let Some((needed, actual)) = needed_view_type(ty).zip(subject.view_type()) {
            ensure!(
                needed == actual || aliases(table, needed, actual),
                "view-type",
                "the shader needs a view of type {needed:?}, but it is {actual:?}"
            );
        }
        let expected = vk::ImageLayout::from_raw(descriptor.extra as i32);
        if let Some(actual) = subject.other_layout(expected) {
            ensure!(
                usage == ImageUse::Query || expected == Descriptor::ANY_LAYOUT,
                "image-layout",
                "the descriptor says {expected:?}, but the image is in {actual:?}"
            );
        }
        Ok(())
    }

    /// The texel whose granule a sampling instruction has passed, if the texels are plain rows.
    fn sampled_texel(&self, table: &ViewTable, format: &Format) -> Option<[u32; 5]> {
        let is_plain =
            !format.is_compressed() && format.ycbcr().is_none() && table.base == self.wide(1);
        let offset = u64::from(self.word(2)) * u64::from(texel_granule(format.block_size));
        let (level, [x, y, z]) = table.texel_at(offset, format.block_size).filter(|_| is_plain)?;
        Some([x, y, z, level, 0])
    }

    fn judge_contents(
        &self,
        descriptor: &Descriptor,
        (format, table): (&Format, &ViewTable),
        address: u64,
        kind: AccessKind,
        at @ [x, y, z, level, _]: [u32; 5],
    ) -> Verdict {
        let size = format.block_size;
        // The padding after a row keeps the marker, which one written byte may then complete.
        let fills_words = (x + 1) * size <= (table.levels[level as usize].width * size) & !3;
        let is_judged = kind.needs_contents() && fills_words;
        // SAFETY: the texel is inside a live view.
        let is_marked = is_judged && unsafe { is_poisoned(address, size) };
        let is_decoded =
            || self.checker.subject(descriptor.handle).is_some_and(|it| it.is_compressed());
        ensure!(
            !is_marked || is_decoded() && !is_block_poisoned(table, format, at),
            "undefined-contents",
            "{} of texel ({x}, {y}, {z}), whose contents are undefined",
            verb(kind)
        );
        Ok(())
    }
}
