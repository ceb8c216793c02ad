//! What the translator tells checked mode's [`Observer`](crate::Observer), if there is one.

use std::sync::Arc;

use spirv::{BuiltIn, Op};
use tuff_ir::{Type as IrType, Val};
use tuff_ray::QueryRef;

use super::locals::Vertex;
use super::pointers::Target;
use super::regions::Source;
use super::scalar::Sign;
use super::values::{Operation, Scalars};
use super::{Pass, Translator};
use crate::error::{Fallible, Fault};
use crate::module::{Id, Instruction};
use crate::observer::{Identity, Observed, Observer, Origin, Synchronization};
use crate::program::Program;
use crate::program::sources::Sources;
use crate::program::types::Scalar;
use crate::reflection::{Interpolation, NumericKind, Sampling, ShaderStage, Slot, Varying};

/// A scalar as `debugPrintfEXT` takes it: an `F64` or an `I64`.
pub(super) fn widen(scalar: Scalar, sign: Sign, value: Val<'_>) -> Val<'_> {
    match scalar {
        Scalar::Float(_) | Scalar::BFloat => value.resize_float(IrType::F64),
        _ => scalar.resize(value.to_bits(), Scalar::ADDRESS, sign),
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Tells the observer something, if there is one. Its code does not count as the shader's.
    pub(super) fn observe(&mut self, tell: impl FnOnce(&mut dyn Observer<'b>)) {
        if let Some(observer) = self.resources.observer() {
            let before = self.b.size();
            tell(observer);
            self.initial_size += self.b.size() - before;
        }
    }

    pub(super) fn observe_start(&mut self) {
        let (&Pass::Emit(plan), Some(_)) = (&self.pass, self.resources.observer()) else { return };
        let &Program { stage, has_vulkan_memory_model, .. } = self.program;
        let shader = Observed { stage, has_vulkan_memory_model, reflection: &plan.reflection };
        let identity = self.identity();
        self.observe(|observer| observer.begin(shader, identity));
        self.is_traced = self.resources.observer().is_some_and(|observer| observer.traces());
        self.sources = Some(Sources::of(self.program));
    }

    fn identity(&mut self) -> Identity<'b> {
        let zero = self.b.u32(0);
        let invocation = match self.program.stage {
            stage if ShaderStage::WORKGROUPS.contains(&stage) => {
                [0, 1, 2].map(|axis| self.built_in(BuiltIn::GlobalInvocationId, axis))
            }
            stage if ShaderStage::RAYS.contains(&stage) => {
                [0, 1, 2].map(|axis| self.built_in(BuiltIn::LaunchIdKHR, axis))
            }
            ShaderStage::Fragment => self.stage.attachment_position().unwrap_or([zero; 3]),
            ShaderStage::Vertex => [
                self.built_in(BuiltIn::VertexIndex, 0),
                self.built_in(BuiltIn::InstanceIndex, 0),
                zero,
            ],
            _ => [
                self.built_in(BuiltIn::PrimitiveId, 0),
                self.built_in(BuiltIn::InvocationId, 0),
                zero,
            ],
        };
        let grid = match self.program.stage {
            stage if ShaderStage::WORKGROUPS.contains(&stage) => Some(BuiltIn::NumWorkgroups),
            stage => ShaderStage::RAYS.contains(&stage).then_some(BuiltIn::LaunchSizeKHR),
        };
        let has_workgroup = grid == Some(BuiltIn::NumWorkgroups);
        let mut of_workgroup =
            |built_in, index| if has_workgroup { self.built_in(built_in, index) } else { zero };
        Identity {
            invocation,
            workgroup: [0, 1, 2].map(|axis| of_workgroup(BuiltIn::WorkgroupId, axis)),
            local_index: of_workgroup(BuiltIn::LocalInvocationIndex, 0),
            is_helper: self.started_as_helper,
            grid: grid.map(|grid| [0, 1].map(|axis| self.built_in(grid, axis))),
            shared_memory: self.stage.shared_memory(),
        }
    }

    /// A word of an integer built-in, whether or not the shader reads it.
    fn built_in(&mut self, built_in: BuiltIn, index: u32) -> Val<'b> {
        let word = Varying {
            slot: Slot::BuiltIn { built_in, index },
            kind: NumericKind::Uint,
            wide: false,
            interpolation: Interpolation::Flat,
            sampling: Sampling::Center,
            is_arrayed: false,
            per_primitive: false,
            stream: 0,
            feedback: None,
        };
        self.stage.input(&word, None).map_or(self.b.u32(0), Val::to_bits)
    }

    pub(super) fn observe_instruction(&mut self, instruction: Instruction) {
        let Some(sources) = &self.sources else { return };
        let line = self.program.line_of(instruction).and_then(|it| sources.line(self.program, it));
        let starts_line = line.is_some();
        self.line = line.map(Arc::new).or(self.line.take());
        let origin = Origin { word: instruction.word, line: self.line.clone(), starts_line };
        self.observe(|observer| observer.instruction(origin));
    }

    pub(super) fn observe_index(&mut self, target: Target<'b>, index: Val<'b>, count: Option<u32>) {
        let is_watched = match target {
            // Only a mesh's arrays of vertices are as long as they are declared.
            Target::Local(local) => {
                !matches!(local.vertex, Vertex::All) || self.program.stage == ShaderStage::Mesh
            }
            Target::Memory(memory) => {
                matches!(memory.source, Source::Shared(_) | Source::TaskPayload(_))
            }
            Target::Queries(_) => true,
            Target::Descriptors { .. } | Target::Texel { .. } => false,
        };
        if let Some(count) = count.filter(|_| is_watched) {
            self.observe(|observer| observer.index(index, count));
        }
    }

    pub(super) fn observe_barrier(&mut self, how: Synchronization) {
        self.observe(|observer| observer.synchronize(how));
    }

    pub(super) fn observe_walk(&mut self, query: QueryRef<'b>) {
        self.observe(|observer| observer.walked(query));
    }

    /// Tells of an acquire or a release, if some memory semantics have it.
    pub(super) fn observe_semantics(&mut self, half: Synchronization, semantics: Id) {
        let order = self.order_in_any_scope(semantics);
        let fence = if half == Synchronization::Release { order.before() } else { order.after() };
        if fence.is_some() {
            self.observe_barrier(half);
        }
    }

    /// `debugPrintfEXT`, which does nothing outside checked mode.
    pub(super) fn print(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [id] = operation.first()?;
        let format = self.program.instruction(id).filter(|string| string.op == Op::String);
        let format = format.ok_or(Fault::BadId { id, expected: "a string" })?;
        let arguments = operation.rest(1).iter().map(|&id| self.widened(id));
        let arguments = arguments.collect::<Fallible<Vec<_>>>()?;
        self.uses(|uses| &mut uses.side_effects);
        self.uses(|uses| &mut uses.printing);
        self.observe(|observer| observer.print(&format.string(1).0, &arguments));
        Ok(Scalars::new())
    }

    fn widened(&mut self, id: Id) -> Fallible<Vec<Val<'b>>> {
        let sign = if self.value(id)?.ty.signed { Sign::Signed } else { Sign::Unsigned };
        let (scalar, components) = self.numbers(id)?;
        Ok(components.into_iter().map(|value| widen(scalar, sign, value)).collect())
    }
}
