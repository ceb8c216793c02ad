//! Calls from one function of the IR to another.
//!
//! Values pass through a [frame](crate::frame) in the caller's private memory. The callee gets its
//! address, and a bit for each lane that calls.

use std::sync::Arc;

use super::{Builder, Val};
use crate::emit::PRIVATE;
use crate::frame::{frame_size, load_slot, store_slot};
use crate::{Function, Label, Op, Type};

/// A function that others can call. It has their number of lanes.
#[derive(Clone, Debug)]
pub struct Callee {
    function: Arc<Function>,
    results: Vec<Type>,
}

/// A function that will be a [`Callee`], while its body is built.
pub struct CalleeBody<'b> {
    frame: Val<'b>,
    end: Label,
}

impl<'b> CalleeBody<'b> {
    /// Starts a function in a new builder, and gives its parameters, which have these types.
    pub fn begin(b: &'b Builder, parameters: &[Type]) -> (Self, Vec<Val<'b>>) {
        let (frame, callers, end) = (b.argument(0), b.argument(1).as_ballot(), b.label());
        b.jump_if(!callers.has_lane(b.lane()), end);
        (Self { frame, end }, load_all(frame, parameters))
    }

    /// Ends the function, which returns these values.
    pub fn finish(self, results: &[Val<'b>]) -> Callee {
        let b = self.frame.builder;
        store_all(self.frame, results);
        b.place(self.end);
        let results = results.iter().map(|result| result.ty).collect();
        Callee { function: Arc::new(b.finish()), results }
    }
}

impl Builder {
    /// Calls a function in the active lanes.
    pub fn call_function<'b>(&'b self, callee: &Callee, arguments: &[Val<'b>]) -> Vec<Val<'b>> {
        assert_eq!(callee.function.lanes, self.lanes(), "the callee has other lanes");
        let size = frame_size(self.lanes(), arguments.len().max(callee.results.len()));
        let offset = self.emitter().call_memory(size);
        let frame = self.val(PRIVATE) + offset;
        store_all(frame, arguments);
        let index = self.emitter().function.callee_index(&callee.function);
        let callers = self.bool(true).ballot();
        let callers = if callers.ty.is_wide() { callers } else { callers.zero_extend() };
        self.emit(Op::CallFunction(index), Type::Void, &[frame, callers]);
        load_all(frame, &callee.results)
    }
}

fn store_all<'b>(frame: Val<'b>, values: &[Val<'b>]) {
    values.iter().enumerate().for_each(|(slot, &value)| store_slot(frame, slot, value));
}

fn load_all<'b>(frame: Val<'b>, types: &[Type]) -> Vec<Val<'b>> {
    types.iter().enumerate().map(|(slot, &ty)| load_slot(frame, slot, ty)).collect()
}
