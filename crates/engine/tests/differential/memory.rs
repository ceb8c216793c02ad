//! Random accesses, at addresses that mostly form lines and sometimes leave the memory.

use tuff_ir::{Address, AtomicOp, BinaryOp, Memory, Sharing, Type, Val, Width};

use crate::program::Generator;

pub const MEMORY_BYTES: u32 = 1024;

/// Results have a row of 64-bit cells each, with a cell for each lane of a call.
const ROW_BYTES: u32 = 8 * 96;
const ROWS: u32 = 256;
pub const RESULT_BYTES: u32 = ROWS * ROW_BYTES;

const WIDTHS: [Width; 4] = [Width::Byte, Width::Half, Width::Word, Width::Word];

extern "C" fn mix(a: u64, b: u64, c: u64, d: u64) -> u64 {
    a ^ b.rotate_left(7) ^ c.wrapping_mul(3) ^ !d
}

impl<'b> Generator<'b> {
    /// Stores a value where the test sees it.
    pub fn record(&mut self, value: Val<'b>) {
        let index = self.lines[0];
        let row = MEMORY_BYTES + self.results % ROWS * ROW_BYTES;
        let bits = value.to_bits();
        self.b.store(Address::new(self.b.argument(0), index * (bits.ty().bits() / 8) + row), bits);
        self.results += 1;
    }

    /// An element of the constant memory.
    pub fn input(&mut self, ty: Type, index: Val<'b>) -> Val<'b> {
        let address = Address::new(self.b.argument(1), (index + self.random.below(96)) * 8);
        match ty {
            Type::Bool => (self.b.load_constant(Type::I32, address) & 1).ne(0),
            _ => self.b.load_constant(ty, address),
        }
    }

    pub fn line(&mut self) -> Val<'b> {
        let mut line = self.random.pick(&self.lines);
        for _ in 0..self.random.below(4) {
            let number = self.random.below(50);
            let other = self.random.pick(&[
                self.b.u32(number),
                self.values[2],
                self.values[3],
                self.values[3] + number,
            ]);
            line = match self.random.below(19) {
                0 | 1 => line + other,
                2 => line - other,
                3 => other - line,
                4 => line * self.random.below(5),
                5 => line.min(other),
                6 => line.max(other),
                7 => line.clamp_signed(self.random.below(2), other),
                8 => {
                    line & self.random.pick(&[
                        other,
                        line.like(15),
                        line.like(!15),
                        other << 4,
                        other - 1,
                    ])
                }
                9 => line >> self.random.below(6),
                10 => line / other,
                11 => line % other,
                12 => line.rem_signed(other),
                13 => line ^ (other << 3),
                14 => line | (other << 4),
                15 => line.shr_signed(other),
                16 | 17 => {
                    let test = self.random.pick(&[
                        Val::eq,
                        Val::lt,
                        Val::gt,
                        Val::le_signed,
                        Val::ge_signed,
                    ]);
                    test(line, other).select(self.random.pick(&[other, line - other]), line)
                }
                _ => self.value(Type::Bool).select(line, line + other),
            };
        }
        line
    }

    fn address(&mut self, base: Val<'b>, size: u32) -> Address<'b> {
        let index = if self.random.one_in(4) { self.value(Type::I32) & 63 } else { self.line() };
        let offset = index * (size * self.random.pick(&[1, 1, 1, 2]));
        let in_bounds = offset.lt(self.b.argument(2).low() - (size - 1));
        let enabled = if self.random.one_in(4) { in_bounds & self.condition() } else { in_bounds };
        match self.random.below(6) {
            0 => Address::new(base + offset.zero_extend(), 0).when(enabled),
            1 => Address::new(base, offset.min(MEMORY_BYTES / 2)),
            _ => Address::new(base, offset).when(enabled),
        }
    }

    pub fn access(&mut self) {
        let (b, width) = (self.b, self.random.pick(&WIDTHS));
        let count = if width == Width::Word { self.random.pick(&[1, 1, 2, 3, 4]) } else { 1 };
        let (kind, base) = self.random.pick(&[
            (Memory::Mutable, b.argument(0)),
            (Memory::Constant, b.argument(1)),
            (Memory::Mutable, b.argument(3)),
        ]);
        let results = match self.random.below(11) {
            0..=3 => match self.address(base, count * width.bytes()) {
                address if count == 1 => vec![b.load_width(kind, width, address)],
                address => b.load_words(kind, address, count).into_vec(),
            },
            4..=6 => return self.store(width, count),
            7 => vec![self.atomic()],
            8 => vec![self.runs(width)],
            9 => self.rows(base, count),
            _ => {
                let arguments =
                    [Type::I32, Type::I64, Type::I64, Type::I32].map(|ty| self.value(ty));
                b.poll(b.argument(0) + (MEMORY_BYTES + RESULT_BYTES - 4));
                vec![b.call(b.pointer(mix as *const ()), &arguments)]
            }
        };
        results.iter().for_each(|&result| self.record(result));
        self.values.extend(results);
    }

    /// Two gathers with the same offsets, as a texture filter makes. Some words are half floats.
    fn rows(&mut self, base: Val<'b>, count: u32) -> Vec<Val<'b>> {
        let offset = (self.value(Type::I32) & 63) * 4;
        let rows = [base, base + 4 * self.random.below(60)];
        let words =
            rows.map(|row| self.b.load_words(Memory::Clamped, Address::new(row, offset), count));
        let interpret = |word: Val<'b>| match self.random.below(3) {
            0 => word,
            1 => word.half_to_float(),
            _ => (word >> 16).half_to_float(),
        };
        words.into_iter().flatten().map(interpret).collect()
    }

    fn store(&mut self, width: Width, count: u32) {
        let base = self.b.argument(self.random.pick(&[0, 3]));
        let address = self.address(base, count * width.bytes());
        match (0..count).map(|_| self.value(Type::I32)).collect::<Vec<_>>()[..] {
            [element] => self.b.store_width(width, address, element),
            ref words => self.b.store_words(address, words),
        }
    }

    fn atomic(&mut self) -> Val<'b> {
        let ty = self.random.pick(&[Type::I32, Type::I32, Type::I64, Type::F32, Type::F64]);
        let address = self.address(self.b.argument(0), ty.bits() / 8);
        let (sharing, operand) =
            (self.random.pick(&[Sharing::Exclusive, Sharing::Shared]), self.value(ty));
        let op = match (self.random.below(6), ty.is_float()) {
            (0, _) => return self.b.compare_exchange(sharing, address, operand, self.value(ty)),
            (1, _) => AtomicOp::Exchange,
            (_, true) => {
                AtomicOp::Combine(self.random.pick(&[BinaryOp::FloatAdd, BinaryOp::FloatMin]))
            }
            _ => AtomicOp::Combine(self.random.pick(&[
                BinaryOp::Add,
                BinaryOp::Sub,
                BinaryOp::MaxSigned,
                BinaryOp::And,
            ])),
        };
        self.b.atomic(op, sharing, address, operand)
    }

    /// Stores runs to private memory and to the shared one, and loads them back in another order.
    fn runs(&mut self, width: Width) -> Val<'b> {
        let (b, private) = (self.b, self.b.private(1024));
        let count = b.lanes() >> (1 + self.random.below(b.lanes().ilog2()));
        let mut offsets: Vec<_> = (0..count).map(|run| b.u32(run * 64)).collect();
        let value = b.active().select(self.value(Type::I32), 0);
        b.store_runs(width, private, &offsets, value);
        b.store_runs(width, b.argument(0), &offsets, value);
        offsets.reverse();
        b.load_runs(width, private, &offsets)
    }
}
