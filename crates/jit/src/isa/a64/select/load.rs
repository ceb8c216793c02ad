//! Loads. Lanes that are not neighbours are loaded one by one, with all their words, and transposed.

use smallvec::SmallVec;
use tuff_ir::{Access, Type, Value, Width};

use super::Selector;
use crate::isa::a64::codes::vector::{UZP, dup};
use crate::isa::a64::machine::{Address, Class, Source};

impl Selector<'_> {
    pub(super) fn select_load(&mut self, load: Value, access: Access) {
        let place = [0, 1].map(|index| self.function.operands(load)[index]);
        if !self.is_varying(load) {
            return self.load_uniform(load, access, place);
        }
        let parts = SmallVec::<[_; 4]>::from_iter(
            (0..self.parts).map(|part| self.load_part(access, place, part)),
        );
        for (index, element) in self.function.results(load).enumerate() {
            self.define(element, |_, piece| parts[piece.part][index]);
        }
    }

    pub(super) fn select_load_runs(&mut self, value: Value, width: Width) {
        let operands = self.function.operands(value);
        self.define(value, |this, piece| {
            let runs = this.runs(width, operands[0], &operands[1..], piece.part);
            this.load_runs(width, &runs)
        });
    }

    fn load_uniform(&mut self, load: Value, access: Access, [base, offset]: [Value; 2]) {
        let mut address = self.address(base, offset);
        if access.count > 1 || address.displacement != 0 {
            address = self.without_index(address);
        }
        // Only the forms that are read stay, so no load reaches past the access.
        let pair = self.asm.load(Class::General, 8, address);
        self.forms.set_scalar(load, pair);
        let (bytes, is_whole) = (access.width.bytes(), access.count.is_power_of_two());
        let all = self.asm.load(Class::Vector, access.bytes().next_power_of_two(), address);
        for (index, element) in self.function.results(load).enumerate() {
            let address = address.plus(4 * index as i32);
            let (words, lane) = if is_whole {
                (all, index)
            } else {
                (self.asm.load(Class::Vector, bytes, address), 0)
            };
            let vector = self.asm.vector(dup(Type::I32, lane), &[words]);
            let scalar = self.asm.load(Class::General, bytes, address);
            self.forms.set_uniform(element, scalar, vector);
        }
    }

    fn load_part(&mut self, access: Access, place: [Value; 2], part: usize) -> [Source; 4] {
        let is_packed = i32::from(access.stride) == access.bytes() as i32;
        match (access.count, self.strided(access, place, part).filter(|_| is_packed)) {
            (1, Some(first)) => [self.load_runs(access.width, &[first]); 4],
            (2, Some(first)) => {
                let halves =
                    [0, 16].map(|start| self.asm.load(Class::Vector, 16, first.plus(start)));
                let [low, high] = UZP.map(|code| self.asm.vector(code, &halves));
                [low, high, low, high]
            }
            (1, None) => {
                let lanes = self.lane_addresses(access, place, part);
                [self.load_runs(access.width, &lanes); 4]
            }
            _ => {
                let lanes = self.lane_addresses(access, place, part);
                // A fourth word may be read if a later lane's lie beyond it.
                let is_followed =
                    |lane| access.stride >= 4 && 4 * part + lane + 1 < self.function.lanes as usize;
                let sizes = [0, 1, 2, 3].map(|lane| {
                    if access.count == 3 && is_followed(lane) { 16 } else { access.bytes() }
                });
                let rows = [0, 1, 2, 3].map(|lane| self.load_row(sizes[lane], lanes[lane]));
                self.asm.transpose(rows)
            }
        }
    }

    fn load_row(&mut self, bytes: u32, address: Address) -> Source {
        if bytes != 12 {
            return self.asm.load(Class::Vector, bytes, address);
        }
        let pair = self.asm.load(Class::Vector, 8, address);
        self.load_into(pair, 4, 8, address.plus(8))
    }

    /// Loads an element for each lane of a part, from equal runs.
    fn load_runs(&mut self, width: Width, runs: &[Address]) -> Source {
        let bytes = 4 * width.bytes() / runs.len() as u32;
        let first = self.asm.load(Class::Vector, bytes, runs[0]);
        let rest = runs[1..].iter().zip(1..);
        let packed = rest
            .fold(first, |packed, (&run, index)| self.load_into(packed, bytes, index * bytes, run));
        self.asm.widen(width, packed)
    }

    /// Replaces some bytes of a register.
    fn load_into(&mut self, vector: Source, bytes: u32, start: u32, address: Address) -> Source {
        let (code, pointer) = self.lane_access(true, bytes, start, address);
        self.asm.update(code, Class::Vector, vector, &[pointer])
    }
}
