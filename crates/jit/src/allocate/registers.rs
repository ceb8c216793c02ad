//! Which temporary each register holds.

use crate::isa::InstructionSet;
use crate::machine::{Class, Temp};

/// A set of registers.
pub type RegisterSet = u64;

/// The temporary in each register. One that has died may linger.
pub type Contents = [Option<Temp>; Temp::REGISTER_COUNT];

pub const EMPTY: Contents = [None; Temp::REGISTER_COUNT];

pub fn bit(register: Temp) -> RegisterSet {
    1 << register.0
}

/// The registers of a class that temporaries may have.
pub fn allocatable(isa: InstructionSet, class: Class) -> RegisterSet {
    let (first, count) = match (class, isa) {
        (Class::General, _) => (Temp::RAX, 16),
        (Class::Vector, InstructionSet::Avx2) => (Temp::FIRST_VECTOR, 16),
        (Class::Vector, InstructionSet::Avx512) => (Temp::FIRST_VECTOR, 32),
        (Class::Mask, InstructionSet::Avx2) => return 0,
        (Class::Mask, InstructionSet::Avx512) => (Temp::MASK_SCRATCH, 8),
    };
    let fixed = [Temp::RAX, Temp::RSP, Temp::FRAME, Temp::VECTOR_SCRATCH, Temp::MASK_SCRATCH];
    (((1 << count) - 1) << first.0) & !fixed.map(bit).iter().sum::<RegisterSet>()
}

pub fn members(mut set: RegisterSet) -> impl Iterator<Item = Temp> {
    std::iter::from_fn(move || {
        let register = (set != 0).then(|| Temp(set.trailing_zeros()))?;
        set &= set - 1;
        Some(register)
    })
}

pub struct Registers {
    contents: Contents,
    /// For each temporary, the register that it had last.
    homes: Vec<Temp>,
}

impl Registers {
    pub fn new(temps: usize) -> Self {
        Self { contents: EMPTY, homes: vec![Temp::RAX; temps] }
    }

    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    #[inline]
    pub fn occupant(&self, register: Temp) -> Option<Temp> {
        self.contents[register.index()]
    }

    /// The register that holds a temporary.
    #[inline]
    pub fn find(&self, temp: Temp) -> Option<Temp> {
        if temp.is_register() {
            return Some(temp);
        }
        Some(self.home(temp)).filter(|&register| self.occupant(register) == Some(temp))
    }

    /// The register that a temporary had last, or `rax` if it has had none.
    pub fn home(&self, temp: Temp) -> Temp {
        self.homes[temp.index()]
    }

    pub fn set_home(&mut self, temp: Temp, register: Temp) {
        self.homes[temp.index()] = register;
    }

    pub fn assign(&mut self, register: Temp, temp: Temp) {
        self.contents[register.index()] = Some(temp);
        self.set_home(temp, register);
    }

    pub fn restore(&mut self, contents: &Contents) {
        self.contents = EMPTY;
        for (register, temp) in (0..).zip(contents) {
            temp.inspect(|&temp| self.assign(Temp(register), temp));
        }
    }
}
