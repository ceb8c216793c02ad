//! A checked entry point, ready to be translated any number of times.

use tuff_host::{Settings, Shuffle};
use tuff_ir::Builder;
use tuff_math::subgroup;

use crate::error::Error;
use crate::module::Module;
use crate::program::Program;
use crate::reflection::{Reflection, ShaderStage};
use crate::resources::Resources;
use crate::stage::{Outputs, Stage};
use crate::survey::{Plan, survey};
use crate::translate::{Pass, translate};

/// The value that a pipeline gives to a specialization constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Specialization {
    /// The constant's `SpecId`.
    pub id: u32,
    /// Its bytes, little-endian and zero-extended.
    pub bits: u64,
}

/// What Vulkan leaves to a driver, and the user may change.
#[derive(Clone, Copy, Debug)]
pub struct Choices {
    /// The invocations in a subgroup.
    pub subgroup_size: u32,
    /// The source of other choices than the usual ones.
    pub shuffle: Option<Shuffle>,
}

impl Default for Choices {
    fn default() -> Self {
        Self { subgroup_size: subgroup::SIZE, shuffle: None }
    }
}

impl From<&Settings> for Choices {
    fn from(settings: &Settings) -> Self {
        Self { subgroup_size: settings.subgroup_size, shuffle: settings.shuffle }
    }
}

/// An entry point of a module, with its specialization constants applied.
#[derive(Debug)]
pub struct Shader {
    program: Program,
    plan: Plan,
}

impl Shader {
    /// Parses, specializes and checks an entry point.
    pub fn new(
        module: &Module,
        stage: ShaderStage,
        entry_point: &str,
        specializations: &[Specialization],
    ) -> Result<Self, Error> {
        Self::with_choices(module, stage, entry_point, specializations, Choices::default())
    }

    /// The same, with other choices than the usual ones.
    pub fn with_choices(
        module: &Module,
        stage: ShaderStage,
        entry_point: &str,
        specializations: &[Specialization],
        choices: Choices,
    ) -> Result<Self, Error> {
        let program = Program::parse(module, stage, entry_point, specializations, choices)?;
        let plan = survey(&program)?;
        Ok(Self { program, plan })
    }

    /// The stage that the shader is for.
    pub fn stage(&self) -> ShaderStage {
        self.program.stage
    }

    /// What the shader uses.
    pub fn reflection(&self) -> &Reflection {
        &self.plan.reflection
    }

    /// Emits one invocation at the builder's position. All lanes that enter it also leave it.
    ///
    /// It fails only if the code for the resources takes the shader past the limit on its size.
    pub fn translate<'b>(
        &self,
        b: &'b Builder,
        resources: &mut dyn Resources<'b>,
        stage: &mut dyn Stage<'b>,
    ) -> Result<Outputs<'b>, Error> {
        translate(&self.program, Pass::Emit(&self.plan), b, resources, stage)
    }
}
