//! Gives each vector of a call its own copy of the code, in place of taking turns at barriers.
//!
//! A vector's index is then a constant. In a tree reduction or a scan, that decides most branches
//! and all guards, and what is left is little more than the loads and stores.

use super::rewrite::Rewrite;
use super::{Shape, promote};
use crate::emit::{PRIVATE, VECTOR_INDEX};
use crate::{BinaryOp, Function, Label, Op, Type, Value};

/// The most instructions of all copies, before they are simplified.
const MAX_SIZE: usize = 1 << 14;

/// Gives a function with one vector that does the same, unless it would be too long, or a barrier
/// stands in a loop or a branch.
pub fn unroll_vectors(function: &Function) -> Option<Function> {
    let private_size = function.private_size.checked_mul(function.vectors)?;
    if function.vectors == 1 || function.size() * function.vectors as usize > MAX_SIZE {
        return None;
    }
    let source = &promote(function);
    let shape = Shape::of(source);
    let is_barrier = |value: &Value| source.op(*value) == Op::Barrier;
    let is_skipped = |barrier: Value| {
        let spans = |place: Value| match source.op(place) {
            Op::Label(label) => (shape.opening(label)..place).contains(&barrier),
            _ => false,
        };
        shape.enclosing_loop(barrier).is_some() || shape.labels().any(spans)
    };
    if source.values().filter(is_barrier).any(is_skipped) {
        return None;
    }

    let mut rewrite = Rewrite::new(source);
    let start = |index: u32| {
        let mut copies = rewrite.copies.clone();
        let offset = u64::from(index * source.private_size);
        copies[VECTOR_INDEX.index()] = rewrite.out.constant(Type::I32, index.into());
        copies[PRIVATE.index()] = rewrite.out.binary_with(BinaryOp::Add, PRIVATE, offset);
        copies
    };
    let mut vectors: Vec<_> = (0..source.vectors).map(start).collect();
    let values: Vec<_> = source.values().collect();
    for stretch in values.split(is_barrier) {
        for copies in &mut vectors {
            std::mem::swap(&mut rewrite.copies, copies);
            copy_with_new_labels(&mut rewrite, stretch);
            std::mem::swap(&mut rewrite.copies, copies);
        }
    }
    let mut unrolled = rewrite.finish();
    (unrolled.vectors, unrolled.private_size) = (1, private_size);
    unrolled.tables = function.tables.clone();
    Some(unrolled)
}

fn copy_with_new_labels(rewrite: &mut Rewrite<'_>, values: &[Value]) {
    let mut labels = vec![None; rewrite.source.label_count()];
    let mut renamed = |rewrite: &mut Rewrite<'_>, old: Label| {
        let new = *labels[old.index()].get_or_insert_with(|| rewrite.out.label());
        if old.is_cold() { new.cold() } else { new }
    };
    for &value in values {
        rewrite.locate(value);
        match rewrite.source.op(value) {
            Op::Jump(label) => {
                let (label, operands) = (renamed(rewrite, label), rewrite.operands(value));
                rewrite.out.jump_if(operands[0], label, &operands[1..]);
            }
            Op::Label(label) => {
                let label = renamed(rewrite, label);
                rewrite.place(value, label);
            }
            _ => rewrite.copy(value),
        }
    }
}
