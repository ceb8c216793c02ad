//! Cooperative matrices.
//!
//! The eight lanes of a subgroup hold eight neighbouring columns, so each scalar of a matrix is a
//! vector along one of its rows. All uses share that layout, which makes conversions and arithmetic
//! by component the same as on vectors. Only products and memory need code of their own.

mod memory;
mod product;

use tuff_ir::{Address, Val};
use tuff_math::subgroup;

use super::Translator;
use crate::error::{Fallible, Fault};
use crate::program::types::{Scalar, Shape, Type};

/// The type of a cooperative matrix.
#[derive(Clone, Copy)]
struct Matrix {
    scalar: Scalar,
    rows: u32,
    columns: u32,
}

impl Matrix {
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

impl Translator<'_, '_> {
    /// The type of a matrix that the subgroup is about to work on.
    fn cooperative_matrix(&mut self, ty: &Type) -> Fallible<Matrix> {
        self.uses(|uses| &mut uses.subgroups);
        match (&ty.shape, ty.scalar) {
            (&Shape::CooperativeMatrix { rows, columns, .. }, Some(scalar)) => {
                Ok(Matrix { scalar, rows, columns })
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
