//! A view as generated code sees it, and the reading of its table.

use std::mem::offset_of;

use ash::vk;
use tuff_format::Format;
use tuff_image::{BlockGrid, Level, MAX_LEVELS, Swizzle, ViewTable};
use tuff_ir::{Address, Builder, Memory, Type, Val};
use tuff_spirv::{Dim, ImageSize, ImageType, NumericKind, Texel};

use crate::{Addressing, Place, ViewState, codec};

/// Where a view's texels are.
#[derive(Clone, Copy)]
pub enum Texels<'b> {
    /// The address of a [`ViewTable`].
    Table(Val<'b>),
    /// One row in a buffer.
    Buffer {
        /// The address of the first texel.
        base: Val<'b>,
        /// The length in bytes.
        size: Val<'b>,
    },
}

/// An image view or a buffer view.
#[derive(Clone, Copy)]
pub struct Texture<'b> {
    pub(crate) b: &'b Builder,
    /// The format of a loaded texel; of the first plane, if there are several.
    pub(crate) format: &'static Format,
    /// How texels are found, unless they are plain rows of `format`.
    pub(crate) addressing: Option<Addressing>,
    pub(crate) state: ViewState,
    pub(crate) ty: ImageType,
    pub(crate) texels: Texels<'b>,
}

/// A [`Level`] in registers, with its table's base.
#[derive(Clone, Copy)]
pub(crate) struct LevelValues<'b> {
    pub base: Val<'b>,
    pub offset: Val<'b>,
    /// The bytes from a texel to the next along x, y and z.
    pub pitches: [Val<'b>; 3],
    pub sample_pitch: Val<'b>,
    pub extent: [Val<'b>; 3],
    /// The table's row, for the members that only some kinds of addressing read.
    row: Option<Address<'b>>,
}

impl<'b> LevelValues<'b> {
    /// Where a texel's first sample is.
    pub fn place(&self, addressing: Addressing, [x, y, z]: [Val<'b>; 3]) -> Place<'b> {
        let b = self.base.builder();
        let field = |offset: usize, is_needed: bool| match self.row.filter(|_| is_needed) {
            Some(row) => b.load_constant(Type::I32, row.plus(offset)),
            None => b.u32(0),
        };
        let is_sparse = addressing.sparse.is_some();
        let grid = |offset| field(offset_of!(Level, sparse) + offset, is_sparse);
        let z = z + field(offset_of!(Level, first_slice), is_sparse || addressing.has_deep_blocks);
        let pitches = [
            Place::new(b.u32(1), b.u32(addressing.format.block_size)),
            Place::new(grid(offset_of!(BlockGrid, row_pitch)), self.pitches[1]),
            Place::new(grid(offset_of!(BlockGrid, slice_pitch)), self.pitches[2]),
        ];
        let start = Place::new(grid(offset_of!(BlockGrid, first)), self.offset);
        (0..3).rfold(start, |place, axis| {
            place + addressing.along(axis, [x, y, z][axis], pitches[axis])
        })
    }
}

/// The type of the components that a shader reads from an image.
pub fn texel_type(ty: ImageType) -> Type {
    match (ty.kind, ty.wide) {
        (_, true) => Type::I64,
        (NumericKind::Float, _) => Type::F32,
        _ => Type::I32,
    }
}

/// The same bits in another type. It matters only where a shader's type and the format disagree.
pub(crate) fn reinterpret(value: Val<'_>, ty: Type) -> Val<'_> {
    match (value.ty().is_wide(), ty.is_wide()) {
        (true, false) => value.to_bits().low().bitcast(ty),
        (false, true) => value.to_bits().zero_extend().bitcast(ty),
        _ => value.bitcast(ty),
    }
}

pub(crate) fn swizzled<'b>(texel: Texel<'b>, swizzle: [Swizzle; 4]) -> Texel<'b> {
    swizzle.map(|source| source.pick(texel, texel[0].like(0), texel[0].like(1)))
}

impl<'b> Texture<'b> {
    /// A view that a shader declares as `ty`. `None` stands for a null descriptor: there is no
    /// view, or there is a buffer view in place of an image view or the reverse.
    pub fn new(
        b: &'b Builder,
        state: ViewState,
        ty: ImageType,
        texels: Texels<'b>,
    ) -> Option<Self> {
        let format = Format::of(state.format)?;
        let format = format.ycbcr().map_or(Some(format), |ycbcr| ycbcr.planes().next())?;
        let ViewState { has_deep_blocks, sparse, .. } = state;
        let addressing =
            Some(Addressing { format, has_deep_blocks, sparse }).filter(|it| !it.is_plain());
        let format = format.decoded();
        // A 64-bit image type takes any texel of that size as one integer.
        let is_wide = ty.wide && format.block_size == 8;
        let format = if is_wide { Format::of(vk::Format::R64_UINT)? } else { format };
        let is_usable = state.is_buffer == (ty.dim == Dim::DimBuffer)
            && !(state.is_buffer && addressing.is_some());
        is_usable.then_some(Self { b, format, addressing, state, ty, texels })
    }

    /// A field of the table, or `for_buffer`.
    fn header(&self, ty: Type, offset: usize, for_buffer: u32) -> Val<'b> {
        match self.texels {
            Texels::Table(table) => self.b.field(ty, table, offset),
            Texels::Buffer { .. } => self.b.zero(ty).like(for_buffer),
        }
    }

    /// The number of levels.
    pub fn levels(&self) -> Val<'b> {
        self.header(Type::I32, offset_of!(ViewTable, level_count), 1)
    }

    /// The number of samples.
    pub fn samples(&self) -> Val<'b> {
        self.header(Type::I32, offset_of!(ViewTable, samples), 1)
    }

    /// The view's minimum level of detail, if it has one.
    pub(crate) fn min_lod(&self) -> Option<Val<'b>> {
        self.state.has_min_lod.then(|| self.header(Type::F32, offset_of!(ViewTable, min_lod), 0))
    }

    /// Whether the view's minimum level of detail leaves a level visible.
    pub(crate) fn shows_level(&self, level: Val<'b>) -> Val<'b> {
        let is_shown = |min_lod: Val<'b>| level.ge(min_lod.float_to_signed(Type::I32));
        self.min_lod().map_or(self.b.bool(true), is_shown)
    }

    /// The table's row for a level, or some other row if the view has no such level.
    pub(crate) fn level(&self, level: Val<'b>) -> LevelValues<'b> {
        let b = self.b;
        let (zero, one, texel_size) = (b.u32(0), b.u32(1), b.u32(self.format.block_size));
        let table = match self.texels {
            Texels::Table(table) => table,
            Texels::Buffer { base, size } => {
                let (pitches, extent) = ([texel_size, zero, zero], [size / texel_size, one, one]);
                return LevelValues {
                    base,
                    offset: zero,
                    pitches,
                    sample_pitch: zero,
                    extent,
                    row: None,
                };
            }
        };
        let index = if self.state.mipmapped { level.min(MAX_LEVELS - 1) } else { zero };
        let row = Address::new(table, index * size_of::<Level>() + offset_of!(ViewTable, levels));
        // Where lanes have tables of their own, a run of words costs little more than one.
        let words = b.load_words(Memory::Constant, row, offset_of!(Level, sparse) as u32 / 4);
        let field = |offset: usize| words[offset / 4];
        LevelValues {
            base: b.field(Type::I64, table, offset_of!(ViewTable, base)),
            offset: field(offset_of!(Level, offset)),
            pitches: [
                texel_size,
                field(offset_of!(Level, row_pitch)),
                field(offset_of!(Level, slice_pitch)),
            ],
            sample_pitch: if self.ty.multisampled {
                field(offset_of!(Level, sample_pitch))
            } else {
                zero
            },
            extent: [offset_of!(Level, width), offset_of!(Level, height), offset_of!(Level, depth)]
                .map(field),
            row: Some(row),
        }
    }

    /// Whether the view has a level.
    pub(crate) fn has_level(&self, level: Val<'b>) -> Val<'b> {
        match level.constant() {
            Some(0) => self.b.bool(true),
            _ => level.lt(if self.state.mipmapped { self.levels() } else { self.b.u32(1) }),
        }
    }

    /// The extent of a level, or zeros if there is none. A sliced view's depth is its slice count.
    pub fn size(&self, level: Val<'b>) -> ImageSize<'b> {
        let exists = self.has_level(level);
        let extent = self.level(level).extent.map(|size| exists.select(size, 0));
        let faces = if self.ty.dim == Dim::DimCube { 6 } else { 1 };
        ImageSize { extent, layers: extent[2] / faces }
    }

    /// The components of a texel, at the view's precision.
    pub(crate) fn decode(&self, words: &[Val<'b>]) -> Texel<'b> {
        let texel = codec::decode(self.b, self.format, words);
        // The bytes in a descriptor buffer may pair a decode mode with any format.
        let is_half = self.format.id == vk::Format::R16G16B16A16_SFLOAT;
        if is_half { codec::narrow(self.state.decode_mode, texel) } else { texel }
    }

    /// A decoded texel as the shader gets it.
    pub(crate) fn present(&self, texel: Texel<'b>) -> Texel<'b> {
        swizzled(texel, self.state.swizzle).map(|value| reinterpret(value, texel_type(self.ty)))
    }
}
