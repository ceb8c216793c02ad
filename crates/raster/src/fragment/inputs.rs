//! The fragment shader's inputs: interpolated varyings and built-ins.

use std::mem::offset_of;

use ash::vk;
use spirv::BuiltIn;
use tuff_ir::{Address, Builder, Memory, Type, Val};
use tuff_spirv::{InterpolateAt, Interpolation, Sampling, Slot, Stage, TileImage, Varying};
use tuff_texture::codec;

use super::Arguments;
use super::block::{Block, Offset};
use super::coarse::Coarse;
use super::key::Shading;
use super::mask::Mask;
use crate::samples::PIXEL;
use crate::shape::{Plane, Shape};
use crate::target::{DEPTH, STENCIL};
use crate::vertex::W;

/// The weights of a primitive's second and third vertex, or none for a flat input.
type Weights<'b> = Option<[Val<'b>; 2]>;

/// What a coarse fragment learns from all its pixels' lanes, before the shader lets any of them rest.
#[derive(Clone, Copy)]
struct Gathered<'b> {
    centroid: Offset<'b>,
    sample_mask: Val<'b>,
    is_fully_covered: Val<'b>,
}

/// The fragment stage, as the shader sees it.
pub(super) struct Inputs<'b> {
    block: Block<'b>,
    /// The fragments, if they may cover several pixels.
    pub coarse: Option<Coarse<'b>>,
    /// What the primitive covers of the whole pixel, which decides the centroid.
    pixel_coverage: Mask<'b>,
    /// The pixel's part of the `SampleMask` input.
    sample_mask: Mask<'b>,
    gathered: Option<Gathered<'b>>,
    /// Whether the lane has a fragment, and so is no helper.
    pub is_live: Val<'b>,
    /// The weights of the inputs so far.
    weights: Vec<((Interpolation, Sampling), Weights<'b>)>,
    /// The size of the function after those inputs.
    pub end: usize,
}

