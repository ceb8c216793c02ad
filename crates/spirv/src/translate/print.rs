//! `debugPrintfEXT`: each active invocation writes a line to the log.

use std::ffi::CStr;
use std::ptr;

use spirv::Op;
use tuff_ir::{Address, Type as IrType};

use super::Translator;
use super::scalar::Sign;
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, within};
use crate::limits::MAX_VECTOR_COMPONENTS;
use crate::printf;
use crate::program::types::Scalar;

/// Prints for each lane that has a bit in `lanes`.
///
/// # Safety
///
/// `format` must be a C string, and `values` must hold `count` 64-bit values for every lane.
unsafe extern "C" fn print_lanes(format: u64, values: u64, count: u64, lanes: u64) -> u64 {
    // SAFETY: the caller passes a C string.
    let format = unsafe { CStr::from_ptr(ptr::with_exposed_provenance(format as usize)) };
    let (values, count) = (ptr::with_exposed_provenance::<u64>(values as usize), count as usize);
    for lane in (0..tuff_ir::MAX_LANES).filter(|lane| lanes >> lane & 1 != 0) {
        // SAFETY: the caller passes `count` values for this lane.
        let values = unsafe { std::slice::from_raw_parts(values.add(lane * count), count) };
        tuff_host::log!("{}", printf::format(&format.to_string_lossy(), values).trim_end());
    }
    0
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn print(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (b, [id]) = (self.b, operation.first()?);
        let string = self.program.instruction(id).filter(|string| string.op == Op::String);
        let string = string.ok_or(Fault::BadId { id, expected: "a string" })?;
        let format = b.table(string.rest(1).iter().copied().chain([0]).collect());

        let mut values = Scalars::new();
        for &id in operation.rest(1) {
            let sign = if self.value(id)?.ty.signed { Sign::Signed } else { Sign::Unsigned };
            let (scalar, components) = self.numbers(id)?;
            values.extend(components.into_iter().map(|value| match scalar {
                Scalar::Float(_) => value.resize_float(IrType::F64),
                _ => scalar.resize(value.to_bits(), Scalar::ADDRESS, sign),
            }));
            within(values.len(), MAX_VECTOR_COMPONENTS as usize, "scalars in a message")?;
        }
        self.spend(string.operands.len() + values.len() * b.lanes() as usize)?;
        let count = values.len() as u32;
        let memory = b.private(8 * count * b.lanes());
        b.store_words(Address::new(memory, b.lane() * (8 * count)), &values);
        let lanes = self.side_effect().ballot();
        b.call(b.pointer(print_lanes as *const ()), &[format, memory, b.u32(count), lanes]);
        Ok(Scalars::new())
    }
}
