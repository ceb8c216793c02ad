//! Translation of an entry point into IR, in one walk over its instructions.
//!
//! Most calls are inlined, and composites are split into scalars. Only reachable blocks are visited, so
//! code that constants switch off costs nothing.

mod arithmetic;
mod arrays;
mod atomics;
mod bits;
mod calls;
mod chains;
mod composite;
mod control;
mod convert;
mod cooperative;
mod dispatch;
mod floats;
mod glsl;
mod handles;
mod heaps;
mod image;
mod interface;
mod linear;
mod locals;
mod loops;
mod memory;
mod observe;
mod offset;
mod ordering;
mod packing;
mod pointers;
mod queries;
mod rays;
mod regions;
mod sampling;
mod scalar;
mod special;
mod subgroup;
mod tracing;
mod values;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tuff_host::SourceLine;
use tuff_ir::{Builder, Callee, Label, Val, Var};
use tuff_ray::QueryRef;

use self::control::Frame;
use self::locals::{Backing, Local};
use self::values::Values;
use crate::error::{Error, Fallible, require, within};
use crate::limits::MAX_INLINED_SIZE;
use crate::module::Id;
use crate::program::Program;
use crate::program::functions::Function;
use crate::program::sources::Sources;
use crate::ray_stage::Passed;
use crate::reflection::{ShaderStage, Signals, Uses};
use crate::resources::Resources;
use crate::stage::{Outputs, Stage};
use crate::survey::{Plan, Survey};

/// The deepest nesting that is sure to fit the stack of a caller, which may be as small as 128 KiB.
const SHALLOW: usize = 12;

/// The stack for any nesting within the limits, in an unoptimized build too.
const DEEP_STACK_BYTES: usize = 8 << 20;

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
    /// The memory of each variable that is made of ray queries.
    queries: FxHashMap<Id, QueryRef<'b>>,
    loaded_queries: Vec<QueryRef<'b>>,
    /// The value of each of the reflection's inputs, if it is fetched once.
    inputs: Vec<Option<Val<'b>>>,
    /// The shader's own products, and whether an addition may absorb each.
    products: FxHashMap<tuff_ir::Value, bool>,
    /// The floats that have been flushed under `DenormFlushToZero`, and what each was before.
    flushed: FxHashMap<tuff_ir::Value, Val<'b>>,
    /// The cooperative matrices that loads have left in private memory, by their first scalars.
    loaded_matrices: FxHashMap<tuff_ir::Value, (values::Scalars<'b>, Val<'b>)>,
    /// The bits of each half that was made from bits.
    half_bits: FxHashMap<tuff_ir::Value, Val<'b>>,
    /// The outlined functions that have been translated.
    callees: FxHashMap<Id, Callee>,
    /// The address of the flag that loops poll.
    cancel_flag: Val<'b>,
    /// Where terminated invocations go.
    exit: Label,
    /// Whether a fragment invocation has been terminated or demoted.
    discarded: Var,
    /// Whether the invocation started as a helper.
    started_as_helper: Val<'b>,
    /// In checked mode, the module's debug information, and the line of the current instruction.
    sources: Option<Sources>,
    line: Option<Arc<SourceLine>>,
    /// Whether the observer wants to hear of lines and of values.
    is_traced: bool,
    /// The calls and loops around the current instruction.
    nesting: u32,
    /// The loops around the current instruction that are not unrolled.
    rolled_loops: u32,
    /// The product of the trip counts of the unrolled loops around the current instruction.
    copies: u32,
    /// The instructions and scalars handled so far.
    spent: usize,
    /// The size of the builder's function before the shader, and of all that the observer has added.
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
    let run = move || Translator::new(program, function, pass, b, resources, stage).entry_point();
    if program.nesting_bound() <= SHALLOW { run() } else { stacker::grow(DEEP_STACK_BYTES, run) }
}

impl<'a, 'b> Translator<'a, 'b> {
    fn new(
        program: &'a Program,
        function: &'a Function,
        pass: Pass<'a>,
        b: &'b Builder,
        resources: &'a mut dyn Resources<'b>,
        stage: &'a mut dyn Stage<'b>,
    ) -> Self {
        Self {
            b,
            program,
            pass,
            cancel_flag: resources.cancel_flag(),
            resources,
            stage,
            values: Values::new(program),
            frame: Frame::new(function, b),
            locals: Vec::new(),
            cells: Vec::new(),
            arrays: FxHashMap::default(),
            queries: FxHashMap::default(),
            loaded_queries: Vec::new(),
            inputs: Vec::new(),
            products: FxHashMap::default(),
            flushed: FxHashMap::default(),
            loaded_matrices: FxHashMap::default(),
            half_bits: FxHashMap::default(),
            callees: FxHashMap::default(),
            exit: b.label(),
            discarded: b.var(b.bool(false)),
            started_as_helper: b.bool(false),
            sources: None,
            line: None,
            is_traced: false,
            nesting: 0,
            rolled_loops: 0,
            copies: 1,
            spent: 0,
            initial_size: b.size(),
        }
    }

    fn entry_point(mut self) -> Result<Outputs<'b>, Error> {
        if self.program.stage == ShaderStage::Fragment {
            self.started_as_helper = self.stage.is_helper().unwrap_or(self.started_as_helper);
        }
        self.observe_start();
        self.fetch_inputs();
        self.allocate_arrays();
        self.allocate_queries();
        self.declare_globals()?;
        self.function_body(&[])?;
        self.b.locate(None);
        self.b.place(self.exit);
        self.pass_globals(Passed::Incoming)?;
        Ok(self.outputs())
    }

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

    /// Notes in the reflection that the shader has a means of synchronization.
    fn signals(&mut self, flag: fn(&mut Signals) -> &mut bool) {
        if let Some(plan) = self.draft() {
            *flag(&mut plan.reflection.signals) = true;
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
