//! The routine's loops, and the order of the fragment operations.

use std::mem::offset_of;

use spirv::BuiltIn;
use tuff_ir::{Address, Builder, Type, Val};
use tuff_spirv::{Outputs, Reflection, Resources, Shader, Slot};

use super::block::{Block, LaneOrder, Lanes};
use super::color::Colors;
use super::depth_stencil::Tests;
use super::inputs::Inputs;
use super::key::{Shading, TestOrder};
use super::mask::Mask;
use super::{Arguments, Key};
use crate::coverage::{BLOCK_WIDTH, Span};
use crate::tile::TileContext;

type Result<T = ()> = std::result::Result<T, tuff_spirv::Error>;

/// The number of lanes to run a shader with, on an engine that prefers `lanes`.
pub(crate) fn lanes_for(shader: &Reflection, lanes: u32) -> u32 {
    if shader.uses.subgroups { 8 } else { lanes }
}

/// What a routine is made from. Its arguments are the addresses of the first [`Span`], of the
/// end of the spans, of the [`TileContext`] and of the [`Arguments`].
pub(crate) struct Recipe<'a, 'b> {
    pub key: &'b Key,
    pub reflection: &'a Reflection,
    pub shader: Option<(&'a Shader, &'a mut dyn Resources<'b>)>,
    /// Whether the routine counts samples and invocations.
    pub counts: bool,
}

impl<'b> Recipe<'_, 'b> {
    /// The address of the bindings, in the routine that `b` builds.
    pub fn bindings(b: &Builder) -> Val<'_> {
        b.field(Type::I64, b.argument(3), offset_of!(Arguments, bindings))
    }

    pub fn emit(mut self, b: &'b Builder) -> Result {
        let uses = self.reflection.uses;
        let order =
            if uses.derivatives || uses.subgroups { LaneOrder::Quads } else { LaneOrder::Rows };
        let lanes = Lanes::new(b, order);
        let parameters = b.field(Type::I64, b.argument(3), offset_of!(Arguments, parameters));
        let mut result = Ok(());
        loop_at_least_once(b.argument(0), b.argument(1), size_of::<Span>(), |span| {
            let shape = b.field(Type::I64, span, offset_of!(Span, shape));
            let [start, end, y] =
                [offset_of!(Span, start), offset_of!(Span, end), offset_of!(Span, y)]
                    .map(|field| b.field(Type::I32, span, field));
            loop_at_least_once(start, end, BLOCK_WIDTH as usize, |x| {
                let block = Block {
                    b,
                    key: self.key,
                    lanes,
                    context: b.argument(2),
                    parameters,
                    shape,
                    x,
                    y,
                };
                result = self.block(block, Mask::of(&block, span));
            });
        });
        result
    }

    /// Makes the fragments of a block: one for each pixel, or one for each sample.
    fn block(&mut self, block: Block<'b>, coverage: Mask<'b>) -> Result {
        if self.key.shading == Shading::Pixel {
            return self.fragment(block, coverage, coverage);
        }
        let mut result = Ok(());
        coverage.for_each(|sample, covered| {
            result = self.fragment(block, coverage, Mask::One { sample, covered })
        });
        result
    }

    /// The fragment operations, in the specification's order as far as anyone can tell.
    fn fragment(
        &mut self,
        block: Block<'b>,
        pixel_coverage: Mask<'b>,
        mut mask: Mask<'b>,
    ) -> Result {
        let (b, order) = (block.b, self.key.test_order(self.reflection));
        mask = mask.after_static_tests(&block);
        let untested = mask;
        let early = Tests { block, depth: None, stencil_reference: None };
        match order {
            TestOrder::Early => mask = self.test(&early, mask),
            TestOrder::Both => mask = early.unhidden(mask),
            TestOrder::Late => {}
        }
        b.block(|end| {
            b.jump_if(!mask.is_live().any(), end);
            let sample_mask =
                if self.reflection.modes.post_depth_coverage { mask } else { untested };
            let is_live = mask.is_live();
            let outputs = self.shade(Inputs {
                block,
                arguments: b.argument(3),
                pixel_coverage,
                sample_mask,
                is_live,
                weights: Vec::new(),
            })?;
            let output = |built_in| outputs.get(Slot::BuiltIn { built_in, index: 0 });
            let colors = Colors { block, outputs: &outputs };
            mask = outputs.discarded.map_or(mask, |discarded| mask.when(!discarded));
            mask = output(BuiltIn::SampleMask).map_or(mask, |kept| mask.and(kept.to_bits()));
            mask = colors.alpha_to_coverage(mask);
            if order != TestOrder::Early {
                let depth = output(BuiltIn::FragDepth).map(Val::as_float);
                let stencil_reference = output(BuiltIn::FragStencilRefEXT).map(Val::to_bits);
                mask = self.test(&Tests { block, depth, stencil_reference }, mask);
            }
            colors.write(mask);
            Ok(())
        })
    }

    /// Tests depth and stencil, and counts the samples that pass.
    fn test(&self, tests: &Tests<'b>, mask: Mask<'b>) -> Mask<'b> {
        let passed = tests.run(mask);
        self.count(&tests.block, offset_of!(TileContext, samples_passed), passed.count());
        passed
    }

    fn count(&self, block: &Block<'b>, counter: usize, amount: Val<'b>) {
        if self.counts {
            let counter = Address::new(block.context, block.b.lane() * 4 + counter);
            block.b.store(counter, block.b.load(Type::I32, counter) + amount);
        }
    }

    /// Runs the shader. Lanes without a fragment run along as helpers, unless that could show
    /// or cost time.
    fn shade(&mut self, mut inputs: Inputs<'b>) -> Result<Outputs<'b>> {
        let (block, b, is_live) = (inputs.block, inputs.block.b, inputs.is_live);
        let Some((shader, resources)) = &mut self.shader else { return Ok(Outputs::default()) };
        let uses = self.reflection.uses;
        let outputs = match (uses.loops || uses.subgroups, block.lanes.order) {
            (false, _) => shader.translate(b, *resources, &mut inputs),
            (true, LaneOrder::Rows) => {
                only_where(is_live, || shader.translate(b, *resources, &mut inputs))
            }
            (true, LaneOrder::Quads) => {
                let quad = b.per_lane(|lane| 0b1111 << (lane & !3));
                only_where((quad & is_live.ballot()).ne(0), || {
                    shader.translate(b, *resources, &mut inputs)
                })
            }
        };
        self.count(&block, offset_of!(TileContext, invocations), is_live.to_bits());
        outputs
    }
}

/// Runs a shader in some of the lanes.
fn only_where<'b>(
    condition: Val<'b>,
    shader: impl FnOnce() -> Result<Outputs<'b>>,
) -> Result<Outputs<'b>> {
    let b = condition.builder();
    let (words, discarded) = b.block(|end| {
        b.jump_if(!condition, end);
        let Outputs { words, discarded } = shader()?;
        let words: Vec<_> = words.into_iter().map(|(slot, word)| (slot, b.var(word))).collect();
        Result::Ok((words, discarded.map(|discarded| b.var(discarded))))
    })?;
    Ok(Outputs {
        words: words.into_iter().map(|(slot, word)| (slot, b.get(word))).collect(),
        discarded: discarded.map(|discarded| b.get(discarded)),
    })
}

/// Runs `body` for `start`, `start + step` and so on, until that is `end`.
fn loop_at_least_once<'b>(start: Val<'b>, end: Val<'b>, step: usize, body: impl FnOnce(Val<'b>)) {
    let b = start.builder();
    let counter = b.var(start);
    b.repeat(|exit| {
        let current = b.get(counter);
        body(current);
        b.set(counter, current + step);
        b.jump_if((current + step).eq(end), exit);
    });
}
