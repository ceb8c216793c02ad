//! Instruction sequences that move words and bytes within and between vector registers.

use tuff_ir::{Type, Width};

use super::assembler::Assembler;
use crate::isa::a64::codes::vector::{
    SQXTUN_HALVES, TBL, TBX, UQXTN_BYTES, UXTL_HALVES, XTN_HALVES, ZIP, dup, of_half, sized,
};
use crate::isa::a64::machine::Source;

/// An index that picks no byte.
const NOTHING: u32 = u32::MAX;

impl Assembler {
    /// Narrows two registers into the halves of one.
    pub fn narrow_both(&mut self, code: u32, [low, high]: [Source; 2]) -> Source {
        let low = self.vector(code, &[low]);
        self.merge(of_half(code, 1), low, &[high])
    }

    /// Transposes the 4 × 4 words of four registers.
    pub fn transpose(&mut self, [a, b, c, d]: [Source; 4]) -> [Source; 4] {
        let pairs = ZIP.map(|zip| [self.vector(zip, &[a, b]), self.vector(zip, &[c, d])]);
        std::array::from_fn(|row| self.vector(sized(ZIP[row % 2], Type::I64), &pairs[row / 2]))
    }

    /// Clamps signed words to bytes, and gives each lane its four.
    pub fn pack_bytes(&mut self, [a, b, c, d]: [Source; 4]) -> Source {
        let halves = [[a, b], [c, d]].map(|words| self.narrow_both(SQXTUN_HALVES, words));
        let planes = self.narrow_both(UQXTN_BYTES, halves);
        let pattern = self.table(|word| 0x0c08_0400 + 0x0101_0101 * word as u32);
        self.vector(TBL, &[planes, pattern])
    }

    /// Gives each of four lanes the word that `from` names, among those of several registers.
    pub fn permute(&mut self, sources: &[Source], from: [usize; 4]) -> Source {
        let first = from[0];
        if from == [first; 4] {
            return self.vector(dup(Type::I32, first % 4), &[sources[first / 4]]);
        }
        if from == [0, 1, 2, 3].map(|lane| first / 4 * 4 + lane) {
            return sources[first / 4];
        }
        let used = (0..sources.len()).filter(|&part| from.iter().any(|word| word / 4 == part));
        let picked = used.fold(None, |so_far, part| {
            let bytes = |word: usize| 0x0302_0100 + 0x0404_0404 * (word % 4) as u32;
            let pattern =
                self.table(|lane| if from[lane] / 4 == part { bytes(from[lane]) } else { NOTHING });
            Some(self.look_up(so_far, sources[part], pattern))
        });
        picked.unwrap_or(sources[0])
    }

    /// Picks the bytes of a table. Where an index is past it, the byte is that `so_far`, or zero.
    pub fn look_up(&mut self, so_far: Option<Source>, table: Source, indices: Source) -> Source {
        match so_far {
            Some(so_far) => self.merge(TBX, so_far, &[table, indices]),
            None => self.vector(TBL, &[table, indices]),
        }
    }

    /// Makes words of the four elements at the low end of a register.
    pub fn widen(&mut self, width: Width, packed: Source) -> Source {
        match width {
            Width::Word => packed,
            Width::Half => self.vector(UXTL_HALVES, &[packed]),
            Width::Byte => {
                let pattern = self.table(|lane| NOTHING << 8 | lane as u32);
                self.vector(TBL, &[packed, pattern])
            }
        }
    }

    /// The reverse of [`Self::widen`].
    pub fn narrow(&mut self, width: Width, words: Source) -> Source {
        match width {
            Width::Word => words,
            Width::Half => self.vector(XTN_HALVES, &[words]),
            Width::Byte => {
                let pattern = self.splat(0x0c08_0400);
                self.vector(TBL, &[words, pattern])
            }
        }
    }
}
