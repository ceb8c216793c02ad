//! Rewrites what vector hardware lacks in terms of what it has. What is left is:
//!
//! - accesses with every lane enabled: uniform, at a constant stride, or at an address for each lane;
//! - masked accesses to consecutive words, and masked loads of words from a uniform base, if the
//!   hardware has those;
//! - single atomics that add, exchange, or compare and exchange;
//! - arithmetic without the cases that `arithmetic` lists, divisions that cannot trap, and shifts
//!   of vectors by less than their width.

mod access;
pub mod arithmetic;
mod atomic;
mod division;
mod each_lane;
mod guards;
mod own;

use super::affine::AffineValues;
use super::liveness::Liveness;
use super::rewrite::Rewrite;
use super::{Hardware, Shape, Uniformity};
use crate::emit::Emitter;
use crate::{Condition, Function, Op, Type, Value};

/// Lowers a function whose jumps are all uniform.
pub fn lower(function: &Function, hardware: Hardware) -> Function {
    let shape = Shape::of(function);
    let uniformity = Uniformity::of(function, &shape);
    let mut lowering = Lowering {
        rewrite: Rewrite::new(function),
        affine: AffineValues::of(function, &shape, &uniformity),
        liveness: Liveness::of(function, &shape),
        uniformity: &uniformity,
        hardware,
        anchors: Vec::new(),
    };
    function.values().for_each(|value| lowering.copy(value));
    lowering.rewrite.finish()
}

struct Lowering<'a> {
    rewrite: Rewrite<'a>,
    affine: AffineValues<'a>,
    liveness: Liveness,
    uniformity: &'a Uniformity,
    hardware: Hardware,
    /// For each value of the new function so far, the last instruction that it must follow.
    anchors: Vec<Value>,
}

impl Lowering<'_> {
    fn copy(&mut self, value: Value) {
        let source = self.rewrite.source;
        self.rewrite.locate(value);
        match source.op(value) {
            Op::Loop => self.affine.begin_loop(&mut self.rewrite, value),
            Op::Repeat => self.affine.end_loop(&mut self.rewrite, value),
            Op::Element(_) => {}
            Op::Load(..) if !self.liveness.is_read(value) => {
                let zero = self.out().constant(Type::I32, 0);
                source.results(value).for_each(|element| self.rewrite.set(element, zero));
            }
            Op::Load(access, _) | Op::Store(access) => self.access(value, access),
            Op::Atomic(op, sharing) => self.atomic(value, op, sharing),
            Op::Compare(Condition::Less) if self.hardware.compares_unsigned => {
                self.rewrite.copy(value)
            }
            op if op.is_pure() => {
                let operands = self.rewrite.operands(value);
                let varies = source.operands(value).iter().any(|&v| self.uniformity.is_varying(v));
                let lower = if varies { arithmetic::varying } else { arithmetic::uniform };
                let result = lower(self.out(), op, source.ty(value), &operands);
                self.rewrite.set(value, result);
            }
            _ => self.rewrite.copy(value),
        }
    }

    fn out(&mut self) -> &mut Emitter {
        &mut self.rewrite.out
    }
}
