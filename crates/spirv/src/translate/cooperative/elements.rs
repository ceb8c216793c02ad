//! The instructions of `SPV_NV_cooperative_matrix2` that move or combine single elements.
//!
//! Each loops over the vectors of its result, with its operands in private memory, so a function
//! that it names is translated once.

use smallvec::SmallVec;
use spirv::{CooperativeMatrixReduce as Reduce, Op};
use tuff_ir::{Address, Val};
use tuff_math::subgroup;

use super::{Matrix, word_of};
use crate::error::{Error, Fallible, Fault, require};
use crate::module::{Id, Instruction};
use crate::program::types::Shape;
use crate::translate::Translator;
use crate::translate::values::{Operation, Scalars, Value};

/// A row and a column as the shader counts them, for each lane.
type Place<'b> = [Val<'b>; 2];

/// A matrix in private memory.
#[derive(Clone, Copy)]
struct Elements<'b> {
    matrix: Matrix,
    words: Val<'b>,
}

impl<'b> Elements<'b> {
    /// A place outside the matrix, as only an invalid module has, is its nearest edge.
    fn address(self, place: Place<'b>) -> Address<'b> {
        let (Matrix { rows, columns, .. }, [row, column]) =
            (self.matrix, self.matrix.orient(place));
        Address::new(self.words, (row.min(rows - 1) * columns + column.min(columns - 1)) * 4)
    }

    fn at(self, place: Place<'b>) -> Val<'b> {
        self.words.builder().load(self.matrix.scalar.ir_type(), self.address(place))
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    fn elements(&mut self, id: Id) -> Fallible<Elements<'b>> {
        let value = self.value(id)?;
        let (matrix, scalars) = (self.cooperative_matrix(value.ty)?, self.flatten(value)?);
        Ok(Elements { matrix, words: self.in_memory(&scalars) })
    }

    /// The result of an instruction, from the value of each element.
    fn tabulate<E: From<Fault>>(
        &mut self,
        operation: Operation<'a>,
        element: impl FnOnce(&mut Self, Place<'b>) -> Result<Val<'b>, E>,
    ) -> Result<Scalars<'b>, E> {
        let (b, matrix) = (self.b, self.cooperative_matrix(operation.ty)?);
        let (ty, count) = (matrix.scalar.ir_type(), matrix.rows * matrix.columns);
        let (words, mut outcome) = (b.private(4 * count), Ok(()));
        b.for_range(b.u32(0), count, subgroup::SIZE, |first| {
            let place = matrix.orient([first / matrix.columns, first % matrix.columns + b.lane()]);
            outcome = element(self, place).and_then(|value| {
                require(value.ty() == ty, "the elements are of another type")?;
                b.store(Address::new(words, (first + b.lane()) * 4), value);
                Ok(())
            });
        });
        outcome
            .map(|()| (0..operation.ty.scalars).map(|it| b.load(ty, word_of(words, it))).collect())
    }

    /// `OpCooperativeMatrixTransposeNV` or `OpCooperativeMatrixConvertNV`.
    pub(in crate::translate) fn rearrange_cooperative(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let source = self.elements(operation.first::<1>()?[0])?;
        let transposes = operation.op == Op::CooperativeMatrixTransposeNV;
        self.tabulate(operation, |_, [row, column]| {
            Ok(source.at(if transposes { [column, row] } else { [row, column] }))
        })
    }

    /// `OpCooperativeMatrixPerElementOpNV` or `OpCooperativeMatrixReduceNV`.
    pub(in crate::translate) fn call_for_elements(
        &mut self,
        instruction: Instruction<'a>,
    ) -> Result<(), Error> {
        let operation = self.operation(instruction)?;
        let scalars = match operation.op {
            Op::CooperativeMatrixReduceNV => self.reduce(operation)?,
            _ => self.map_elements(operation)?,
        };
        let value = self.make_value(operation.ty, &scalars)?;
        self.define(operation.id, value);
        Ok(())
    }

    fn map_elements(&mut self, operation: Operation<'a>) -> Result<Scalars<'b>, Error> {
        let [matrix, function] = operation.first()?;
        let mut operands = Vec::new();
        for &id in std::iter::once(&matrix).chain(operation.rest(2)) {
            let is_matrix = matches!(self.value(id)?.ty.shape, Shape::CooperativeMatrix { .. });
            operands.push((id, is_matrix.then(|| self.elements(id)).transpose()?));
        }
        self.tabulate(operation, |this, place| {
            let operands = operands.iter().map(|&(id, elements)| match elements {
                Some(elements) => Argument::Scalar(elements.at(place)),
                None => Argument::Whole(id),
            });
            this.apply(
                function,
                &Vec::from_iter(place.map(Argument::Scalar).into_iter().chain(operands)),
            )
        })
    }

    /// Each element of the result combines its terms in row-major order.
    fn reduce(&mut self, operation: Operation<'a>) -> Result<Scalars<'b>, Error> {
        let [matrix, mode, function] = operation.first()?;
        let (b, source, mode) = (self.b, self.elements(matrix)?, Reduce::from_bits_truncate(mode));
        let extent = |whole, along| match mode {
            _ if mode.contains(Reduce::_2X2) => (2, 2),
            _ if mode.contains(along) => (whole, 0),
            _ => (1, 1),
        };
        // Along each axis: the terms, and how far they move from one element to the next.
        let [rows, columns] = source.matrix.orient([source.matrix.rows, source.matrix.columns]);
        let (height, row_step) = extent(rows, Reduce::COLUMN);
        let (width, column_step) = extent(columns, Reduce::ROW);
        self.tabulate(operation, |this, [row, column]| {
            let term = |it: Val<'b>| {
                source.at([row * row_step + it / width, column * column_step + it % width])
            };
            let (total, mut outcome) = (b.var(term(b.u32(0))), Ok(()));
            b.for_range(b.u32(1), height * width, 1, |index| {
                let arguments = [b.get(total), term(index)].map(Argument::Scalar);
                outcome = this.apply(function, &arguments).and_then(|value| {
                    require(
                        value.ty() == source.matrix.scalar.ir_type(),
                        "the function returns another type",
                    )?;
                    b.set(total, value);
                    Ok(())
                });
            });
            outcome.map(|()| b.get(total))
        })
    }

    /// Inlines a function that returns one scalar.
    fn apply(&mut self, function: Id, arguments: &[Argument<'b>]) -> Result<Val<'b>, Error> {
        let (program, function) = (self.program, self.program.function(function)?);
        require(function.parameters.len() == arguments.len(), "wrong argument count")?;
        let values = function.parameters.iter().zip(arguments).map(|(&[ty, _], argument)| {
            let ty = program.ty(ty)?;
            match *argument {
                Argument::Scalar(scalar) => self.make_value(ty, &[scalar]),
                Argument::Whole(id) => Ok(Value { ty, ..self.value_of_type(id, ty)? }),
            }
        });
        let values: SmallVec<[Value; 8]> = values.collect::<Fallible<_>>()?;
        match self.inline(function, &values)?[..] {
            [result] => Ok(result),
            _ => Err(Fault::Malformed("the function must return one scalar").into()),
        }
    }
}

/// What is passed to the function of an instruction.
enum Argument<'b> {
    Scalar(Val<'b>),
    Whole(Id),
}
