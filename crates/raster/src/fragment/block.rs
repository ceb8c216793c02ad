//! One block of pixels in the making: where it is, its planes, and its texels.

use std::mem::offset_of;

use tuff_check::{Fate, Fragments};
use tuff_format::Format;
use tuff_ir::{Address, Builder, Memory, Type, Val, Width, Words};
use tuff_spirv::Reflection;
use tuff_texture::codec;

use super::{Arguments, BLOCK_LANES, Key, Parameters};
use crate::MAX_SAMPLES;
use crate::samples::PIXEL;
use crate::shape::{Plane, Shape};
use crate::span::BLOCK_WIDTH;
use crate::tile::{TileContext, TileView};

/// The number of pixels in a row of a block.
const ROW: u32 = BLOCK_WIDTH as u32;

/// Which pixel of a block each lane has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LaneOrder {
    /// Row by row, as in memory.
    Rows,
    /// Quad by quad, as derivatives need.
    Quads,
    /// All along one row. Such blocks are wholly covered.
    Line,
}

impl LaneOrder {
    /// The order that a shader needs.
    pub fn of(shader: &Reflection) -> Self {
        if shader.uses.derivatives || shader.uses.subgroups { Self::Quads } else { Self::Rows }
    }

    /// The place of a lane's pixel, counted row by row; and equally the lane of a pixel.
    fn swap(self, lane: u32) -> u32 {
        match self {
            Self::Rows | Self::Line => lane,
            Self::Quads => lane & !0b110 | (lane & 0b010) << 1 | (lane & 0b100) >> 1,
        }
    }
}

/// The lanes of a routine, with the column and row of each within a block.
#[derive(Clone, Copy)]
pub(super) struct Lanes<'b> {
    pub order: LaneOrder,
    pub column: Val<'b>,
    pub row: Val<'b>,
}

impl<'b> Lanes<'b> {
    pub fn new(b: &'b Builder, order: LaneOrder) -> Self {
        if order == LaneOrder::Line {
            return Self { order, column: b.lane(), row: b.u32(0) };
        }
        let column = b.per_lane(|lane| order.swap(lane) % ROW);
        Self { order, column, row: b.per_lane(|lane| order.swap(lane) / ROW) }
    }

    /// A constant for each lane, which depends on its row.
    pub fn of_row(&self, constant: impl Fn(u32) -> u32) -> Val<'b> {
        self.row.builder().per_lane(|lane| constant(self.order.swap(lane) / ROW))
    }

    /// The lane whose pixel is across each lane's own in its quad, along x and along y.
    pub fn partners(&self) -> [Val<'b>; 2] {
        let (b, order) = (self.column.builder(), self.order);
        [1, ROW].map(|step| b.per_lane(|lane| order.swap(order.swap(lane) ^ step)))
    }
}

/// The x and y of a point, in subpixels from the centre of each lane's pixel.
pub(super) type Offset<'b> = Option<[Val<'b>; 2]>;

/// The block that the routine is working on. The pointers, `x` and `y` are uniform.
#[derive(Clone, Copy)]
pub(super) struct Block<'b> {
    pub b: &'b Builder,
    pub key: &'b Key,
    pub lanes: Lanes<'b>,
    /// Whether loops over samples are unrolled.
    pub unrolls: bool,
    /// Whether what depends on the shape alone is computed once for all its spans.
    pub prepares_shape: bool,
    pub context: Val<'b>,
    pub parameters: Val<'b>,
    pub shape: Val<'b>,
    /// The block's upper left pixel within the tile.
    pub x: Val<'b>,
    pub y: Val<'b>,
}