impl<'b> Inputs<'b> {
    pub fn new(
        block: Block<'b>,
        coarse: Option<Coarse<'b>>,
        pixel_coverage: Mask<'b>,
        sample_mask: Mask<'b>,
        is_live: Val<'b>,
    ) -> Self {
        let gather = |coarse: Coarse<'b>| Gathered {
            centroid: coarse.centroid(pixel_coverage),
            sample_mask: coarse.coverage(sample_mask),
            is_fully_covered: coarse.all(is_fully_covered(&block, pixel_coverage)),
        };
        Self {
            block,
            coarse,
            gathered: coarse.map(gather),
            pixel_coverage,
            sample_mask,
            is_live,
            weights: Vec::new(),
            end: block.b.size(),
        }
    }

    fn sample(&self) -> Option<Val<'b>> {
        match self.sample_mask {
            Mask::One { sample, .. } => Some(sample),
            Mask::Many { .. } => None,
        }
    }

    /// The fragment's centre.
    fn center(&self) -> Offset<'b> {
        self.coarse.map(|coarse| coarse.center())
    }

    /// The sample that is being shaded, or else the centre.
    fn shaded_point(&self) -> Offset<'b> {
        let sample = self.sample().filter(|_| self.block.key.shading != Shading::Pixel);
        self.center().or_else(|| self.block.sample_offset(sample?))
    }

    /// The centre if the pixel is covered wholly or not at all, else its first covered sample.
    fn centroid(&self) -> Offset<'b> {
        if let Some(Gathered { centroid, .. }) = self.gathered {
            return centroid;
        }
        let Mask::Many { count, bits, .. } = self.pixel_coverage else { return None };
        let is_partial = bits.ne(0) & bits.ne((1 << count) - 1);
        let first = self.block.sample_offset(bits.trailing_zeros())?;
        Some(first.map(|offset| is_partial.select(offset, 0.0)))
    }

    fn point_of(&self, sampling: Sampling) -> Offset<'b> {
        match (sampling, self.block.key.shading) {
            (Sampling::Center, Shading::Pixel | Shading::Sample) => self.center(),
            (Sampling::Centroid, Shading::Pixel | Shading::Sample) => self.centroid(),
            _ => self.shaded_point(),
        }
    }

    /// A word of one of the primitive's vertices.
    fn vertex_word(&self, vertex: usize, word: u32) -> Val<'b> {
        let b = self.block.b;
        // Constants move above the depth test, where they cost hidden fragments a cache miss. That
        // pays only if they then serve many blocks.
        let memory = if self.block.prepares_shape { Memory::Constant } else { Memory::Mutable };
        let address = self.block.vertex(b.u32(vertex as u32));
        b.load_from(memory, Type::F32, Address::new(address, 4 * word))
    }

    /// The weights of the second and third vertex at a point, unless inputs are flat.
    fn weights_at(&self, interpolation: Interpolation, point: Offset<'b>) -> Weights<'b> {
        if interpolation == Interpolation::Flat || self.block.key.points {
            return None;
        }
        let mut perspective = None;
        let mut w = |vertex| match interpolation {
            Interpolation::NoPerspective => self.vertex_word(vertex, W),
            _ => *perspective.get_or_insert_with(|| self.block.w(point)),
        };
        Some([
            self.block.plane(Plane::Weight1, point) * w(1),
            self.block.plane(Plane::Weight2, point) * w(2),
        ])
    }

    /// The weights that an input's decorations ask for. Most inputs share them.
    fn weights_of(&mut self, input: &Varying) -> Weights<'b> {
        let decorations = (input.interpolation, input.sampling);
        if let Some(&(_, weights)) = self.weights.iter().find(|(known, _)| *known == decorations) {
            return weights;
        }
        let weights = self.weights_at(input.interpolation, self.point_of(input.sampling));
        self.weights.push((decorations, weights));
        weights
    }

    /// A word of the vertices, interpolated. It is exact where they agree.
    fn varying(&self, word: u32, weights: Weights<'b>) -> Val<'b> {
        let first = self.vertex_word(0, word);
        let add = |value, (weight, vertex): (Val<'b>, usize)| {
            weight.mul_add(self.vertex_word(vertex, word) - first, value)
        };
        weights.into_iter().flatten().zip(1..).fold(first, add)
    }

    /// A word of the vertex with an index in API order. An index past the last vertex means the last.
    fn corner_word(&self, word: u32, index: Val<'b>) -> Option<Val<'b>> {
        let (b, corners) = (self.block.b, self.block.key.corners?);
        let [first, second, third] = corners.vertices.map(u32::from);
        let place = index.eq(0).select(b.u32(first), index.eq(1).select(b.u32(second), third));
        Some(b.load(Type::I32, Address::new(self.block.vertex(place), 4 * word)))
    }

    /// The value of a varying or a barycentric coordinate where the vertices have `weights`.
    fn weighted(&self, slot: Slot, weights: Weights<'b>) -> Option<Val<'b>> {
        let Slot::BuiltIn { built_in: BuiltIn::BaryCoordKHR | BuiltIn::BaryCoordNoPerspKHR, index } =
            slot
        else {
            return Some(self.varying(self.block.key.layout.word(slot)?, weights));
        };
        let [second, third] = weights.unwrap_or([self.block.b.f32(0.0); 2]);
        let place = self.block.key.corners?.weights.get(index as usize).copied()?;
        Some([1.0 - second - third, second, third][usize::from(place)])
    }

    /// The place of the shaded point within its pixel, from 0 to 1.
    fn sample_position(&self, axis: usize) -> Val<'b> {
        let center = self.block.b.f32(0.5);
        self.shaded_point()
            .map_or(center, |offset| offset[axis].mul_add(1.0 / PIXEL as f32, center))
    }

    fn built_in(&self, built_in: BuiltIn, index: usize) -> Option<Val<'b>> {
        let (block, b) = (&self.block, self.block.b);
        Some(match (built_in, index) {
            (BuiltIn::FragCoord, 0 | 1) => {
                block.pixel()[index].signed_to_float(Type::F32) + self.sample_position(index)
            }
            (BuiltIn::FragCoord, 2) => block.plane(Plane::Depth, self.shaded_point()),
            (BuiltIn::FragCoord, 3) => block.plane(Plane::InverseW, self.shaded_point()),
            (BuiltIn::PointCoord, 0 | 1) => {
                let size = (block.corner(1)[0] - block.corner(0)[0]).signed_to_float(Type::F32);
                block.relative_position(self.point_of(Sampling::Center))[index] / size
            }
            (BuiltIn::FrontFacing, _) => !block.is_back_facing(),
            (BuiltIn::SampleId, _) => self.sample()?,
            (BuiltIn::SamplePosition, 0 | 1) => self.sample_position(index),
            (BuiltIn::SampleMask, 0) => {
                self.gathered.map_or(self.sample_mask.bits(), |it| it.sample_mask)
            }
            (BuiltIn::FullyCoveredEXT, _) => match self.gathered {
                Some(gathered) => gathered.is_fully_covered,
                None => is_fully_covered(block, self.pixel_coverage),
            },
            (BuiltIn::ShadingRateKHR, _) => self.coarse?.rate(),
            (BuiltIn::PrimitiveId, _) => {
                b.field(Type::I32, block.shape, offset_of!(Shape, source.primitive_id))
            }
            // What was written, even if there is no such layer or viewport.
            (BuiltIn::Layer, _) => self.vertex_word(0, block.key.layout.layer()?),
            (BuiltIn::ViewportIndex, _) => self.vertex_word(0, block.key.layout.viewport_index()?),
            (BuiltIn::ViewIndex, _) => view_index(b),
            _ => return None,
        })
    }
}

