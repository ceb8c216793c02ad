//! The instructions of the ray stages, and the variables that their shaders pass to each other.

use tuff_ir::Val;

use super::Translator;
use super::pointers::Pointer;
use super::scalar::{Sign, split_words};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, within};
use crate::limits::{MAX_ATTRIBUTE_WORDS, MAX_PAYLOAD_WORDS};
use crate::module::Id;
use crate::program::globals::Storage;
use crate::program::types::Type;
use crate::ray_stage::{Passed, RayStage, ShaderCall, Verdict};
use crate::reflection::ShaderStage::{
    self, AnyHit, Callable, ClosestHit, Intersection, Miss, RayGeneration,
};

impl<'a, 'b> Translator<'a, 'b> {
    /// The pipeline around the shader, which must be of one of some stages.
    pub(super) fn rays(&mut self, stages: &[ShaderStage]) -> Fallible<&mut dyn RayStage<'b>> {
        self.require_stage(stages)?;
        self.stage.rays().ok_or(Fault::Malformed("the shader is in no ray tracing pipeline"))
    }

    /// The type of a variable that is passed, and its words, which the reflection then covers.
    fn passed_size(
        &mut self,
        pointer: Pointer<'a, 'b>,
        passed: Passed,
    ) -> Fallible<(&'a Type, u32)> {
        let ty = pointer.pointee.filter(|ty| !ty.has_pointers);
        let ty = ty.ok_or(Fault::Malformed("a pointer cannot be passed to another shader"))?;
        let (limit, what) = match passed {
            Passed::Attributes => (MAX_ATTRIBUTE_WORDS, "words of hit attributes"),
            _ => (MAX_PAYLOAD_WORDS, "words in a payload"),
        };
        let scalars = (0..ty.scalars.min(limit + 1)).map(|index| self.program.scalar_at(ty, index));
        let words: u32 = scalars.map(|scalar| scalar.bits().div_ceil(32)).sum();
        within(words as usize, limit as usize, what)?;
        if let Some(plan) = self.draft() {
            let most = match passed {
                Passed::Attributes => &mut plan.reflection.attribute_words,
                _ => &mut plan.reflection.payload_words,
            };
            *most = words.max(*most);
        }
        Ok((ty, words))
    }

    /// Gives a variable's contents to another shader, and returns the number of words.
    fn pass(&mut self, pointer: Pointer<'a, 'b>, passed: Passed) -> Fallible<u32> {
        let (ty, count) = self.passed_size(pointer, passed)?;
        let words = self.load(pointer, ty)?.into_iter().flat_map(split_words);
        let stage = self.rays(&ShaderStage::RAYS)?;
        words.zip(0..).for_each(|(word, index)| stage.store_word(passed, index, word));
        Ok(count)
    }

    /// Fills a variable with what another shader has passed.
    pub(super) fn receive(&mut self, pointer: Pointer<'a, 'b>, passed: Passed) -> Fallible {
        let stages: &[_] = match passed {
            // An intersection shader makes its attributes itself.
            Passed::Attributes if self.program.stage == Intersection => return Ok(()),
            Passed::Attributes => &[AnyHit, ClosestHit],
            Passed::Incoming => &[AnyHit, ClosestHit, Miss, Callable],
            Passed::Outgoing => &ShaderStage::RAYS,
        };
        let (program, (ty, count)) = (self.program, self.passed_size(pointer, passed)?);
        let stage = self.rays(stages)?;
        let words: Vec<Val> = (0..count).map(|index| stage.load_word(passed, index)).collect();
        let mut words = words.into_iter();
        let mut next = |_| words.next().expect("the words were counted from these scalars");
        let scalars = (0..ty.scalars).map(|at| program.scalar_at(ty, at).join_words(&mut next));
        self.store(pointer, ty, &scalars.collect::<Scalars>())
    }

    /// Passes on the global variables of one kind.
    pub(super) fn pass_globals(&mut self, passed: Passed) -> Fallible {
        for global in &self.program.globals {
            if matches!(global.storage, Storage::Passed(kind) if kind == passed) {
                let pointer = self.pointer(global.declaration.id)?;
                self.pass(pointer, passed)?;
            }
        }
        Ok(())
    }

    pub(super) fn trace_ray(&mut self, operands: [Id; 11]) -> Fallible {
        let [structure, flags, mask, offset, stride, miss, origin, t_min, direction, t_max, data] =
            operands;
        let call = ShaderCall::Trace {
            ray: &self.ray([structure, flags, mask, origin, t_min, direction, t_max])?,
            record_offset: self.word(offset, Sign::Unsigned)?,
            record_stride: self.word(stride, Sign::Unsigned)?,
            miss_index: self.word(miss, Sign::Unsigned)?,
        };
        self.call_shaders(&call, data, &[RayGeneration, ClosestHit, Miss])
    }

    pub(super) fn execute_callable(&mut self, [index, data]: [Id; 2]) -> Fallible {
        let call = ShaderCall::Callable(self.word(index, Sign::Unsigned)?);
        self.call_shaders(&call, data, &[RayGeneration, ClosestHit, Miss, Callable])
    }

    fn call_shaders(
        &mut self,
        call: &ShaderCall<'_, 'b>,
        data: Id,
        from: &[ShaderStage],
    ) -> Fallible {
        self.uses(|uses| &mut uses.shader_calls);
        let data = self.pointer(data)?;
        let words = self.pass(data, Passed::Outgoing)?;
        let query = self.rays(from)?.call(call, words);
        self.observe_walk(query);
        self.receive(data, Passed::Outgoing)
    }

    pub(super) fn report_intersection(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let [t, kind] = operation.first()?;
        let (t, kind) = (self.single(t)?, self.word(kind, Sign::Unsigned)?);
        self.pass_globals(Passed::Attributes)?;
        let reported = self.rays(&[Intersection])?.report(t, kind);
        self.b.jump_if(reported.is_last, self.exit);
        Ok(Scalars::from_slice(&[reported.is_accepted]))
    }

    /// Ends an any-hit shader.
    pub(super) fn decide(&mut self, verdict: Verdict) -> Fallible {
        self.rays(&[AnyHit])?.decide(verdict);
        self.b.jump(self.exit);
        Ok(())
    }
}
