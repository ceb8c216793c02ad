//! An image instruction as a flat list of operands, which can be emitted inline or passed to a
//! routine of its own.

use tuff_check::Reach;
use tuff_ir::{Builder, Type, Val};
use tuff_spirv::{ImageType, Lod, Sample, Texel, TexelPosition};
use tuff_texture::{SamplerKey, Sampling, Texture, ViewKey, texel_type};

use tuff_descriptor::{Bounds, Located};

/// The most operands that an instruction has.
pub(super) const OPERANDS: usize = 17;

/// Where each operand, or the first of its components, lies in the list.
mod slot {
    pub const COORDINATES: usize = 0;
    pub const LAYER: usize = 3;
    pub const LOD: usize = 4;
    // Instructions with a sampler.
    pub const BIAS: usize = 5;
    pub const MIN_LOD: usize = 6;
    pub const REFERENCE: usize = 7;
    pub const OFFSET: usize = 8;
    pub const DX: usize = 11;
    pub const DY: usize = 14;
    // Instructions without one.
    pub const SAMPLE: usize = 5;
    pub const TEXEL: usize = 6;
    pub const ENABLED: usize = 10;
}

/// An image instruction. Each gives four results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// Gives a texel, or else whether each of its components comes from an unbound one.
    Sample { gather: Option<u32>, asks_residency: bool },
    /// Gives the level and the level of detail.
    QueryLod,
    /// Gives a texel.
    Read,
    /// Gives whether the texel is unbound.
    IsUnbound,
    /// Gives nothing of use.
    Write,
    /// Gives the base, the offset and whether it is enabled.
    Address,
    /// Gives the [`Reach`] of a texel, for checked mode.
    Locate,
    /// Gives that of the nearest texel under a sampler.
    LocateSample { gather: Option<u32> },
    /// Gives the extent and the layers.
    Size,
    /// Gives the numbers of levels and of samples.
    Counts,
}

/// The keys that an instruction's code is specialized on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Keys {
    pub view: ViewKey,
    pub sampler: SamplerKey,
}

#[derive(Clone, Copy)]
pub(super) struct Request<'b> {
    pub operation: Operation,
    pub ty: ImageType,
    pub operands: [Option<Val<'b>>; OPERANDS],
}

impl<'b> Request<'b> {
    pub fn new(operation: Operation, ty: ImageType) -> Self {
        Self { operation, ty, operands: [None; OPERANDS] }
    }

    fn with(mut self, first: usize, values: impl IntoIterator<Item = Val<'b>>) -> Self {
        self.operands[first..].iter_mut().zip(values).for_each(|(slot, value)| *slot = Some(value));
        self
    }

    fn get<const N: usize>(&self, first: usize) -> Option<[Val<'b>; N]> {
        let head = self.operands[first]?;
        Some(std::array::from_fn(|index| self.operands[first + index].unwrap_or(head)))
    }

    pub fn sample(ty: ImageType, how: &Sample<'b>) -> Self {
        let request =
            Self::new(Operation::Sample { gather: how.gather, asks_residency: false }, ty)
                .with(slot::COORDINATES, how.coordinates)
                .with(slot::LAYER, how.layer)
                .with(slot::MIN_LOD, how.min_lod)
                .with(slot::REFERENCE, how.reference)
                .with(slot::OFFSET, how.offset.into_iter().flatten());
        match how.lod {
            Lod::Implicit { bias } => request.with(slot::BIAS, bias),
            Lod::Explicit(lod) => request.with(slot::LOD, [lod]),
            Lod::Gradient { dx, dy } => request.with(slot::DX, dx).with(slot::DY, dy),
        }
    }

    pub fn samples_unbound(ty: ImageType, how: &Sample<'b>) -> Self {
        let operation = Operation::Sample { gather: how.gather, asks_residency: true };
        Self { operation, ..Self::sample(ty, how) }
    }

    pub fn locate_sample(ty: ImageType, how: &Sample<'b>) -> Self {
        Self { operation: Operation::LocateSample { gather: how.gather }, ..Self::sample(ty, how) }
    }

