//! From the shader's colour outputs to the attachments.

use std::mem::offset_of;

use ash::vk::ColorComponentFlags;
use tuff_format::{Format, Numeric};
use tuff_ir::{Type, Val, Words};
use tuff_spirv::{Outputs, Slot};
use tuff_texture::codec::{self, bytes};

use super::blend::{ALPHA, Color, Operands, logic_op};
use super::block::Block;
use super::key::{ColorKey, Combine};
use super::mask::Mask;
use super::{Parameters, advanced_blend};
use crate::samples::PIXEL;

/// A threshold between 0 and 1 for each pixel, from a Bayer matrix of 4×4.
fn dither([x, y]: [Val<'_>; 2]) -> Val<'_> {
    let quadrant = |bit: u32| ((x ^ y) >> bit & 1) * 2 + (y >> bit & 1);
    ((quadrant(0) * 4 + quadrant(1)).signed_to_float(Type::F32) + 0.5) / 16.0
}

/// The colour outputs of one block.
pub(super) struct Colors<'a, 'b> {
    pub block: Block<'b>,
    pub outputs: &'a Outputs<'b>,
}

impl<'b> Colors<'_, 'b> {
    /// An output word, with the fringe of a smooth line applied to the first alpha.
    fn word(&self, slot: Slot) -> Option<Val<'b>> {
        let word = self.outputs.get(slot)?;
        let is_faded = self.block.key.smooth_lines && slot == FIRST_ALPHA && word.ty() == Type::F32;
        Some(if is_faded { word * self.line_coverage() } else { word })
    }

    /// How much of each pixel a smooth line covers: its distance inside the fringed rectangle.
    fn line_coverage(&self) -> Val<'b> {
        let [x, y] = self.block.relative_position(None);
        let inside = |corner: usize| {
            let (from, to) = (self.block.corner(0), self.block.corner(corner));
            let [dx, dy] = [0, 1].map(|axis| (to[axis] - from[axis]).signed_to_float(Type::F32));
            let length = (dx * dx + dy * dy).sqrt();
            let along = (x * dx + y * dy) / length;
            (along.min(length - along) / PIXEL).clamp(0.0, 1.0)
        };
        inside(1) * inside(3)
    }

    /// Takes samples away in proportion to the first output's transparency.
    pub fn alpha_to_coverage(&self, mask: Mask<'b>) -> Mask<'b> {
        let key = self.block.key;
        match self
            .word(FIRST_ALPHA)
            .filter(|alpha| key.alpha_to_coverage && alpha.ty() == Type::F32)
        {
            Some(alpha) => {
                let samples = alpha.clamp(0.0, 1.0) * key.samples + dither(self.block.pixel());
                let kept = samples.float_to_signed(Type::I32);
                mask.and((kept.like(1) << kept) - 1)
            }
            None => mask,
        }
    }

    /// The colour in the output words that `slot` names, in the type that `format` takes.
    fn output(&self, format: &Format, slot: impl Fn(u32) -> Slot) -> Color<'b> {
        let ty = if format.is_integer() { Type::I32 } else { Type::F32 };
        let zero = self.block.b.zero(ty);
        let mut color =
            [0, 1, 2, 3].map(|component| self.word(slot(component)).map(|word| word.bitcast(ty)));
        if self.block.key.alpha_to_one && !format.is_integer() {
            color[ALPHA] = None;
        }
        [0, 1, 2, 3]
            .map(|component| color[component].unwrap_or(zero.like(u32::from(component == ALPHA))))
    }

    /// Writes the covered samples of every attachment.
    pub fn write(&self, mask: Mask<'b>) {
        for (index, key) in self.block.key.colors.iter().enumerate() {
            if let Some(key) = key {
                self.write_attachment(index, key, mask);
            }
        }
    }

    fn write_attachment(&self, index: usize, key: &ColorKey, mask: Mask<'b>) {
        let (b, format) = (self.block.b, key.format);
        let source =
            self.output(format, |component| Slot::Generic { location: key.location, component });
        // Without blending, all samples share one encoded texel.
        let encoded = matches!(key.combine, Combine::Replace | Combine::Logic(_))
            .then(|| codec::encode(b, format, source));
        let written = codec::channel_masks(format, key.components);
        let present = codec::channel_masks(format, ColorComponentFlags::RGBA);
        mask.for_each(|sample, covered| {
            let texels = self.block.texels(index, format, sample);
            let old = texels.load();
            let new = encoded.clone().unwrap_or_else(|| self.blend(key, source, &old));
            let merge = |word: usize| {
                let (old, new) = (old[word], new[word]);
                let new =
                    if let Combine::Logic(op) = key.combine { logic_op(op, new, old) } else { new };
                let is_whole = written[word] == present[word];
                covered
                    .select(if is_whole { new } else { old ^ ((old ^ new) & written[word]) }, old)
            };
            texels.store(&(0..old.len()).map(merge).collect::<Words<'b>>());
        });
    }

    /// The words of the texel that results from blending onto `old`.
    fn blend(&self, key: &ColorKey, source: Color<'b>, old: &[Val<'b>]) -> Words<'b> {
        let (b, format) = (self.block.b, key.format);
        let clamp = |color: Color<'b>| match format.numeric {
            Numeric::Unorm | Numeric::Srgb => color.map(|component| component.clamp(0.0, 1.0)),
            Numeric::Snorm => color.map(|component| component.clamp(-1.0, 1.0)),
            _ => color,
        };
        let destination = codec::decode(b, format, old);
        let blended = match key.combine {
            Combine::Blend { color, alpha } => {
                let constant = |index: usize| offset_of!(Parameters, blend_constants) + 4 * index;
                // Bytes are blended as they are, which saves scaling them down and up again.
                let steps = bytes::has_steps(format).then(|| bytes::decode_steps(format, old[0]));
                let operands = Operands {
                    source: clamp(source),
                    second_source: clamp(self.output(format, |component| Slot::SecondSource {
                        location: key.location,
                        component,
                    })),
                    destination,
                    constant: clamp(
                        [0, 1, 2, 3].map(|index| self.block.parameter(Type::F32, constant(index))),
                    ),
                    scale: steps.map_or(1.0, |_| bytes::STEPS),
                    scaled_destination: steps.unwrap_or(destination),
                };
                let blended = [0, 1, 2, 3]
                    .map(|index| operands.blend(if index == ALPHA { alpha } else { color }, index));
                if steps.is_some() {
                    return Words::from_elem(bytes::encode_steps(format, blended), 1);
                }
                blended
            }
            Combine::Advanced(op, state) => {
                advanced_blend::blend(format, op, state, clamp(source), destination)
            }
            Combine::Replace | Combine::Logic(_) => source,
        };
        codec::encode(b, format, blended)
    }
}

/// The output that alpha to coverage and smooth lines work on.
const FIRST_ALPHA: Slot = Slot::Generic { location: 0, component: ALPHA as u32 };
