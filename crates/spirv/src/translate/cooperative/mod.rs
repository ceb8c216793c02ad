//! Cooperative matrices.
//!
//! The eight lanes of a subgroup hold eight neighbouring columns, so each scalar of a matrix is a
//! vector along one of its rows. All uses share that layout, which makes conversions and arithmetic
//! by component the same as on vectors. Only what moves elements needs code of its own.
//!
//! Some modules keep the transpose of each matrix instead, which spares their loads a transposition.

mod elements;
mod memory;
mod product;

use tuff_ir::{Address, Val};
use tuff_math::subgroup;

use super::Translator;
use crate::error::{Fallible, Fault};
use crate::program::types::{Scalar, Shape, Type};

/// The type of a cooperative matrix, as it is kept.
#[derive(Clone, Copy)]
struct Matrix {
    scalar: Scalar,
    rows: u32,
    columns: u32,
    /// Whether its rows are the shader's columns.
    is_transposed: bool,
}

impl Matrix {
    /// Turns something of rows and of columns from the shader's terms into its own, or back.
    fn orient<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        if self.is_transposed { [second, first] } else { [first, second] }
    }

    /// The scalars, and so the vectors, in each row.
    fn vectors_in_row(self) -> u32 {
        self.columns / subgroup::SIZE
    }

    /// The row and the first column of each scalar, in their order.
    fn places(self) -> impl Iterator<Item = (u32, u32)> {
        let columns = (0..self.columns).step_by(subgroup::SIZE as usize);
        (0..self.rows).flat_map(move |row| columns.clone().map(move |column| (row, column)))
    }
}

impl<'b> Translator<'_, 'b> {
    /// Private memory that holds the scalars of a matrix, row by row.
    fn in_memory(&self, scalars: &[Val<'b>]) -> Val<'b> {
        let is_same = |other: &[Val<'b>]| {
            other.iter().map(|it| it.value()).eq(scalars.iter().map(|it| it.value()))
        };
        match self.loaded_matrices.get(&scalars[0].value()) {
            Some((loaded, words)) if is_same(loaded) => *words,
            _ => {
                let words = self.b.private(4 * subgroup::SIZE * scalars.len() as u32);
                store_vectors(words, scalars);
                words
            }
        }
    }
    /// The type of a matrix that the subgroup is about to work on.
    fn cooperative_matrix(&mut self, ty: &Type) -> Fallible<Matrix> {
        self.uses(|uses| &mut uses.subgroups);
        match (&ty.shape, ty.scalar) {
            (_, Some(scalar)) if scalar.bits() == 64 => {
                Err(Fault::unsupported("such wide components"))
            }
            (&Shape::CooperativeMatrix { rows, columns, .. }, Some(scalar)) => {
                let is_transposed = self.program.transposes_matrices;
                let declared = Matrix { scalar, rows, columns, is_transposed };
                let [rows, columns] = declared.orient([rows, columns]);
                Ok(Matrix { rows, columns, ..declared })
            }
            _ => Err(Fault::BadId { id: ty.id, expected: "a cooperative matrix type" }),
        }
    }
}

/// The place of one scalar among `words`, which hold a vector for each.
fn word_of(words: Val<'_>, index: u32) -> Address<'_> {
    Address::new(words, (words.builder().lane() + index * subgroup::SIZE) * 4)
}

fn store_vectors<'b>(words: Val<'b>, scalars: &[Val<'b>]) {
    for (&value, index) in scalars.iter().zip(0..) {
        words.builder().store(word_of(words, index), value);
    }
}
