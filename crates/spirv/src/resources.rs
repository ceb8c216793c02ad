//! How translated code reaches descriptors, push constants and device addresses.

use tuff_ir::{Address, Builder, Val};

use crate::observer::{AtomicKind, Observer};
use crate::reflection::{Heap, ImageType};

/// The bound state of a pipeline, as seen while one shader is translated.
///
/// Each method emits IR at the builder's current position, which may be inside any branch or
/// loop: a value made in one call must not be kept for another. Equal constant loads merge.
pub trait Resources<'b> {
    /// The observer, in checked mode.
    fn observer(&mut self) -> Option<&mut dyn Observer<'b>> {
        None
    }

    /// The memory of a uniform buffer, storage buffer or inline uniform block.
    fn buffer(&mut self, descriptor: Descriptor<'b>) -> Region<'b>;

    /// The push constants.
    fn push_constants(&mut self) -> Region<'b>;

    /// The bytes of a descriptor heap.
    fn heap(&mut self, heap: Heap) -> Region<'b>;

    /// The memory from a device address (`I64`) to the end of its allocation; empty if wild.
    fn device_memory(&mut self, address: Val<'b>) -> Region<'b>;

    /// How to tell whether an address is in an unbound block of a sparse buffer, if any may be.
    fn hole_test(&self) -> Option<fn(Address<'b>) -> Val<'b>> {
        None
    }

    /// The address (`I64`) of the flag that loops poll.
    fn cancel_flag(&mut self) -> Val<'b>;

    /// The device address (`I64`) of an acceleration structure; 0 if it is null or destroyed.
    fn structure(&mut self, descriptor: Descriptor<'b>) -> Val<'b>;

    /// The address (`I64`) of the device's [`Tracer`](tuff_ray::Tracer).
    fn tracer(&mut self) -> Val<'b>;

    /// Samples or gathers. A depth comparison that is not a gather answers in component 0.
    fn sample(&mut self, image: Image<'b>, sampler: Descriptor<'b>, how: &Sample<'b>) -> Texel<'b>;

    /// Whether each component that [`sample`](Self::sample) gives comes from an unbound texel.
    fn samples_unbound(
        &mut self,
        image: Image<'b>,
        sampler: Descriptor<'b>,
        how: &Sample<'b>,
    ) -> [Val<'b>; 4];

    /// Whether a texel is in a sparse block that has no memory.
    fn is_unbound(&mut self, image: Image<'b>, position: &TexelPosition<'b>) -> Val<'b>;

    /// The level that sampling at `coordinates` would access, and the unclamped level of detail.
    fn query_lod(
        &mut self,
        image: Image<'b>,
        sampler: Descriptor<'b>,
        coordinates: [Val<'b>; 3],
    ) -> [Val<'b>; 2];

    /// Fetches from a sampled image or texel buffer, or reads a storage image or attachment.
    fn read(&mut self, image: Image<'b>, position: &TexelPosition<'b>) -> Texel<'b>;

    /// Writes a texel in the lanes where `enabled` (`Bool`) holds.
    fn write(
        &mut self,
        image: Image<'b>,
        position: &TexelPosition<'b>,
        texel: Texel<'b>,
        enabled: Val<'b>,
    );

    /// The address of a 32- or 64-bit texel for an atomic, in the `enabled` lanes where it is in bounds.
    fn texel_address(
        &mut self,
        image: Image<'b>,
        position: &TexelPosition<'b>,
        kind: AtomicKind,
        enabled: Val<'b>,
    ) -> Address<'b>;

    /// The extent of a level.
    fn size(&mut self, image: Image<'b>, level: Val<'b>) -> ImageSize<'b>;

    /// The number of levels.
    fn levels(&mut self, image: Image<'b>) -> Val<'b>;

    /// The number of samples.
    fn samples(&mut self, image: Image<'b>) -> Val<'b>;
}

/// A range of memory. Both values may differ between lanes.
#[derive(Clone, Copy)]
pub struct Region<'b> {
    /// The address of the first byte (`I64`).
    pub base: Val<'b>,
    /// The size in bytes (`I32`, unsigned); 0 for a null descriptor.
    pub size: Val<'b>,
}

impl<'b> Region<'b> {
    /// No bytes at all.
    pub fn empty(b: &'b Builder) -> Self {
        Self { base: b.u64(0), size: b.u32(0) }
    }
}

/// One element of a descriptor variable.
#[derive(Clone, Copy)]
pub struct Descriptor<'b> {
    /// The variable's index in [`Reflection::descriptors`](crate::Reflection::descriptors).
    pub variable: usize,
    /// The descriptor set.
    pub set: u32,
    /// The binding within the set.
    pub binding: u32,
    /// The array element (`I32`), unchecked. Unless it is a constant, it may differ between lanes.
    pub element: Val<'b>,
}

/// An image or texel buffer descriptor, with the type that the shader gives it.
#[derive(Clone, Copy)]
pub struct Image<'b> {
    /// The descriptor.
    pub descriptor: Descriptor<'b>,
    /// Its declared type.
    pub ty: ImageType,
}

/// Four components: `F32` for a float image, `I64` for a wide one, else `I32`.
pub type Texel<'b> = [Val<'b>; 4];

/// An integer position in an image. All are `I32`, and 0 where the image has no such axis.
#[derive(Clone, Copy)]
pub struct TexelPosition<'b> {
    /// x, y and z, with any offset added.
    pub coordinates: [Val<'b>; 3],
    /// The array layer; for a cube, six times the layer plus the face.
    pub layer: Val<'b>,
    /// The mip level.
    pub level: Val<'b>,
    /// The sample.
    pub sample: Val<'b>,
}

/// The answer to a size query. All are `I32`.
#[derive(Clone, Copy)]
pub struct ImageSize<'b> {
    /// Width, height and depth.
    pub extent: [Val<'b>; 3],
    /// The array layers; for a cube array, the number of cubes.
    pub layers: Val<'b>,
}

/// The operands of a sampling instruction, after projection.
#[derive(Clone, Copy)]
pub struct Sample<'b> {
    /// s, t and r (`F32`); 0 where the image has no such axis.
    pub coordinates: [Val<'b>; 3],
    /// The array layer (`F32`), not yet rounded.
    pub layer: Option<Val<'b>>,
    /// How the level of detail is found.
    pub lod: Lod<'b>,
    /// The `MinLod` operand (`F32`).
    pub min_lod: Option<Val<'b>>,
    /// The reference of a depth comparison (`F32`).
    pub reference: Option<Val<'b>>,
    /// The texel offset (`I32`). A gather with four offsets arrives as four gathers.
    pub offset: Option<[Val<'b>; 3]>,
    /// For a gather, the component to take, from 0 to 3.
    pub gather: Option<u32>,
}

/// The source of a sampling instruction's level of detail. All values are `F32`.
#[derive(Clone, Copy)]
pub enum Lod<'b> {
    /// From the differences of the coordinates within each quad.
    Implicit {
        /// The `Bias` operand.
        bias: Option<Val<'b>>,
    },
    /// Given. A gather has a level of detail of 0.
    Explicit(Val<'b>),
    /// From given derivatives of the coordinates.
    Gradient {
        /// Along x.
        dx: [Val<'b>; 3],
        /// Along y.
        dy: [Val<'b>; 3],
    },
}
