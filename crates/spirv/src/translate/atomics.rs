//! Atomics on buffers, shared memory and texels.

use spirv::Op;
use tuff_ir::{Address, AtomicOp, BinaryOp, Memory, Sharing, Type as IrType, Val};
use tuff_math::{Rounding, max_number, min_number};

use super::Translator;
use super::arithmetic::Binary;
use super::pointers::Target;
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault, require};
use crate::module::Id;
use crate::observer::{AccessKind, AtomicKind, Space, Synchronization};
use crate::program::types::{Scalar, Type};

/// Whether an instruction is an atomic that has a result.
pub fn is_atomic(op: Op) -> bool {
    use Op::{AtomicCompareExchange, AtomicExchange, AtomicLoad};
    matches!(op, AtomicLoad | AtomicExchange | AtomicCompareExchange) || combination(op).is_some()
}

/// What an atomic combines the old value and its operand with.
fn combination(op: Op) -> Option<BinaryOp> {
    Some(match op {
        Op::AtomicIAdd | Op::AtomicIIncrement => BinaryOp::Add,
        Op::AtomicISub | Op::AtomicIDecrement => BinaryOp::Sub,
        Op::AtomicSMin => BinaryOp::MinSigned,
        Op::AtomicUMin => BinaryOp::Min,
        Op::AtomicSMax => BinaryOp::MaxSigned,
        Op::AtomicUMax => BinaryOp::Max,
        Op::AtomicAnd => BinaryOp::And,
        Op::AtomicOr => BinaryOp::Or,
        Op::AtomicXor => BinaryOp::Xor,
        Op::AtomicFAddEXT => BinaryOp::FloatAdd,
        Op::AtomicFMinEXT => BinaryOp::FloatMin,
        Op::AtomicFMaxEXT => BinaryOp::FloatMax,
        _ => return None,
    })
}

/// Where an atomic acts. Helper invocations' are disabled.
#[derive(Clone, Copy)]
struct Site<'b> {
    address: Address<'b>,
    sharing: Sharing,
}

const HALF: Scalar = Scalar::Float(16);

/// Replaces the bits at a site by a function of them, atomically, and gives the old ones.
fn update<'b>(site: Site<'b>, ty: IrType, function: impl FnOnce(Val<'b>) -> Val<'b>) -> Val<'b> {
    let (b, Site { address, sharing }) = (site.address.base.builder(), site);
    let seen = b.var(b.load_from(Memory::Atomic, ty, address).to_bits());
    b.repeat(|done| {
        let expected = b.get(seen);
        let old = b.compare_exchange(sharing, address, function(expected), expected);
        b.set(seen, old);
        b.jump_if(old.eq(expected) | !address.enabled, done);
    });
    b.get(seen)
}

impl<'a, 'b> Translator<'a, 'b> {
    fn atomic_site(
        &mut self,
        kind: AtomicKind,
        [pointer, scope, semantics]: [Id; 3],
        ty: &Type,
    ) -> Fallible<(Scalar, Site<'b>)> {
        let scalar = ty.scalar.filter(|scalar| ty.scalars == 1 && scalar.bits() >= 16);
        let scalar = scalar.filter(|scalar| matches!(scalar, Scalar::Int(32..) | Scalar::Float(_)));
        let scalar = scalar.ok_or_else(|| Fault::unsupported("atomics of this type"))?;
        self.observe_semantics(Synchronization::Release, semantics);
        let pointer = self.pointer(pointer)?;
        let site = match pointer.target {
            Target::Memory(memory) => {
                let open = self.open_region(memory.source, AccessKind::Atomic(kind))?;
                let sharing = match open.space {
                    Space::Shared | Space::TaskPayload => Sharing::Exclusive,
                    _ => Sharing::Shared,
                };
                Site { address: self.address(&open, memory.offset, scalar.bytes()), sharing }
            }
            Target::Texel { image, position, bytes } => {
                require(bytes == scalar.bytes(), "the texel has another size")?;
                let enabled = self.side_effect();
                let address = self.resources.texel_address(image, &position, kind, enabled);
                Site { address, sharing: Sharing::Shared }
            }
            _ => return Err(Fault::Malformed("atomics need a buffer, shared memory or an image")),
        };
        self.observe_semantics(Synchronization::Acquire, semantics);
        self.note_release([scope, semantics], false);
        self.signals(|signals| &mut signals.atomics);
        if site.sharing == Sharing::Shared {
            self.signals(|signals| &mut signals.device_atomics);
        }
        Ok((scalar, site))
    }

