//! A loop that runs scalar code for one lane after another.

use super::access::{Direction, Request};
use crate::emit::{Emitter, PRIVATE, Values};
use crate::{Access, BinaryOp, Condition, Memory, Type, UnaryOp, Value, Width};

/// The place of a 32- or 64-bit value in memory.
#[derive(Clone, Copy)]
pub struct Cell {
    pub ty: Type,
    pub base: Value,
    pub offset: Value,
    /// Whether each lane has its own value there, one after another.
    pub is_array: bool,
}

impl Cell {
    pub fn load(self, out: &mut Emitter) -> Value {
        let bits = match self.request(out, Direction::Load(Memory::Mutable)).emit(out)[..] {
            [low, high] => out.binary(BinaryOp::Pack, low, high),
            ref words => words[0],
        };
        out.unary(UnaryOp::Bitcast, self.ty, bits)
    }

    pub fn store(self, out: &mut Emitter, value: Value) {
        let bits = as_integer(out, value);
        let words: Values = match self.ty.is_wide() {
            true => [UnaryOp::Low, UnaryOp::High]
                .iter()
                .map(|&op| out.unary(op, Type::I32, bits))
                .collect(),
            false => Values::from_slice(&[bits]),
        };
        self.request(out, Direction::Store(&words)).emit(out);
    }

    fn request<'a>(self, out: &mut Emitter, direction: Direction<'a>) -> Request<'a> {
        let count = (self.ty.bits() / 32) as u8;
        let access = Access {
            width: Width::Word,
            count,
            stride: 4 * i16::from(count) * i16::from(self.is_array),
        };
        Request {
            access,
            direction,
            base: self.base,
            offset: self.offset,
            enabled: out.truth(true),
        }
    }

    /// One lane's cell in an array.
    fn of_lane(self, out: &mut Emitter, lane: Value) -> Self {
        let offset = out.binary_with(BinaryOp::Mul, lane, (self.ty.bits() / 8).into());
        Self { offset, is_array: false, ..self }
    }
}

pub fn as_integer(out: &mut Emitter, value: Value) -> Value {
    let ty = if out.ty(value).is_wide() { Type::I64 } else { Type::I32 };
    out.unary(UnaryOp::Bitcast, ty, value)
}

/// Runs `body` on the inputs of each lane in a set of bits. Other lanes' results are undefined.
/// A body that `is_brief` costs less than the loop, and is unrolled for when all lanes run.
pub fn each_lane(
    out: &mut Emitter,
    lanes: Value,
    inputs: &[Value],
    (result_type, is_brief): (Option<Type>, bool),
    mut body: impl FnMut(&mut Emitter, &[Value]) -> Value,
) -> Option<Value> {
    let array = |out: &mut Emitter, index: usize, ty| {
        let start = out.scratch() + index as u32 * 8 * out.function.lanes;
        let base = out.binary_with(BinaryOp::Add, PRIVATE, start.into());
        Cell { ty, base, offset: out.constant(Type::I32, 0), is_array: true }
    };
    let results = result_type.map(|ty| array(out, inputs.len(), ty));
    let arrays: Vec<_> =
        inputs.iter().enumerate().map(|(index, &input)| array(out, index, out.ty(input))).collect();
    arrays.iter().zip(inputs).for_each(|(array, &input)| array.store(out, input));

    let mut run = |out: &mut Emitter, lane: Value| {
        let scalars: Values =
            arrays.iter().map(|array| array.of_lane(out, lane).load(out)).collect();
        let result = body(out, &scalars);
        results.inspect(|results| results.of_lane(out, lane).store(out, result));
    };

    let done = out.label();
    if is_brief {
        let (partial, all) = (out.label(), out.function.all_lanes());
        let is_partial = out.compare_with(Condition::NotEqual, lanes, all);
        out.jump_if(is_partial, partial, &[]);
        for lane in 0..out.function.lanes {
            let lane = out.constant(Type::I32, lane.into());
            run(out, lane);
        }
        out.jump(done, &[]);
        out.place(partial);
    }
    let remaining = out.begin_loop(&[lanes])[0];
    let is_done = out.compare_with(Condition::Equal, remaining, 0);
    out.jump_if(is_done, done, &[]);
    let lane = out.unary(UnaryOp::TrailingZeros, Type::I32, remaining);
    run(out, lane);
    let lower = out.binary_with(BinaryOp::Sub, remaining, 1);
    let remaining = out.binary(BinaryOp::And, remaining, lower);
    out.end_loop(&[remaining]);
    out.place(done);
    results.map(|results| results.load(out))
}
