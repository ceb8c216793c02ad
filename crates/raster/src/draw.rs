//! What a shape refers to: its draw, and that draw's state.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use spirv::BuiltIn;
use tuff_descriptor::Bindings;
use tuff_ir::MAX_LANES;
use tuff_runtime::{CompileError, Runtime};
use tuff_spirv::Varying;

use crate::fragment::{Arguments, Key, LaneOrder, Parameters, sees_corners};
use crate::rect::Rect;
use crate::setup::Rules;
use crate::span::Span;
use crate::target::DEPTH;
use crate::tile::{DepthUse, Opacity, TileContext};
use crate::variant::{BlockHeight, Variant, run_on};
use crate::{Canvas, FragmentShader, MAX_VIEWPORTS, PrimitiveClass, State, VertexLayout};

/// The counts behind occlusion and pipeline statistics queries.
#[derive(Debug, Default)]
pub struct Counters {
    /// The samples that passed all tests.
    pub samples_passed: AtomicU64,
    /// The fragment shader's invocations, without helpers.
    pub fragment_invocations: AtomicU64,
    /// The primitives that clipping let through.
    pub clipping_primitives: AtomicU64,
}

/// The state that some draws of one rendering share.
#[derive(Debug)]
pub struct Configuration {
    shader: Arc<FragmentShader>,
    rules: Rules,
    key: Arc<Key>,
    parameters: Parameters,
    depth_use: DepthUse,
    /// The serial number of the rendering.
    serial: u64,
    is_multiview: bool,
    reads_vertices: bool,
    /// A bit for each colour target of which its shapes replace all that they cover.
    replaced: u32,
}

impl Configuration {
    pub(crate) fn new(
        state: &State,
        shader: Arc<FragmentShader>,
        layout: &VertexLayout,
        class: PrimitiveClass,
        &Canvas { ref targets, rates, serial, .. }: &Canvas,
    ) -> Self {
        let (reflection, depth_format) = (shader.reflection(), targets.format(DEPTH));
        let depth_id = depth_format.map_or(vk::Format::UNDEFINED, |format| format.id);
        let rules = Rules::new(state, layout, class, targets.area, depth_id);
        let in_vertices =
            [BuiltIn::ClipDistance, BuiltIn::CullDistance, BuiltIn::Layer, BuiltIn::ViewportIndex];
        let reads_built_ins = in_vertices.into_iter().any(|built_in| reflection.reads(built_in));
        let key = Key::new(state, &rules, layout, (targets, rates.is_some()), reflection);
        let reads_vertices = layout.varyings != 0
            || reads_built_ins
            || layout.has_shading_rate
            || sees_corners(reflection);
        Self {
            depth_use: key.depth_use(reflection),
            replaced: if rules.has_one_point_per_pixel() { key.replaced(reflection) } else { 0 },
            key: Arc::new(key),
            parameters: Parameters::new(state, depth_format, rates.unwrap_or_default()),
            serial,
            is_multiview: targets.view_mask != 0,
            reads_vertices,
            rules,
            shader,
        }
    }
}

/// A configuration with its bindings and its routine: all that one view of a draw needs.
#[derive(Debug)]
pub struct Draw {
    configuration: Arc<Configuration>,
    variant: Arc<Variant>,
    view: u32,
    counters: Option<Arc<Counters>>,
    bindings: Arc<Bindings>,
}

impl Draw {
    /// Joins a configuration and bindings for one view of some draws, and compiles their routine
    /// if it is new. Their counts are added to `counters` by the next flush.
    pub fn new(
        runtime: &Runtime,
        configuration: &Arc<Configuration>,
        bindings: &Arc<Bindings>,
        view: u32,
        counters: Option<Arc<Counters>>,
    ) -> Result<Self, CompileError> {
        let shader = &configuration.shader;
        Ok(Self {
            variant: shader.variant(runtime, &configuration.key, bindings, counters.is_some())?,
            configuration: Arc::clone(configuration),
            view,
            counters,
            bindings: Arc::clone(bindings),
        })
    }

    /// The bindings that it was made with.
    pub(crate) fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// Whether its shader reads any descriptor or push constant.
    pub(crate) fn reads_bindings(&self) -> bool {
        let shader = self.configuration.shader.reflection();
        shader.uses.push_constants || !shader.descriptors.is_empty()
    }

    fn arguments(&self, bindings: u64) -> Arguments {
        let Configuration { parameters, shader, .. } = &*self.configuration;
        let view_index = if shader.hides_view { 0 } else { self.view };
        Arguments { parameters: std::ptr::from_ref(parameters) as u64, bindings, view_index }
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.configuration.rules
    }

