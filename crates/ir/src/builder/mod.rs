//! The typed builder, with which generated code reads like its formula.
//!
//! A value may be used wherever every lane that gets there has computed it, also after its loop. A
//! mismatch of types is a bug in the caller, and panics.

mod arithmetic;
mod call;
mod control;
mod convert;
mod lanes;
mod memory;
mod value;
mod variable;

use std::cell::{RefCell, RefMut};
use std::sync::Arc;

use crate::emit::{Emitter, Values};
use crate::{ARGUMENT_COUNT, Function, Location, Op, Type, Value, eval};

pub use call::{Callee, CalleeBody};
pub use memory::{Address, Words};
pub use value::{Operand, Val};
pub use variable::Var;

/// Builds one [`Function`].
#[derive(Debug)]
pub struct Builder {
    emitter: RefCell<Emitter>,
    /// For each variable, the latest instruction that set or got it, and the value.
    latest: RefCell<Vec<(Value, Value)>>,
}

impl Builder {
    /// Starts a function that runs `lanes` lanes in step: 8, 16, 32 or 64.
    pub fn new(name: impl Into<String>, lanes: u32) -> Self {
        assert!(Function::is_lane_count(lanes), "a function cannot have {lanes} lanes");
        Self {
            emitter: RefCell::new(Emitter::new(name.into(), lanes, 512)),
            latest: RefCell::default(),
        }
    }

    /// Takes the function out. Every label must be placed, and every loop ended.
    pub fn finish(&self) -> Function {
        let empty = Function::new(String::new(), self.lanes(), 0);
        std::mem::replace(&mut self.emitter().function, empty)
    }

    /// Gives the instructions from here on a source location, which passes keep.
    pub fn locate(&self, location: Option<Location>) {
        self.emitter().location = location;
    }

    /// The number of instructions so far.
    pub fn size(&self) -> usize {
        self.emitter().function.size()
    }

    /// One of the routine's four `I64` arguments.
    pub fn argument(&self, index: usize) -> Val<'_> {
        assert!(index < ARGUMENT_COUNT);
        self.val(Value::at(index))
    }

    /// The [`Val`] of what [`Val::value`] gave, for callers that store values without a lifetime.
    pub fn val(&self, value: Value) -> Val<'_> {
        Val { builder: self, value, ty: self.emitter().ty(value) }
    }

    /// A constant of any type, from its bits.
    pub fn constant(&self, ty: Type, bits: u64) -> Val<'_> {
        Val { builder: self, value: self.emitter().constant(ty, bits), ty }
    }

    /// Zero or false.
    pub fn zero(&self, ty: Type) -> Val<'_> {
        self.constant(ty, 0)
    }

    /// The constant of a float type that is nearest to `number`.
    pub fn float(&self, ty: Type, number: f64) -> Val<'_> {
        assert!(ty.is_float(), "{number:?} is no {ty:?}");
        self.constant(ty, eval::float_bits(ty, number))
    }

    /// A `Bool` constant.
    pub fn bool(&self, truth: bool) -> Val<'_> {
        self.constant(Type::Bool, truth.into())
    }

    /// An `I32` constant.
    pub fn u32(&self, number: u32) -> Val<'_> {
        self.constant(Type::I32, number.into())
    }

    /// An `I32` constant.
    pub fn i32(&self, number: i32) -> Val<'_> {
        self.u32(number as u32)
    }

    /// An `I64` constant.
    pub fn u64(&self, number: u64) -> Val<'_> {
        self.constant(Type::I64, number)
    }

    /// An `F32` constant.
    pub fn f32(&self, number: f32) -> Val<'_> {
        self.constant(Type::F32, number.to_bits().into())
    }

    /// An `F64` constant.
    pub fn f64(&self, number: f64) -> Val<'_> {
        self.constant(Type::F64, number.to_bits())
    }

    /// The address of something that outlives the routine, as an `I64` constant.
    pub fn pointer<T: ?Sized>(&self, pointer: *const T) -> Val<'_> {
        self.u64(pointer.cast::<u8>().expose_provenance() as u64)
    }

    /// The address of some words, which the routine keeps alive.
    pub fn table(&self, words: Arc<[u32]>) -> Val<'_> {
        let address = self.pointer(words.as_ptr());
        self.emitter().function.tables.push(words);
        address
    }

    fn emitter(&self) -> RefMut<'_, Emitter> {
        self.emitter.borrow_mut()
    }

    fn emit(&self, op: Op, ty: Type, operands: &[Val<'_>]) -> Val<'_> {
        let operands: Values = operands.iter().map(|operand| operand.value).collect();
        Val { builder: self, value: self.emitter().emit(op, ty, &operands), ty }
    }
}
