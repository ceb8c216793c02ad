//! The functions of GLSL.std.450 that pack floats into a word, and unpack them.

use spirv::GlslStd450Op as Glsl;
use tuff_ir::{Type as IrType, Val};

use super::Translator;
use super::memory::{pack, unpack};
use super::scalar::Sign;
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault};
use crate::program::types::Scalar;

/// How the fields of a word stand for floats.
#[derive(Clone, Copy)]
struct Encoding {
    field: Scalar,
    sign: Sign,
}

impl Encoding {
    fn of(function: Glsl) -> Option<Self> {
        let (field, sign) = match function {
            Glsl::PackSnorm4x8 | Glsl::UnpackSnorm4x8 => (Scalar::Int(8), Sign::Signed),
            Glsl::PackUnorm4x8 | Glsl::UnpackUnorm4x8 => (Scalar::Int(8), Sign::Unsigned),
            Glsl::PackSnorm2x16 | Glsl::UnpackSnorm2x16 => (Scalar::Int(16), Sign::Signed),
            Glsl::PackUnorm2x16 | Glsl::UnpackUnorm2x16 => (Scalar::Int(16), Sign::Unsigned),
            Glsl::PackHalf2x16 | Glsl::UnpackHalf2x16 => (Scalar::Float(16), Sign::Signed),
            _ => return None,
        };
        Some(Self { field, sign })
    }

    fn count(self) -> u32 {
        32 / self.field.bits()
    }

    /// The lowest float of a normalized field, and the field that stands for 1.
    fn range(self) -> (f32, u32) {
        match self.sign {
            Sign::Signed => (-1.0, (1 << (self.field.bits() - 1)) - 1),
            Sign::Unsigned => (0.0, (1 << self.field.bits()) - 1),
        }
    }

    fn to_field(self, x: Val<'_>) -> Val<'_> {
        let (lowest, one) = self.range();
        match self.field {
            Scalar::Float(_) => x,
            field => field.narrow((x.clamp(lowest, 1.0) * one).round_to_signed()),
        }
    }

    fn to_float(self, field: Val<'_>) -> Val<'_> {
        if let Scalar::Float(_) = self.field {
            return field;
        }
        let (lowest, one) = self.range();
        let x = self.field.extend(field, self.sign).signed_to_float(IrType::F32) / one;
        if self.sign == Sign::Signed { x.max(lowest) } else { x }
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn packing(
        &mut self,
        function: Glsl,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        let encoding = Encoding::of(function).ok_or_else(|| {
            Fault::unsupported(format_args!("GLSL.std.450 function {function:?}"))
        })?;
        let ([operand], count) = (operation.first()?, encoding.count());
        if operation.ty.scalars == 1 {
            let floats: [Val; 4] = self.singles(operand, count as usize)?;
            return Ok(pack(
                floats[..count as usize].iter().map(|&x| (encoding.field, encoding.to_field(x))),
            ));
        }
        let word = [self.word(operand, Sign::Unsigned)?];
        let mut fields: Scalars =
            (0..count).map(|index| unpack(&word, encoding.field, index)).collect();
        self.flush(encoding.field, &mut fields);
        Ok(fields.into_iter().map(|field| encoding.to_float(field)).collect())
    }
}
