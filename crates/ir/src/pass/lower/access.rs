//! Loads and stores. Where addresses usually are affine, guards choose between that and a gather.

use super::Lowering;
use super::own::spare_offset;
use crate::emit::{Emitter, PRIVATE, Values};
use crate::pass::affine::Guards;
use crate::{Access, BinaryOp, Condition, Memory, Op, Type, UnaryOp, Value, Width};

/// What disabled lanes load.
static ZEROS: [u32; 4] = [0; 4];

/// A load or store in the new function.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub access: Access,
    pub direction: Direction<'a>,
    pub base: Value,
    pub offset: Value,
    pub enabled: Value,
}

#[derive(Clone, Copy)]
pub enum Direction<'a> {
    Load(Memory),
    Store(&'a [Value]),
}

impl Request<'_> {
    /// Emits the access as it is, and gives the elements of a load.
    pub fn emit(self, out: &mut Emitter) -> Values {
        let mut operands = Values::from_slice(&[self.base, self.offset, self.enabled]);
        match self.direction {
            Direction::Load(memory) => {
                let load = out.emit(Op::Load(self.access, memory), Type::Void, &operands);
                (0..self.access.count).map(|index| out.element(load, index)).collect()
            }
            Direction::Store(elements) => {
                operands.extend_from_slice(elements);
                out.emit(Op::Store(self.access), Type::Void, &operands);
                Values::new()
            }
        }
    }

    /// The same access with a whole address for each lane, and a harmless one for disabled lanes.
    fn redirected(self, out: &mut Emitter) -> Self {
        let offset = out.unary(UnaryOp::ZeroExtend, Type::I64, self.offset);
        let address = out.binary(BinaryOp::Add, self.base, offset);
        let harmless = match self.direction {
            Direction::Load(_) => address_of_zeros(out),
            Direction::Store(_) => {
                let scratch = out.scratch();
                out.binary_with(BinaryOp::Add, PRIVATE, scratch.into())
            }
        };
        let base = out.select(self.enabled, address, harmless);
        Self { base, offset: out.constant(Type::I32, 0), enabled: out.truth(true), ..self }
    }

    /// The same access with a constant moved from the offset to the base, where it costs nothing.
    fn displaced(self, out: &mut Emitter) -> Self {
        match out.as_binary_with(BinaryOp::Add, self.offset) {
            Some((offset, bytes)) if out.upper_bound(offset) + bytes <= Type::I32.ones() => {
                Self { base: out.binary_with(BinaryOp::Add, self.base, bytes), offset, ..self }
            }
            _ => self,
        }
    }

    fn emit_unmasked(self, out: &mut Emitter) -> Values {
        match out.function.constant(self.enabled) {
            Some(_) => self.displaced(out).emit(out),
            None => self.redirected(out).emit(out),
        }
    }

    /// Emits an access whose lanes share one address, as a uniform one.
    fn emit_shared(self, out: &mut Emitter) -> Values {
        let enabled = any_lane(out, self.enabled);
        let Direction::Store(elements) = self.direction else {
            let elements = Self { enabled, ..self }.emit_unmasked(out);
            return self.zeros_where_disabled(out, &elements);
        };
        let bits = out.emit(Op::LaneBits, Type::I32, &[self.enabled]);
        let zeros = out.unary(UnaryOp::LeadingZeros, Type::I32, bits);
        let last = out.binary_with(BinaryOp::Xor, zeros, 31);
        let elements: Values =
            elements.iter().map(|&it| out.emit(Op::Shuffle, Type::I32, &[it, last])).collect();
        Request { direction: Direction::Store(&elements), enabled, ..self }.emit_unmasked(out)
    }

    fn emit_strided(self, out: &mut Emitter) -> Values {
        match (self.access.stride, self.direction, out.function.constant(self.enabled)) {
            (0, ..) => self.emit_shared(out),
            (.., None) if let Some(spare) = spare_offset(out, self.base) => {
                self.emit_blended(out, spare)
            }
            // Masked stores are slow on some CPUs.
            (_, Direction::Store(_), None) => {
                let request = self.displaced(out);
                request.unmasked_if_full(out, |out| request.emit(out))
            }
            _ => self.displaced(out).emit(out),
        }
    }

    /// Emits an access at an offset for each lane. Offsets are cheaper than redirected addresses.
    fn emit_scattered(self, out: &mut Emitter) -> Values {
        match (out.function.constant(self.enabled), self.direction) {
            (Some(_), _) => self.emit_unmasked(out),
            (None, Direction::Store(_)) => {
                self.unmasked_if_full(out, |out| self.emit_unmasked(out))
            }
            // Disabled lanes read at the base, which is valid unless all are disabled.
            (None, Direction::Load(_)) => {
                let (any, zeros) = (any_lane(out, self.enabled), address_of_zeros(out));
                Self { base: out.select(any, self.base, zeros), ..self }.emit_diverted(out, 0)
            }
        }
    }

    /// Masks are often full. Then this emits a plain access, and otherwise what `masked` does.
    fn unmasked_if_full(
        mut self,
        out: &mut Emitter,
        masked: impl FnOnce(&mut Emitter) -> Values,
    ) -> Values {
        let (partial, done, is_full) = (out.label(), out.label(), all_lanes(out, self.enabled));
        let is_partial = out.not(is_full);
        out.jump_if(is_partial, partial, &[]);
        self.stay_behind_guards();
        let elements = Self { enabled: out.truth(true), ..self }.emit_unmasked(out);
        out.jump(done, &elements);
        out.place(partial);
        let elements = masked(out);
        out.jump(done, &elements);
        out.place(done)
    }

    /// Keeps a load from moving above the tests that make it safe, as a constant one may.
    fn stay_behind_guards(&mut self) {
        if let Direction::Load(memory @ Memory::Constant) = &mut self.direction {
            *memory = Memory::Mutable;
        }
    }
}

