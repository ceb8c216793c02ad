//! The data by which Windows walks a stack through a routine: a `RUNTIME_FUNCTION`, and its
//! `UNWIND_INFO`. Microsoft describes both under "x64 exception handling".

const VERSION: u8 = 1;

/// What one instruction of a prologue has done.
#[derive(Clone, Copy)]
pub enum Deed {
    /// It pushed a general register.
    Pushed(u32),
    /// It took some bytes of the stack.
    Allocated(u32),
    /// It stored an `xmm` register at an offset from the stack pointer.
    Saved { register: u32, offset: u32 },
}

/// A prologue, from where it first changes the stack pointer.
#[derive(Default)]
pub struct Prologue {
    pub start: usize,
    /// Each with the offset after its instruction.
    pub deeds: Vec<(usize, Deed)>,
}

impl Prologue {
    /// Appends both structures to a routine's code, and gives the offset of the first.
    pub fn append_to(&self, bytes: &mut Vec<u8>) -> usize {
        let mut codes = Vec::new();
        for &(end, deed) in self.deeds.iter().rev() {
            let (operation, detail, operand) = match deed {
                Deed::Pushed(register) => (0, register, None),
                Deed::Allocated(size) => (1, 1, Some(size)),
                Deed::Saved { register, offset } => (9, register, Some(offset)),
            };
            codes.extend([(end - self.start) as u8, operation | (detail as u8) << 4]);
            codes.extend(operand.into_iter().flat_map(u32::to_le_bytes));
        }
        let size = self.deeds.last().map_or(0, |(end, _)| end - self.start);
        let (code_end, entry) = (bytes.len(), bytes.len().next_multiple_of(4));
        bytes.resize(entry, 0);
        bytes.extend(
            [self.start, code_end, entry + 12].into_iter().flat_map(|it| (it as u32).to_le_bytes()),
        );
        bytes.extend([VERSION, size as u8, (codes.len() / 2) as u8, 0]);
        bytes.extend(codes);
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        entry
    }
}
