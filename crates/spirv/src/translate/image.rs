//! Image instructions, brought into the form that [`Resources`](crate::Resources) takes.

use spirv::{Dim, ImageOperands, Op};
use tuff_ir::{Type as IrType, Val};

use super::Translator;
use super::pointers::{Pointer, Target};
use super::scalar::{Class, Sign, resize_integer};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, require};
use crate::module::{Id, Instruction};
use crate::program::types::{HANDLE_SCALARS, Scalar, Shape};
use crate::reflection::{DescriptorKind, ImageType, NumericKind, ShaderStage};
use crate::resources::{Descriptor, Image, Lod, Sample, Texel, TexelPosition};
use crate::stage::TileImage;

/// Whether an instruction is an image instruction that has a result.
pub fn handles(op: Op) -> bool {
    (Op::SampledImage..=Op::ImageQuerySamples).contains(&op)
}

/// The optional operands of an image instruction.
#[derive(Clone, Copy, Default)]
struct Options {
    bias: Option<Id>,
    lod: Option<Id>,
    gradient_x: Option<Id>,
    gradient_y: Option<Id>,
    offset: Option<Id>,
    /// An array of four offsets, for a gather.
    offsets: Option<Id>,
    sample: Option<Id>,
    min_lod: Option<Id>,
}

impl Options {
    fn parse(words: &[u32]) -> Self {
        let mask = ImageOperands::from_bits_truncate(words.first().copied().unwrap_or(0));
        let mut ids = words.iter().skip(1).copied();
        let mut take = |flags: ImageOperands| mask.intersects(flags).then(|| ids.next())?;
        Self {
            bias: take(ImageOperands::BIAS),
            lod: take(ImageOperands::LOD),
            gradient_x: take(ImageOperands::GRAD),
            gradient_y: take(ImageOperands::GRAD),
            offset: take(ImageOperands::CONST_OFFSET | ImageOperands::OFFSET),
            offsets: take(ImageOperands::CONST_OFFSETS | ImageOperands::OFFSETS),
            sample: take(ImageOperands::SAMPLE),
            min_lod: take(ImageOperands::MIN_LOD),
        }
    }
}

/// The scalar type of an image's components.
fn component_type(image: ImageType) -> Scalar {
    match image.kind {
        NumericKind::Float => Scalar::Float(32),
        _ if image.wide => Scalar::Int(64),
        _ => Scalar::WORD,
    }
}

