//! Loads and stores of cooperative matrices.
//!
//! A matrix that lies wholly inside its memory moves under one bounds check, as vectors along its
//! rows or as runs down each lane's columns. Any other goes element by element, in a loop. Either
//! way a load leaves it in private memory, from where a product takes it with no further copy.

use spirv::CooperativeMatrixLayout;
use tuff_ir::{Address, Type as IrType, Val, Width};
use tuff_math::subgroup;

use super::{Matrix, store_vectors, word_of};
use crate::error::{Fallible, Fault};
use crate::module::{Id, Instruction};
use crate::observer::AccessKind;
use crate::program::types::Type;
use crate::translate::memory::{pack, unpack};
use crate::translate::offset::Offset;
use crate::translate::regions::OpenRegion;
use crate::translate::scalar::Sign;
use crate::translate::values::{Operation, Scalars};
use crate::translate::{Pass, Translator};

/// The most words that a lane moves together.
const RUN_WORDS: u32 = 4;

/// A matrix in memory. All its values are uniform.
struct Stored<'b> {
    matrix: Matrix,
    open: OpenRegion<'b>,
    /// The offset of the first element (`I64`).
    first: Val<'b>,
    /// The bytes from one row to the next, or from one column (`I64`).
    pitch: Val<'b>,
    is_row_major: bool,
}

impl<'b> Stored<'b> {
    fn width(&self) -> Width {
        match self.matrix.scalar.bytes() {
            1 => Width::Byte,
            2 => Width::Half,
            _ => Width::Word,
        }
    }

