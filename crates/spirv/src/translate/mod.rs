//! Translation of an entry point into IR, in one walk over its instructions.
//!
//! Calls are inlined and composites are split into scalars. Only reachable blocks are visited, so
//! code that constants switch off costs nothing.

mod arithmetic;
mod arrays;
mod atomics;
mod bits;
mod chains;
mod composite;
mod control;
mod convert;
mod dispatch;
mod floats;
mod glsl;
mod handles;
mod image;
mod interface;
mod linear;
mod locals;
mod loops;
mod memory;
mod observe;
mod offset;
mod packing;
mod pointers;
mod regions;
mod sampling;
mod scalar;
mod special;
mod subgroup;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};
use tuff_ir::{Builder, Label, Val, Var};

use self::control::Frame;
use self::locals::{Backing, Local};
use self::values::Values;
use crate::error::{Error, Fallible, require, within};
use crate::limits::MAX_INLINED_SIZE;
use crate::module::Id;
use crate::program::Program;
use crate::reflection::{ShaderStage, Uses};
use crate::resources::Resources;
use crate::stage::{Outputs, Stage};
use crate::survey::{Plan, Survey};

/// Why a program is being translated.
pub enum Pass<'a> {
    /// To check it and to make its plan.
    Survey(&'a mut Survey),
    /// To run it.
    Emit(&'a Plan),
}

struct Translator<'a, 'b> {
    b: &'b Builder,
    program: &'a Program,
    pass: Pass<'a>,
    resources: &'a mut dyn Resources<'b>,
    stage: &'a mut dyn Stage<'b>,
    values: Values<'a, 'b>,
    /// The call being inlined.
    frame: Frame<'a>,
    locals: Vec<Local<'a, 'b>>,
    /// The IR variables of locals that live in registers.
    cells: Vec<Var>,
    /// The memory of each variable that does not live in registers.
    arrays: FxHashMap<Id, Backing<'a, 'b>>,
    /// The value of each of the reflection's inputs, unless it is per vertex.
    inputs: Vec<Option<Val<'b>>>,
    /// The products that an addition may absorb.
    contractible: FxHashSet<tuff_ir::Value>,
    /// The floats that are known to be no denormals, under `DenormFlushToZero`.
    flushed: FxHashSet<tuff_ir::Value>,
    /// The bits of each half that was made from bits.
    half_bits: FxHashMap<tuff_ir::Value, Val<'b>>,
    /// Where terminated invocations go.
    exit: Label,
    /// Whether a fragment invocation has been terminated or demoted.
    discarded: Var,
    /// Whether the invocation started as a helper.
    started_as_helper: Val<'b>,
    /// In checked mode, the source file and line of the current instruction.
    line: Option<(String, u32)>,
    /// The calls and loops around the current instruction.
    nesting: u32,
    /// The loops around the current instruction that are not unrolled.
    rolled_loops: u32,
    /// The product of the trip counts of the unrolled loops around the current instruction.
    copies: u32,
    /// The instructions and scalars handled so far.
    spent: usize,
    /// The size of the builder's function before the shader.
    initial_size: usize,
}

/// Emits one invocation of a program.
pub fn translate<'a, 'b>(
    program: &'a Program,
    pass: Pass<'a>,
    b: &'b Builder,
    resources: &'a mut dyn Resources<'b>,
    stage: &'a mut dyn Stage<'b>,
) -> Result<Outputs<'b>, Error> {
    let function = program.function(program.entry.function)?;
    let helper = (program.stage == ShaderStage::Fragment).then(|| stage.is_helper()).flatten();
    let mut translator = Translator {
        b,
        program,
        pass,
        resources,
        stage,
        values: Values::new(program),
        frame: Frame::new(function, b),
        locals: Vec::new(),
        cells: Vec::new(),
        arrays: FxHashMap::default(),
        inputs: Vec::new(),
        contractible: FxHashSet::default(),
        flushed: FxHashSet::default(),
        half_bits: FxHashMap::default(),
        exit: b.label(),
        discarded: b.var(b.bool(false)),
        started_as_helper: helper.unwrap_or(b.bool(false)),
        line: None,
        nesting: 0,
        rolled_loops: 0,
        copies: 1,
        spent: 0,
        initial_size: b.size(),
    };
    translator.observe_start();
    translator.fetch_inputs();
    translator.allocate_arrays();
    translator.declare_globals()?;
    translator.function_body()?;
    b.place(translator.exit);
    Ok(translator.outputs())
}

impl Translator<'_, '_> {
    fn plan(&self) -> &Plan {
        match &self.pass {
            Pass::Survey(survey) => &survey.plan,
            Pass::Emit(plan) => plan,
        }
    }

    /// The plan, while it is being made.
    fn draft(&mut self) -> Option<&mut Plan> {
        match &mut self.pass {
            Pass::Survey(survey) => Some(&mut survey.plan),
            Pass::Emit(_) => None,
        }
    }

    /// Notes in the reflection that the shader uses something.
    fn uses(&mut self, flag: fn(&mut Uses) -> &mut bool) {
        if let Some(plan) = self.draft() {
            *flag(&mut plan.reflection.uses) = true;
        }
    }

    /// Counts work against the limit on a shader's size.
    fn spend(&mut self, work: usize) -> Fallible {
        self.spent += work;
        let size = self.spent.max(self.b.size() - self.initial_size);
        within(size, MAX_INLINED_SIZE, "instructions and scalars after inlining")
    }

    fn require_stage(&self, stages: &[ShaderStage]) -> Fallible {
        require(stages.contains(&self.program.stage), "the instruction belongs to another stage")
    }
}
