//! Images and samplers as values: a constant that names the variable, and an array element.

use spirv::Dim;
use tuff_ir::Val;

use super::Translator;
use super::values::Scalars;
use crate::error::{Fallible, Fault, require};
use crate::module::Id;
use crate::program::types::{HANDLE_SCALARS, Shape, Type};
use crate::reflection::{DescriptorKind, ImageType};
use crate::resources::{Descriptor, Image};

/// The variable and the array element of the handle that some scalars start with.
pub fn handle<'b>(scalars: &[Val<'b>]) -> Fallible<(Id, Val<'b>)> {
    match *scalars {
        [variable, element, ..] if let Some(variable) = variable.constant() => {
            Ok((variable as Id, element))
        }
        _ => Err(Fault::unsupported("an image or sampler that is chosen at run time")),
    }
}

impl<'b> Translator<'_, 'b> {
    /// The scalars of an image, a sampler or a sampled image.
    pub(super) fn handles(&mut self, id: Id) -> Fallible<Scalars<'b>> {
        let value = self.value(id)?;
        match value.ty.shape {
            Shape::Image(_) | Shape::Sampler | Shape::SampledImage(_) => self.flatten(value),
            _ => Err(Fault::BadId { id, expected: "an image or a sampler" }),
        }
    }

    pub(super) fn image(&mut self, id: Id) -> Fallible<Image<'b>> {
        let (variable, element) = handle(&self.handles(id)?)?;
        Ok(Image {
            ty: self.image_type(variable)?,
            descriptor: self.descriptor(variable, element)?,
        })
    }

    pub(super) fn writable_image(&mut self, variable: Id, element: Val<'b>) -> Fallible<Image<'b>> {
        let ty = self.image_type(variable)?;
        require(ty.storage && ty.dim != Dim::DimSubpassData, "the image is not a storage image")?;
        Ok(Image { ty, descriptor: self.written_descriptor(variable, element)? })
    }

    pub(super) fn sampled_image(&mut self, id: Id) -> Fallible<(Image<'b>, Descriptor<'b>)> {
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

    /// The scalars of an image, a sampler, both, an acceleration structure, or an array of them.
    pub(super) fn load_handles(
        &mut self,
        variable: Id,
        element: Val<'b>,
        ty: &Type,
    ) -> Fallible<Scalars<'b>> {
        let per_descriptor = match self.program.descriptor_variable(variable)?.kind {
            DescriptorKind::AccelerationStructure => {
                let structure = |index: u32| {
                    let descriptor = self.descriptor(variable, element * ty.scalars + index)?;
                    Ok(self.resources.structure(descriptor))
                };
                return (0..ty.scalars).map(structure).collect();
            }
            DescriptorKind::CombinedImageSampler(_) => 2,
            _ => 1,
        };
        let handles = ty.scalars / HANDLE_SCALARS;
        let first = element * (handles / per_descriptor);
        Ok((0..handles).flat_map(|i| [self.b.u32(variable), first + i / per_descriptor]).collect())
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
}
