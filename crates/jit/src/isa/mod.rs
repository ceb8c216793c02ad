//! The targets, each alone in its folder, and the choice among them.

mod a64;
mod x64;

use tuff_ir::Function;
use tuff_ir::pass::Hardware;

use self::a64::A64;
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
    /// AArch64, as of Armv8.0.
    Neon,
}

/// Whose calling convention code follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// Linux's.
    Unix,
    /// Windows's. It makes a difference only on x86-64.
    Windows,
}

impl System {
    /// That of this process.
    pub const HOST: Self = if cfg!(windows) { Self::Windows } else { Self::Unix };
}

impl InstructionSet {
    fn x64_extension(self) -> Option<Extension> {
        match self {
            Self::Avx2 => Some(Extension::Avx2),
            Self::Avx512 => Some(Extension::Avx512),
            Self::Neon => None,
        }
    }

    /// Whether this CPU can run such code.
    pub fn is_supported(self) -> bool {
        self.x64_extension().map_or(cfg!(target_arch = "aarch64"), Extension::is_supported)
    }

    /// The fewest lanes that fill its vector registers.
    pub fn lanes(self) -> usize {
        self.x64_extension().map_or(8, Extension::lanes)
    }

    /// The most lanes that it compiles. On x86-64 they fill two registers.
    pub fn max_lanes(self) -> usize {
        2 * self.lanes()
    }

    /// The set that runs functions of some lanes on a CPU with this one, if any does.
    pub fn for_lanes(self, lanes: u32) -> Option<Self> {
        match lanes as usize {
            lanes if lanes > self.max_lanes() => None,
            lanes if lanes < self.lanes() => Some(Self::Avx2),
            _ => Some(self),
        }
    }

    /// What a function must be [vectorized](tuff_ir::pass::vectorize) for.
    pub fn hardware(self) -> Hardware {
        Hardware { masks_accesses: self != Self::Neon, compares_unsigned: self != Self::Avx2 }
    }

    /// Builds the encoder's tables, which the first compilation in a process would otherwise wait for.
    pub fn prepare(self) {
        self.x64_extension().inspect(|_| x64::prepare());
    }

    /// The disassembly of a vectorized function. Any host can make it.
    pub fn listing(self, function: &Function, system: System) -> String {
        let disassemble = if self == Self::Neon { a64::disassemble } else { x64::disassemble };
        disassemble(&self.compile(function, system).0)
    }

    pub(crate) fn compile(self, function: &Function, system: System) -> (Image, Frames) {
        assert_eq!(self.for_lanes(function.lanes), Some(self), "{} lanes", function.lanes);
        match self.x64_extension() {
            Some(extension) => compile(X64::new(extension, system), function),
            None => compile(A64, function),
        }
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
