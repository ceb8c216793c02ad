//! Inputs and outputs, and their conversion to and from the stage's words.

use spirv::{BuiltIn, GlslStd450Op, StorageClass};
use tuff_ir::{Type as IrType, Val};

use super::locals::{Backing, Local, LocalPointer, Vertex};
use super::pointers::Target;
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use super::{Pass, Translator};
use crate::error::{Fallible, Fault};
use crate::program::globals::Global;
use crate::program::interface::Interface;
use crate::program::types::Scalar;
use crate::reflection::{Interpolation, NumericKind, Sampling, ShaderStage, Slot, Varying};
use crate::stage::{InterpolateAt, Outputs};

impl<'b> Vertex<'b> {
    fn index(self) -> Option<Val<'b>> {
        match self {
            Self::One(index) => Some(index),
            Self::None | Self::All => None,
        }
    }
}

/// A scalar from the one or two words that hold it.
fn from_words<'b>(scalar: Scalar, words: &[Val<'b>]) -> Val<'b> {
    match (scalar, words) {
        (_, &[low, high]) => scalar.decode(low.to_bits().pack(high.to_bits())),
        (Scalar::Float(_) | Scalar::BFloat, _) => scalar.narrow(words[0].to_bits().as_float()),
        _ => scalar.decode(words[0].to_bits()),
    }
}

/// The words of an output's scalar, each with its value.
fn to_words<'b>(
    scalar: Scalar,
    first: Varying,
    value: Val<'b>,
) -> impl Iterator<Item = (Varying, Val<'b>)> {
    let words = match first.kind {
        _ if first.wide => [value.to_bits().low(), value.to_bits().high()],
        NumericKind::Float => [value; 2],
        NumericKind::Sint => [scalar.extend(value, Sign::Signed); 2],
        NumericKind::Uint => [value.to_bits(); 2],
    };
    first.words().zip(words)
}

/// Whether an input has one value in an invocation. A ray's end moves with each hit that is reported.
fn is_fetched_once(input: &Varying) -> bool {
    !input.is_arrayed && !input.slot.is(BuiltIn::RayTmaxKHR)
}

