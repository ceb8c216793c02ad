//! The compiler from IR to x86-64 vector code.
//!
//! It takes a function that [`tuff_ir::pass::vectorize`] has prepared through three linear steps:
//! `select` picks AVX2 instructions, `allocate` gives their operands registers, and `encode` writes
//! the bytes. A function of 16 lanes runs as two interleaved halves.

mod allocate;
mod encode;
mod flags;
mod frame;
mod listing;
mod machine;
mod select;

use std::io;

use memmap2::{Mmap, MmapMut};
use tuff_ir::{ARGUMENT_COUNT, Function};

use crate::encode::Landmarks;
use crate::frame::{Entrances, Frames};

/// The signature of generated code: the arguments, and the frame of the first vector.
type Entry = unsafe extern "C" fn(*const [u64; ARGUMENT_COUNT], *mut u8);

/// Builds the encoder's tables, which the first compilation in a process would otherwise wait for.
pub fn prepare() {
    drop(iced_x86::Encoder::new(64));
}

/// Whether this CPU can run the generated code.
pub fn is_supported() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("f16c")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt");
    #[cfg(not(target_arch = "x86_64"))]
    false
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
    pub fn new(function: &Function) -> io::Result<Self> {
        let program = select::select(function);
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
    /// The CPU must be supported. With these arguments, every access and call that the function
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
