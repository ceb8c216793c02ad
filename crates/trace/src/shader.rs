//! One shader of a pipeline, with its variants.

use std::sync::Arc;

use tuff_descriptor::{Bindings, DescriptorKey, Interface, Locator, PipelineLayout};
use tuff_engine::Routine;
use tuff_host::Variants;
use tuff_ir::Builder;
use tuff_runtime::{CompileError, Runtime, ShaderResources};
use tuff_spirv::{RayStage, Reflection, Shader, ShaderStage};

use crate::stage::Invocation;

#[derive(Debug)]
pub struct RayShader {
    shader: Arc<Shader>,
    interface: Interface,
    /// By their numbers of lanes.
    variants: Variants<u32, Routine, DescriptorKey>,
}

impl RayShader {
    pub fn new(shader: Arc<Shader>, layout: &PipelineLayout) -> Self {
        let interface = Interface::new(shader.reflection(), layout);
        Self { shader, interface, variants: Variants::default() }
    }

    pub fn stage(&self) -> ShaderStage {
        self.shader.stage()
    }

    pub fn reflection(&self) -> &Reflection {
        self.shader.reflection()
    }

    /// The routine for the descriptors that are bound. Its arguments are the address of the
    /// bindings, the incoming and the outgoing [`Call`](crate::call::Call), and the lanes to run.
    pub fn routine(
        &self,
        runtime: &Runtime,
        bindings: &Bindings,
        lanes: u32,
    ) -> Result<Arc<Routine>, CompileError> {
        let build = |key: &_| runtime.compile(|| self.build(runtime, key, lanes));
        self.variants.specialized(&lanes, self.interface.key(bindings), build)
    }

    fn build(
        &self,
        runtime: &Runtime,
        key: &DescriptorKey,
        lanes: u32,
    ) -> Result<Routine, CompileError> {
        let b = &Builder::new(format!("{:?}", self.stage()), lanes);

        b.block(|end| {
            b.jump_if((b.argument(3).low() >> b.lane() & 1).eq(0), end);
            let mut stage = Invocation::new(self.stage(), b.argument(1), b.argument(2));
            let (bindings, record) = (b.argument(0), stage.shader_record());
            let locator = Locator { interface: &self.interface, bindings, record };
            let mut resources = ShaderResources::located_by(locator, key, runtime);
            self.shader.translate(b, &mut resources, &mut stage)
        })?;
        Ok(runtime.engine().compile(b.finish())?)
    }
}
