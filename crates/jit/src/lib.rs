//! The compiler from IR to x86-64 vector code.
//!
//! It takes a function that [`tuff_ir::pass::vectorize`] has prepared through three linear steps:
//! `select` picks instructions, `allocate` gives their operands registers, and `encode` writes the
//! bytes. AVX2 and AVX-512 share all three. With AVX2, 16 lanes run as two interleaved halves.

mod allocate;
mod encode;
mod flags;
mod frame;
mod isa;
mod listing;
mod machine;
mod select;

use std::io;

use memmap2::{Mmap, MmapMut};
use tuff_ir::{ARGUMENT_COUNT, Function};

use crate::encode::Landmarks;
use crate::frame::{Entrances, Frames};
pub use crate::isa::InstructionSet;

/// The signature of generated code: the arguments, and the frame of the first vector.
type Entry = unsafe extern "C" fn(*const [u64; ARGUMENT_COUNT], *mut u8);

/// Builds the encoder's tables, which the first compilation in a process would otherwise wait for.
pub fn prepare() {
    drop(iced_x86::Encoder::new(64));
}

/// A function's machine code, in pages of its own that are never writable and executable at once.
#[derive(Debug)]
pub struct Code {
    pages: Mmap,
    landmarks: Landmarks,
    frames: Frames,
}

impl Code {
    /// Compiles a vectorized function. It fails only if the system refuses executable memory.
    ///
    /// One that is too narrow for the instruction set's registers gets AVX2 code.
    pub fn new(function: &Function, isa: InstructionSet) -> io::Result<Self> {
        let isa = if function.lanes as usize >= isa.lanes() { isa } else { InstructionSet::Avx2 };
        let program = select::select(function, isa);
        let allocation = allocate::allocate(&program);
        let frames =
            Frames::new(allocation.slots.frame_size, function.private_size, function.vectors);
        let (bytes, landmarks) =
            encode::encode(&program, &allocation, function.vectors, frames.stride());
        let mut pages = MmapMut::map_anon(bytes.len())?;
        pages.copy_from_slice(&bytes);
        Ok(Self { pages: pages.make_exec()?, landmarks, frames })
    }

    /// The disassembly.
    pub fn listing(&self) -> String {
        listing::disassemble(&self.pages, self.landmarks.entry)
    }

    /// Runs the code.
    ///
    /// # Safety
    ///
    /// The CPU must support the instruction set. With these arguments, every access and call that the function
    /// makes must be valid.
    pub unsafe fn run(&self, arguments: [u64; ARGUMENT_COUNT]) {
        let Landmarks { entry, start, wrap } = self.landmarks;
        let [entry, start, wrap] =
            [entry, start, wrap].map(|offset| self.pages.as_ptr().wrapping_add(offset));
        // SAFETY: `encode` put a function of this signature there.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(entry) };
        // SAFETY: the frames have the size that the code expects, and the caller vouches for the rest.
        self.frames
            .with(Entrances { start, wrap }, |first| unsafe { entry(&raw const arguments, first) });
    }
}
