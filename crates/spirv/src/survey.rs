//! A trial translation, which checks a shader and learns what it uses.
//!
//! The trial runs the very code that later translations run, against a stage and resources that
//! know nothing. A real stage can only make more values constant, so it reaches no more code.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tuff_ir::{Address, Builder, Form, Type, Val, verify};
use tuff_math::subgroup;

use crate::error::Error;
use crate::module::Id;
use crate::program::Program;
use crate::reflection::{NumericKind, Reflection, Varying};
use crate::resources::{
    Descriptor, Image, ImageSize, Region, Resources, Sample, Texel, TexelPosition,
};
use crate::stage::{InterpolateAt, Stage, TileImage};
use crate::translate::{self, Pass};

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
        let b = Builder::new("survey", subgroup::SIZE);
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
    reflection.modes = program.entry.modes;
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

/// A stage and resources whose every answer is a new value that nothing is known about.
pub struct Unknown<'b>(pub &'b Builder);

impl<'b> Unknown<'b> {
    fn value(&self, ty: Type) -> Val<'b> {
        self.0.load(ty, Address::new(self.0.argument(0), 0))
    }

    fn values<const N: usize>(&self, ty: Type) -> [Val<'b>; N] {
        std::array::from_fn(|_| self.value(ty))
    }

    fn region(&self) -> Region<'b> {
        Region { base: self.0.argument(1), size: self.value(Type::I32) }
    }

    fn texel(&self, image: Image<'b>) -> Texel<'b> {
        self.values(match image.ty.kind {
            NumericKind::Float => Type::F32,
            _ if image.ty.wide => Type::I64,
            _ => Type::I32,
        })
    }
}

impl<'b> Resources<'b> for Unknown<'b> {
    fn buffer(&mut self, _: Descriptor<'b>) -> Region<'b> {
        Region { base: self.value(Type::I64), ..self.region() }
    }

    fn push_constants(&mut self) -> Region<'b> {
        self.region()
    }

    fn device_memory(&mut self, address: Val<'b>) -> Region<'b> {
        Region { base: address, ..self.region() }
    }

    fn cancel_flag(&mut self) -> Val<'b> {
        self.0.argument(2)
    }

    fn sample(&mut self, image: Image<'b>, _: Descriptor<'b>, _: &Sample<'b>) -> Texel<'b> {
        self.texel(image)
    }

    fn query_lod(&mut self, _: Image<'b>, _: Descriptor<'b>, _: [Val<'b>; 3]) -> [Val<'b>; 2] {
        self.values(Type::F32)
    }

    fn read(&mut self, image: Image<'b>, _: &TexelPosition<'b>) -> Texel<'b> {
        self.texel(image)
    }

    fn write(&mut self, _: Image<'b>, _: &TexelPosition<'b>, _: Texel<'b>, _: Val<'b>) {}

    fn texel_address(&mut self, _: Image<'b>, _: &TexelPosition<'b>) -> Address<'b> {
        Address::new(self.0.argument(1), 0)
    }

    fn size(&mut self, _: Image<'b>, _: Val<'b>) -> ImageSize<'b> {
        ImageSize { extent: self.values(Type::I32), layers: self.value(Type::I32) }
    }

    fn levels(&mut self, _: Image<'b>) -> Val<'b> {
        self.value(Type::I32)
    }

    fn samples(&mut self, _: Image<'b>) -> Val<'b> {
        self.value(Type::I32)
    }
}

impl<'b> Stage<'b> for Unknown<'b> {
    fn input(&mut self, _: &Varying, _: Option<Val<'b>>) -> Option<Val<'b>> {
        Some(self.value(Type::I32))
    }

    fn shared_memory(&mut self) -> Option<Val<'b>> {
        Some(self.0.argument(3))
    }

    fn load_output(&mut self, _: &Varying, _: Option<Val<'b>>) -> Option<Val<'b>> {
        Some(self.value(Type::I32))
    }

    fn is_helper(&mut self) -> Option<Val<'b>> {
        Some(self.value(Type::I32).ne(0))
    }

    fn interpolate(&mut self, _: &Varying, _: InterpolateAt<'b>) -> Option<Val<'b>> {
        Some(self.value(Type::F32))
    }

    fn tile_image(&mut self, _: TileImage<'b>, _: Option<Val<'b>>) -> Option<[Val<'b>; 4]> {
        Some(self.values(Type::I32))
    }

    fn attachment_position(&mut self) -> Option<[Val<'b>; 3]> {
        Some(self.values(Type::I32))
    }
}
