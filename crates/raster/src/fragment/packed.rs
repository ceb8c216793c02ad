//! The routine in three parts, so that a costly shader sees only quads that have fragments.
//!
//! The front tests blocks and interpolates, and appends the inputs of each live quad to a queue.
//! The middle shades the queue with full, wide vectors, whichever triangles the quads came from.
//! The back visits the blocks again in order, and finishes them with the outputs from the queue.
//!
//! The queue has a column for the coverage masks and for each word of input and output. A quad has
//! the same place in each column. Dead quads all go to a spare place that is never shaded.

use std::mem::offset_of;

use spirv::BuiltIn;
use tuff_ir::{Address, Builder, MAX_LANES, Type, Val, Width, Words};
use tuff_spirv::{Error, NumericKind, Outputs, Reflection, Stage, Varying};

use super::inputs::view_index;
use super::key::{Shading, TestOrder, reads_attachments};
use super::mask::Mask;
use super::{BoundShader, Key, RoutineBuilder};
use crate::tile::{DepthUse, TileContext};

/// The lanes of the front and the back: two quads.
pub(crate) const BLOCK_LANES: u32 = 8;
/// The most blocks that go through the queue at once.
pub(crate) const QUEUE_BLOCKS: usize = 48;

/// The bytes of a quad in a column.
const QUAD: usize = 16;
/// The place of dead quads, past those that the middle's last vector may touch.
const SPARE: usize = 2 * QUEUE_BLOCKS * QUAD + MAX_LANES * 4;
/// The bytes from one column to the next.
const COLUMN: usize = SPARE + 64;

/// A block that the front left for the back.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
struct LiveBlock {
    shape: u64,
    x: u32,
    y: u32,
    /// The place of each quad.
    places: [u32; 2],
}

/// One worker's queue.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Queue {
    /// The address of the first column.
    columns: u64,
    /// The place after the last live quad.
    end: u32,
    /// The bytes of `blocks` that are in use.
    used: u32,
    blocks: [LiveBlock; QUEUE_BLOCKS],
    memory: Vec<u8>,
}

impl Default for Queue {
    fn default() -> Self {
        Self {
            columns: 0,
            end: 0,
            used: 0,
            blocks: [LiveBlock::default(); QUEUE_BLOCKS],
            memory: Vec::new(),
        }
    }
}

impl Queue {
    /// Makes room for the words of a shader.
    pub fn fit(&mut self, shader: &Reflection) {
        let size = output_column(shader, shader.outputs.len()) + 64;
        self.memory.resize(size.max(self.memory.len()), 0);
        self.columns = (self.memory.as_mut_ptr() as u64).next_multiple_of(64);
    }

    /// Whether the front found nothing to shade.
    pub fn is_empty(&self) -> bool {
        self.end == 0
    }
}

/// Whether packing would give the same pixels, and leave uniform what indexes resources.
pub(crate) fn can_pack(key: &Key, shader: &Reflection) -> bool {
    let uses = shader.uses;
    let depends_on_order = uses.side_effects || uses.tile_images || reads_attachments(shader);
    let is_index = |input: &Varying| {
        input.kind != NumericKind::Float && !input.slot.is(BuiltIn::FrontFacing) && is_queued(input)
    };
    // The front's depth test does not see the writes of the blocks that are still in the queue.
    let misses_writes = key.test_order(shader) == TestOrder::Both
        && matches!(key.depth_use(shader), DepthUse::Overwrites);
    key.shading == Shading::Pixel
        && key.coarse.is_none()
        && !key.is_watched
        && !(depends_on_order || misses_writes || uses.subgroups || uses.explicit_interpolation)
        && !shader.inputs.iter().any(|input| is_index(input) || input.is_arrayed)
}

/// Whether a shader of `size` instructions costs enough more than going through the queue.
pub(crate) fn is_worth_packing(shader: &Reflection, size: usize) -> bool {
    shader.uses.loops || size > 100 + 10 * (shader.inputs.len() + shader.outputs.len())
}

fn is_queued(input: &Varying) -> bool {
    !input.slot.is(BuiltIn::ViewIndex)
}

/// The offset of the column of an input. The masks are at 0.
fn input_column(index: usize) -> usize {
    (1 + index) * COLUMN
}

fn output_column(shader: &Reflection, index: usize) -> usize {
    input_column(shader.inputs.len() + index)
}

/// The address of a field of the queue.
fn queue_field(b: &Builder, offset: usize) -> Address<'_> {
    Address::new(b.argument(2), offset_of!(TileContext, queue) + offset)
}

fn columns(b: &Builder) -> Val<'_> {
    b.load_constant(Type::I64, queue_field(b, offset_of!(Queue, columns)))
}

