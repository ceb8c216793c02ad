//! Jumps, loops and calls.

use smallvec::SmallVec;
use tuff_ir::{Op, Value};

use super::{Instructions, Selector};
use crate::forms::Piece;
use crate::machine::{Address, Instruction, Place, PlaceId, Source};
use crate::registers::Class;
use crate::target::Target;

impl<T: Target> Selector<'_, T>
where
    Self: Instructions<T>,
{
    pub(super) fn select_control(&mut self, value: Value) {
        let operands = self.function.operands(value);
        match self.function.op(value) {
            Op::Jump(label) => {
                let arguments = self.arguments(value);
                let condition = (!self.function.always_jumps(value))
                    .then(|| self.condition(operands[0], value));
                self.asm.push(Instruction::Jump(condition, label.index(), arguments));
            }
            Op::Label(label) => {
                self.asm.program.places[label.index()].is_cold = label.is_cold();
                self.is_cold = label.is_cold();
                self.asm.push(Instruction::Label(label.index()));
                self.define_parameters(value, label.index());
            }
            Op::Loop => {
                let (place, arguments) = (self.asm.program.places.len(), self.arguments(value));
                self.asm.program.places.push(Place::default());
                self.loops.push(place);
                self.asm.push(Instruction::Loop(place, arguments));
                self.define_parameters(value, place);
            }
            Op::Repeat => {
                let (place, arguments) =
                    (self.loops.pop().expect("a loop is open"), self.arguments(value));
                self.asm.push(Instruction::Repeat(place, arguments));
            }
            Op::Call => {
                let sources = operands.iter().map(|&operand| self.scalar(operand)).collect();
                self.asm.push(Instruction::Call(sources));
                let result = self.asm.copy(Source::Temp(T::RESULT), T::POINTER);
                self.define_scalar(value, Source::Temp(result));
            }
            Op::Poll => {
                let flag = self.scalar(operands[0]);
                let flag = Address::new(self.asm.register(flag, T::POINTER), 0);
                let is_set = self.is_set(flag);
                self.asm.push(Instruction::Cancel(is_set));
            }
            op => unreachable!("{op:?} does not survive vectorization"),
        }
    }

    /// The pieces in which a parameter is passed, or none if a general register holds it.
    fn pieces(&self, parameter: Value) -> SmallVec<[Piece; 4]> {
        let ty = self.ty(parameter);
        let (parts, halves) = match self.is_varying(parameter) {
            true => (self.parts, 1 + usize::from(ty.is_wide())),
            false => (usize::from(ty.is_float()), 1),
        };
        (0..parts).flat_map(|part| (0..halves).map(move |half| Piece { part, half })).collect()
    }

    fn arguments(&mut self, edge: Value) -> Vec<Source> {
        let function = self.function;
        let parameters = function.results(self.shape.target(function, edge));
        let mut sources = Vec::new();
        for (parameter, &argument) in parameters.zip(function.arguments(edge)) {
            let pieces = self.pieces(parameter);
            if pieces.is_empty() {
                sources.push(self.scalar(argument));
            }
            sources.extend(pieces.into_iter().map(|piece| self.vector(argument, piece)));
        }
        sources
    }

    fn define_parameters(&mut self, owner: Value, place: PlaceId) {
        let add = |this: &mut Self, class| {
            let temp = this.asm.temp(class);
            this.asm.program.places[place].parameters.push(temp);
            Source::Temp(temp)
        };
        for parameter in self.function.results(owner) {
            if self.pieces(parameter).is_empty() {
                let scalar = add(self, Class::General);
                self.define_scalar(parameter, scalar);
            } else {
                let class = self.class_of_lanes(self.ty(parameter));
                self.define(parameter, |this, _| add(this, class));
            }
        }
    }
}
