//! Calls from one function of the IR to another.
//!
//! Values pass through the caller's private memory, each word as a row with a place for every lane.
//! The callee gets the address of those rows, and a bit for each lane that calls.

use std::sync::Arc;

use super::{Address, Builder, Val};
use crate::emit::PRIVATE;
use crate::{Function, Label, Op, Type};

/// A function that others can call. It has their number of lanes.
#[derive(Clone, Debug)]
pub struct Callee {
    function: Arc<Function>,
    results: Vec<Type>,
}

/// A function that will be a [`Callee`], while its body is built.
pub struct CalleeBody<'b> {
    rows: Rows<'b>,
    end: Label,
}

impl<'b> CalleeBody<'b> {
    /// Starts a function in a new builder, and gives its parameters, which have these types.
    pub fn begin(b: &'b Builder, parameters: &[Type]) -> (Self, Vec<Val<'b>>) {
        let (rows, callers, end) = (Rows(b.argument(0)), b.argument(1).low(), b.label());
        b.jump_if((callers >> b.lane() & 1).eq(0), end);
        (Self { rows, end }, rows.load(parameters))
    }

    /// Ends the function, which returns these values.
    pub fn finish(self, results: &[Val<'b>]) -> Callee {
        let b = self.rows.0.builder;
        self.rows.store(results);
        b.place(self.end);
        let results = results.iter().map(|result| result.ty).collect();
        Callee { function: Arc::new(b.finish()), results }
    }
}

impl Builder {
    /// Calls a function in the active lanes.
    pub fn call_function<'b>(&'b self, callee: &Callee, arguments: &[Val<'b>]) -> Vec<Val<'b>> {
        assert_eq!(callee.function.lanes, self.lanes(), "the callee has other lanes");
        let size = arguments.len().max(callee.results.len()) as u32 * Rows::value_size(self);
        let offset = self.emitter().call_memory(size);
        let rows = Rows(self.val(PRIVATE) + offset);
        rows.store(arguments);
        let index = self.emitter().function.callee_index(&callee.function);
        let callers = self.bool(true).ballot().zero_extend();
        self.emit(Op::CallFunction(index), Type::Void, &[rows.0, callers]);
        rows.load(&callee.results)
    }
}

/// The address of the memory through which values pass. Each has two rows, for its two words.
#[derive(Clone, Copy)]
struct Rows<'b>(Val<'b>);

impl<'b> Rows<'b> {
    fn value_size(b: &Builder) -> u32 {
        2 * 4 * b.lanes()
    }

    fn word(self, value: u32, word: u32) -> Address<'b> {
        let b = self.0.builder;
        Address::new(self.0, b.lane() * 4 + (value * Self::value_size(b) + word * 4 * b.lanes()))
    }

    fn store(self, values: &[Val<'b>]) {
        let b = self.0.builder;
        for (bits, index) in values.iter().map(|value| value.to_bits()).zip(0..) {
            if bits.ty.is_wide() {
                b.store(self.word(index, 0), bits.low());
                b.store(self.word(index, 1), bits.high());
            } else {
                b.store(self.word(index, 0), bits);
            }
        }
    }

    fn load(self, types: &[Type]) -> Vec<Val<'b>> {
        let word = |value, word| self.0.builder.load(Type::I32, self.word(value, word));
        let value = |(&ty, index): (&Type, u32)| match ty {
            Type::Bool => word(index, 0).ne(0),
            Type::I64 | Type::F64 => word(index, 0).pack(word(index, 1)).bitcast(ty),
            _ => word(index, 0).bitcast(ty),
        };
        types.iter().zip(0..).map(value).collect()
    }
}
