//! `OpCooperativeMatrixMulAddKHR`, as a register-blocked multiply.
//!
//! A row of the result is the sum of B's rows, each times one element of A. Those elements are
//! broadcast from memory, which takes no shuffle. A block of the result stays in registers while
//! all its terms are added, in the order of k and with one rounding each.

use spirv::CooperativeMatrixOperands as Operands;
use tuff_ir::{Address, Type, Val};
use tuff_math::subgroup;

use super::{Matrix, word_of};
use crate::error::{Fallible, Fault, require};
use crate::module::Id;
use crate::program::types::Scalar;
use crate::translate::Translator;
use crate::translate::scalar::{Class, Sign};
use crate::translate::values::{Operation, Scalars};

/// The sums of a block: enough to hide the latency of two multipliers, and few enough to leave the
/// narrowest engine registers for their factors.
const BLOCK_VECTORS: u32 = 8;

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
        // The transpose of a product is that of the transposes, in the other order.
        let [(a, left), (b, right)] = result.orient([
            self.factor(left, sign(Operands::MATRIX_A_SIGNED_COMPONENTS_KHR), result)?,
            self.factor(right, sign(Operands::MATRIX_B_SIGNED_COMPONENTS_KHR), result)?,
        ]);
        let ty = self.value(addend)?.ty;
        let (c, (_, addend)) =
            (self.cooperative_matrix(ty)?, self.operand(addend, result.scalar.class())?);
        let sizes = [a.rows, a.columns, b.columns, c.rows, c.columns];
        require(
            sizes == [result.rows, b.rows, result.columns, result.rows, result.columns],
            "the matrices' sizes do not match",
        )?;
        self.spend((8 * operation.ty.scalars) as usize)?;
        match (c.scalar, result.scalar) {
            (Scalar::WORD, Scalar::WORD) => {
                // Up to 256 products of bytes stay below 2^24, so floats sum them exactly.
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

    /// `OpMatrixTimesScalar` on integers, which only a cooperative matrix can hold.
    pub(in crate::translate) fn scale_integers(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let [matrix, factor] = operation.first()?;
        let (scalar, elements) = self.operand(matrix, Class::Int)?;
        let (other, factor) = self.operand(factor, Class::Int)?;
        require(scalar == other && factor.len() == 1, "the operands' types differ")?;
        Ok(elements.into_iter().map(|element| scalar.narrow(element * factor[0])).collect())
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
        let blocks = |all: u32, size: u32| (0..all).step_by(size as usize);
        let block_width = if width.is_multiple_of(2) { 2 } else { 1 };
        let block_height = BLOCK_VECTORS / block_width;
        for (top, first) in blocks(a.rows, block_height)
            .flat_map(|top| blocks(width, block_width).map(move |it| (top, it)))
        {
            let (rows, columns) = (top..top + block_height, first..first + block_width);
            let places = || {
                rows.clone()
                    .flat_map(|row| columns.clone().map(move |it| (row * width + it) as usize))
            };
            let running = Vec::from_iter(places().map(|place| b.var(sums[place])));
            // Each turn adds one term. Unrolled, a dozen products would overflow the processor's
            // cache of decoded instructions.
            let right_row = b.var(right);
            b.for_steps(left, left + depth * 4, 4, |left_column| {
                let factor = |column| b.load(Type::F32, word_of(b.get(right_row), column));
                let factors = Vec::from_iter(columns.clone().map(factor));
                for (sums, row) in running.chunks(factors.len()).zip(rows.clone()) {
                    let element = b.load(Type::F32, Address::new(left_column, 4 * row * depth));
                    for (&sum, &factor) in sums.iter().zip(&factors) {
                        b.set(sum, element.mul_add(factor, b.get(sum)));
                    }
                }
                b.set(right_row, b.get(right_row) + width * subgroup::SIZE * 4);
            });
            places().zip(running).for_each(|(place, sum)| sums[place] = b.get(sum));
        }
        sums
    }
}
