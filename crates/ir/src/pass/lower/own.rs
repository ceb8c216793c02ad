//! Masked accesses to a function's [own](crate::Function::own_size) memory.
//!
//! No other thread sees it, so disabled lanes may read it too, and write back what they read. That
//! is quicker than a mask where the hardware has those, and far quicker where it has none.

use super::access::{Direction, Request};
use crate::emit::{Emitter, Values};
use crate::{ARGUMENT_COUNT, BinaryOp, Memory, Op, Type, Value};

/// The offset from a base to the spare bytes, if it points into the function's own memory.
pub fn spare_offset(out: &Emitter, base: Value) -> Option<u64> {
    let (start, offset) = out.as_binary_with(BinaryOp::Add, base).unwrap_or((base, 0));
    let is_own = out.function.op(start) == Op::Argument(ARGUMENT_COUNT as u8 - 1);
    u64::from(out.function.own_size).checked_sub(offset).filter(|&spare| is_own && spare > 0)
}

impl Request<'_> {
    /// Emits an access to consecutive words as a whole vector.
    pub(super) fn emit_blended(self, out: &mut Emitter, spare: u64) -> Values {
        // If a lane is enabled, the first one is within the memory, and this changes nothing.
        let offset = out.binary_with(BinaryOp::Min, self.offset, spare);
        let whole = Self { offset, enabled: out.truth(true), ..self };
        let old = Self { direction: Direction::Load(Memory::Mutable), ..whole }.emit(out);
        match self.direction {
            Direction::Load(_) => self.zeros_where_disabled(out, &old),
            Direction::Store(new) => {
                let merged = [out.select(self.enabled, new[0], old[0])];
                Request { direction: Direction::Store(&merged), ..whole }.emit(out)
            }
        }
    }

    /// Emits a scattered access whose disabled lanes go to a harmless offset.
    pub(super) fn emit_diverted(self, out: &mut Emitter, spare: u64) -> Values {
        let spare = out.constant(Type::I32, spare);
        let offset = out.select(self.enabled, self.offset, spare);
        let elements = Self { offset, enabled: out.truth(true), ..self }.emit(out);
        self.zeros_where_disabled(out, &elements)
    }

    pub(super) fn zeros_where_disabled(self, out: &mut Emitter, elements: &[Value]) -> Values {
        let zero = out.constant(Type::I32, 0);
        elements.iter().map(|&element| out.select(self.enabled, element, zero)).collect()
    }
}
