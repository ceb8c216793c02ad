//! Single instructions, and the short sequences that stand in where one cannot reach.

use tuff_ir::{AtomicOp, Type};

use super::Writer;
use crate::isa::a64::codes::general::{
    ADD, ADD_EXTENDED, ADD_IMMEDIATE, MOVK, MOVN, MOVZ, SUB_IMMEDIATE, SUBS, sized, with_number,
};
use crate::isa::a64::flags::Flags;
use crate::isa::a64::machine::{
    ADDRESS_SCRATCH, Address, FRAME, LINK, PlaceId, SCRATCH, Temp, Transfer, ZERO,
};

const B: u32 = 0x1400_0000;
const B_IF: u32 = 0x5400_0000;
const CBNZ: u32 = 0x3500_0000;
const ADR: u32 = 0x1000_0000;
pub const ADRP: u32 = 0x9000_0000;
const LDXR: u32 = 0x885f_7c00;
const STXR: u32 = 0x8800_7c00;
/// A store with an offset of nine bits, and what makes that a scaled one or a register.
const STUR: u32 = 0x3800_0000;
const SCALED: u32 = 1 << 24;
const INDEXED: u32 = 0x0020_6800;
const STP: u32 = 0x2900_0000;

/// The last instruction, if it is a transfer that the next one may make a pair with.
#[derive(Clone, Copy)]
pub struct Latest {
    transfer: Transfer,
    register: Temp,
    base: Temp,
    offset: i32,
}

fn is_vector(register: Temp) -> bool {
    register.0 >= 32
}

/// A signed number as a field of some bits.
fn field(number: i64, bits: u32) -> u32 {
    debug_assert!(number.abs() <= 1 << (bits - 1), "{number} needs over {bits} bits");
    number as u32 & ((1 << bits) - 1)
}

/// The bits of `adr` or `adrp` that hold a distance.
pub fn split_distance(distance: i64) -> u32 {
    (distance as u32 & 3) << 29 | field(distance >> 2, 19) << 5
}

