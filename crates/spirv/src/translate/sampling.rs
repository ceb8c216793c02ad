//! Sampling and gathering instructions.

use spirv::Op;
use tuff_ir::Val;

use super::Translator;
use super::image::Options;
use super::values::{Operation, Scalars};
use crate::error::Fallible;
use crate::module::Id;
use crate::reflection::ImageType;
use crate::resources::{Descriptor, Image, Lod, Resources, Sample};

/// Something that [`Resources`] can tell of a sample.
type Question<'b> =
    fn(&mut dyn Resources<'b>, Image<'b>, Descriptor<'b>, &Sample<'b>) -> [Val<'b>; 4];

fn gathers(op: Op) -> bool {
    matches!(op, Op::ImageGather | Op::ImageDrefGather)
}

fn projects(op: Op) -> bool {
    (Op::ImageSampleProjImplicitLod..=Op::ImageSampleProjDrefExplicitLod).contains(&op)
}

fn compares(op: Op) -> bool {
    matches!(
        op,
        Op::ImageSampleDrefImplicitLod
            | Op::ImageSampleDrefExplicitLod
            | Op::ImageSampleProjDrefImplicitLod
            | Op::ImageSampleProjDrefExplicitLod
            | Op::ImageDrefGather
    )
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn sample(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let texel = self.ask(operation, |resources, image, sampler, how| {
            resources.sample(image, sampler, how)
        })?;
        self.texel_result(operation, texel)
    }

    /// Whether the instruction reads a texel that has no memory.
    pub(super) fn samples_unbound(&mut self, operation: Operation<'a>) -> Fallible<Val<'b>> {
        let components = self.ask(operation, |resources, image, sampler, how| {
            resources.samples_unbound(image, sampler, how)
        })?;
        Ok(components.into_iter().fold(self.b.bool(false), |any, is_unbound| any | is_unbound))
    }

    fn ask(&mut self, operation: Operation<'a>, question: Question<'b>) -> Fallible<[Val<'b>; 4]> {
        let (image, sampler) = self.sampled_image(operation.first::<1>()?[0])?;
        let has_third = gathers(operation.op) || compares(operation.op);
        let options = Options::parse(operation.rest(2 + usize::from(has_third)));
        let mut how = self.sample_operands(operation, image.ty, options)?;
        let Some(offsets) = options.offsets.filter(|_| how.gather.is_some()) else {
            return Ok(question(self.resources, image, sampler, &how));
        };
        let mut texel = [self.b.u32(0); 4];
        for (index, component) in texel.iter_mut().enumerate() {
            how.offset = Some(self.integers(offsets, 2 * index, 2)?);
            // Each offset picks the texel (i0, j0) of its footprint, which a gather gives last.
            *component = question(self.resources, image, sampler, &how)[3];
        }
        Ok(texel)
    }

    fn sample_operands(
        &mut self,
        operation: Operation<'a>,
        ty: ImageType,
        options: Options,
    ) -> Fallible<Sample<'b>> {
        let (op, axes, [_, coordinate]) = (operation.op, ty.dimensions(), operation.first()?);
        let third = operation.first().map(|[_, _, third]| third);
        // The coordinate after the axes is the layer or the divisor.
        let all: [Val; 4] =
            self.singles(coordinate, axes + usize::from(projects(op) || ty.arrayed))?;
        let project = |x: Val<'b>| if projects(op) { x / all[axes] } else { x };
        let coordinate = |axis| if axis < axes { project(all[axis]) } else { self.b.f32(0.0) };
        let coordinates = std::array::from_fn(coordinate);
        let (reference, gather) = match op {
            Op::ImageGather => (None, Some(self.literal(third?)? % 4)),
            _ if compares(op) => {
                (self.optional_single(Some(third?))?.map(project), gathers(op).then_some(0))
            }
            _ => (None, None),
        };
        Ok(Sample {
            coordinates,
            layer: ty.arrayed.then_some(all[axes]),
            lod: self.lod(op, options, axes)?,
            min_lod: self.optional_single(options.min_lod)?,
            reference,
            offset: options.offset.map(|offset| self.integers(offset, 0, axes)).transpose()?,
            gather,
        })
    }

    fn lod(&mut self, op: Op, options: Options, axes: usize) -> Fallible<Lod<'b>> {
        Ok(match (self.optional_single(options.lod)?, options.gradient_x.zip(options.gradient_y)) {
            (Some(lod), _) => Lod::Explicit(lod),
            (_, Some((dx, dy))) => {
                Lod::Gradient { dx: self.singles(dx, axes)?, dy: self.singles(dy, axes)? }
            }
            _ if gathers(op) && options.bias.is_none() => Lod::Explicit(self.b.f32(0.0)),
            _ => {
                self.require_quads()?;
                Lod::Implicit { bias: self.optional_single(options.bias)? }
            }
        })
    }

    fn optional_single(&mut self, id: Option<Id>) -> Fallible<Option<Val<'b>>> {
        id.map(|id| Ok(self.singles::<1>(id, 1)?[0])).transpose()
    }
}
