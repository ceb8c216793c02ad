//! What a shape refers to: its draw, and that draw's state.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ash::vk;
use spirv::BuiltIn;
use tuff_descriptor::Bindings;
use tuff_runtime::{CompileError, Runtime};
use tuff_spirv::Varying;

use crate::fragment::{Arguments, Key, LaneOrder, Parameters, sees_corners};
use crate::setup::Rules;
use crate::simd::prefetch;
use crate::span::Span;
use crate::target::{DEPTH, Targets};
use crate::tile::Opacity;
use crate::tile::{DepthUse, TileContext};
use crate::variant::run_on;
use crate::variant::{BlockHeight, Variant};
use crate::{FragmentShader, MAX_VIEWPORTS, PrimitiveClass, RateAttachment, State, VertexLayout};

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
    needs_quads: bool,
}

impl Configuration {
    pub(crate) fn new(
        state: &State,
        shader: Arc<FragmentShader>,
        layout: &VertexLayout,
        class: PrimitiveClass,
        (targets, rates): (&Targets, Option<RateAttachment>),
        serial: u64,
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
            needs_quads: LaneOrder::of(reflection) == LaneOrder::Quads || key.coarse.is_some(),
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
    arguments: Arguments,
    counters: Option<Arc<Counters>>,
    /// Keeps alive what `arguments` points to.
    _bindings: Arc<Bindings>,
}

impl Draw {
    pub(crate) fn new(
        runtime: &Runtime,
        configuration: &Arc<Configuration>,
        bindings: &Arc<Bindings>,
        view: u32,
        counters: Option<Arc<Counters>>,
    ) -> Result<Self, CompileError> {
        let shader = &configuration.shader;
        let view_index = if shader.hides_view { 0 } else { view };
        let parameters = std::ptr::from_ref(&configuration.parameters) as u64;
        Ok(Self {
            variant: shader.variant(runtime, &configuration.key, bindings, counters.is_some())?,
            configuration: Arc::clone(configuration),
            view,
            arguments: Arguments { parameters, bindings: bindings.address(), view_index },
            counters,
            _bindings: Arc::clone(bindings),
        })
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
        self.configuration.needs_quads
    }

    /// Asks for its first push constants.
    #[inline(always)]
    pub(crate) fn prefetch_bindings(&self) {
        prefetch(self.arguments.bindings as *const u8);
    }

    /// Whether there is a routine for blocks of four rows.
    pub(crate) fn is_wide(&self) -> bool {
        self.variant.is_wide()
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
            unsafe { run_on(&primer.routine, spans, context, &self.arguments) };
        }
    }

    /// Draws spans.
    ///
    /// # Safety
    ///
    /// There must be at least one span. All must be of this draw's shapes and lie in the tile views
    /// of `context`, which must be valid and of this draw's rendering.
    pub(crate) unsafe fn shade(
        &self,
        spans: &[Span],
        height: BlockHeight,
        context: &mut TileContext,
        runtime: &Runtime,
    ) {
        let shader = &self.configuration.shader;
        shader.warm(&self.variant, spans, runtime);
        // SAFETY: the caller vouches for the spans and tile views, and `self` owns the rest.
        unsafe { self.variant.run((spans, height), shader.reflection(), context, &self.arguments) };
    }
}
