//! Image instructions, brought into the form that [`Resources`](crate::Resources) takes.

use spirv::{Dim, ImageOperands, Op};
use tuff_ir::{Type as IrType, Val};

use super::Translator;
use super::handles::handle;
use super::pointers::{Pointer, Target};
use super::scalar::{Class, Sign, resize_integer};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, require};
use crate::module::{Id, Instruction};
use crate::program::types::{HANDLE_SCALARS, Scalar, Shape};
use crate::reflection::{ImageType, NumericKind, ShaderStage};
use crate::resources::{Image, Texel, TexelPosition};
use crate::stage::TileImage;

/// Whether an instruction is an image instruction that has a result.
pub fn is_image_instruction(op: Op) -> bool {
    (Op::SampledImage..=Op::ImageQuerySamples).contains(&op)
        || op == Op::ImageSparseTexelsResident
        || without_residency(op).is_some()
}

/// The instruction that gives the same texel as a sparse one, which adds a residency code.
fn without_residency(op: Op) -> Option<Op> {
    Some(match op {
        Op::ImageSparseSampleImplicitLod => Op::ImageSampleImplicitLod,
        Op::ImageSparseSampleExplicitLod => Op::ImageSampleExplicitLod,
        Op::ImageSparseSampleDrefImplicitLod => Op::ImageSampleDrefImplicitLod,
        Op::ImageSparseSampleDrefExplicitLod => Op::ImageSampleDrefExplicitLod,
        Op::ImageSparseFetch => Op::ImageFetch,
        Op::ImageSparseGather => Op::ImageGather,
        Op::ImageSparseDrefGather => Op::ImageDrefGather,
        Op::ImageSparseRead => Op::ImageRead,
        _ => return None,
    })
}

/// The optional operands of an image instruction.
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub bias: Option<Id>,
    pub lod: Option<Id>,
    pub gradient_x: Option<Id>,
    pub gradient_y: Option<Id>,
    pub offset: Option<Id>,
    /// An array of four offsets, for a gather.
    pub offsets: Option<Id>,
    pub sample: Option<Id>,
    pub min_lod: Option<Id>,
}

impl Options {
    pub fn parse(words: &[u32]) -> Self {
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
    pub(super) fn integers<const N: usize>(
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

    fn word_or_zero(&mut self, id: Option<Id>) -> Fallible<Val<'b>> {
        id.map_or(Ok(self.b.u32(0)), |id| self.word(id, Sign::Signed))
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
                let (image, position) = self.read_operands(operation)?;
                if image.ty.storage {
                    self.note_mutable_load();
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
            Op::ImageSparseTexelsResident => {
                require(operation.ty.scalar == Some(Scalar::Bool), "the result is not a Boolean")?;
                Ok(Scalars::from_slice(&[self.word(first, Sign::Unsigned)?.eq(0)]))
            }
            op if let Some(op) = without_residency(op) => {
                self.with_residency(Operation { op, ..operation })
            }
            _ => self.sample(operation),
        }
    }

    fn read_operands(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<(Image<'b>, TexelPosition<'b>)> {
        let [image, coordinate] = operation.first()?;
        let image = self.image(image)?;
        let mut position =
            self.position(image.ty, coordinate, Options::parse(operation.rest(2)))?;
        if image.ty.dim == Dim::DimSubpassData && image.ty.multisampled {
            // A multisampled subpass may read a single-sampled attachment.
            position.sample = position.sample.min(self.resources.samples(image) - 1);
        }
        Ok((image, position))
    }

    /// The result of a sparse instruction: a code, which is 1 if some texel was unbound and else 0,
    /// and then what the plain instruction gives.
    fn with_residency(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        const NO_PAIR: Fault = Fault::Malformed("the result is not a residency code and a texel");
        let Shape::Struct(members) = &operation.ty.shape else { return Err(NO_PAIR) };
        let [code, texel] = &members[..] else { return Err(NO_PAIR) };
        let code = Operation { ty: self.program.ty(code.ty)?, ..operation };
        require(code.ty.scalars == 1, "the residency code is not a scalar")?;
        let plain = Operation { ty: self.program.ty(texel.ty)?, ..operation };
        let is_unbound = match plain.op {
            Op::ImageFetch | Op::ImageRead => {
                let (image, position) = self.read_operands(plain)?;
                self.resources.is_unbound(image, &position)
            }
            _ => self.samples_unbound(plain)?,
        };
        let mut scalars = self.image_instruction(plain)?;
        scalars.insert(
            0,
            Scalar::WORD.resize(is_unbound.to_bits(), code.result(Class::Int)?, Sign::Unsigned),
        );
        Ok(scalars)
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
    pub(super) fn texel_result(
        &self,
        operation: Operation<'a>,
        texel: Texel<'b>,
    ) -> Fallible<Scalars<'b>> {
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
        self.point_at_texel((variable, element), [coordinate, sample])
    }

    /// The pointer to a texel of one element of an image variable.
    pub(super) fn point_at_texel(
        &mut self,
        (variable, element): (Id, Val<'b>),
        [coordinate, sample]: [Id; 2],
    ) -> Fallible<Pointer<'a, 'b>> {
        let image = self.writable_image(variable, element)?;
        let options =
            Options { sample: image.ty.multisampled.then_some(sample), ..Options::default() };
        let position = self.position(image.ty, coordinate, options)?;

        let bytes = component_type(image.ty).bytes();
        Ok(Pointer { pointee: None, target: Target::Texel { image, position, bytes } })
    }
}
