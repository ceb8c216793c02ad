//! Temporaries, and the registers that a target has for them.

/// A set of registers, with a bit for each.
pub type RegisterSet = u64;

/// A value that is written once. The first ones stand for the registers themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Temp(pub u32);

impl Temp {
    /// The most registers that a target can have, in all classes together.
    pub const REGISTER_COUNT: usize = RegisterSet::BITS as usize;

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

    /// The set of this register alone.
    pub const fn bit(self) -> RegisterSet {
        1 << self.0
    }
}

/// The registers of a set, lowest first.
pub fn members(mut set: RegisterSet) -> impl Iterator<Item = Temp> {
    std::iter::from_fn(move || {
        let register = (set != 0).then(|| Temp(set.trailing_zeros()))?;
        set &= set - 1;
        Some(register)
    })
}

/// A kind of register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    General,
    Vector,
    /// A bit for each lane. A target without such registers keeps truth values in vectors.
    Mask,
}

impl Class {
    pub const ALL: [Self; 3] = [Self::General, Self::Vector, Self::Mask];
}

/// A target's registers, as far as the allocator must know them.
#[derive(Clone, Copy, Debug)]
pub struct RegisterFile {
    /// The registers of each [`Class`].
    pub classes: [RegisterSet; Class::ALL.len()],
    /// Those that no temporary gets: pointers to frames, and the encoder's scratch registers.
    pub reserved: RegisterSet,
    /// The bytes of a vector register.
    pub vector_bytes: u32,
    /// Where a call takes its address, and then each argument. It may overwrite every register.
    pub call: [Temp; 1 + tuff_ir::ARGUMENT_COUNT],
}

impl RegisterFile {
    pub fn allocatable(&self, class: Class) -> RegisterSet {
        self.classes[class as usize] & !self.reserved
    }

    /// The classes of the registers, and then of the parking places.
    pub fn classes_of_fixed_temps(&self) -> Vec<Class> {
        let class_of = |register: Temp| {
            let has = |&class: &Class| self.classes[class as usize] & register.bit() != 0;
            Class::ALL.into_iter().find(has).unwrap_or(Class::General)
        };
        members(RegisterSet::MAX).map(class_of).chain(Class::ALL).collect()
    }
}