/// The variable and the array element of the handle that some scalars start with.
fn handle<'b>(scalars: &[Val<'b>]) -> Fallible<(Id, Val<'b>)> {
    match *scalars {
        [variable, element, ..] if let Some(variable) = variable.constant() => {
            Ok((variable as Id, element))
        }
        _ => Err(Fault::unsupported("an image or sampler that is chosen at run time")),
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    /// The first `count` components of a float operand as `F32`s, followed by zeros.
    pub(super) fn singles<const N: usize>(
        &mut self,
        id: Id,
        count: usize,
    ) -> Fallible<[Val<'b>; N]> {
        let (_, floats) = self.operand(id, Class::Float)?;
        require(floats.len() >= count, "an operand has too few components")?;
        let component = |index: usize| {
            if index < count { floats[index].resize_float(IrType::F32) } else { self.b.f32(0.0) }
        };
        Ok(std::array::from_fn(component))
    }

    /// `count` components of an integer operand, from `first` on, as `I32`s followed by zeros.
    fn integers<const N: usize>(
        &mut self,
        id: Id,
        first: usize,
        count: usize,
    ) -> Fallible<[Val<'b>; N]> {
        let value = self.value(id)?;
        let scalar = value.ty.scalar.filter(|scalar| scalar.class() == Class::Int);
        let scalar = scalar.ok_or(Fault::BadId { id, expected: "made of integers" })?;
        let integers = self.flatten(value)?;
        require(integers.len() >= first + count, "an operand has too few components")?;
        let word =
            |index: usize| scalar.resize(integers[first + index], Scalar::WORD, Sign::Signed);
        Ok(std::array::from_fn(|index| if index < count { word(index) } else { self.b.u32(0) }))
    }

    fn single(&mut self, id: Option<Id>) -> Fallible<Option<Val<'b>>> {
        id.map(|id| Ok(self.singles::<1>(id, 1)?[0])).transpose()
    }

    fn word_or_zero(&mut self, id: Option<Id>) -> Fallible<Val<'b>> {
        id.map_or(Ok(self.b.u32(0)), |id| self.word(id, Sign::Signed))
    }

    /// The scalars of an image, a sampler or a sampled image.
    fn handles(&mut self, id: Id) -> Fallible<Scalars<'b>> {
        let value = self.value(id)?;
        match value.ty.shape {
            Shape::Image(_) | Shape::Sampler | Shape::SampledImage(_) => self.flatten(value),
            _ => Err(Fault::BadId { id, expected: "an image or a sampler" }),
        }
    }

    fn image_type(&self, variable: Id) -> Fallible<ImageType> {
        match self.program.descriptor_variable(variable)?.kind {
            DescriptorKind::Image(ty) | DescriptorKind::CombinedImageSampler(ty)
                if ty.dim != Dim::DimTileImageDataEXT =>
            {
                Ok(ty)
            }
            _ => Err(Fault::BadId { id: variable, expected: "an image variable" }),
        }
    }

    fn image(&mut self, id: Id) -> Fallible<Image<'b>> {
        let (variable, element) = handle(&self.handles(id)?)?;
        Ok(Image {
            ty: self.image_type(variable)?,
            descriptor: self.descriptor(variable, element)?,
        })
    }

    fn writable_image(&mut self, variable: Id, element: Val<'b>) -> Fallible<Image<'b>> {
        let ty = self.image_type(variable)?;
        require(ty.storage && ty.dim != Dim::DimSubpassData, "the image is not a storage image")?;
        Ok(Image { ty, descriptor: self.written_descriptor(variable, element)? })
    }

    fn sampled_image(&mut self, id: Id) -> Fallible<(Image<'b>, Descriptor<'b>)> {
        let image = self.image(id)?;
        let (variable, element) = handle(&self.handles(id)?[HANDLE_SCALARS as usize..])?;
        let kind = self.program.descriptor_variable(variable)?.kind;
        let is_sampler =
            matches!(kind, DescriptorKind::Sampler | DescriptorKind::CombinedImageSampler(_));
        let has_texels = !matches!(image.ty.dim, Dim::DimBuffer | Dim::DimSubpassData);
        require(is_sampler && has_texels && !image.ty.wide, "these cannot be sampled")?;
        let sampler = self.descriptor(variable, element)?;
        if let Some(plan) = self.draft() {
            plan.reflection.sampled_pairs.push((image.descriptor.variable, sampler.variable));
        }
        Ok((image, sampler))
    }

    pub(super) fn image_instruction(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [first] = operation.first()?;
        match operation.op {
            Op::SampledImage => {
                let mut handles = self.handles(first)?;
                handles.extend(self.handles(operation.first::<2>()?[1])?);
                Ok(handles)
            }
            Op::Image => Ok(self.handles(first)?[..HANDLE_SCALARS as usize].into()),
            Op::ImageFetch | Op::ImageRead => {
                let image = self.image(first)?;
                let mut position = self.position(
                    image.ty,
                    operation.first::<2>()?[1],
                    Options::parse(operation.rest(2)),
                )?;
                if image.ty.dim == Dim::DimSubpassData && image.ty.multisampled {
                    // A multisampled subpass may read a single-sampled attachment.
                    position.sample = position.sample.min(self.resources.samples(image) - 1);
                }
                let texel = self.resources.read(image, &position);
                self.texel_result(operation, texel)
            }
            Op::ImageQueryLod => {
                self.require_quads()?;
                let (image, sampler) = self.sampled_image(first)?;
                let coordinates =
                    self.singles(operation.first::<2>()?[1], image.ty.dimensions())?;
                Ok(self.resources.query_lod(image, sampler, coordinates)[..].into())
            }
            Op::ImageQuerySize
            | Op::ImageQuerySizeLod
            | Op::ImageQueryLevels
            | Op::ImageQuerySamples => self.query(operation),
            Op::ImageQueryFormat | Op::ImageQueryOrder => {
                Err(Fault::unsupported("this instruction"))
            }
            _ => self.sample(operation),
        }
    }

    /// Reads the current fragment's place in an attachment.
    pub(super) fn tile_image(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        self.require_stage(&[ShaderStage::Fragment])?;
        self.uses(|uses| &mut uses.tile_images);
        let (which, sample) = match operation.op {
            Op::DepthAttachmentReadEXT => (TileImage::Depth, operation.rest(0)),
            Op::StencilAttachmentReadEXT => (TileImage::Stencil, operation.rest(0)),
            _ => {
                let (variable, element) = handle(&self.handles(operation.first::<1>()?[0])?)?;
                let location = self.program.decorations.of(variable).location.unwrap_or(0);
                (TileImage::Color(element + location), operation.rest(1))
            }
        };
        let sample = sample.first().map(|&id| self.word(id, Sign::Unsigned)).transpose()?;
        let texel = self.stage.tile_image(which, sample).unwrap_or([self.b.u32(0); 4]);
        self.texel_result(operation, texel)
    }

    /// As many components of a texel as the result has, in its type.
    fn texel_result(&self, operation: Operation<'a>, texel: Texel<'b>) -> Fallible<Scalars<'b>> {
        let scalar = operation.ty.numeric()?;
        let convert = |&value: &Val<'b>| match scalar {
            Scalar::Int(_) => {
                scalar.narrow(resize_integer(value.to_bits(), scalar.ir_type(), Sign::Unsigned))
            }
            _ => scalar.narrow(value.as_float().resize_float(IrType::F32)),
        };
        Ok(texel.iter().take(operation.ty.scalars as usize).map(convert).collect())
    }

    fn query(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (image, result) = (self.image(operation.arguments[0])?, operation.result(Class::Int)?);
        let words: Scalars = match operation.op {
            Op::ImageQueryLevels => [self.resources.levels(image)][..].into(),
            Op::ImageQuerySamples => [self.resources.samples(image)][..].into(),
            _ => {
                let level = self.word_or_zero(operation.arguments.get(1).copied())?;
                let size = self.resources.size(image, level);
                let axes = if image.ty.dim == Dim::DimCube { 2 } else { image.ty.dimensions() };
                size.extent
                    .into_iter()
                    .take(axes)
                    .chain(image.ty.arrayed.then_some(size.layers))
                    .collect()
            }
        };
        Ok(words
            .into_iter()
            .map(|word| Scalar::WORD.resize(word, result, Sign::Unsigned))
            .collect())
    }

    fn position(
        &mut self,
        ty: ImageType,
        coordinate: Id,
        options: Options,
    ) -> Fallible<TexelPosition<'b>> {
        let is_cube = ty.dim == Dim::DimCube;
        let axes = if is_cube { 2 } else { ty.dimensions() };
        let mut coordinates: [Val; 3] = self.integers(coordinate, 0, axes)?;
        let [mut layer] = self.integers(coordinate, axes, usize::from(is_cube || ty.arrayed))?;
        let mut add = |offset: [Val<'b>; 3]| {
            (0..axes).for_each(|axis| coordinates[axis] = coordinates[axis] + offset[axis])
        };
        if let Some(offset) = options.offset {
            add(self.integers(offset, 0, axes)?);
        }
        if ty.dim == Dim::DimSubpassData {
            self.require_stage(&[ShaderStage::Fragment])?;
            let fragment = self.stage.attachment_position().unwrap_or([self.b.u32(0); 3]);
            add(fragment);
            layer = fragment[2];
        }
        let (level, sample) = (self.word_or_zero(options.lod)?, self.word_or_zero(options.sample)?);
        Ok(TexelPosition { coordinates, layer, level, sample })
    }

    pub(super) fn image_write(&mut self, instruction: Instruction<'a>) -> Fallible {
        let [image, coordinate, texel] = instruction.first()?;
        let (variable, element) = handle(&self.handles(image)?)?;
        let image = self.writable_image(variable, element)?;
        let position = self.position(image.ty, coordinate, Options::parse(instruction.rest(3)))?;
        let component = component_type(image.ty);
        let (scalar, values) = self.operand(texel, component.class())?;
        let sign = if image.ty.kind == NumericKind::Sint { Sign::Signed } else { Sign::Unsigned };
        let texel = std::array::from_fn(|index| match (values.get(index), scalar) {
            (None, _) => self.b.zero(component.ir_type()),
            (Some(value), Scalar::Float(_)) => value.resize_float(IrType::F32),
            (Some(&value), _) => scalar.resize(value, component, sign),
        });
        let enabled = self.side_effect();
        self.resources.write(image, &position, texel, enabled);
        Ok(())
    }

    pub(super) fn texel_pointer(&mut self, operation: Operation<'a>) -> Fallible<Pointer<'a, 'b>> {
        let [pointer, coordinate, sample] = operation.first()?;
        let Target::Descriptors { variable, element } = self.pointer(pointer)?.target else {
            return Err(Fault::BadId { id: pointer, expected: "a pointer to an image" });
        };
        let image = self.writable_image(variable, element)?;
        let options =
            Options { sample: image.ty.multisampled.then_some(sample), ..Options::default() };
        let position = self.position(image.ty, coordinate, options)?;
        let address = self.resources.texel_address(image, &position);
        let bytes = component_type(image.ty).bytes();
        Ok(Pointer { pointee: None, target: Target::Texel { address, bytes } })
    }

    fn sample(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let op = operation.op;
        let gathers = matches!(op, Op::ImageGather | Op::ImageDrefGather);
        let projects =
            (Op::ImageSampleProjImplicitLod..=Op::ImageSampleProjDrefExplicitLod).contains(&op);
        let compares = matches!(
            op,
            Op::ImageSampleDrefImplicitLod
                | Op::ImageSampleDrefExplicitLod
                | Op::ImageSampleProjDrefImplicitLod
                | Op::ImageSampleProjDrefExplicitLod
                | Op::ImageDrefGather
        );
        let [sampled_image, coordinate] = operation.first()?;
        let (image, sampler) = self.sampled_image(sampled_image)?;
        let third =
            (gathers || compares).then(|| operation.first::<3>()).transpose()?.map(|ids| ids[2]);
        let options = Options::parse(operation.rest(2 + usize::from(third.is_some())));

        let axes = image.ty.dimensions();
        let all: [Val; 4] =
            self.singles(coordinate, axes + usize::from(projects || image.ty.arrayed))?;
        let project = |x: Val<'b>| if projects { x / all[axes] } else { x };
        let mut how = Sample {
            coordinates: std::array::from_fn(|axis| {
                if axis < axes { project(all[axis]) } else { self.b.f32(0.0) }
            }),
            layer: image.ty.arrayed.then_some(all[axes]),
            lod: self.lod(options, axes, gathers)?,
            min_lod: self.single(options.min_lod)?,
            reference: self.single(third.filter(|_| compares))?.map(project),
            offset: options.offset.map(|offset| self.integers(offset, 0, axes)).transpose()?,
            gather: match (op, third) {
                (Op::ImageGather, Some(component)) => Some(self.literal(component)? % 4),
                _ => gathers.then_some(0),
            },
        };
        let Some(offsets) = options.offsets.filter(|_| gathers) else {
            let texel = self.resources.sample(image, sampler, &how);
            return self.texel_result(operation, texel);
        };
        let mut texel = [self.b.u32(0); 4];
        for (index, component) in texel.iter_mut().enumerate() {
            how.offset = Some(self.integers(offsets, 2 * index, 2)?);
            // Each offset picks the texel (i0, j0) of its footprint, which a gather gives last.
            *component = self.resources.sample(image, sampler, &how)[3];
        }
        self.texel_result(operation, texel)
    }

    fn lod(&mut self, options: Options, axes: usize, gathers: bool) -> Fallible<Lod<'b>> {
        Ok(match (self.single(options.lod)?, options.gradient_x.zip(options.gradient_y)) {
            (Some(lod), _) => Lod::Explicit(lod),
            (_, Some((dx, dy))) => {
                Lod::Gradient { dx: self.singles(dx, axes)?, dy: self.singles(dy, axes)? }
            }
            _ if gathers && options.bias.is_none() => Lod::Explicit(self.b.f32(0.0)),
            _ => {
                self.require_quads()?;
                Lod::Implicit { bias: self.single(options.bias)? }
            }
        })
    }
}
