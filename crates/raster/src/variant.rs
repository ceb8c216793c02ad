//! The routines of one shader and state: a first that compiles quickly, and faster ones that are
//! compiled once the variant has drawn enough to pay for them. All give the same pixels.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use tuff_binding::Runtime;
use tuff_engine::Routine;

use crate::FragmentShader;
use crate::coverage::Span;
use crate::fragment::{Arguments, QUEUE_BLOCKS};
use crate::shader::VariantKey;
use crate::tile::TileContext;

/// The number of blocks after which an upgrade saves more time than it takes to compile.
const WORTH_UPGRADING: usize = 1 << 15;
/// The least blocks in an average span for which taller blocks waste few lanes.
const LONG_SPAN: usize = 8;

/// A way to make a variant faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Upgrade {
    /// For a costly shader: pack live quads into wide vectors.
    Pack,
    /// For the rest: draw large shapes with wide vectors, and so taller blocks.
    Widen,
}

/// The routines of an [`Upgrade`].
#[derive(Debug)]
pub(crate) enum Faster {
    Packed { front: Routine, middle: Routine, back: Routine },
    Wide(Routine),
}

/// The rows of the blocks in a list of spans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockHeight {
    Two,
    /// Only for a variant that [`is_wide`](Variant::is_wide).
    Four,
}

#[derive(Debug)]
pub(crate) struct Variant {
    key: VariantKey,
    first: Routine,
    upgrade: Option<Upgrade>,
    /// The blocks so far that the upgrade would have drawn.
    blocks: AtomicUsize,
    faster: OnceLock<Faster>,
}

impl Variant {
    pub fn new(key: VariantKey, first: Routine, upgrade: Option<Upgrade>) -> Self {
        Self { key, first, upgrade, blocks: AtomicUsize::new(0), faster: OnceLock::new() }
    }

    pub fn is_wide(&self) -> bool {
        matches!(self.faster.get(), Some(Faster::Wide(_)))
    }

    /// Notes that `spans` are about to be drawn. The worker that reaches the threshold compiles the
    /// upgrade while the others carry on. If that fails, the first routine simply stays.
    pub fn warm(&self, spans: &[Span], shader: &FragmentShader, runtime: &Runtime) {
        let Some(upgrade) = self.upgrade else { return };
        if self.blocks.load(Ordering::Relaxed) >= WORTH_UPGRADING {
            return;
        }
        let blocks: usize = spans.iter().map(Span::blocks).sum();
        if upgrade == Upgrade::Widen && blocks < LONG_SPAN * spans.len() {
            return;
        }
        let before = self.blocks.fetch_add(blocks, Ordering::Relaxed);
        if (before + 1..=before + blocks).contains(&WORTH_UPGRADING)
            && let Ok(faster) = shader.faster(runtime, &self.key, upgrade)
        {
            self.faster.get_or_init(|| faster);
        }
    }

    /// Draws spans.
    ///
    /// # Safety
    ///
    /// There must be at least one span, and all must lie in the windows of `context`. Those, the
    /// spans' shapes and `arguments` must be valid, and be of a draw that has this variant.
    pub unsafe fn run(
        &self,
        (mut spans, height): (&[Span], BlockHeight),
        shader: &FragmentShader,
        context: &mut TileContext,
        arguments: &Arguments,
    ) {
        let run = |routine: &Routine, spans: &[Span], context: &mut TileContext| {
            let (spans, context) = (spans.as_ptr_range(), std::ptr::from_mut(context));
            let arguments = std::ptr::from_ref(arguments);
            // SAFETY: passed on from the caller. The queue fits the shader and the spans.
            unsafe {
                routine.run([
                    spans.start as u64,
                    spans.end as u64,
                    context as u64,
                    arguments as u64,
                ])
            };
        };
        match (self.faster.get(), height) {
            (Some(Faster::Wide(wide)), BlockHeight::Four) => run(wide, spans, context),
            (Some(Faster::Packed { front, middle, back }), _) => {
                context.queue.fit(shader.reflection());
                while !spans.is_empty() {
                    let batch;
                    (batch, spans) = spans.split_at(spans_that_fit(spans));
                    run(front, batch, context);
                    if !context.queue.is_empty() {
                        run(middle, batch, context);
                        run(back, batch, context);
                    }
                }
            }
            _ => run(&self.first, spans, context),
        }
    }
}

/// How many leading spans the queue can take. A span is never longer than the queue.
fn spans_that_fit(spans: &[Span]) -> usize {
    let mut blocks = 0;
    let fits = |span: &&Span| {
        blocks += span.blocks();
        blocks <= QUEUE_BLOCKS
    };
    spans.iter().take_while(fits).count()
}
