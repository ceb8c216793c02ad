//! `OpCooperativeMatrixMulAddKHR`, as a register-blocked multiply.
//!
//! A row of the result is the sum of B's rows, each times one element of A. Those elements are
//! broadcast from memory, which takes no shuffle. A block of the result stays in registers while
//! all its terms are added, in the order of k and with one rounding each.

use spirv::CooperativeMatrixOperands as Operands;
use tuff_ir::{Address, Type, Val};
use tuff_math::subgroup;

use super::{Matrix, store_vectors, word_of};
use crate::error::{Fallible, Fault, require};
use crate::module::Id;
use crate::program::types::Scalar;
use crate::translate::Translator;
use crate::translate::scalar::{Class, Sign};
use crate::translate::values::{Operation, Scalars};

/// The sums of a block: enough to hide the latency of two multipliers, and few enough to leave the
/// narrowest engine registers for their factors.
const BLOCK_VECTORS: u32 = 8;

/// The terms that one turn of a block's loop adds. With all unrolled, a few products would overflow
/// the processor's cache of decoded instructions.
const UNROLLED_TERMS: u32 = 4;

/// The sum of a product and an accumulator, both `I32`, held within the range of its sign.
fn add_saturating<'b>(product: Val<'b>, addend: Val<'b>, sign: Sign) -> Val<'b> {
    let (addend, least, most) = match sign {
        Sign::Signed => (addend.sign_extend(), i32::MIN.into(), i32::MAX.into()),
        Sign::Unsigned => (addend.zero_extend(), 0_i64, i64::from(u32::MAX)),
    };
    let limit = |limit: i64| product.builder().u64(limit as u64);
    (product.sign_extend() + addend).clamp_signed(limit(least), limit(most)).low()
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(in crate::translate) fn cooperative_product(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let [left, right, addend] = operation.first()?;
        let flags = Operands::from_bits_truncate(operation.rest(3).first().copied().unwrap_or(0));
        let sign = |flag| if flags.contains(flag) { Sign::Signed } else { Sign::Unsigned };
        let result = self.cooperative_matrix(operation.ty)?;
        let (a, left) =
            self.factor(left, sign(Operands::MATRIX_A_SIGNED_COMPONENTS_KHR), result)?;
        let (b, right) =
            self.factor(right, sign(Operands::MATRIX_B_SIGNED_COMPONENTS_KHR), result)?;
        let ty = self.value(addend)?.ty;
        let (c, (_, addend)) =
            (self.cooperative_matrix(ty)?, self.operand(addend, result.scalar.class())?);
        let sizes = [a.rows, a.columns, b.columns, c.rows, c.columns];
        require(
            sizes == [result.rows, b.rows, result.columns, result.rows, result.columns],
            "the matrices' sizes do not match",
        )?;
        self.spend((a.columns * operation.ty.scalars) as usize)?;
        match (c.scalar, result.scalar) {
            (Scalar::WORD, Scalar::WORD) => {
                // Up to 64 products of bytes stay below 2^24, so floats sum them exactly.
                let zeros = addend.iter().map(|_| self.b.f32(0.0)).collect();
                let products = self.multiply(a, &left, &right, zeros).into_iter();
                let sum = |(product, addend): (Val<'b>, Val<'b>)| {
                    let product = product.float_to_signed(Type::I32);
                    match flags.contains(Operands::SATURATING_ACCUMULATION_KHR) {
                        true => add_saturating(
                            product,
                            addend,
                            sign(Operands::MATRIX_RESULT_SIGNED_COMPONENTS_KHR),
                        ),
                        false => product + addend,
                    }
                };
                Ok(products.zip(addend).map(sum).collect())
            }
            (from, to) if [from, to].map(Scalar::ir_type) == [Type::F32; 2] => {
                let mode = self.float_mode(to);
                Ok(self
                    .multiply(a, &left, &right, addend)
                    .into_iter()
                    .map(|it| mode.round(it))
                    .collect())
            }
            _ => Err(Fault::unsupported("a cooperative product of these types")),
        }
    }

    /// The type of A or B, and its scalars as `F32`.
    fn factor(&mut self, id: Id, sign: Sign, result: Matrix) -> Fallible<(Matrix, Scalars<'b>)> {
        let ty = self.value(id)?.ty;
        let matrix = self.cooperative_matrix(ty)?;
        let (scalar, scalars) = self.operand(id, result.scalar.class())?;
        let to_float = |byte| scalar.extend(byte, sign).signed_to_float(Type::F32);
        match (scalar.class(), scalar.bits()) {
            (Class::Float, ..=32) => Ok((matrix, scalars)),
            (Class::Int, 8) => Ok((matrix, scalars.into_iter().map(to_float).collect())),
            _ => Err(Fault::unsupported("a cooperative product of these types")),
        }
    }

    /// Private memory that holds the scalars of a matrix, row by row.
    fn in_memory(&self, scalars: &[Val<'b>]) -> Val<'b> {
        let is_same = |other: &Scalars<'b>| {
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

    /// Adds the product of `left`, which is of type `a`, and `right` to `sums`.
    fn multiply(
        &self,
        a: Matrix,
        left: &[Val<'b>],
        right: &[Val<'b>],
        mut sums: Scalars<'b>,
    ) -> Scalars<'b> {
        let (b, depth, width) = (self.b, a.columns, right.len() as u32 / a.columns);
        let (left, right) = (self.in_memory(left), self.in_memory(right));
        let height = BLOCK_VECTORS.div_ceil(width);
        for (sums, block) in sums.chunks_mut((height * width) as usize).zip(0..) {
            let running = Vec::from_iter(sums.iter().map(|&sum| b.var(sum)));
            let add_terms = |k: u32, [left, right]: [Val<'b>; 2]| {
                let factor = |column| b.load(Type::F32, word_of(right, k * width + column));
                let factors = Vec::from_iter((0..width).map(factor));
                for (sums, row) in running.chunks(width as usize).zip(block * height..) {
                    let element = b.load(Type::F32, Address::new(left, 4 * (row * depth + k)));
                    for (&sum, &factor) in sums.iter().zip(&factors) {
                        b.set(sum, element.mul_add(factor, b.get(sum)));
                    }
                }
            };
            b.for_range(b.u32(0), depth, UNROLLED_TERMS, |first| {
                let offset = (first * 4).zero_extend();
                let terms = [left + offset, right + offset * (width * subgroup::SIZE)];
                (0..UNROLLED_TERMS).for_each(|k| add_terms(k, terms));
            });
            sums.iter_mut().zip(running).for_each(|(sum, running)| *sum = b.get(running));
        }
        sums
    }
}