impl<'b> RoutineBuilder<'b> {
    /// Fills the queue from the spans, which must have at most [`QUEUE_BLOCKS`] blocks.
    pub fn front(&self) {
        let b = self.b;
        let (end, used) = (b.var(b.u32(0)), b.var(b.u32(0)));
        self.for_each_block(|block, coverage| {
            self.before_shader(block, coverage, coverage, |mut inputs, mask| {
                let live = inputs.is_live.ballot();
                let places = [0x0f, 0xf0].map(|quad| {
                    let (place, is_live) = (b.get(end), (live & quad).ne(0));
                    b.set(end, is_live.select(place + QUAD, place));
                    is_live.select(place, SPARE)
                });
                let push = |column: usize, word| {
                    b.store_runs(Width::Word, columns(b) + column, &places, word)
                };
                push(0, mask.bits());
                for (index, input) in
                    self.reflection.inputs.iter().enumerate().filter(|(_, input)| is_queued(input))
                {
                    push(
                        input_column(index),
                        inputs.input(input, None).map_or(b.u32(0), Val::to_bits),
                    );
                }
                let record = queue_field(b, offset_of!(Queue, blocks)).plus(b.get(used));
                b.store(record.plus(offset_of!(LiveBlock, shape)), block.shape);
                b.store_words(
                    record.plus(offset_of!(LiveBlock, x)),
                    &[block.x, block.y, places[0], places[1]],
                );
                b.set(used, b.get(used) + size_of::<LiveBlock>());
            });
        });
        b.store(queue_field(b, offset_of!(Queue, end)), b.get(end));
        b.store(queue_field(b, offset_of!(Queue, used)), b.get(used));
    }

    /// Shades the queue. Discarded fragments lose their masks.
    pub fn middle(&self, shader: &mut BoundShader<'b>) -> Result<(), Error> {
        let b = self.b;
        let end = b.load_constant(Type::I32, queue_field(b, offset_of!(Queue, end)));
        let mut result = Ok(());
        b.for_range(b.u32(0), end, b.lanes() * 4, |first| {
            let place = Address::new(columns(b), first + b.lane() * 4);
            let mask = b.load(Type::I32, place);
            let is_live = mask.ne(0) & place.offset.lt_signed(end);
            let mut inputs = Queued { shader: self.reflection, place, is_live };
            result = shader.run(is_live, &mut inputs).map(|Outputs { words, discarded }| {
                for (index, (_, word)) in words.into_iter().enumerate() {
                    b.store(place.plus(output_column(self.reflection, index)), word);
                }
                if let Some(discarded) = discarded {
                    b.store(place, discarded.select(b.u32(0), mask));
                }
            });
        });
        result
    }

    /// Finishes the blocks in the queue, of which there must be at least one.
    pub fn back(&self) {
        let b = self.b;
        let used = b.load_constant(Type::I32, queue_field(b, offset_of!(Queue, used)));
        b.for_steps(b.u32(0), used, size_of::<LiveBlock>(), |record| {
            let record = queue_field(b, offset_of!(Queue, blocks)).plus(record);
            let field = |ty, offset: usize| b.load_constant(ty, record.plus(offset));
            let [x, y] = [offset_of!(LiveBlock, x), offset_of!(LiveBlock, y)]
                .map(|axis| field(Type::I32, axis));
            let places: Words<'b> = (0..2)
                .map(|quad| field(Type::I32, offset_of!(LiveBlock, places) + 4 * quad))
                .collect();
            let pull = |column: usize| b.load_runs(Width::Word, columns(b) + column, &places);
            let word = |(index, output): (usize, &Varying)| {
                let bits = pull(output_column(self.reflection, index));
                (
                    output.slot,
                    if output.kind == NumericKind::Float { bits.as_float() } else { bits },
                )
            };
            let outputs = Outputs {
                words: self.reflection.outputs.iter().enumerate().map(word).collect(),
                discarded: None,
            };
            let block = self.block(field(Type::I64, offset_of!(LiveBlock, shape)), x, y);
            self.after_shader(block, Mask::from_bits(&block, pull(0)), &outputs);
        });
    }
}

/// The fragment stage of the middle, whose inputs are in the queue.
struct Queued<'b> {
    shader: &'b Reflection,
    /// Each lane's mask.
    place: Address<'b>,
    is_live: Val<'b>,
}

impl<'b> Stage<'b> for Queued<'b> {
    fn input(&mut self, input: &Varying, _vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        let b = self.is_live.builder();
        let index = self.shader.inputs.iter().position(|known| known.slot == input.slot)?;
        Some(if is_queued(input) {
            b.load(Type::I32, self.place.plus(input_column(index)))
        } else {
            view_index(b)
        })
    }

    fn is_helper(&mut self) -> Option<Val<'b>> {
        Some(!self.is_live)
    }
}
