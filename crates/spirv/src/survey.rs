//! A trial translation, which checks a shader and learns what it uses.
//!
//! The trial runs the very code that later translations run, against a stage and resources that
//! know nothing. A real stage can only make more values constant, so it reaches no more code.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tuff_ir::{Builder, Form, verify};

use crate::error::Error;
use crate::module::Id;
use crate::program::Program;
use crate::reflection::{Reflection, Varying};
use crate::translate::{self, Pass};
use crate::unknown::Unknown;

/// What translation must know before it starts.
#[derive(Debug, Default)]
pub struct Plan {
    pub reflection: Reflection,
    /// For each descriptor variable in use, its index in the reflection.
    pub descriptors: FxHashMap<Id, usize>,
    /// The offset of each shared variable in use.
    pub shared_offsets: FxHashMap<Id, u32>,
    /// The function and private variables that live in memory, with their sizes in words.
    pub in_memory: Vec<(Id, u32)>,
    /// The contents of those among them that only ever hold one constant in each scalar.
    pub tables: FxHashMap<Id, Arc<[u32]>>,
    /// The variables that are ray queries, with how many each holds.
    pub queries: Vec<(Id, u32)>,
}

/// A plan in the making.
#[derive(Debug, Default)]
pub struct Survey {
    pub plan: Plan,
    /// The arrays from which a constant was loaded while they were in registers.
    pub gave_constants: FxHashSet<Id>,
    /// The constant words stored in each array so far; `None` once anything else is stored.
    pub contents: FxHashMap<Id, Option<Vec<Option<u32>>>>,
}

/// Checks a program and plans its translation.
pub fn survey(program: &Program) -> Result<Plan, Error> {
    let mut in_memory = Vec::new();
    loop {
        let plan = Plan { in_memory, ..Plan::default() };
        let mut survey = Survey { plan, ..Survey::default() };
        let b = Builder::new("survey", program.choices.subgroup_size);
        let pass = Pass::Survey(&mut survey);
        translate::translate(program, pass, &b, &mut Unknown(&b), &mut Unknown(&b))?;
        debug_assert_eq!(verify(&b.finish(), Form::Built).map_err(|it| it.to_string()), Ok(()));
        // An array that moved to memory gives no constants, so more code may turn out reachable.
        if !survey.plan.in_memory.iter().any(|(id, _)| survey.gave_constants.contains(id)) {
            return Ok(finish(survey, program));
        }
        in_memory = survey.plan.in_memory;
    }
}

fn finish(Survey { mut plan, contents, .. }: Survey, program: &Program) -> Plan {
    for (id, _) in &plan.in_memory {
        if let Some(Some(words)) = contents.get(id) {
            plan.tables.insert(*id, words.iter().map(|word| word.unwrap_or(0)).collect());
        }
    }
    let reflection = &mut plan.reflection;
    (reflection.modes, reflection.choices) = (program.entry.modes, program.choices);
    for words in [&mut reflection.inputs, &mut reflection.outputs] {
        words.sort_by_key(Varying::key);
        words.dedup_by_key(|word| word.key());
    }
    for descriptor in &mut reflection.descriptors {
        descriptor.elements.sort_unstable();
        descriptor.elements.dedup();
    }
    reflection.sampled_pairs.sort_unstable();
    reflection.sampled_pairs.dedup();
    plan
}