    fn as_sample(&self, gather: Option<u32>) -> Option<Sample<'b>> {
        let lod = match (self.operands[slot::LOD], self.get(slot::DX).zip(self.get(slot::DY))) {
            (Some(lod), _) => Lod::Explicit(lod),
            (_, Some((dx, dy))) => Lod::Gradient { dx, dy },
            _ => Lod::Implicit { bias: self.operands[slot::BIAS] },
        };
        Some(Sample {
            coordinates: self.get(slot::COORDINATES)?,
            layer: self.operands[slot::LAYER],
            lod,
            min_lod: self.operands[slot::MIN_LOD],
            reference: self.operands[slot::REFERENCE],
            offset: self.get(slot::OFFSET),
            gather,
        })
    }

    pub fn query_lod(ty: ImageType, coordinates: [Val<'b>; 3]) -> Self {
        Self::new(Operation::QueryLod, ty).with(slot::COORDINATES, coordinates)
    }

    pub fn size(ty: ImageType, level: Val<'b>) -> Self {
        Self::new(Operation::Size, ty).with(slot::LOD, [level])
    }

    pub fn at(operation: Operation, ty: ImageType, position: &TexelPosition<'b>) -> Self {
        Self::new(operation, ty)
            .with(slot::COORDINATES, position.coordinates)
            .with(slot::LAYER, [position.layer, position.level, position.sample])
    }

    fn position(&self) -> Option<TexelPosition<'b>> {
        Some(TexelPosition {
            coordinates: self.get(slot::COORDINATES)?,
            layer: self.operands[slot::LAYER]?,
            level: self.operands[slot::LOD]?,
            sample: self.operands[slot::SAMPLE]?,
        })
    }

    pub fn write(
        ty: ImageType,
        at: &TexelPosition<'b>,
        texel: Texel<'b>,
        enabled: Val<'b>,
    ) -> Self {
        Self::at(Operation::Write, ty, at).with(slot::TEXEL, texel).with(slot::ENABLED, [enabled])
    }

    /// The same request, without effect in the lanes that do not get here.
    pub fn for_active_lanes(self, b: &'b Builder) -> Self {
        let enabled = self.operands[slot::ENABLED].filter(|_| self.operation == Operation::Write);
        self.with(slot::ENABLED, enabled.map(|enabled| enabled & b.active()))
    }

    /// The results for a null descriptor: zeros of the right types.
    pub fn zeros(&self, b: &'b Builder) -> [Val<'b>; 4] {
        let types = match self.operation {
            Operation::Sample { asks_residency: true, .. } | Operation::IsUnbound => {
                [Type::Bool; 4]
            }
            Operation::Sample { .. } | Operation::Read => [texel_type(self.ty); 4],
            Operation::QueryLod => [Type::F32; 4],
            Operation::Address => [Type::I64, Type::I32, Type::Bool, Type::I32],
            Operation::Locate | Operation::LocateSample { .. } => Reach::TYPES,
            Operation::Write | Operation::Size | Operation::Counts => [Type::I32; 4],
        };
        types.map(|ty| b.zero(ty))
    }

    /// Emits the instruction for descriptors that have the given keys.
    pub fn perform(&self, keys: Keys, image: Located<'b>, sampler: Located<'b>) -> [Val<'b>; 4] {
        self.on_view(keys, image, sampler).unwrap_or_else(|| self.zeros(image.0.builder()))
    }

    fn on_view(
        &self,
        keys: Keys,
        image: Located<'b>,
        sampler: Located<'b>,
    ) -> Option<[Val<'b>; 4]> {
        let b = image.0.builder();
        let texture =
            |bounds| Texture::new(b, keys.view.into(), self.ty, image.texels(keys.view, bounds));
        let sampling =
            || Sampling::new(texture(Bounds::Clamped)?, keys.sampler.into(), sampler.sampler());
        let mut results = self.zeros(b);
        match self.operation {
            Operation::Sample { gather, asks_residency } => {
                let (sampling, how) = (sampling()?, self.as_sample(gather)?);
                results = if asks_residency {
                    sampling.meets_unbound(&how)
                } else {
                    sampling.sample(&how)
                };
            }
            Operation::QueryLod => {
                results[..2].copy_from_slice(&sampling()?.query_lod(self.get(slot::COORDINATES)?));
            }
            Operation::Read => results = texture(Bounds::Checked)?.read(&self.position()?),
            Operation::IsUnbound => {
                results[0] = texture(Bounds::Checked)?.is_unbound(&self.position()?)
            }
            Operation::Write => {
                let (texel, enabled) = (self.get(slot::TEXEL)?, self.operands[slot::ENABLED]?);
                texture(Bounds::Checked)?.write(&self.position()?, texel, enabled);
            }
            Operation::Address => {
                let address = texture(Bounds::Checked)?.atomic_address(&self.position()?);
                results[..3].copy_from_slice(&[address.base, address.offset, address.enabled]);
            }
            Operation::Locate => {
                results =
                    Reach::of_texel(texture(Bounds::Checked)?.locate(&self.position()?)).into()
            }
            Operation::LocateSample { gather } => {
                let texel = sampling()?.locate_nearest(&self.as_sample(gather)?);
                results = Reach::of_texel(texel).into();
            }
            Operation::Size => {
                let size = texture(Bounds::Checked)?.size(self.operands[slot::LOD]?);
                results = [size.extent[0], size.extent[1], size.extent[2], size.layers];
            }
            Operation::Counts => {
                let texture = texture(Bounds::Checked)?;
                results[..2].copy_from_slice(&[texture.levels(), texture.samples()]);
            }
        }
        Some(results)
    }
}
