//! Appends instructions to a program, and keeps its constants.

use rustc_hash::FxHashMap;
use tuff_ir::Function;

use crate::machine::{
    Constant, Instruction, MachineFunction, Operand, Purpose, Source, operand_array,
};
use crate::registers::{Class, Temp};
use crate::target::Target;

pub struct Assembler<T: Target> {
    pub target: T,
    pub program: MachineFunction<T>,
    constant_indices: FxHashMap<Constant, u32>,
    /// The temporary of each constant in each class, if it has one.
    pooled: FxHashMap<(u32, usize), Temp>,
}

impl<T: Target> Assembler<T> {
    pub fn new(function: &Function, target: T, places: usize) -> Self {
        let program = MachineFunction::new(target, 2 * function.size(), places);
        Self {
            target,
            program,
            constant_indices: FxHashMap::default(),
            pooled: FxHashMap::default(),
        }
    }

    /// The number of words in a vector register.
    pub fn lanes(&self) -> usize {
        self.program.registers.vector_bytes as usize / 4
    }

    pub fn push(&mut self, instruction: Instruction<T>) {
        self.program.instructions.push(instruction);
    }

    pub fn temp(&mut self, class: Class) -> Temp {
        self.program.classes.push(class);
        Temp(self.program.classes.len() as u32 - 1)
    }

    /// The constant with a word for each lane of a register.
    pub fn table(&mut self, word: impl FnMut(usize) -> u32) -> Source {
        let mut words = Constant::default();
        words.iter_mut().zip((0..self.lanes()).map(word)).for_each(|(to, word)| *to = word);
        Source::Constant(self.constant_index(words))
    }

    fn constant_index(&mut self, words: Constant) -> u32 {
        *self.constant_indices.entry(words).or_insert_with(|| {
            self.program.constants.push(words);
            self.program.constants.len() as u32 - 1
        })
    }

    pub fn splat(&mut self, word: u32) -> Source {
        self.table(|_| word)
    }

    pub fn splat_wide(&mut self, bits: u64) -> Source {
        self.table(|index| (bits >> (32 * (index % 2))) as u32)
    }

    /// The words of a source, if it is a constant.
    pub fn words_of(&self, source: Source) -> Option<Constant> {
        match source {
            Source::Constant(index) => Some(self.program.constants[index as usize]),
            _ => None,
        }
    }

    /// A new temporary with the value of a source.
    pub fn copy(&mut self, source: Source, size: T::Size) -> Temp {
        let temp = self.temp(T::class(size));
        let operands = operand_array(&[Operand::Update(temp, source, size)]);
        self.push(Instruction::Plain(None, operands, Purpose::Result));
        temp
    }

    /// A temporary with the value of a source.
    pub fn register(&mut self, source: Source, size: T::Size) -> Temp {
        source.temp().unwrap_or_else(|| self.copy(source, size))
    }

    /// A source as a register operand.
    pub fn read(&mut self, source: Source, size: T::Size) -> Operand<T::Size> {
        Operand::Read(self.register(source, size), size)
    }

    /// A source as a register or memory operand.
    pub fn any(&mut self, source: Source, size: T::Size) -> Operand<T::Size> {
        match source {
            Source::Temp(temp) => Operand::Any(temp, size),
            Source::Constant(index) => Operand::Constant(index),
            Source::Immediate(word) => {
                let zero_extended = std::array::from_fn(|index| if index == 0 { word } else { 0 });
                Operand::Constant(self.constant_index(zero_extended))
            }
        }
    }

    /// A source as a register operand, for a target without memory operands. All uses of a constant
    /// share a temporary, which the allocator loads when it must and keeps while it can.
    pub fn pooled(&mut self, source: Source, size: T::Size) -> Operand<T::Size> {
        let Operand::Constant(index) = self.any(source, size) else {
            return self.read(source, size);
        };
        let name = (index, T::class(size) as usize);
        if !self.pooled.contains_key(&name) {
            let temp = self.temp(T::class(size));
            self.pooled.insert(name, temp);
            self.program.pooled.push((temp, index));
        }
        Operand::Read(self.pooled[&name], size)
    }

    /// An instruction whose first operand is its result.
    pub fn write(&mut self, code: T::Opcode, size: T::Size, rest: &[Operand<T::Size>]) -> Source {
        let temp = self.temp(T::class(size));
        self.with_first(code, Operand::Write(temp, size), rest);
        Source::Temp(temp)
    }

    /// An instruction whose first operand is both a source and its result.
    pub fn update(
        &mut self,
        code: T::Opcode,
        size: T::Size,
        source: Source,
        rest: &[Operand<T::Size>],
    ) -> Source {
        let temp = self.temp(T::class(size));
        self.with_first(code, Operand::Update(temp, source, size), rest);
        Source::Temp(temp)
    }

    fn with_first(&mut self, code: T::Opcode, first: Operand<T::Size>, rest: &[Operand<T::Size>]) {
        let mut operands = [first, Operand::None, Operand::None, Operand::None];
        operands[1..=rest.len()].copy_from_slice(rest);
        self.push(Instruction::Plain(Some(code), operands, Purpose::Result));
    }

    /// An instruction that changes memory or a fixed register.
    pub fn effect(&mut self, code: T::Opcode, operands: &[Operand<T::Size>]) {
        self.push(Instruction::Plain(Some(code), operand_array(operands), Purpose::Effect));
    }

    /// An instruction that sets the flags for the very next one.
    pub fn flags(&mut self, code: T::Opcode, operands: &[Operand<T::Size>]) {
        self.push(Instruction::Plain(Some(code), operand_array(operands), Purpose::Flags));
    }
}
