//! What the benchmark runs: kernels, scenes, rays and latency trials, written as an application
//! would write them. The tests run small versions of all but the trials.
//!
//! Sines come from `libm`, since those of the C library differ between platforms.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a Vulkan call, which is validated")]

/// The source of a shader in `benches/shaders`.
macro_rules! shader {
    ($path:literal) => {
        include_str!(concat!("../shaders/", $path))
    };
}

mod assets;
mod frames;
mod kernels;
pub mod latency;
mod meshlets;
mod native;
mod output;
pub mod rays;
mod scenes;

use ash::vk;
use harness::Gpu;

pub use kernels::{COOPERATIVE_MATMUL, KERNELS};
pub use meshlets::MESH_SCENES;
pub use native::{Native, native};
pub use output::{Output, Tolerance};
pub use scenes::{SCENES, TEN_MILLION_TRIANGLES};

/// A kernel, a scene, a trace or a build.
#[derive(Clone, Copy)]
pub struct Workload {
    /// Its name in tables and filters.
    pub name: &'static str,
    /// How far another driver's output may differ.
    pub tolerance: Tolerance,
    /// Creates its resources and records its commands.
    pub prepare: fn(&Gpu, Scale) -> Job,
}

/// A prepared workload.
pub struct Job {
    /// The commands, which may be submitted many times.
    pub commands: vk::CommandBuffer,
    /// Where the first submission leaves its result.
    pub output: Output,
}

/// How much work a workload does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    /// Enough to time.
    Full,
    /// Little enough for the interpreter in a debug build.
    Small,
}

impl Scale {
    fn pick<T>(self, full: T, small: T) -> T {
        match self {
            Self::Full => full,
            Self::Small => small,
        }
    }

    /// The size of a picture.
    fn screen(self) -> [u32; 2] {
        self.pick([1920, 1080], [72, 40])
    }
}