    pub(super) fn atomic(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let (b, operands @ [_, scope, semantics]) = (self.b, operation.first()?);
        let kind = match operation.op {
            Op::AtomicLoad => AtomicKind::Load,
            Op::AtomicExchange => AtomicKind::Exchange,
            _ => AtomicKind::Update,
        };
        let (scalar, site @ Site { address, sharing }) =
            self.atomic_site(kind, operands, operation.ty)?;
        self.note_synchronization();
        let order = self.order([scope, semantics]);
        self.fence(order.before());
        let ty = scalar.ir_type();
        let mut operand = |index: usize| {
            let [id] = operation.skip(index).first()?;
            Ok::<_, Fault>(self.scalars_of_type(id, operation.ty)?[0])
        };
        let old = match (operation.op, combination(operation.op)) {
            (op, _) if scalar == HALF => {
                let value = if op == Op::AtomicLoad { b.f32(0.0) } else { operand(3)? };
                self.half_atomic(op, site, value)?
            }
            // A plain load of two words could see half of a store.
            (Op::AtomicLoad, _) if ty.is_wide() => {
                b.compare_exchange(sharing, address, b.zero(IrType::I64), b.zero(IrType::I64))
            }
            (Op::AtomicLoad, _) => b.load_from(Memory::Atomic, ty, address),
            (Op::AtomicCompareExchange, _) => {
                b.compare_exchange(sharing, address, operand(4)?.to_bits(), operand(5)?.to_bits())
            }
            (op, Some(combination)) => {
                let on_floats =
                    matches!(op, Op::AtomicFAddEXT | Op::AtomicFMinEXT | Op::AtomicFMaxEXT);
                require(
                    on_floats == ty.is_float(),
                    "the result type does not suit the instruction",
                )?;
                let value = match op {
                    Op::AtomicIIncrement | Op::AtomicIDecrement => b.constant(ty, 1),
                    _ => operand(3)?,
                };
                self.combine_atomically(combination, scalar, site, value)
            }
            (_, None) => b.atomic(AtomicOp::Exchange, sharing, address, operand(3)?.to_bits()),
        };
        self.fence(order.after());
        Ok(Scalars::from_slice(&[old.bitcast(ty)]))
    }

    fn combine_atomically(
        &self,
        op: BinaryOp,
        scalar: Scalar,
        Site { address: at, sharing }: Site<'b>,
        value: Val<'b>,
    ) -> Val<'b> {
        let b = self.b;
        let combine: Binary = match (op, self.float_mode(scalar).rounding) {
            (BinaryOp::FloatMin, _) => min_number,
            (BinaryOp::FloatMax, _) => max_number,
            (BinaryOp::FloatAdd, Rounding::TowardZero) => |a, b| Rounding::TowardZero.add(a, b),
            _ => return b.atomic(AtomicOp::Combine(op), sharing, at, value),
        };
        // These are no single operation of the IR.
        update(Site { address: at, sharing }, value.ty(), |old| {
            combine(old.as_float(), value).to_bits()
        })
    }

    /// An atomic on a half, which exchanges the whole word around it. Gives the old value.
    fn half_atomic(&self, op: Op, site: Site<'b>, value: Val<'b>) -> Fallible<Val<'b>> {
        let (Address { base, offset, enabled }, mode) = (site.address, self.float_mode(HALF));
        let byte = base + offset.zero_extend();
        // All memory is allocated in whole words, so this one is in the same allocation.
        let address = Address::new(byte & !3_u64, 0).when(enabled);
        let shift = (byte.low() & 2) * 8;
        let half = |word: Val<'b>| HALF.decode(word >> shift & 0xffff);
        let combine: &dyn Fn(Val<'b>) -> Val<'b> = match op {
            Op::AtomicLoad => {
                return Ok(half(self.b.load_from(Memory::Atomic, IrType::I32, address)));
            }
            Op::AtomicExchange | Op::AtomicStore => &|_| value,
            Op::AtomicFAddEXT => &|old| mode.round(mode.rounding.add(old, value)),
            Op::AtomicFMinEXT => &|old| min_number(old, value),
            Op::AtomicFMaxEXT => &|old| max_number(old, value),
            _ => return Err(Fault::Malformed("the result type does not suit the instruction")),
        };
        Ok(half(update(Site { address, ..site }, IrType::I32, |word| {
            word & !(shift.like(0xffff) << shift) | HALF.encode(combine(half(word))) << shift
        })))
    }

    pub(super) fn atomic_store(&mut self, [pointer, scope, semantics, value]: [Id; 4]) -> Fallible {
        let value = self.value(value)?;
        let (scalar, site @ Site { address, sharing }) =
            self.atomic_site(AtomicKind::Store, [pointer, scope, semantics], value.ty)?;
        let bits = self.flatten(value)?[0].to_bits();
        self.fence(self.order([scope, semantics]).before());
        match bits.ty().is_wide() {
            _ if scalar == HALF => _ = self.half_atomic(Op::AtomicStore, site, bits.as_float())?,
            true => drop(self.b.atomic(AtomicOp::Exchange, sharing, address, bits)),
            false => self.b.store(address, bits),
        }
        Ok(())
    }
}
