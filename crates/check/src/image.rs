//! Judging image instructions: the view against the shader's type, and the texel against the view.

use std::borrow::Cow;

use ash::vk::{self, ImageViewType};
use tuff_format::Format;
use tuff_image::{Level, ViewPlane, ViewTable};
use tuff_memory::PageTable;
use tuff_spirv::{AccessKind, Dim, ImageType, NumericKind};
use tuff_texture::ViewState;

use crate::event::{ImageUse, Lane, Variable};
use crate::memory::{is_poisoned, verb};
use crate::races::Scope;
use crate::{Finding, Robustness, Verdict, ensure};
use tuff_descriptor::Descriptor;
use tuff_descriptor::declared_format;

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

fn judge_format(ty: ImageType, format: &Format) -> Verdict {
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
        let message =
            format!("the shader declares {:?}, but the descriptor is of another type", ty.dim);
        return Err(Finding { rule: "view-type", message });
    };
    let table = if state.is_buffer {
        let width = descriptor.size / format.block_size;
        Cow::Owned(ViewPlane::texel_buffer(format, descriptor.address, width).table)
    } else {
        // SAFETY: a live image descriptor holds the address of its view's table.
        Cow::Borrowed(unsafe { &*(descriptor.address as *const ViewTable) })
    };
    Ok((format, table))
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

impl Lane<'_> {
    pub(super) fn judge_image(
        &self,
        variable: &Variable,
        ty: ImageType,
        usage: ImageUse,
    ) -> Verdict {
        let suits = |descriptor: &Descriptor| {
            let (format, table) = contents(descriptor, ty)?;
            self.judge_view(descriptor, &table, ty, usage)?;
            judge_format(ty, format)
        };
        let Some(descriptor) = self.descriptor(variable, suits)? else { return Ok(()) };
        let (state, (format, table)) =
            (ViewState::from(descriptor.view), contents(&descriptor, ty)?);
        let table = &*table;
        let (kind, at) = match usage {
            ImageUse::Texel(kind) => (kind, [1, 2, 3, 4, 5].map(|value| self.word(value))),
            ImageUse::Sample
                if !state.mipmapped && ty.dim != Dim::DimCube && format.ycbcr().is_none() =>
            {
                let Some(at) = self.nearest_texel(table, ty) else { return Ok(()) };
                (AccessKind::Load, at)
            }
            _ => return Ok(()),
        };
        let Robustness { buffers, images, .. } = self.checker.robustness;
        let is_robust = if state.is_buffer { buffers } else { images };
        match locate(table, format, ty, kind, at) {
            Ok(Some(address)) => self.judge_texel(table, address, format.block_size, ty, kind, at),
            Ok(None) => Ok(()),
            Err(_) if is_robust => Ok(()),
            Err(finding) => Err(finding),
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

    /// The texel under normalized coordinates, if they are inside the image.
    fn nearest_texel(&self, table: &ViewTable, ty: ImageType) -> Option<[u32; 5]> {
        let [s, t, r, layer] = [1, 2, 3, 4].map(|value| f32::from_bits(self.word(value)));
        let [width, height, depth] = table.levels[0].extent().map(|size| size as f32);
        let z = if ty.dim == Dim::Dim3D { r * depth } else { layer.round_ties_even() };
        let is_inside = [(s * width, width), (t * height, height), (z, depth)];
        let [x, y, z] = is_inside.map(|(at, size)| (0.0..size).contains(&at).then_some(at as u32));
        Some([x?, y?, z?, 0, 0])
    }

    fn judge_texel(
        &self,
        table: &ViewTable,
        address: u64,
        size: u32,
        ty: ImageType,
        kind: AccessKind,
        [x, y, z, level, _]: [u32; 5],
    ) -> Verdict {
        self.leave_footprint(address, size, kind);
        // The padding after a row keeps the marker, which one written byte may then complete.
        let fills_words = (x + 1) * size <= (table.levels[level as usize].width * size) & !3;
        let is_judged = kind.needs_contents() && fills_words;
        // SAFETY: the texel is inside a live view.
        let is_undefined = is_judged && unsafe { is_poisoned(address, size) };
        ensure!(
            !is_undefined,
            "undefined-contents",
            "{} of texel ({x}, {y}, {z}), whose contents are undefined",
            verb(kind)
        );
        if ty.storage { self.touch(Scope::Device, address, size, kind) } else { Ok(()) }
    }
}
