//! The compiler from IR to vector code.
//!
//! It takes a function that [`tuff_ir::pass::vectorize`] has prepared through three linear steps. A
//! target in `isa/` selects instructions, `allocate` gives their operands registers, and the target
//! encodes them. Nothing outside `isa/` knows an instruction set or a calling convention.

mod allocate;
mod forms;
mod frame;
mod isa;
mod machine;
mod registers;
mod select;
mod target;

use std::io;
use std::ops::Range;

use tuff_ir::{ARGUMENT_COUNT, Function};
use tuff_os::ExecutablePages;

use crate::frame::{Entrances, Frames};
pub use crate::isa::{InstructionSet, System};
use crate::target::{EntryPoints, Image};

/// The signature of generated code: the arguments, and the frame of the first vector.
type Entry = unsafe extern "C" fn(*const [u64; ARGUMENT_COUNT], *mut u8);

/// A function's machine code, in pages of its own that are never writable and executable at once.
#[derive(Debug)]
pub struct Code {
    pages: ExecutablePages,
    entry_points: EntryPoints,
    frames: Frames,
}

impl Code {
    /// Compiles a vectorized function. It fails only if the system refuses executable memory.
    pub fn new(function: &Function, isa: InstructionSet) -> io::Result<Self> {
        let (Image { bytes, entry_points, unwind_entry, .. }, frames) =
            isa.compile(function, System::HOST);
        Ok(Self { pages: ExecutablePages::new(&bytes, unwind_entry)?, entry_points, frames })
    }

    /// The addresses of its constants and instructions.
    pub fn addresses(&self) -> Range<usize> {
        let Range { start, end } = self.pages.bytes().as_ptr_range();
        start.addr()..end.addr()
    }

    /// Runs the code.
    ///
    /// # Safety
    ///
    /// The CPU must support the instruction set. With these arguments, every access and call that the function
    /// makes must be valid.
    pub unsafe fn run(&self, arguments: [u64; ARGUMENT_COUNT]) {
        let EntryPoints { prologue, start, wrap } = self.entry_points;
        let [entry, start, wrap] =
            [prologue, start, wrap].map(|offset| self.pages.bytes().as_ptr().wrapping_add(offset));
        // SAFETY: `encode` put a function of this signature there.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(entry) };
        // SAFETY: the frames have the size that the code expects, and the caller vouches for the rest.
        self.frames
            .with(Entrances { start, wrap }, |first| unsafe { entry(&raw const arguments, first) });
    }
}
