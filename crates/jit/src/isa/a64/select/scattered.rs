//! The addresses of single lanes, for accesses whose lanes are not neighbours.

use tuff_ir::{Access, Type, Value};

use super::{Piece, Selector};
use crate::isa::a64::codes::vector::{UADDW, of_half, umov};
use crate::isa::a64::machine::{Address, Class, Source};

impl Selector<'_> {
    /// The address of a part's first lane, if the lanes have a constant stride.
    pub(super) fn strided(
        &mut self,
        access: Access,
        [base, offset]: [Value; 2],
        part: usize,
    ) -> Option<Address> {
        (!self.is_varying(base) && !self.is_varying(offset)).then(|| {
            let first = self.address(base, offset);
            self.without_index(first).plus(4 * part as i32 * i32::from(access.stride))
        })
    }

    /// The address of each lane of a part.
    pub(super) fn lane_addresses(
        &mut self,
        access: Access,
        place @ [base, offset]: [Value; 2],
        part: usize,
    ) -> [Address; 4] {
        if let Some(first) = self.strided(access, place, part) {
            return [0, 1, 2, 3].map(|lane| first.plus(lane * i32::from(access.stride)));
        }
        let mut pointers = Piece::of(part).halves().map(|piece| self.vector(base, piece));
        if !self.is_varying(base) {
            let offsets = self.vector(offset, Piece::of(part));
            // Only an access to a whole register takes an index.
            if access.count > 1 {
                let base = self.scalar(base);
                let base = self.asm.register(base, Class::General);
                let index =
                    |lane| self.asm.across(umov(Type::I32, lane), Class::General, offsets).temp();
                return [0, 1, 2, 3].map(index).map(|index| Address {
                    base,
                    index,
                    displacement: 0,
                });
            }
            pointers = [0, 1]
                .map(|half| self.asm.vector(of_half(UADDW, half), &[pointers[half], offsets]));
        }
        [0, 1, 2, 3].map(|lane| {
            let pointer: Source =
                self.asm.across(umov(Type::I64, lane % 2), Class::General, pointers[lane / 2]);
            Address::new(self.asm.register(pointer, Class::General), 0)
        })
    }
}