impl Writer<'_> {
    pub(super) fn write(&mut self, bits: u32, registers: &[Temp]) {
        let fields =
            registers.iter().zip([0, 5, 16]).map(|(register, shift)| (register.0 % 32) << shift);
        self.words.push(fields.fold(bits, |word, field| word | field));
        self.latest = None;
    }

    pub(super) fn place(&mut self, place: PlaceId) {
        (self.places[place], self.latest) = (self.words.len(), None);
    }

    fn refer(&mut self, bits: u32, place: PlaceId) {
        self.references.push((self.words.len(), place));
        self.write(bits, &[]);
    }

    pub(super) fn jump(&mut self, place: PlaceId) {
        self.refer(B, place);
    }

    pub(super) fn jump_if(&mut self, condition: u32, place: PlaceId) {
        if !self.is_far {
            return self.refer(B_IF | condition, place);
        }
        self.write(B_IF | 2 << 5 | (condition ^ 1), &[]);
        self.jump(place);
    }

    /// Puts the address of a place in `SCRATCH`.
    pub(super) fn address_of(&mut self, place: PlaceId) {
        if !self.is_far {
            return self.refer(ADR | SCRATCH.0, place);
        }
        self.refer(ADRP | SCRATCH.0, place);
        self.write(sized(ADD_IMMEDIATE, Type::I64), &[SCRATCH, SCRATCH]);
    }

    /// Fills in the distances. The routine starts a page.
    pub(super) fn resolve_references(&mut self) {
        for &(index, place) in &self.references {
            let (from, to) = (index as i64, self.places[place] as i64);
            self.words[index] |= match self.words[index] & 0xff00_0000 {
                B => field(to - from, 26),
                B_IF => field(to - from, 19) << 5,
                ADR => split_distance(4 * (to - from)),
                _ => {
                    self.words[index + 1] |= (4 * to as u32 % 4096) << 10;
                    split_distance(to / 1024 - from / 1024)
                }
            };
        }
    }

    /// Puts a word in a register, with zeros above it.
    pub(super) fn load_word(&mut self, to: Temp, word: u32) {
        match (word >> 16, word & 0xffff) {
            (0, low) => self.write(MOVZ | low << 5, &[to]),
            (0xffff, low) => self.write(MOVN | (low ^ 0xffff) << 5, &[to]),
            (high, low) => {
                self.write(MOVZ | 1 << 21 | high << 5, &[to]);
                (low != 0).then(|| self.write(MOVK | low << 5, &[to]));
            }
        }
    }

    /// An address in terms of what `FRAME` really holds.
    pub(super) fn biased(&self, address: Address) -> Address {
        address.plus(if address.base == FRAME { self.frame_bias } else { 0 })
    }

    /// Puts an address in a register. Its registers count as they are.
    pub(super) fn compute(&mut self, to: Temp, Address { mut base, index, displacement }: Address) {
        if let Some(index) = index {
            self.write(ADD_EXTENDED, &[to, base, index]);
            base = to;
        }
        let code = sized(if displacement < 0 { SUB_IMMEDIATE } else { ADD_IMMEDIATE }, Type::I64);
        let mut rest = u64::from(displacement.unsigned_abs());
        // Distances past 16 MiB are too rare to deserve a register.
        while rest > 0 || base != to {
            let step = if rest < 1 << 12 { rest } else { rest.min(0xff_f000) & !0xfff };
            self.write(with_number(code, step).expect("a step has twelve bits"), &[to, base]);
            (rest, base) = (rest - step, to);
        }
    }

    pub(super) fn transfer(&mut self, transfer: Transfer, register: Temp, address: Address) {
        let Address { mut base, index, displacement: mut offset } = self.biased(address);
        let (Transfer { is_load, bytes }, size) = (transfer, transfer.bytes as i32);
        let bits = STUR
            | (bytes.ilog2() % 4) << 30
            | u32::from(is_vector(register)) << 26
            | (bytes / 16) << 23
            | u32::from(is_load) << 22;
        if let (Some(index), 0) = (index, offset) {
            return self.write(bits | INDEXED, &[register, base, index]);
        }
        let is_scaled = |offset: i32| offset % size == 0 && (0..4096 * size).contains(&offset);
        let fits = is_scaled(offset) || (-256..256).contains(&offset);
        if index.is_some() || !fits {
            let low = Some(offset & 0xfff).filter(|&low| is_scaled(low)).unwrap_or(0);
            let near = if fits { offset } else { low };
            self.compute(ADDRESS_SCRATCH, Address { base, index, displacement: offset - near });
            (base, offset) = (ADDRESS_SCRATCH, near);
        }
        let this = Latest { transfer, register, base, offset };
        if let Some(pair) = self.latest.take().and_then(|earlier| earlier.paired_with(this)) {
            return self.words.last_mut().into_iter().for_each(|last| *last = pair);
        }
        let offset = if is_scaled(offset) {
            SCALED | ((offset / size) as u32) << 10
        } else {
            field(offset.into(), 9) << 12
        };
        self.write(bits | offset, &[register, base]);
        self.latest = Some(this);
    }

    /// A loop of exclusive accesses, which leaves the old value in `ADDRESS_SCRATCH`. It orders nothing.
    pub(super) fn atomic(
        &mut self,
        op: AtomicOp,
        ty: Type,
        [address, operand, comparator, _]: [Temp; 4],
    ) {
        let (top, size, old) = (self.words.len(), u32::from(ty.is_wide()) << 30, ADDRESS_SCRATCH);
        self.write(LDXR | size, &[old, address]);
        let new = match op {
            AtomicOp::Exchange => operand,
            AtomicOp::Combine(_) => {
                self.write(sized(ADD, ty), &[SCRATCH, old, operand]);
                SCRATCH
            }
            AtomicOp::CompareExchange => {
                self.write(sized(SUBS, ty), &[ZERO, old, comparator]);
                self.write(B_IF | 3 << 5 | Flags::NotEqual as u32, &[]);
                operand
            }
        };
        self.write(STXR | size, &[new, address, LINK]);
        self.write(CBNZ | field(top as i64 - self.words.len() as i64, 19) << 5, &[LINK]);
    }
}

impl Latest {
    /// The one `ldp` or `stp` that does the work of this and the next transfer, if there is one.
    fn paired_with(self, next: Self) -> Option<u32> {
        let (Transfer { is_load, bytes }, is_in_vectors) =
            (self.transfer, is_vector(self.register));
        let [low, high] = if self.offset < next.offset { [self, next] } else { [next, self] };
        let (size, overwrites) =
            (bytes as i32, is_load && [next.register, next.base].contains(&self.register));
        let is_alike = (self.transfer, self.base, is_in_vectors)
            == (next.transfer, next.base, is_vector(next.register));
        let is_next = high.offset - low.offset == size && low.offset % size == 0;
        if !is_alike
            || !is_next
            || overwrites
            || bytes < 4
            || !(-64..64).contains(&(low.offset / size))
        {
            return None;
        }
        let kind = if is_in_vectors { (bytes / 8) << 30 | 1 << 26 } else { (bytes / 8) << 31 };
        let registers = (high.register.0 % 32) << 10 | self.base.0 << 5 | (low.register.0 % 32);
        Some(
            STP | kind
                | u32::from(is_load) << 22
                | field((low.offset / size).into(), 7) << 15
                | registers,
        )
    }
}