fn address_of_zeros(out: &mut Emitter) -> Value {
    out.constant(Type::I64, ZEROS.as_ptr().expose_provenance() as u64)
}

fn any_lane(out: &mut Emitter, condition: Value) -> Value {
    let bits = out.emit(Op::LaneBits, Type::I32, &[condition]);
    out.compare_with(Condition::NotEqual, bits, 0)
}

fn all_lanes(out: &mut Emitter, condition: Value) -> Value {
    let bits = out.emit(Op::LaneBits, Type::I32, &[condition]);
    out.compare_with(Condition::Equal, bits, out.function.all_lanes())
}

/// Whether code should be quick or short.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Temperature {
    Hot,
    Cold,
}

impl Lowering<'_> {
    pub(super) fn access(&mut self, value: Value, access: Access) {
        let source = self.rewrite.source;
        let operands = self.rewrite.operands(value);
        let direction = match source.op(value) {
            Op::Load(_, memory) => Direction::Load(memory),
            _ => Direction::Store(&operands[3..]),
        };
        let request = Request {
            access,
            direction,
            base: operands[0],
            offset: operands[1],
            enabled: operands[2],
        };
        let mut guards = Guards::default();
        let elements = if !self.uniformity.is_varying(value) {
            request.emit_unmasked(self.out())
        } else if let Some(strided) = self.plan_strided(value, request, &mut guards) {
            self.guarded(value, &guards.0, strided, request)
        } else {
            self.scattered(value, request, Temperature::Hot)
        };
        self.rewrite.bind(source.results(value), &elements);
    }

    /// The access at a constant stride that does the same if the guards pass.
    fn plan_strided<'a>(
        &mut self,
        value: Value,
        request: Request<'a>,
        guards: &mut Guards,
    ) -> Option<Request<'a>> {
        let &[base, offset, enabled, ..] = self.rewrite.source.operands(value) else { return None };
        let (base_stride, offset_stride) = (self.affine.stride(base)?, self.affine.stride(offset)?);
        let access =
            Access { stride: (base_stride + offset_stride).try_into().ok()?, ..request.access };
        let base = self.affine.first(&mut self.rewrite, base, guards);
        let offset = self.affine.rising(&mut self.rewrite, offset, guards);
        let mut enabled = match access.stride == 0 && guards.0.is_empty() {
            true => request.enabled,
            false => self.affine.assume(&mut self.rewrite, enabled, guards),
        };
        let can_be_masked = (self.hardware.masks_accesses
            || spare_offset(self.out(), base).is_some())
            && access == Access { width: Width::Word, count: 1, stride: 4 }
            && base_stride == 0;
        let out = self.out();
        if access.stride != 0 && out.function.constant(enabled).is_none() {
            if can_be_masked {
                guards.add(offset.does_not_wrap(out));
            } else {
                guards.add(all_lanes(out, enabled));
                enabled = out.truth(true);
            }
        }
        guards.0.retain(|guard| out.function.constant(*guard) != Some(1));
        let can_pass = guards.0.iter().all(|&guard| out.function.constant(guard).is_none());
        can_pass.then_some(Request { access, base, offset: offset.first, enabled, ..request })
    }

    fn guarded(
        &mut self,
        value: Value,
        guards: &[Value],
        mut strided: Request,
        general: Request,
    ) -> Values {
        if guards.is_empty() {
            return strided.emit_strided(self.out());
        }
        let guards = self.merge_guards(guards);
        let out = self.out();
        let failures: Values = guards.into_iter().map(|guard| out.not(guard)).collect();
        let (otherwise, done) = (out.label().cold(), out.label());
        failures.into_iter().for_each(|failure| out.jump_if(failure, otherwise, &[]));
        strided.stay_behind_guards();
        let elements = strided.emit_strided(out);
        out.jump(done, &elements);
        out.place(otherwise);
        let elements = self.scattered(value, general, Temperature::Cold);
        self.out().jump(done, &elements);
        self.out().place(done)
    }

    fn scattered(&mut self, value: Value, request: Request, temperature: Temperature) -> Values {
        let base_varies = self.uniformity.is_varying(self.rewrite.source.operands(value)[0]);
        if let Some(spare) = spare_offset(self.out(), request.base) {
            return request.emit_diverted(self.out(), spare);
        }
        // A hardware gather is the shortest code, but slow on many CPUs.
        let suits_a_gather = self.hardware.masks_accesses
            && matches!(request.direction, Direction::Load(_))
            && request.access.width == Width::Word;
        match temperature {
            _ if base_varies => request.redirected(self.out()).emit(self.out()),
            Temperature::Hot => request.emit_scattered(self.out()),
            Temperature::Cold if suits_a_gather => request.emit(self.out()),
            Temperature::Cold => request.emit_unmasked(self.out()),
        }
    }
}
