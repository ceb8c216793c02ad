//! Linear algebra: products, determinants, inverses and the geometric functions.
//!
//! Matrices are column-major lists of scalars. Halves are computed as singles and rounded once.

use spirv::{GlslStd450Op, Op};
use tuff_ir::Val;

use super::Translator;
use super::scalar::Class;
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, require};
use crate::module::Id;
use crate::program::float_controls::FloatMode;
use crate::program::types::Shape;

/// How an instruction adds up products.
#[derive(Clone, Copy)]
struct Summation {
    mode: FloatMode,
    may_contract: bool,
}

impl Summation {
    /// The sum of `count` products, at least one.
    ///
    /// Only squares are fused. Other products may be meant to cancel, and must then round alike.
    fn sum<'b>(self, count: usize, factors: impl Fn(usize) -> (Val<'b>, Val<'b>)) -> Val<'b> {
        let (rounding, (first, factor)) = (self.mode.rounding, factors(0));
        let mut fuses = self.may_contract && first.value() == factor.value();
        (1..count).map(factors).fold(rounding.mul(first, factor), |sum, (a, b)| {
            fuses &= a.value() == b.value();
            if fuses { a.mul_add(b, sum) } else { rounding.add(sum, rounding.mul(a, b)) }
        })
    }

    fn dot<'b>(self, a: &[Val<'b>], b: &[Val<'b>]) -> Val<'b> {
        self.sum(a.len(), |index| (a[index], b[index]))
    }

    fn length<'b>(self, vector: &[Val<'b>]) -> Val<'b> {
        match vector {
            [scalar] => scalar.abs(),
            _ => self.dot(vector, vector).sqrt(),
        }
    }
}

/// A square matrix, or the part of one that some of its columns and rows make.
#[derive(Clone, Copy)]
struct Minor<'m, 'b> {
    elements: &'m [Val<'b>],
    order: usize,
    /// The columns that are left, as bits.
    columns: u32,
    rows: u32,
}

impl<'m, 'b> Minor<'m, 'b> {
    fn whole(elements: &'m [Val<'b>]) -> Fallible<Self> {
        let order = elements.len().isqrt();
        require(
            (2..=4).contains(&order) && order * order == elements.len(),
            "the matrix is not square",
        )?;
        Ok(Self { elements, order, columns: (1 << order) - 1, rows: (1 << order) - 1 })
    }

    fn without(self, column: usize, row: usize) -> Self {
        Self { columns: self.columns & !(1 << column), rows: self.rows & !(1 << row), ..self }
    }

    /// Expands along the first column. The builder merges the minors that repeat.
    fn determinant(self, summation: Summation) -> Val<'b> {
        let column = self.columns.trailing_zeros() as usize;
        let rows: smallvec::SmallVec<[usize; 4]> =
            (0..self.order).filter(|row| self.rows >> row & 1 != 0).collect();
        let element = |index: usize| self.elements[column * self.order + rows[index]];
        if rows.len() == 1 {
            return element(0);
        }
        summation.sum(rows.len(), |index| {
            let signed = if index % 2 == 0 { element(index) } else { -element(index) };
            (signed, self.without(column, rows[index]).determinant(summation))
        })
    }

    fn inverse(self, summation: Summation) -> Scalars<'b> {
        let scale = 1.0 / self.determinant(summation);
        let element = |index: usize| {
            let (column, row) = (index / self.order, index % self.order);
            let minor = self.without(row, column).determinant(summation);
            minor * if (column + row) % 2 == 0 { scale } else { -scale }
        };
        (0..self.elements.len()).map(element).collect()
    }
}

fn rounded<'b>(mode: FloatMode, values: impl IntoIterator<Item = Val<'b>>) -> Scalars<'b> {
    values.into_iter().map(|value| mode.round(value)).collect()
}

impl<'a, 'b> Translator<'a, 'b> {
    fn summation(&self, operation: Operation<'a>, mode: FloatMode) -> Summation {
        Summation { mode, may_contract: self.may_contract(operation, mode) }
    }

    fn column_count(&mut self, matrix: Id) -> Fallible<usize> {
        match self.value(matrix)?.ty.shape {
            Shape::Matrix { count, .. } => Ok(count as usize),
            _ => Err(Fault::BadId { id: matrix, expected: "a matrix" }),
        }
    }

