//! Stores. Lanes that are not neighbours are transposed, and stored in order with all their words.

use smallvec::SmallVec;
use tuff_ir::{Access, Value, Width};

use super::{Piece, Selector};
use crate::isa::a64::codes::vector::ZIP;
use crate::isa::a64::machine::{Address, Class, Source};

impl Selector<'_> {
    pub(super) fn select_store(&mut self, store: Value, access: Access) {
        let &[base, offset, _, ref elements @ ..] = self.function.operands(store) else {
            unreachable!("a store has an address");
        };
        if !self.is_varying(store) {
            let address = self.address(base, offset);
            for (&element, index) in elements.iter().zip(0..) {
                let element = self.scalar(element);
                self.asm.store(
                    Class::General,
                    access.width.bytes(),
                    address.plus(4 * index),
                    element,
                );
            }
            return;
        }
        for piece in (0..self.parts).map(Piece::of) {
            let elements =
                SmallVec::<[_; 4]>::from_iter(elements.iter().map(|&it| self.vector(it, piece)));
            self.store_part(access, [base, offset], piece.part, &elements);
        }
    }

    pub(super) fn select_store_runs(&mut self, store: Value, width: Width) {
        let operands = self.function.operands(store);
        for part in 0..self.parts {
            let runs = self.runs(width, operands[0], &operands[2..], part);
            let words = self.vector(operands[1], Piece::of(part));
            self.store_runs(width, &runs, words);
        }
    }

    fn store_part(&mut self, access: Access, place: [Value; 2], part: usize, elements: &[Source]) {
        let is_packed = i32::from(access.stride) == access.bytes() as i32;
        match (elements, self.strided(access, place, part).filter(|_| is_packed)) {
            (&[words], Some(first)) => self.store_runs(access.width, &[first], words),
            (&[_, _], Some(first)) => {
                let halves = ZIP.map(|code| self.asm.vector(code, elements));
                halves
                    .into_iter()
                    .zip([0, 16])
                    .for_each(|(half, start)| self.store_bytes(first.plus(start), half, 0, 16));
            }
            (&[words], None) => {
                for (address, lane) in self.lane_addresses(access, place, part).into_iter().zip(0..)
                {
                    self.store_bytes(address, words, 4 * lane, access.bytes());
                }
            }
            _ => {
                let rows =
                    self.asm.transpose([0, 1, 2, 3].map(|index| elements[index % elements.len()]));
                for (address, row) in self.lane_addresses(access, place, part).into_iter().zip(rows)
                {
                    self.store_bytes(address, row, 0, access.bytes());
                }
            }
        }
    }

    fn store_runs(&mut self, width: Width, runs: &[Address], words: Source) {
        let (packed, bytes) =
            (self.asm.narrow(width, words), 4 * width.bytes() / runs.len() as u32);
        runs.iter()
            .zip(0..)
            .for_each(|(&run, index)| self.store_bytes(run, packed, index * bytes, bytes));
    }

    /// Stores some bytes from an aligned position in a register.
    fn store_bytes(&mut self, address: Address, vector: Source, start: u32, bytes: u32) {
        match (start, bytes) {
            (_, 12) => {
                self.store_bytes(address, vector, 0, 8);
                self.store_bytes(address.plus(8), vector, 8, 4);
            }
            (0, _) => self.asm.store(Class::Vector, bytes, address, vector),
            _ => {
                let (code, pointer) = self.lane_access(false, bytes, start, address);
                let vector = self.asm.pooled(vector, Class::Vector);
                self.asm.effect(code, &[vector, pointer]);
            }
        }
    }
}
