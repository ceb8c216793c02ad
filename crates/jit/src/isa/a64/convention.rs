//! The C calling convention, by which routines are called and call out: Arm's AAPCS64.

use crate::registers::Temp;

/// The registers of the first integer arguments. The first also has the result.
pub const ARGUMENTS: [Temp; tuff_ir::ARGUMENT_COUNT] = [Temp(0), Temp(1), Temp(2), Temp(3)];

/// Where a call has its address.
pub const CALLEE: Temp = Temp(9);

/// The registers whose low 64 bits a function must give back as it found them. The first two make
/// the frame record, by which profilers walk the stack.
pub fn callee_saved() -> impl Iterator<Item = Temp> {
    [29, 30].into_iter().chain(19..29).chain(32 + 8..32 + 16).map(Temp)
}
