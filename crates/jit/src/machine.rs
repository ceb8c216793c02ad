//! x86 instructions on temporaries: what `select` gives to `allocate`.

use std::iter::repeat_n;

use iced_x86::Code;

use crate::flags::Flags;
use crate::isa::InstructionSet;

/// A value that is written once. The first stand for the registers themselves: 16 general, 32
/// vector and 8 mask registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Temp(pub u32);

impl Temp {
    /// The scratch register of instruction sequences and moves. It is never allocated.
    pub const RAX: Self = Self(0);
    pub const RCX: Self = Self(1);
    pub const RDX: Self = Self(2);
    pub const RSP: Self = Self(4);
    /// The frame pointer, `rbp`.
    pub const FRAME: Self = Self(5);
    pub const RSI: Self = Self(6);
    pub const RDI: Self = Self(7);
    pub const R11: Self = Self(11);
    pub const FIRST_VECTOR: Self = Self(16);
    /// The scratch register of vector moves. It is never allocated.
    pub const VECTOR_SCRATCH: Self = Self(31);
    /// The scratch register of mask moves, `k0`, which cannot mask an instruction.
    pub const MASK_SCRATCH: Self = Self(48);
    pub const REGISTER_COUNT: usize = 56;

    /// The temporary that stands for the scratch area. Those of all classes follow the registers.
    pub fn parking(class: Class) -> Self {
        Self(Self::REGISTER_COUNT as u32 + class as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_register(self) -> bool {
        self.index() < Self::REGISTER_COUNT
    }
}

/// A register file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    General,
    Vector,
    Mask,
}

impl Class {
    pub const ALL: [Self; 3] = [Self::General, Self::Vector, Self::Mask];

    /// The classes of the registers, and then of the parking places.
    pub fn of_fixed_temps() -> Vec<Self> {
        let registers = Self::ALL.into_iter().zip([16, 32, 8]);
        registers.flat_map(|(class, count)| repeat_n(class, count)).chain(Self::ALL).collect()
    }
}

/// How much of a register an operand uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Byte,
    Half,
    Word,
    Quad,
    Xmm,
    HalfVector,
    Vector,
    Mask,
    /// A mask, as the last operand: the instruction leaves the other lanes as they are.
    Merging,
    /// A mask, as the last operand: the instruction gives zero in the other lanes.
    Zeroing,
}

impl Size {
    pub fn class(self) -> Class {
        match self {
            Self::Byte | Self::Half | Self::Word | Self::Quad => Class::General,
            Self::Xmm | Self::HalfVector | Self::Vector => Class::Vector,
            Self::Mask | Self::Merging | Self::Zeroing => Class::Mask,
        }
    }
}

/// Where a value can be had. A 32-bit value in a general register has zeros above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Temp(Temp),
    Immediate(u32),
    /// An index into the program's constants.
    Constant(u32),
}

impl Source {
    pub fn temp(self) -> Option<Temp> {
        match self {
            Self::Temp(temp) => Some(temp),
            _ => None,
        }
    }
}

/// `base + index + displacement`. The index of a gather is a vector.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub base: Temp,
    pub index: Option<Temp>,
    pub displacement: i32,
}

impl Address {
    pub const fn new(base: Temp, displacement: i32) -> Self {
        Self { base, index: None, displacement }
    }

