//! What a shape refers to: its draw, that draw's state, and the shader behind it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ash::vk;
use spirv::BuiltIn;
use tuff_binding::{
    Bindings, CompileError, DescriptorKey, Interface, PipelineLayout, Runtime, Variants,
};
use tuff_engine::Routine;
use tuff_ir::Builder;
use tuff_spirv::{Reflection, Shader, Slot};

use crate::coverage::{BLOCK_WIDTH, Span};
use crate::fragment::{Arguments, Key, Parameters, Recipe, lanes_for, reads_attachments};
use crate::setup::Rules;
use crate::target::{DEPTH, Targets};
use crate::tile::{DepthUse, TileContext};
use crate::{MAX_VIEWPORTS, PrimitiveClass, State, VertexLayout};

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

/// A fragment shader, with the routines compiled for it so far. The default is no shader.
#[derive(Debug, Default)]
pub struct FragmentShader {
    /// Whether `ViewIndex` reads as `DeviceIndex`, which is 0.
    pub hides_view: bool,
    shader: Option<(Arc<Shader>, Interface)>,
    /// The reflection of no shader.
    nothing: Reflection,
    variants: Variants<VariantKey, Routine>,
}

#[derive(Clone, Debug, PartialEq)]
struct VariantKey {
    state: Arc<Key>,
    descriptors: DescriptorKey,
    counts: bool,
}

impl FragmentShader {
    /// A shader whose descriptors are laid out by `layout`.
    pub fn new(shader: Arc<Shader>, layout: &PipelineLayout) -> Self {
        let interface = Interface::new(shader.reflection(), layout);
        Self { shader: Some((shader, interface)), ..Self::default() }
    }

    /// The varyings that the shader reads, as in [`VertexLayout::varyings`].
    pub fn varyings(&self) -> u128 {
        let bit = |slot| match slot {
            Slot::Generic { location, component } => 1u128.checked_shl(location * 4 + component),
            _ => None,
        };
        self.reflection()
            .inputs
            .iter()
            .filter_map(|input| bit(input.slot))
            .fold(0, |all, bit| all | bit)
    }

    pub(crate) fn reads_attachments(&self) -> bool {
        reads_attachments(self.reflection())
    }

    fn reflection(&self) -> &Reflection {
        self.shader.as_ref().map_or(&self.nothing, |(shader, _)| shader.reflection())
    }

    fn compile(
        &self,
        runtime: &Runtime,
        key: &VariantKey,
        lanes: u32,
    ) -> Result<Routine, CompileError> {
        let b = &Builder::new("fragment", lanes);
        let mut resources = self.shader.as_ref().map(|(shader, interface)| {
            (shader, interface.resources(b, &key.descriptors, Recipe::bindings(b), runtime))
        });
        let shader = resources.as_mut().map(|(shader, resources)| (&***shader, resources as _));
        Recipe { key: &key.state, reflection: self.reflection(), shader, counts: key.counts }
            .emit(b)?;
        Ok(runtime.engine().compile(b.finish())?)
    }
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
}

impl Configuration {
    pub(crate) fn new(
        state: &State,
        shader: Arc<FragmentShader>,
        layout: &VertexLayout,
        class: PrimitiveClass,
        targets: &Targets,
        serial: u64,
    ) -> Self {
        let (reflection, depth_format) = (shader.reflection(), targets.format(DEPTH));
        let depth_id = depth_format.map_or(vk::Format::UNDEFINED, |format| format.id);
        let rules = Rules::new(state, layout, class, targets.area, depth_id);
        let reads_distances =
            reflection.reads(BuiltIn::ClipDistance) || reflection.reads(BuiltIn::CullDistance);
        let key = Key::new(state, &rules, layout, targets, reflection);
        Self {
            depth_use: key.depth_use(reflection),
            key: Arc::new(key),
            parameters: Parameters::new(state, depth_format),
            serial,
            is_multiview: targets.view_mask != 0,
            reads_vertices: layout.varyings != 0 || reads_distances,
            rules,
            shader,
        }
    }
}

/// A configuration with its bindings and its routine: all that one view of a draw needs.
#[derive(Debug)]
pub struct Draw {
    configuration: Arc<Configuration>,
    routine: Arc<Routine>,
    lanes: u32,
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
        let key = VariantKey {
            state: Arc::clone(&configuration.key),
            descriptors: shader
                .shader
                .as_ref()
                .map(|(_, interface)| interface.key(bindings))
                .unwrap_or_default(),
            counts: counters.is_some(),
        };
        let lanes = lanes_for(shader.reflection(), runtime.engine().lanes());
        let view_index = if shader.hides_view { 0 } else { view };
        let parameters = std::ptr::from_ref(&configuration.parameters) as u64;
        Ok(Self {
            routine: shader.variants.get_or_build(&key, || shader.compile(runtime, &key, lanes))?,
            configuration: Arc::clone(configuration),
            lanes,
            view,
            arguments: Arguments { parameters, bindings: bindings.address(), view_index },
            counters,
            _bindings: Arc::clone(bindings),
        })
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.configuration.rules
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

    /// The number of rows in a block of the routine.
    pub(crate) fn block_height(&self) -> u32 {
        self.lanes / BLOCK_WIDTH as u32
    }

    /// Runs the routine.
    ///
    /// # Safety
    ///
    /// There must be at least one span. All must be of this draw's shapes and lie in the windows
    /// of `context`, which must be valid and of this draw's rendering.
    pub(crate) unsafe fn shade(&self, spans: &[Span], context: &mut TileContext) {
        let spans = spans.as_ptr_range();
        let (context, arguments) =
            (std::ptr::from_mut(context), std::ptr::from_ref(&self.arguments));
        // SAFETY: the caller vouches for the spans and windows, and `self` owns the rest.
        unsafe {
            self.routine.run([
                spans.start as u64,
                spans.end as u64,
                context as u64,
                arguments as u64,
            ])
        };
    }
}
