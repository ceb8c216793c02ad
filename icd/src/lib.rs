//! `libtuff.so` or `tuff.dll`: the Vulkan loader's driver interface, and the project's only C ABI.
//!
//! An entry point converts its arguments, calls a safe function of `tuff-device`, and converts the
//! result. `abi` has the tools for that.
//!
//! # Safety
//! Every `unsafe fn` here has one and the same contract: its handles and pointers come from the
//! application, and are valid as the Vulkan specification requires. The bodies do little but rely
//! on that, so they do not repeat it in a block for each pointer.
#![allow(unsafe_op_in_unsafe_fn)]

mod abi;
mod address;
mod buffer;
mod command_buffer;
mod descriptor;
mod device;
mod generated;
mod graphics;
mod image;
mod instance;
mod loader;
mod memory;
mod objects;
mod physical_device;
mod pipeline;
mod query;
mod queue;
mod ray;
mod registry;
mod sync;
mod tools;
mod wsi;