/// `FullyCoveredEXT` for each lane's pixel.
fn is_fully_covered<'b>(block: &Block<'b>, coverage: Mask<'b>) -> Val<'b> {
    match block.key.conservative {
        vk::ConservativeRasterizationModeEXT::OVERESTIMATE => block.is_inside_outline(),
        vk::ConservativeRasterizationModeEXT::UNDERESTIMATE => coverage.is_live(),
        _ => block.b.bool(false),
    }
}

/// The `ViewIndex` of the routine's draw.
pub(super) fn view_index(b: &Builder) -> Val<'_> {
    b.field(Type::I32, b.argument(3), offset_of!(Arguments, view_index))
}

impl<'b> Stage<'b> for Inputs<'b> {
    fn input(&mut self, input: &Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        let word = self.block.key.layout.word(input.slot);
        if let Some(vertex) = vertex {
            return self.corner_word(word?, vertex);
        }
        let is_weight = [BuiltIn::BaryCoordKHR, BuiltIn::BaryCoordNoPerspKHR]
            .into_iter()
            .any(|built_in| input.slot.is(built_in));
        let value = match input.slot {
            slot if word.is_some() || is_weight => {
                let weights = self.weights_of(input);
                self.weighted(slot, weights)
            }
            Slot::BuiltIn { built_in, index } => self.built_in(built_in, index as usize),
            _ => None,
        };
        self.end = self.block.b.size();
        value
    }

    fn is_helper(&mut self) -> Option<Val<'b>> {
        Some(!self.is_live)
    }

    fn interpolate(&mut self, input: &Varying, at: InterpolateAt<'b>) -> Option<Val<'b>> {
        let point = match (at, self.coarse) {
            (InterpolateAt::Centroid, _) => self.point_of(Sampling::Centroid),
            (InterpolateAt::Sample(sample), None) => self.block.sample_offset(sample),
            (InterpolateAt::Sample(sample), Some(coarse)) => coarse.sample(sample),
            (InterpolateAt::Offset(offset), None) => Some(offset.map(|pixels| pixels * PIXEL)),
            (InterpolateAt::Offset(offset), Some(coarse)) => Some(coarse.point(offset)),
        };
        self.weighted(input.slot, self.weights_at(input.interpolation, point))
    }

    fn tile_image(
        &mut self,
        which: TileImage<'b>,
        sample: Option<Val<'b>>,
    ) -> Option<[Val<'b>; 4]> {
        let (block, b) = (&self.block, self.block.b);
        let sample = sample.or(self.sample()).map_or(b.u32(0), |sample| sample % block.key.samples);
        let mut texel = [b.u32(0); 4];
        for &(target, location, format) in &block.key.tile_images {
            let is_wanted = match which {
                TileImage::Color(wanted) => wanted.eq(location) & (target < DEPTH),
                TileImage::Depth => b.bool(target == DEPTH),
                TileImage::Stencil => b.bool(target == STENCIL),
            };
            if is_wanted.constant() != Some(0) {
                let read =
                    codec::decode(b, format, &block.texels(target, format, sample).load_apart());
                texel = std::array::from_fn(|i| is_wanted.select(read[i].to_bits(), texel[i]));
            }
        }
        Some(texel)
    }

    fn attachment_position(&mut self) -> Option<[Val<'b>; 3]> {
        let [x, y] = self.coarse.map_or_else(|| self.block.pixel(), |coarse| coarse.first_pixel());
        Some([x, y, self.block.layer()])
    }
}
