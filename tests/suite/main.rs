//! Tests through the real Vulkan loader: one program, with a module for each topic.

#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a Vulkan call, which is validated")]

mod api;
mod astc;
mod checked_commands;
mod checked_queues;
mod checked_shaders;
mod compressed;
mod descriptors;
mod dispatch;
mod first_steps;
mod geometry;
mod image_layouts;
mod inspection;
mod meshes;
mod newer;
mod other_gpus;
mod raster;
mod rays;
mod same_bits;
mod sampling;
mod shaders;
mod sparse;
mod transfers;
mod views;
mod windows;
