//! Machine instructions on temporaries: what a target selects, and the allocator takes.

use crate::registers::{Class, RegisterFile, Temp};
use crate::target::Target;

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

/// `Size` is how much of a register the instruction uses.
#[derive(Clone, Copy, Debug)]
pub enum Operand<Size> {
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
pub enum Instruction<T: Target> {
    /// One without an opcode is just the copy that its `Update` operand makes.
    Plain(Option<T::Opcode>, [Operand<T::Size>; 4], Purpose),
    /// Jumps if the flags meet the condition, or always if that is `None`.
    Jump(Option<T::Condition>, PlaceId, Vec<Source>),
    Label(PlaceId),
    Loop(PlaceId, Vec<Source>),
    Repeat(PlaceId, Vec<Source>),
    /// Calls the first source with the others, by the calling convention.
    Call(Vec<Source>),
    /// Where all vectors start.
    Fork(PlaceId),
    /// Goes on with the next vector, and later with this one, at the place if there is one.
    Yield(Option<PlaceId>, Resumptions),
    /// Ends the routine if the flags meet the condition.
    Cancel(T::Condition),
}

impl<T: Target> Instruction<T> {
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
pub fn operand_array<Size: Copy>(operands: &[Operand<Size>]) -> [Operand<Size>; 4] {
    let mut array = [Operand::None; 4];
    array[..operands.len()].copy_from_slice(operands);
    array
}

/// The words of one vector register, and then zeros.
pub type Constant = [u32; 16];

#[derive(Debug)]
pub struct MachineFunction<T: Target> {
    pub target: T,
    pub registers: RegisterFile,
    pub instructions: Vec<Instruction<T>>,
    /// The class of each temporary.
    pub classes: Vec<Class>,
    pub places: Vec<Place>,
    pub constants: Vec<Constant>,
    /// The temporaries that nothing writes, since each has a constant for its slot.
    pub pooled: Vec<(Temp, u32)>,
}

impl<T: Target> MachineFunction<T> {
    /// A program without instructions, which has room for about `size` of them.
    pub fn new(target: T, size: usize, places: usize) -> Self {
        let registers = target.registers();
        Self {
            target,
            instructions: Vec::with_capacity(size),
            classes: registers.classes_of_fixed_temps(),
            registers,
            places: (0..places).map(|_| Place::default()).collect(),
            constants: Vec::new(),
            pooled: Vec::new(),
        }
    }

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
