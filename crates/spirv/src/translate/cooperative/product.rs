//! `OpCooperativeMatrixMulAddKHR`, as a register-blocked multiply.
//!
//! A row of the result is the sum of B's rows, each times one element of A. Those elements are
//! broadcast from memory, which takes no shuffle. A block of the result stays in registers while
//! all its terms are added, in the order of k and with one rounding each.

use spirv::CooperativeMatrixOperands as Operands;
use tuff_ir::{Address, Type, Val};
use tuff_math::subgroup;

use super::Matrix;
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

    /// Adds the product of `left`, which is of type `a`, and `right` to `sums`.
    fn multiply(
        &self,
        a: Matrix,
        left: &[Val<'b>],
        right: &[Val<'b>],
        mut sums: Scalars<'b>,
    ) -> Scalars<'b> {
        let (b, depth) = (self.b, a.columns as usize);
        let elements = b.private(4 * a.rows * a.columns);
        for (&vector, index) in left.iter().zip(0_u32..) {
            b.store(Address::new(elements, (b.lane() + index * subgroup::SIZE) * 4), vector);
        }
        let width = right.len() / depth;
        let height = (BLOCK_VECTORS as usize).div_ceil(width);
        for (block, sums) in sums.chunks_mut(height * width).enumerate() {
            for (k, factors) in right.chunks(width).enumerate() {
                for (row, sums) in (block * height..).zip(sums.chunks_mut(width)) {
                    let element = b.load(Type::F32, Address::new(elements, 4 * (row * depth + k)));
                    for (sum, &factor) in sums.iter_mut().zip(factors) {
                        *sum = element.mul_add(factor, *sum);
                    }
                }
            }
        }
        sums
    }
}
