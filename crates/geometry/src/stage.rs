//! One pre-rasterization shader, with its own descriptors and its own compiled variants.

use std::sync::Arc;

use tuff_descriptor::{Bindings, DescriptorKey, Interface, PipelineLayout};
use tuff_host::Variants;
use tuff_raster::VertexLayout;
use tuff_runtime::{CompileError, Runtime};
use tuff_spirv::{Modes, Shader};

use crate::feedback::FeedbackLayout;
use crate::layout::Layout;
use crate::routine::Source;

/// What takes a stage's vertices, which decides the words that it stores.
#[derive(Clone, PartialEq)]
pub(crate) enum Consumer {
    Stage(Arc<Layout>),
    Rasterizer(VertexLayout),
}

/// A shader whose routines, of type `R`, are specialized for its descriptors and for a key `K`.
pub(crate) struct Stage<K, R> {
    pub shader: Arc<Shader>,
    interface: Interface,
    inputs: Arc<Layout>,
    variants: Variants<K, R, DescriptorKey>,
}

impl<K: Clone + PartialEq, R> Stage<K, R> {
    pub fn new(shader: &Arc<Shader>, layout: &PipelineLayout) -> Arc<Self> {
        Arc::new(Self {
            shader: Arc::clone(shader),
            interface: Interface::new(shader.reflection(), layout),
            inputs: Arc::new(Layout::per_vertex(&shader.reflection().inputs)),
            variants: Variants::default(),
        })
    }

    pub fn modes(&self) -> &Modes {
        &self.shader.reflection().modes
    }

    /// What the stage before this one must give it.
    pub fn as_consumer(&self) -> Consumer {
        Consumer::Stage(Arc::clone(&self.inputs))
    }

    /// The words of this stage's vertices.
    pub fn output(&self, consumer: &Consumer) -> Layout {
        match consumer {
            Consumer::Stage(inputs) => Layout::clone(inputs),
            Consumer::Rasterizer(vertex) => {
                let feedback = FeedbackLayout::new(self.shader.reflection());
                Layout::output(vertex, feedback.slots.iter().copied())
            }
        }
    }

    pub fn descriptor_key(&self, bindings: &Bindings) -> DescriptorKey {
        self.interface.key(bindings)
    }

    /// The routine for a key and the bound descriptors, which `build` compiles if it is new.
    pub fn routine(
        &self,
        (runtime, bindings): (&Runtime, &Bindings),
        key: K,
        build: impl FnOnce(&Source<'_>, &K) -> Result<R, CompileError>,
    ) -> Result<Arc<R>, CompileError> {
        let Self { shader, interface, variants, .. } = self;
        variants.specialized(&key, interface.key(bindings), |descriptors| {
            runtime.compile(|| build(&Source { shader, interface, descriptors, runtime }, &key))
        })
    }
}