impl<'b> Block<'b> {
    pub fn parameter(&self, ty: Type, offset: usize) -> Val<'b> {
        self.b.field(ty, self.parameters, offset)
    }

    /// A field of the shape that is one byte long.
    pub fn shape_byte(&self, offset: usize) -> Val<'b> {
        self.b.load_width(Memory::Constant, Width::Byte, Address::new(self.shape, offset))
    }

    pub fn is_back_facing(&self) -> Val<'b> {
        self.shape_byte(offset_of!(Shape, source.back_facing)).ne(0)
    }

    /// The address of one of the shape's vertices (`I32`, below 3).
    pub fn vertex(&self, which: Val<'b>) -> Val<'b> {
        let place = which * 8 + offset_of!(Shape, source.vertices);
        self.b.load_constant(Type::I64, Address::new(self.shape, place))
    }

    /// The layer that is being drawn.
    pub fn layer(&self) -> Val<'b> {
        self.b.field(Type::I32, self.context, offset_of!(TileContext, layer))
    }

    /// Whether each lane's pixel lies wholly inside the outline, and touches none of its edges.
    pub fn is_inside_outline(&self) -> Val<'b> {
        // Doubles hold these products of subpixels exactly.
        let exact = |number: Val<'b>| number.signed_to_float(Type::F64);
        let center = self.pixel().map(|pixel| pixel * PIXEL + PIXEL / 2);
        let is_inside = |edge: usize| {
            let (from, to) = (self.corner(edge), self.corner((edge + 1) % 4));
            let [dx, dy] = [0, 1].map(|axis| exact(to[axis] - from[axis]));
            let [x, y] = [0, 1].map(|axis| exact(center[axis] - from[axis]));
            // The pixel's outermost corner is this much further out than its centre.
            let reach = (dx.abs() + dy.abs()) * f64::from(PIXEL / 2);
            // Only a triangle's last edge has no length and still bounds something.
            (dx * y - dy * x).gt(reach) | reach.eq(0.0) & (edge == 3)
        };
        (1..4).map(is_inside).fold(is_inside(0), |all, is_inside| all & is_inside)
    }

    pub fn viewport_index(&self) -> Val<'b> {
        match self.key.layout.has_viewport_index {
            true => self.shape_byte(offset_of!(Shape, source.viewport)),
            false => self.b.u32(0),
        }
    }

    /// A corner of the shape's outline, in subpixels.
    pub fn corner(&self, index: usize) -> [Val<'b>; 2] {
        [offset_of!(Shape, outline.x), offset_of!(Shape, outline.y)]
            .map(|axis| self.b.field(Type::I32, self.shape, axis + 4 * index))
    }

    /// Each lane's pixel within the tile.
    pub fn pixel_in_tile(&self) -> [Val<'b>; 2] {
        [self.x + self.lanes.column, self.y + self.lanes.row]
    }

    /// The framebuffer coordinate of the tile's left or top.
    fn tile_origin(&self, axis: usize) -> Val<'b> {
        self.b.field(Type::I32, self.context, offset_of!(TileContext, origin) + 4 * axis)
    }

    /// The framebuffer coordinates of each lane's pixel.
    pub fn pixel(&self) -> [Val<'b>; 2] {
        // The mask changes nothing, but shows that they survive the way through a float.
        let first = |axis: usize| ([self.x, self.y][axis] + self.tile_origin(axis)) & 0xffff;
        [first(0) + self.lanes.column, first(1) + self.lanes.row]
    }

    /// The place of a sample, whose index need not be in range.
    pub fn sample_offset(&self, sample: Val<'b>) -> Offset<'b> {
        self.key.has_offsets.then(|| {
            let offset = (sample % MAX_SAMPLES) * size_of::<[f32; 2]>()
                + offset_of!(Parameters, sample_offsets);
            [0, 4].map(|axis| {
                self.b.load_constant(Type::F32, Address::new(self.parameters, offset + axis))
            })
        })
    }

    /// A point of each lane's pixel, in subpixels from the outline's first corner.
    pub fn relative_position(&self, offset: Offset<'b>) -> [Val<'b>; 2] {
        let (pixel, corner) = (self.pixel_in_tile(), self.corner(0));
        [0, 1].map(|axis| {
            let first_center = self.tile_origin(axis) * PIXEL + PIXEL / 2;
            // The sum is the same. Its order keeps together what the routine's loops leave alone.
            let center = match self.prepares_shape {
                true => pixel[axis] * PIXEL + (first_center - corner[axis]),
                false => pixel[axis] * PIXEL + first_center - corner[axis],
            };
            let center = center.signed_to_float(Type::F32);
            offset.map_or(center, |offset| center + offset[axis])
        })
    }

    pub fn plane(&self, plane: Plane, offset: Offset<'b>) -> Val<'b> {
        let term = |field: usize| self.b.field(Type::F32, self.shape, field + 4 * plane as usize);
        let [x, y] = self.relative_position(offset);
        let row =
            y.mul_add(term(offset_of!(Shape, planes.ddy)), term(offset_of!(Shape, planes.origin)));
        x.mul_add(term(offset_of!(Shape, planes.ddx)), row)
    }

    /// The clip-space w at a point. Tall blocks come in long spans, so they divide only once for
    /// a shape without perspective.
    pub fn w(&self, offset: Offset<'b>) -> Val<'b> {
        let at_point = || [1.0 / self.plane(Plane::InverseW, offset)];
        if self.b.lanes() == BLOCK_LANES {
            return at_point()[0];
        }
        let term = |ty, field| self.b.field(ty, self.shape, field + 4 * Plane::InverseW as usize);
        let slopes = [offset_of!(Shape, planes.ddx), offset_of!(Shape, planes.ddy)];
        let is_level = ((term(Type::I32, slopes[0]) | term(Type::I32, slopes[1])) << 1).eq(0);
        let everywhere = 1.0 / term(Type::F32, offset_of!(Shape, planes.origin));
        self.b.choose(is_level, || [everywhere], at_point)[0]
    }

    /// If a pixel is watched, tells of the fate that the fragments in some lanes meet, or one
    /// sample of each.
    pub fn tell(&self, fate: Fate, sample: Option<Val<'b>>, lanes: impl FnOnce() -> Val<'b>) {
        if !self.key.is_watched {
            return;
        }
        let (b, [x, y]) = (self.b, self.pixel());
        let fragments = Fragments {
            bindings: b.field(Type::I64, b.argument(3), offset_of!(Arguments, bindings)),
            pixel: [x, y, self.layer()],
            primitive: b.field(Type::I32, self.shape, offset_of!(Shape, source.primitive_id)),
        };
        fragments.meet(fate, lanes(), sample.filter(|_| self.key.samples > 1));
    }

    /// The block's texels in one sample of a target.
    pub fn texels(&self, target: usize, format: &'static Format, sample: Val<'b>) -> Texels<'b> {
        let tile_view = offset_of!(TileContext, tile_views) + target * size_of::<TileView>();
        let field = |ty, offset| self.b.field(ty, self.context, tile_view + offset);
        let row_pitch = field(Type::I32, offset_of!(TileView, row_pitch));
        let sample_pitch = field(Type::I32, offset_of!(TileView, sample_pitch));
        Texels {
            format,
            lanes: self.lanes,
            base: field(Type::I64, offset_of!(TileView, address)),
            first: self.y * row_pitch + self.x * format.block_size + sample * sample_pitch,
            row_pitch,
        }
    }
}

/// The texels under a block. All are read and written, covered or not: the tile is this thread's
/// alone, and surfaces are padded to whole blocks.
pub(super) struct Texels<'b> {
    format: &'static Format,
    lanes: Lanes<'b>,
    base: Val<'b>,
    first: Val<'b>,
    row_pitch: Val<'b>,
}

