//! The routines of one shader and state: a first that compiles quickly, and faster ones that are
//! compiled once the variant has drawn enough to pay for them. All give the same pixels.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use tuff_descriptor::DescriptorKey;
use tuff_engine::{Engine, Routine};
use tuff_runtime::CompileError;
use tuff_spirv::Reflection;

use crate::fragment::{Arguments, Key, LaneOrder, QUEUE_BLOCKS};
use crate::span::Span;
use crate::tile::{Opacity, TileContext};

/// The number of blocks after which a faster routine saves more time than it takes to compile.
const WORTH_COMPILING: usize = 1 << 15;

/// The rows of the blocks in a list of spans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockHeight {
    /// Only for a span that [fills](Span::filling) a rectangle, and a variant with a routine for it.
    One,
    Two,
    /// Only for a variant that [`is_wide`](Variant::is_wide).
    Four,
}

/// From what size on shapes are better drawn in blocks of four rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TallShapes {
    /// The width and height of their bounds, in pixels.
    pub side: i32,
    /// The blocks of two rows in their average span.
    pub blocks: usize,
}

impl TallShapes {
    /// The empty lanes of a tall block cost little with a shader that is too cheap to pack.
    pub fn of(packs: bool) -> Self {
        if packs { Self { side: 20, blocks: 3 } } else { Self { side: 8, blocks: 2 } }
    }
}

/// The three parts of a routine that packs live quads into wide vectors.
#[derive(Debug)]
pub(crate) struct Packed {
    pub front: Routine,
    pub middle: Routine,
    pub back: Routine,
}

/// The routine that primes depth for an opaque variant.
#[derive(Debug)]
pub(crate) struct Primer {
    pub routine: Routine,
    pub opacity: Opacity,
}

/// Code that is compiled when enough blocks have called for it.
#[derive(Debug)]
pub(crate) struct Upgrade<T> {
    blocks: AtomicUsize,
    code: OnceLock<T>,
}

impl<T> Upgrade<T> {
    /// An upgrade that never comes unless it `is_possible`.
    pub fn new(is_possible: bool, engine: &Engine) -> Self {
        let to_go = if is_possible { engine.hot_threshold(WORTH_COMPILING as u64) } else { 0 };
        let blocks = WORTH_COMPILING - to_go as usize;
        Self { blocks: AtomicUsize::new(blocks), code: OnceLock::new() }
    }

    pub fn is_possible(&self) -> bool {
        self.is_ready() || self.is_pending()
    }

    pub fn is_ready(&self) -> bool {
        self.code.get().is_some()
    }

    pub fn is_pending(&self) -> bool {
        self.blocks.load(Ordering::Relaxed) < WORTH_COMPILING
    }

    /// The worker that reaches the threshold compiles while the others carry on. If that fails,
    /// the first routine simply stays.
    pub fn call_for(&self, blocks: usize, compile: impl FnOnce() -> Result<T, CompileError>) {
        if !self.is_pending() {
            return;
        }
        let before = self.blocks.fetch_add(blocks, Ordering::Relaxed);
        if (before + 1..=before + blocks).contains(&WORTH_COMPILING)
            && let Ok(code) = compile()
        {
            self.code.get_or_init(|| code);
        }
    }
}

/// All that tells the variants of one shader apart.
#[derive(Debug)]
pub(crate) struct VariantKey {
    pub state: Arc<Key>,
    pub descriptors: DescriptorKey,
    /// Whether samples and invocations are counted.
    pub counts: bool,
}

#[derive(Debug)]
pub(crate) struct Variant {
    pub key: VariantKey,
    pub first: Routine,
    /// The order that its shader needs, with these descriptors.
    pub order: LaneOrder,
    pub tall: TallShapes,
    /// For large shapes: the whole routine with wide vectors, and so taller blocks.
    pub wide: Upgrade<Routine>,
    /// For the rectangles that large shapes cover: the whole routine on rows, with no coverage.
    pub filling: Upgrade<Routine>,
    /// The pixels of a row that the filling routine draws at once.
    pub filling_lanes: u32,
    /// For small shapes with a costly shader.
    pub packed: Upgrade<Packed>,
    /// For opaque shapes with a costly shader.
    pub primer: Upgrade<Primer>,
}

impl Variant {
    pub fn is_wide(&self) -> bool {
        self.wide.is_ready()
    }

    #[inline(always)]
    pub fn primer(&self) -> Option<&Primer> {
        self.primer.code.get()
    }

    /// Draws spans.
    ///
    /// # Safety
    ///
    /// There must be at least one span, and all must lie in the tile views of `context`. Those, the
    /// spans' shapes and `arguments` must be valid, and be of a draw that has this variant.
    pub unsafe fn run(
        &self,
        (mut spans, height): (&[Span], BlockHeight),
        shader: &Reflection,
        context: &mut TileContext,
        arguments: &Arguments,
    ) {
        // SAFETY: passed on from the caller. The queue fits the shader and the spans.
        let run = |routine: &Routine, spans: &[Span], context: &mut TileContext| unsafe {
            run_on(routine, spans, context, arguments);
        };
        match (height, self.wide.code.get(), self.packed.code.get()) {
            (BlockHeight::One, ..) => {
                self.filling.code.get().inspect(|filling| run(filling, spans, context));
            }
            (BlockHeight::Four, Some(wide), _) => run(wide, spans, context),
            (_, _, Some(Packed { front, middle, back })) => {
                context.queue.fit(shader);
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

/// Calls one routine of a variant.
///
/// # Safety
///
/// As for [`Variant::run`].
pub(crate) unsafe fn run_on(
    routine: &Routine,
    spans: &[Span],
    context: &mut TileContext,
    arguments: &Arguments,
) {
    let (spans, context) = (spans.as_ptr_range(), std::ptr::from_mut(context) as u64);
    let arguments = std::ptr::from_ref(arguments) as u64;
    // SAFETY: passed on from the caller.
    unsafe { routine.run([spans.start as u64, spans.end as u64, context, arguments]) };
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
