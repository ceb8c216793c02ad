//! Compute kernels and dispatch.
//!
//! A [`Kernel`] runs in one of two ways. If its invocations cannot observe their workgroup, they
//! are one flat grid, and lanes run along its rows across workgroups (`rows`). Otherwise each call
//! of the routine runs one workgroup (`workgroups`).

mod invocation;
mod kernel;
mod rows;
mod workgroups;

pub use kernel::{Grid, Kernel};