impl<'b> Texels<'b> {
    pub fn load(&self) -> Words<'b> {
        let b = self.base.builder();
        let Some((width, count)) = self.elements() else {
            return self.load_apart();
        };
        let pieces: Words<'b> =
            (0..count).map(|piece| b.load_runs(width, self.base, &self.runs(piece))).collect();
        let word = |word| {
            gather(&pieces, |lane| {
                let (row, column) =
                    (self.lanes.order.swap(lane) / ROW, self.lanes.order.swap(lane) % ROW);
                let element = column * count + word;
                (element / ROW, row * ROW + element % ROW)
            })
        };
        (0..count).map(word).collect()
    }

    /// Loads each lane's texel by itself, so that the sample may differ between lanes.
    pub fn load_apart(&self) -> Words<'b> {
        codec::load(self.base.builder(), self.format, self.address())
    }

    pub fn store(&self, words: &[Val<'b>]) {
        let b = self.base.builder();
        let Some((width, count)) = self.elements() else {
            return codec::store(b, self.format, self.address(), words);
        };
        for piece in 0..count {
            let value = gather(words, |lane| {
                let (row, element) = (lane / ROW, piece * ROW + lane % ROW);
                (element % count, self.lanes.order.swap(row * ROW + element / count))
            });
            b.store_runs(width, self.base, &self.runs(piece), value);
        }
    }

    /// The width and number of a texel's elements, if several rows can move as runs of them.
    fn elements(&self) -> Option<(Width, u32)> {
        match self.format.block_size {
            _ if self.lanes.order == LaneOrder::Line => None,
            1 => Some((Width::Byte, 1)),
            2 => Some((Width::Half, 1)),
            size => size.is_multiple_of(4).then_some((Width::Word, size / 4)),
        }
    }

    /// The offset in each row of one piece of four elements.
    fn runs(&self, piece: u32) -> Words<'b> {
        let rows = 0..self.base.builder().lanes() / ROW;
        rows.map(|row| self.first + self.row_pitch * row + piece * ROW * 4).collect()
    }

    fn address(&self) -> Address<'b> {
        let within = self.lanes.row * self.row_pitch + self.lanes.column * self.format.block_size;
        Address::new(self.base, self.first + within)
    }
}

/// A vector in which each lane comes from the vector and the lane that `source` names.
fn gather<'b>(vectors: &[Val<'b>], source: impl Fn(u32) -> (u32, u32)) -> Val<'b> {
    let b = vectors[0].builder();
    let stays = (0..b.lanes()).all(|lane| source(lane).1 == lane);
    let moved = |vector: Val<'b>| {
        if stays { vector } else { vector.shuffle(b.per_lane(|lane| source(lane).1)) }
    };
    vectors.iter().zip(0..).skip(1).fold(moved(vectors[0]), |result, (&vector, index)| {
        b.per_lane(|lane| source(lane).0).eq(index).select(moved(vector), result)
    })
}
