//! The targets, each alone in its folder, and the choice among them.

mod x64;

use tuff_ir::Function;

use self::x64::{Extension, X64};
use crate::allocate::allocate;
use crate::frame::Frames;
use crate::target::{Image, Target};

/// The vector instructions that generated code uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionSet {
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512.
    Avx512,
}

impl InstructionSet {
    fn extension(self) -> Extension {
        match self {
            Self::Avx2 => Extension::Avx2,
            Self::Avx512 => Extension::Avx512,
        }
    }

    /// Whether this CPU can run such code.
    pub fn is_supported(self) -> bool {
        self.extension().is_supported()
    }

    /// The number of 32-bit lanes in a vector register.
    pub fn lanes(self) -> usize {
        self.extension().lanes()
    }

    /// Builds the encoder's tables, which the first compilation in a process would otherwise wait for.
    pub fn prepare(self) {
        x64::prepare();
    }

    /// The disassembly of a vectorized function. Any host can make it.
    pub fn listing(self, function: &Function) -> String {
        x64::disassemble(&self.compile(function).0)
    }

    pub(crate) fn compile(self, function: &Function) -> (Image, Frames) {
        compile(X64::for_lanes(self.extension(), function.lanes), function)
    }
}

/// The whole way from IR to bytes.
fn compile<T: Target>(target: T, function: &Function) -> (Image, Frames) {
    let mut program = target.select(function);
    program.remove_unread();
    let allocation = allocate(&program);
    let frames = Frames::new(allocation.slots.frame_size, function.private_size, function.vectors);
    (T::encode(&program, &allocation, &frames), frames)
}
