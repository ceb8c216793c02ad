//! The routine's loops, and the order of the fragment operations.

use std::mem::offset_of;

use spirv::BuiltIn;
use tuff_check::Fate;
use tuff_ir::{Address, Builder, Type, Val};
use tuff_spirv::{Error, Outputs, Reflection, Slot};

use super::block::{Block, LaneOrder, Lanes};
use super::coarse::Coarse;
use super::color::Colors;
use super::depth_stencil::Tests;
use super::inputs::Inputs;
use super::key::{Shading, TestOrder};
use super::mask::Mask;
use super::shader::BoundShader;
use super::{Arguments, BLOCK_LANES, Key};
use crate::span::{BLOCK_WIDTH, Span};
use crate::tile::TileContext;

/// Choices about a routine's code that change none of its results.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub lanes: u32,
    pub order: LaneOrder,
    /// Whether loops over samples are unrolled, which is quicker to run and slower to compile.
    pub unrolls: bool,
    /// Whether the spans of a shape have a loop of their own, before which its values are prepared
    /// once. That pays if shapes have several blocks.
    pub groups_spans: bool,
}

impl Style {
    /// The style that compiles quickest.
    pub fn quick(order: LaneOrder) -> Self {
        Self { lanes: BLOCK_LANES, order, unrolls: false, groups_spans: false }
    }

    /// The style for long work.
    pub fn thorough(lanes: u32, order: LaneOrder) -> Self {
        Self { lanes, order, unrolls: true, groups_spans: true }
    }
}

/// What a shader came to within a routine.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    /// The number of its instructions, without its inputs.
    pub size: usize,
    /// Whether a lane may read the value of another.
    pub crosses_lanes: bool,
}

/// Builds the fixed-function parts of a routine, whose arguments are the addresses of the first
/// [`Span`], of the end of the spans, of the [`TileContext`] and of the [`Arguments`].
pub(crate) struct RoutineBuilder<'b> {
    pub(super) b: &'b Builder,
    pub(super) key: &'b Key,
    pub(super) reflection: &'b Reflection,
    lanes: Lanes<'b>,
    unrolls: bool,
    groups_spans: bool,
    /// Whether the routine counts samples and invocations.
    counts: bool,
}

impl<'b> RoutineBuilder<'b> {
    pub fn new(
        b: &'b Builder,
        key: &'b Key,
        reflection: &'b Reflection,
        style: Style,
        counts: bool,
    ) -> Self {
        // A shader that runs for each sample is too much to repeat.
        let unrolls = style.unrolls && key.shading == Shading::Pixel;
        let (lanes, groups_spans) = (Lanes::new(b, style.order), style.groups_spans);
        Self { b, key, reflection, lanes, unrolls, groups_spans, counts }
    }

    /// The whole routine: each block goes from coverage to blending before the next begins.
    pub fn whole(&self, mut shader: Option<&mut BoundShader<'b>>) -> Result<Extent, Error> {
        let mut extent = Ok(Extent::default());
        let mut fragment = |block, pixel_coverage, mask| {
            self.before_shader(block, pixel_coverage, mask, |mut inputs, mask| {
                let start = self.b.size();
                let outputs = shader.as_mut().map(|shader| shader.run(inputs.is_live, &mut inputs));
                extent = outputs.transpose().map(|outputs| {
                    let size = self.b.size() - inputs.end;
                    let crosses_lanes = self.b.crosses_lanes_since(start);
                    let outputs = outputs.unwrap_or_default();
                    match inputs.coarse {
                        Some(coarse) => self.after_shader(block, mask, &coarse.spread(outputs)),
                        None => self.after_shader(block, mask, &outputs),
                    }
                    Extent { size, crosses_lanes }
                });
            });
        };
        self.for_each_block(|block, coverage| match self.key.shading {
            Shading::Pixel => fragment(block, coverage, coverage),
            _ => coverage.for_each(|sample, covered| {
                fragment(block, coverage, Mask::One { sample, covered })
            }),
        });
        extent
    }

    /// Runs `body(block, coverage)` for each block of each span.
    pub(super) fn for_each_block(&self, body: impl FnOnce(Block<'b>, Mask<'b>)) {
        let b = self.b;
        if !self.groups_spans {
            return self.in_one_loop(body);
        }
        self.for_each_span(|shape, span| {
            let [start, end, y, bottom] = [
                offset_of!(Span, start),
                offset_of!(Span, end),
                offset_of!(Span, y),
                offset_of!(Span, bottom),
            ]
            .map(|field| b.field(Type::I32, span, field));
            if self.lanes.order == LaneOrder::Line {
                let all = Mask::One { sample: b.u32(0), covered: b.bool(true) };
                return b.for_steps(y, bottom, 1, |y| {
                    b.for_steps(start, end, b.lanes() as usize, |x| {
                        body(self.block(shape, x, y), all)
                    });
                });
            }
            b.for_steps(start, end, BLOCK_WIDTH as usize, |x| {
                let block = self.block(shape, x, y);
                body(block, Mask::of(&block, span));
            });
        });
    }