    /// The offset (`I64`) of the element in a row and a column (`I32`).
    fn offset(&self, row: Val<'b>, column: Val<'b>) -> Val<'b> {
        let (line, within) = if self.is_row_major { (row, column) } else { (column, row) };
        self.first
            + line.zero_extend() * self.pitch
            + (within * self.matrix.scalar.bytes()).zero_extend()
    }

    fn is_inside(&self) -> Val<'b> {
        let (b, Matrix { rows, columns, scalar, .. }) = (self.first.builder(), self.matrix);
        let end = self.offset(b.u32(rows - 1), b.u32(columns - 1)) + scalar.bytes();
        end.le(self.open.region.size.read_first().zero_extend())
    }

    /// Each lane's element of a row, from a column on. The matrix must be inside its memory.
    fn unchecked(&self, row: u32, column: u32) -> Address<'b> {
        let b = self.first.builder();
        let first = self.open.region.base.read_first() + self.offset(b.u32(row), b.u32(column));
        let step =
            if self.is_row_major { b.u32(self.matrix.scalar.bytes()) } else { self.pitch.low() };
        Address::new(first, b.lane() * step).when(self.open.enabled)
    }

    /// The rows that one run holds, in a column-major matrix.
    fn rows_in_run(&self) -> u32 {
        let most = 4 * RUN_WORDS / self.matrix.scalar.bytes();
        if self.matrix.rows.is_multiple_of(most) { most } else { subgroup::SIZE }
    }

    fn load_unchecked(&self) -> Scalars<'b> {
        let (b, scalar, memory) = (self.first.builder(), self.matrix.scalar, self.open.memory);
        if self.is_row_major {
            let load =
                |(row, column)| b.load_width(memory, self.width(), self.unchecked(row, column));
            return self.matrix.places().map(load).map(|bits| scalar.decode(bits)).collect();
        }
        let (rows, mut runs) = (self.rows_in_run(), Vec::new());
        let element = |(row, column): (u32, u32)| {
            if row % rows == 0 {
                runs.truncate(if column == 0 { 0 } else { runs.len() });
                runs.push(b.load_words(
                    memory,
                    self.unchecked(row, column),
                    rows * scalar.bytes() / 4,
                ));
            }
            unpack(&runs[(column / subgroup::SIZE) as usize], scalar, row % rows)
        };
        self.matrix.places().map(element).collect()
    }

    fn store_unchecked(&self, scalars: &[Val<'b>]) {
        let (b, scalar) = (self.first.builder(), self.matrix.scalar);
        let (rows, step) = (self.rows_in_run(), self.matrix.vectors_in_row() as usize);
        for (index, (row, column)) in self.matrix.places().enumerate() {
            if self.is_row_major {
                b.store_width(
                    self.width(),
                    self.unchecked(row, column),
                    scalar.encode(scalars[index]),
                );
            } else if row % rows == 0 {
                let run = scalars[index..].iter().step_by(step).take(rows as usize);
                b.store_words(self.unchecked(row, column), &pack(run.map(|&it| (scalar, it))));
            }
        }
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    fn stored_matrix(
        &mut self,
        ty: &Type,
        (pointer, layout, stride): (Id, Id, Option<Id>),
        kind: AccessKind,
    ) -> Fallible<Stored<'b>> {
        let matrix = self.cooperative_matrix(ty)?;
        let is_row_major = match CooperativeMatrixLayout::from_u32(self.literal(layout)?) {
            Some(CooperativeMatrixLayout::RowMajorKHR) => !matrix.is_transposed,
            Some(CooperativeMatrixLayout::ColumnMajorKHR) => matrix.is_transposed,
            _ => return Err(Fault::unsupported("this layout of a cooperative matrix")),
        };
        // The stride counts what the pointer points to, or components if it is untyped.
        let unit = self.declared_pointee(pointer)?.map_or(matrix.scalar.bytes(), |ty| ty.size);
        let stride =
            stride.map_or(Ok(self.b.u32(0)), |stride| self.word(stride, Sign::Unsigned))?;
        let pointer = self.memory_pointer(pointer)?;
        Ok(Stored {
            matrix,
            open: self.open_region(pointer.source, kind)?,
            first: pointer.offset.saturated().read_first().zero_extend(),
            pitch: (stride.read_first().zero_extend() * unit).min(u32::MAX),
            is_row_major,
        })
    }

    /// Runs `unchecked` if no element needs a check of its own, and otherwise `checked`.
    fn either_way(
        &mut self,
        stored: &Stored<'b>,
        unchecked: impl FnOnce(),
        checked: impl FnOnce(&mut Self),
    ) {
        let b = self.b;
        let is_plain = stored.is_inside() & !self.needs_each_access(&stored.open);
        b.if_else(is_plain, unchecked, || checked(self));
    }

    /// Runs `body` with each scalar's address in memory, and its place among `words`.
    fn for_each_element(
        &mut self,
        stored: &Stored<'b>,
        words: Val<'b>,
        body: impl FnOnce(Address<'b>, Address<'b>),
    ) {
        let (b, matrix) = (self.b, stored.matrix);
        b.for_range(b.u32(0), matrix.rows * matrix.columns, subgroup::SIZE, |first| {
            let offset = stored.offset(first / matrix.columns, first % matrix.columns + b.lane());
            let offset = Offset::of(offset.min(u32::MAX).low());
            let address = self.address(&stored.open, offset, matrix.scalar.bytes());
            body(address, Address::new(words, (first + b.lane()) * 4));
        });
    }

    pub(in crate::translate) fn load_cooperative(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let ([pointer, layout], stride) = (operation.first()?, operation.rest(2).first().copied());
        let stored =
            self.stored_matrix(operation.ty, (pointer, layout, stride), AccessKind::Load)?;
        let (b, scalar, count) = (self.b, stored.matrix.scalar, operation.ty.scalars);
        let words = b.private(4 * subgroup::SIZE * count);
        self.either_way(
            &stored,
            || store_vectors(words, &stored.load_unchecked()),
            |this| {
                this.for_each_element(&stored, words, |address, word| {
                    let bits = b.load_width(stored.open.memory, stored.width(), address);
                    b.store(word, scalar.decode(bits));
                });
            },
        );
        let scalars =
            Scalars::from_iter((0..count).map(|it| b.load(scalar.ir_type(), word_of(words, it))));
        self.loaded_matrices.insert(scalars[0].value(), (scalars.clone(), words));
        Ok(scalars)
    }

    pub(in crate::translate) fn store_cooperative(
        &mut self,
        instruction: Instruction<'a>,
    ) -> Fallible {
        let ([pointer, object, layout], stride) =
            (instruction.first()?, instruction.operand(3).ok());
        self.uses(|uses| &mut uses.matrix_stores);
        if matches!(self.pass, Pass::Emit(plan) if plan.reflection.waits_at_matrix_stores()) {
            self.stage.barrier();
        }
        let (b, object) = (self.b, self.value(object)?);
        let stored = self.stored_matrix(object.ty, (pointer, layout, stride), AccessKind::Store)?;
        let (scalars, words) =
            (self.flatten(object)?, b.private(4 * subgroup::SIZE * object.ty.scalars));
        self.either_way(
            &stored,
            || stored.store_unchecked(&scalars),
            |this| {
                let scalar = stored.matrix.scalar;
                store_vectors(words, &Vec::from_iter(scalars.iter().map(|&it| scalar.encode(it))));
                this.for_each_element(&stored, words, |address, word| {
                    b.store_width(stored.width(), address, b.load(IrType::I32, word));
                });
            },
        );
        Ok(())
    }
}