fn position_of(words: &[Varying], word: Varying) -> Option<usize> {
    words.binary_search_by_key(&word.key(), Varying::key).ok()
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Asks the stage for the inputs that are fetched once, so that they dominate every use.
    pub(super) fn fetch_inputs(&mut self) {
        if let Pass::Emit(plan) = self.pass {
            let fetch =
                |input: &Varying| is_fetched_once(input).then(|| self.stage.input(input, None))?;
            self.inputs = plan.reflection.inputs.iter().map(fetch).collect();
        }
    }

    /// Whether the invocations of a patch or a workgroup all write the same outputs.
    pub(super) fn shares_outputs(&self) -> bool {
        matches!(self.program.stage, ShaderStage::TessellationControl | ShaderStage::Mesh)
    }

    pub(super) fn declare_interface(
        &mut self,
        global: &Global,
        interface: &'a Interface,
    ) -> Fallible<Target<'b>> {
        let ty = self.program.ty(interface.ty)?;
        let backing = match global.declaration.class {
            StorageClass::Input => Backing::Input(interface),
            _ if self.shares_outputs() => Backing::SharedOutput(interface),
            _ => Backing::Output(interface, self.declare_cells(ty)?),
        };
        let is_per_sample = |word: &Varying| {
            word.sampling == Sampling::Sample
                || word.slot.is(BuiltIn::SampleId)
                || word.slot.is(BuiltIn::SamplePosition)
        };
        if matches!(backing, Backing::Input(_)) && interface.scalars.iter().any(is_per_sample) {
            self.uses(|uses| &mut uses.sample_shading);
        }
        if matches!(backing, Backing::Output(..)) {
            // A captured output takes its room in the buffer even if it is never written.
            let captured = interface.scalars.iter().filter(|word| word.feedback.is_some());
            captured
                .filter(|word| matches!(word.slot, Slot::Generic { .. }))
                .for_each(|&word| self.note_output(word));
        }
        let vertex = if interface.is_arrayed { Vertex::All } else { Vertex::None };
        Ok(self.add_local(Local { id: global.declaration.id, ty, backing }, vertex))
    }

    /// Reads a scalar of an input, or of a shared output.
    pub(super) fn read_interface(&mut self, pointer: LocalPointer<'b>, index: u32) -> Val<'b> {
        let Local { ty, backing, .. } = self.locals[pointer.local];
        let (scalar, vertex) = (self.program.scalar_at(ty, index), pointer.vertex.index());
        let (Backing::Input(interface) | Backing::SharedOutput(interface)) = backing else {
            return self.b.zero(scalar.ir_type());
        };
        let read = |word: Varying| {
            let value = match backing {
                Backing::Input(_) => {
                    self.own_built_in(word.slot).or_else(|| self.input(word, vertex))
                }
                _ => {
                    self.note_output(word);
                    self.stage.load_output(&word, vertex)
                }
            };
            value.unwrap_or(self.b.u32(0))
        };
        from_words(
            scalar,
            &interface.scalars[index as usize].words().map(read).collect::<Scalars>(),
        )
    }

    fn input(&mut self, word: Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        match &mut self.pass {
            Pass::Emit(plan) if is_fetched_once(&word) => {
                return self.inputs[position_of(&plan.reflection.inputs, word)?];
            }
            Pass::Emit(_) => {}
            Pass::Survey(survey) => survey.plan.reflection.inputs.push(word),
        }
        self.stage.input(&word, vertex)
    }

    /// A built-in that does not depend on the stage.
    fn own_built_in(&mut self, slot: Slot) -> Option<Val<'b>> {
        let Slot::BuiltIn { built_in, index } = slot else { return None };
        let b = self.b;
        let mask = |holds| Some(self.mask_word(index, holds));
        let of_subgroup = match built_in {
            BuiltIn::HelperInvocation => return Some(self.is_helper()),
            BuiltIn::DeviceIndex => return Some(b.u32(0)),
            BuiltIn::WorkgroupSize => {
                return Some(b.u32(*self.program.entry.modes.workgroup_size.get(index as usize)?));
            }
            BuiltIn::SubgroupSize => return Some(b.u32(self.subgroup_size())),
            BuiltIn::SubgroupLocalInvocationId => Some(b.lane()),
            BuiltIn::SubgroupEqMask => mask(u32::eq),
            BuiltIn::SubgroupGeMask => mask(u32::ge),
            BuiltIn::SubgroupGtMask => mask(u32::gt),
            BuiltIn::SubgroupLeMask => mask(u32::le),
            BuiltIn::SubgroupLtMask => mask(u32::lt),
            BuiltIn::SubgroupId | BuiltIn::NumSubgroups => None,
            _ => return None,
        };
        self.uses(|uses| &mut uses.subgroups);
        of_subgroup
    }

    pub(super) fn note_output(&mut self, first_word: Varying) {
        if let Some(plan) = self.draft() {
            plan.reflection.outputs.extend(first_word.words());
        }
    }

    pub(super) fn write_shared_output(
        &mut self,
        pointer: LocalPointer<'b>,
        interface: &Interface,
        index: u32,
        value: Val<'b>,
    ) {
        let scalar = self.program.scalar_at(self.locals[pointer.local].ty, index);
        let first = interface.scalars[index as usize];
        self.note_output(first);
        for (word, value) in to_words(scalar, first, value) {
            self.stage.store_output(&word, pointer.vertex.index(), value);
        }
    }

    /// The current values of the outputs that live in IR variables.
    pub(super) fn outputs(&self) -> Outputs<'b> {
        let (b, Pass::Emit(plan)) = (self.b, &self.pass) else { return Outputs::default() };
        let written = &plan.reflection.outputs;
        let mut words = vec![None; written.len()];
        for local in self.locals.iter().take(self.program.globals.len()) {
            let Backing::Output(interface, first_cell) = local.backing else { continue };
            for (index, &first) in interface.scalars.iter().enumerate() {
                let scalar = self.program.scalar_at(local.ty, index as u32);
                for (word, value) in to_words(scalar, first, b.get(self.cells[first_cell + index]))
                {
                    if let Some(at) = position_of(written, word).filter(|&at| written[at] == word) {
                        words[at] = Some((word.slot, value));
                    }
                }
            }
        }
        let discarded = plan.reflection.uses.discard.then(|| b.get(self.discarded));
        Outputs { words: words.into_iter().flatten().collect(), discarded }
    }

    pub(super) fn interpolate(
        &mut self,
        function: GlslStd450Op,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        const NOT_AN_INPUT: Fault = Fault::Malformed("the interpolant must be a fragment input");
        self.require_stage(&[ShaderStage::Fragment])?;
        self.uses(|uses| &mut uses.explicit_interpolation);
        let at = match function {
            GlslStd450Op::InterpolateAtCentroid => InterpolateAt::Centroid,
            GlslStd450Op::InterpolateAtSample => {
                InterpolateAt::Sample(self.word(operation.first::<2>()?[1], Sign::Unsigned)?)
            }
            _ => InterpolateAt::Offset(self.singles(operation.first::<2>()?[1], 2)?),
        };
        let (scalar, interpolant) =
            (operation.result(Class::Float)?, self.pointer(operation.first::<1>()?[0])?);
        // Loading it first checks its type, and lists its words as inputs.
        let at_default = self.load(interpolant, operation.ty)?;
        let Target::Local(pointer) = interpolant.target else { return Err(NOT_AN_INPUT) };
        let Backing::Input(interface) = self.locals[pointer.local].backing else {
            return Err(NOT_AN_INPUT);
        };
        let component = |(at_default, index): (Val<'b>, u32)| {
            let (_, pointer) = self.scalar_pointer(pointer, index);
            self.choose(pointer, |this, index| {
                let word = &interface.scalars[index as usize];
                let varies =
                    word.interpolation != Interpolation::Flat && at_default.ty() == IrType::F32;
                let value = varies.then(|| this.stage.interpolate(word, at)).flatten();
                value.map_or(at_default, |value| from_words(scalar, &[value]))
            })
        };
        at_default.into_iter().zip(0..).map(component).collect()
    }
}