    /// [`Self::for_each_block`] for small shapes. Most of their spans have one block, so nothing is
    /// gained by preparing for more, and no branch depends on their number.
    fn in_one_loop(&self, body: impl FnOnce(Block<'b>, Mask<'b>)) {
        let b = self.b;
        let (next, passed) = (b.var(b.argument(0)), b.var(b.u32(0)));
        b.repeat(|done| {
            let span = b.get(next);
            let [start, end, y] =
                [offset_of!(Span, start), offset_of!(Span, end), offset_of!(Span, y)]
                    .map(|field| b.field(Type::I32, span, field));
            let x = start + b.get(passed);
            let block = self.block(b.field(Type::I64, span, offset_of!(Span, shape)), x, y);
            body(block, Mask::of(&block, span));
            let is_last = (x + BLOCK_WIDTH).eq(end);
            b.set(passed, is_last.select(b.u32(0), b.get(passed) + BLOCK_WIDTH));
            b.set(next, is_last.select(span + size_of::<Span>(), span));
            b.jump_if(b.get(next).eq(b.argument(1)), done);
        });
    }

    /// Runs `body(shape, span)` for the addresses of each span and its shape.
    fn for_each_span(&self, body: impl FnOnce(Val<'b>, Val<'b>)) {
        let (b, end) = (self.b, self.b.argument(1));
        let shape_of = |span| b.field(Type::I64, span, offset_of!(Span, shape));
        let next = b.var(b.argument(0));
        b.repeat(|done| {
            let shape = shape_of(b.get(next));
            b.repeat(|other_shape| {
                body(shape, b.get(next));
                b.set(next, b.get(next) + size_of::<Span>());
                b.jump_if(b.get(next).eq(end), done);
                b.jump_if(shape_of(b.get(next)).ne(shape), other_shape);
            });
        });
    }

    pub(super) fn block(&self, shape: Val<'b>, x: Val<'b>, y: Val<'b>) -> Block<'b> {
        let Self { b, key, lanes, unrolls, groups_spans, .. } = *self;
        let parameters = b.field(Type::I64, b.argument(3), offset_of!(Arguments, parameters));
        let (context, prepares_shape) = (b.argument(2), groups_spans);
        Block { b, key, lanes, unrolls, prepares_shape, context, parameters, shape, x, y }
    }

    /// Runs the early operations on `mask`, and then `shade(inputs, mask)` if anything is left.
    pub(super) fn before_shader(
        &self,
        block: Block<'b>,
        pixel_coverage: Mask<'b>,
        mask: Mask<'b>,
        shade: impl FnOnce(Inputs<'b>, Mask<'b>),
    ) {
        let untested = mask.reduced_to(mask.after_static_tests(&block), &block, Fate::Masked);
        let early = Tests { block, depth: None, stencil_reference: None };
        let mask = match self.key.test_order(self.reflection) {
            TestOrder::Early => self.test(&early, untested),
            TestOrder::Both => untested.reduced_to(early.unhidden(untested), &block, Fate::Depth),
            TestOrder::Late => untested,
        };
        let is_live = mask.is_live();
        self.b.when(is_live.any(), || {
            let coarse = self.key.coarse.map(|key| Coarse::new(block, key));
            let is_live = coarse.map_or(is_live, |coarse| coarse.is_live(is_live));
            self.count(offset_of!(TileContext, invocations), is_live.to_bits());
            let sample_mask =
                if self.reflection.modes.post_depth_coverage { mask } else { untested };
            shade(Inputs::new(block, coarse, pixel_coverage, sample_mask, is_live), mask);
        });
    }

    /// The operations that follow the shader.
    pub(super) fn after_shader(&self, block: Block<'b>, mut mask: Mask<'b>, outputs: &Outputs<'b>) {
        let output = |built_in| outputs.get(Slot::BuiltIn { built_in, index: 0 });
        let colors = Colors { block, outputs };
        let kept = outputs.discarded.map_or(mask, |discarded| mask.when(!discarded));
        mask = mask.reduced_to(kept, &block, Fate::Discarded);
        let kept = output(BuiltIn::SampleMask).map_or(mask, |kept| mask.and(kept.to_bits()));
        mask = mask.reduced_to(colors.alpha_to_coverage(kept), &block, Fate::Uncovered);
        if self.key.test_order(self.reflection) != TestOrder::Early {
            let depth = output(BuiltIn::FragDepth).map(Val::as_float);
            let stencil_reference = output(BuiltIn::FragStencilRefEXT).map(Val::to_bits);
            mask = self.test(&Tests { block, depth, stencil_reference }, mask);
        }
        colors.write(mask);
        block.tell(Fate::Passed, mask.only_sample(), || mask.is_live());
    }

    /// Tests depth and stencil, and counts the samples that pass.
    fn test(&self, tests: &Tests<'b>, mask: Mask<'b>) -> Mask<'b> {
        let passed = tests.run(mask);
        self.count(offset_of!(TileContext, samples_passed), passed.count());
        passed
    }

    fn count(&self, counter: usize, amount: Val<'b>) {
        if self.counts {
            let counter = Address::new(self.b.argument(2), self.b.lane() * 4 + counter);
            self.b.store(counter, self.b.load(Type::I32, counter) + amount);
        }
    }
}