    pub const fn plus(self, bytes: i32) -> Self {
        Self { displacement: self.displacement + bytes, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    None,
    /// A register that gets a new temporary.
    Write(Temp, Size),
    /// A register that holds the source before the instruction, and a new temporary after it.
    Update(Temp, Source, Size),
    /// A register that holds a temporary, or the register that it stands for.
    Read(Temp, Size),
    /// A temporary's register or its slot.
    Any(Temp, Size),
    Constant(u32),
    Memory(Address),
    Byte(u8),
    /// A 32-bit immediate of an instruction of the given size.
    Immediate(u32, Size),
}

/// When an instruction must stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// If its result is read.
    Result,
    /// If the next instruction stays, for which it sets the flags.
    Flags,
    /// Always.
    Effect,
}

/// An index into the program's places.
pub type PlaceId = usize;

/// The places at which the next vector most likely goes on.
pub type Resumptions = [Option<PlaceId>; 2];

/// A label, the top of a loop, or where a vector goes on after a barrier.
#[derive(Debug, Default)]
pub struct Place {
    pub parameters: Vec<Temp>,
    pub is_cold: bool,
}

#[derive(Debug)]
pub enum Instruction {
    /// An x86 instruction. One without a code is just the copy that its `Update` operand makes.
    Plain(Option<Code>, [Operand; 4], Purpose),
    /// Jumps if the flags meet the condition, or always if that is `None`.
    Jump(Option<Flags>, PlaceId, Vec<Source>),
    Label(PlaceId),
    Loop(PlaceId, Vec<Source>),
    Repeat(PlaceId, Vec<Source>),
    /// Calls the first source with the others, and leaves the result in `rax`.
    Call(Vec<Source>),
    /// Where all vectors start.
    Fork(PlaceId),
    /// Goes on with the next vector, and later with this one, at the place if there is one.
    Yield(Option<PlaceId>, Resumptions),
    /// Ends the routine if the flags meet the condition.
    Cancel(Flags),
}

impl Instruction {
    pub fn for_each_read(&self, mut visit: impl FnMut(Temp)) {
        match self {
            Self::Plain(_, operands, _) => {
                for operand in operands {
                    match *operand {
                        Operand::Read(temp, _) | Operand::Any(temp, _) => visit(temp),
                        Operand::Update(_, Source::Temp(temp), _) => visit(temp),
                        Operand::Memory(Address { base, index, .. }) => {
                            visit(base);
                            index.into_iter().for_each(&mut visit);
                        }
                        _ => {}
                    }
                }
            }
            Self::Jump(_, _, sources)
            | Self::Loop(_, sources)
            | Self::Repeat(_, sources)
            | Self::Call(sources) => {
                sources.iter().filter_map(|source| source.temp()).for_each(visit);
            }
            Self::Label(_) | Self::Fork(_) | Self::Yield(..) | Self::Cancel(_) => {}
        }
    }

    pub fn for_each_written(&self, places: &[Place], mut visit: impl FnMut(Temp)) {
        match self {
            Self::Plain(_, operands, _) => {
                for operand in operands {
                    if let Operand::Write(temp, _) | Operand::Update(temp, ..) = *operand {
                        visit(temp);
                    }
                }
            }
            Self::Label(place) | Self::Loop(place, _) => {
                places[*place].parameters.iter().copied().for_each(visit);
            }
            _ => {}
        }
    }
}

/// Up to four operands, padded with `None`.
pub fn operand_array(operands: &[Operand]) -> [Operand; 4] {
    let mut array = [Operand::None; 4];
    array[..operands.len()].copy_from_slice(operands);
    array
}

/// The words of one vector register, and then zeros.
pub type Constant = [u32; 16];

/// A bit for each lane of a constant truth value.
pub fn mask_bits(words: &Constant) -> u16 {
    words.iter().rev().fold(0, |bits, word| bits << 1 | (word >> 31) as u16)
}

#[derive(Debug)]
pub struct Program {
    pub isa: InstructionSet,
    pub instructions: Vec<Instruction>,
    /// The class of each temporary.
    pub classes: Vec<Class>,
    pub places: Vec<Place>,
    pub constants: Vec<Constant>,
}

impl Program {
    /// Removes instructions without a purpose. Selection offers each value in several forms.
    pub fn remove_unread(&mut self) {
        let mut is_read = vec![false; self.classes.len()];
        let mut stays = vec![false; self.instructions.len() + 1];
        for (position, instruction) in self.instructions.iter().enumerate().rev() {
            match instruction {
                Instruction::Plain(_, _, Purpose::Result) => {
                    instruction
                        .for_each_written(&[], |temp| stays[position] |= is_read[temp.index()]);
                }
                Instruction::Plain(_, _, Purpose::Flags) => stays[position] = stays[position + 1],
                _ => stays[position] = true,
            }
            if stays[position] {
                instruction.for_each_read(|temp| is_read[temp.index()] = true);
            }
        }
        let mut stays = stays.into_iter();
        self.instructions.retain(|_| stays.next() == Some(true));
    }
}