    pub(crate) fn layout(&self) -> &VertexLayout {
        &self.configuration.key.layout
    }

    /// The inputs of the fragment shader that setup may make new vertices for. There are none if
    /// the shader sees the primitive's own.
    pub(crate) fn rebased_inputs(&self) -> &[Varying] {
        match self.configuration.key.corners {
            Some(_) => &[],
            None => &self.configuration.shader.reflection().inputs,
        }
    }

    pub(crate) fn depth_use(&self) -> DepthUse {
        self.configuration.depth_use
    }

    /// The least and greatest depth of fragments in a viewport.
    #[inline(always)]
    pub(crate) fn depth_range(&self, viewport: u8) -> &[f32; 2] {
        &self.configuration.parameters.depth_ranges[usize::from(viewport) % MAX_VIEWPORTS]
    }

    pub(crate) fn serial(&self) -> u64 {
        self.configuration.serial
    }

    pub(crate) fn counters(&self) -> Option<&Counters> {
        self.counters.as_deref()
    }

    /// The layer that the draw's view renders to, with multiview.
    pub(crate) fn view_layer(&self) -> Option<u32> {
        self.configuration.is_multiview.then_some(self.view)
    }

    /// Whether the routine reads the shaded vertices, which must then outlive binning.
    pub(crate) fn reads_vertices(&self) -> bool {
        self.configuration.reads_vertices
    }

    /// Whether the quads of its blocks must be those of the pixel grid.
    pub(crate) fn needs_quads(&self) -> bool {
        self.variant.order == LaneOrder::Quads || self.configuration.key.coarse.is_some()
    }

    /// A bit for each colour target of which its shapes replace all that they cover.
    pub(crate) fn replaced(&self) -> u32 {
        self.configuration.replaced
    }

    /// From what size on shapes suit blocks of four rows, if there is a routine for those.
    pub(crate) fn tall_side(&self) -> Option<i32> {
        self.variant.is_wide().then_some(self.variant.tall.side)
    }

    /// Whether it has a routine for covered rectangles of this width, or may get one.
    pub(crate) fn can_fill(&self, width: i32) -> bool {
        self.variant.filling.is_possible()
            && width % self.variant.filling_lanes as i32 == 0
            && self.rules().has_one_point_per_pixel()
    }

    /// Notes a rectangle that it [can fill](Self::can_fill), and tells whether the routine is there.
    pub(crate) fn is_ready_to_fill(&self, pixels: Rect, runtime: &Runtime) -> bool {
        self.configuration.shader.warm_filling(&self.variant, pixels, runtime)
    }

    /// How it is opaque, if it is and has a routine to prime depth with.
    #[inline(always)]
    pub(crate) fn opacity(&self) -> Option<Opacity> {
        self.variant.primer().map(|primer| primer.opacity)
    }

    /// Primes the depth of spans of two rows.
    ///
    /// # Safety
    ///
    /// As for [`Self::shade`].
    pub(crate) unsafe fn prime(&self, spans: &[Span], context: &mut TileContext) {
        if let Some(primer) = self.variant.primer() {
            // SAFETY: passed on from the caller.
            unsafe {
                run_on(&primer.routine, spans, context, &self.arguments(self.bindings.address()))
            };
        }
    }

    /// Draws spans.
    ///
    /// # Safety
    ///
    /// There must be at least one span. All must be of this draw's shapes and lie in the tile views
    /// of `context`, which must be valid and of this draw's rendering. `bindings` must be those of
    /// its command.
    pub(crate) unsafe fn shade(
        &self,
        spans: &[Span],
        (height, bindings): (BlockHeight, u64),
        context: &mut TileContext,
        runtime: &Runtime,
    ) {
        let shader = &self.configuration.shader;
        if height != BlockHeight::One {
            shader.warm(&self.variant, spans, runtime);
        }
        let arguments = &self.arguments(bindings);
        // SAFETY: the caller vouches for the spans, tile views and bindings, and `self` owns the rest.
        unsafe { self.variant.run((spans, height), shader.reflection(), context, arguments) };
        if let Some(counters) = self.counters() {
            let add = |counter: &AtomicU64, lanes: &mut [u32; MAX_LANES]| {
                let total = std::mem::take(lanes).into_iter().map(u64::from).sum();
                counter.fetch_add(total, Ordering::Relaxed);
            };
            add(&counters.samples_passed, &mut context.samples_passed);
            add(&counters.fragment_invocations, &mut context.invocations);
        }
    }
}