    /// Multiplies matrices, of which a vector is one row on the left and one column on the right.
    pub(super) fn matrix_product(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (mode, left, right) = self.float_pair(operation.first()?)?;
        let inner = match operation.op {
            Op::Dot | Op::VectorTimesMatrix => left.len(),
            _ => self.column_count(operation.arguments[0])?,
        };
        require(right.len() % inner == 0, "the operands' sizes do not match")?;
        let (summation, rows) = (self.summation(operation, mode), left.len() / inner);
        let element =
            |column: &[Val<'b>], row| summation.sum(inner, |k| (left[k * rows + row], column[k]));
        let columns =
            right.chunks(inner).flat_map(|column| (0..rows).map(move |row| element(column, row)));
        Ok(rounded(mode, columns))
    }

    pub(super) fn outer_product(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (mode, column, row) = self.float_pair(operation.first()?)?;
        Ok(rounded(
            mode,
            row.iter().flat_map(|&b| column.iter().map(move |&a| mode.rounding.mul(a, b))),
        ))
    }

    pub(super) fn transpose(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [matrix] = operation.first()?;
        let (columns, (_, elements)) = (self.column_count(matrix)?, self.numbers(matrix)?);
        let rows = elements.len() / columns;
        Ok((0..elements.len())
            .map(|index| elements[index % columns * rows + index / columns])
            .collect())
    }

    /// The functions of GLSL.std.450 that take one vector or matrix as a whole.
    pub(super) fn function_of_one(
        &mut self,
        function: GlslStd450Op,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let (ty, x) = self.operand(operation.first::<1>()?[0], Class::Float)?;
        let mode = self.float_mode(ty);
        let summation = self.summation(operation, mode);
        Ok(match function {
            GlslStd450Op::Determinant => rounded(mode, [Minor::whole(&x)?.determinant(summation)]),
            GlslStd450Op::MatrixInverse => rounded(mode, Minor::whole(&x)?.inverse(summation)),
            GlslStd450Op::Length => rounded(mode, [summation.length(&x)]),
            _ => {
                let scale = tuff_math::inverse_sqrt(summation.dot(&x, &x));
                rounded(mode, x.iter().map(|&x| x * scale))
            }
        })
    }

    /// The functions of GLSL.std.450 that take two vectors, and perhaps a third operand.
    pub(super) fn function_of_two(
        &mut self,
        function: GlslStd450Op,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let (mode, a, b) = self.float_pair(operation.first()?)?;
        require(a.len() == b.len(), "the operands' sizes do not match")?;
        let (summation, pairs) =
            (self.summation(operation, mode), a.iter().copied().zip(b.iter().copied()));
        Ok(match function {
            GlslStd450Op::Distance => {
                rounded(mode, [summation.length(&pairs.map(|(a, b)| a - b).collect::<Scalars>())])
            }
            GlslStd450Op::Cross => {
                require(a.len() == 3, "a cross product takes three components")?;
                rounded(mode, [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - b[i] * a[j]))
            }
            GlslStd450Op::FaceForward => {
                let (_, incident, reference) = self.float_pair(operation.skip(1).first()?)?;
                require(incident.len() == reference.len(), "the operands' sizes do not match")?;
                let faces = summation.dot(&reference, &incident).lt(0.0);
                a.iter().map(|&normal| faces.select(normal, -normal)).collect()
            }
            GlslStd450Op::Reflect => {
                let scale = summation.dot(&b, &a) * -2.0;
                rounded(mode, pairs.map(|(incident, normal)| incident + scale * normal))
            }
            _ => {
                let eta = self
                    .scalar(operation.first::<3>()?[2], Class::Float)?
                    .1
                    .resize_float(a[0].ty());
                let cosine = summation.dot(&b, &a);
                let k = 1.0 - eta * eta * (1.0 - cosine * cosine);
                let scale = eta * cosine + k.sqrt();
                let refracted = pairs.map(|(incident, normal)| eta * incident - scale * normal);
                rounded(mode, refracted.map(|value| k.lt(0.0).select(value.like(0.0), value)))
            }
        })
    }
}
