//! Which temporary each register holds.

use crate::registers::Temp;

/// The temporary in each register. One that has died may linger.
pub type Contents = [Option<Temp>; Temp::REGISTER_COUNT];

pub const EMPTY: Contents = [None; Temp::REGISTER_COUNT];

pub struct Registers {
    contents: Contents,
    /// For each temporary, the register that it had last.
    homes: Vec<Temp>,
}

impl Registers {
    pub fn new(temps: usize) -> Self {
        Self { contents: EMPTY, homes: vec![Temp(0); temps] }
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

    /// The register that a temporary had last, or the first if it has had none.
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
