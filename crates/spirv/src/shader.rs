//! A checked entry point, ready to be translated any number of times.

use tuff_ir::Builder;

use crate::error::{Error, Fault};
use crate::module::Module;
use crate::reflection::{Reflection, ShaderStage};
use crate::resources::Resources;
use crate::stage::{Outputs, Stage};

/// The value that a pipeline gives to a specialization constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Specialization {
    /// The constant's `SpecId`.
    pub id: u32,
    /// Its bytes, little-endian and zero-extended.
    pub bits: u64,
}

/// An entry point of a module, with its specialization constants applied.
#[derive(Debug)]
pub struct Shader {
    stage: ShaderStage,
    reflection: Reflection,
}

impl Shader {
    /// Parses, specializes and checks an entry point.
    pub fn new(
        _module: &Module,
        _stage: ShaderStage,
        entry_point: &str,
        _specializations: &[Specialization],
    ) -> Result<Self, Error> {
        Err(Fault::NoEntryPoint(entry_point.into()).into())
    }

    /// The stage that the shader is for.
    pub fn stage(&self) -> ShaderStage {
        self.stage
    }

    /// What the shader uses.
    pub fn reflection(&self) -> &Reflection {
        &self.reflection
    }

    /// Emits one invocation at the builder's position. All lanes that enter it also leave it.
    pub fn translate<'b>(
        &self,
        _b: &'b Builder,
        _resources: &mut dyn Resources<'b>,
        _stage: &mut dyn Stage<'b>,
    ) -> Result<Outputs<'b>, Error> {
        Ok(Outputs::default())
    }
}
