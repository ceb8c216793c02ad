//! A small Vulkan client for the tests, the benchmarks and the examples. It goes through the real
//! loader, except on Windows, and works on any driver.
//!
//! ```text
//! each_engine(|gpu| {
//!     let numbers = gpu.buffer(&[1u32, 2, 3]);
//!     let source = "layout(binding = 0) buffer B { uint n[]; };
//!                   void main() { n[gl_GlobalInvocationID.x] *= 2; }";
//!     gpu.dispatch(source, &[numbers.storage()], [3, 1, 1]);
//!     assert_eq!(gpu.read::<u32>(numbers), [2, 4, 6]);
//! });
//! ```
//!
//! The [`Gpu`] owns every object, so handles are plain `Copy` values. Images stay in the `GENERAL`
//! layout, all memory is host-visible, and a failed call panics. For anything else, call
//! [`Gpu::device`] directly and hand the result to [`Gpu::own`].

#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a Vulkan call, which is validated")]

mod buffer;
mod commands;
mod descriptors;
mod driver;
mod features;
mod gpu;
mod graphics;
mod image;
mod matrices;
mod messages;
mod pass;
mod pipeline;
mod random;
mod raw;
mod rays;
mod setup;
mod shader;
mod sparse;
mod validation;
mod view;
#[cfg_attr(unix, path = "x11.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod window;

pub use buffer::Buffer;
pub use commands::Commands;
pub use descriptors::{Binding, Descriptors};
pub use driver::{Driver, scratch_folder};
pub use gpu::Gpu;
pub use graphics::{ALPHA_BLEND, FULL_SCREEN, GraphicsInfo};
pub use image::{Image, ImageInfo};
pub use messages::messages;
pub use pass::Pass;
pub use pipeline::Pipeline;
pub use random::Random;
pub use raw::Raw;
pub use rays::{
    BindingTable, Build, BuildInfo, Geometry, HitGroup, Instance, RayPipeline, RayPipelineInfo,
    Structure,
};
pub use setup::{Setup, each_engine, has_avx2, has_avx512, has_jit};
pub use shader::Shader;
pub use view::{View, ViewInfo};
pub use window::{Desktop, Window};
