//! Workgroups, compute kernels and dispatch.
//!
//! A [`Kernel`] runs in one of two ways. If its invocations cannot observe their workgroup, they
//! are one flat grid, and lanes run along its rows across workgroups (`rows`). Otherwise each call
//! of the routine runs one workgroup (`workgroups`). Task and mesh shaders share the code for one
//! [`Workgroup`].

mod invocation;
mod kernel;
mod lanes;
mod rows;
mod workgroup_memory;
mod workgroups;

pub use invocation::Invocation;
pub use kernel::{CHECKED_LANES, Grid, Kernel, read_array};
pub use lanes::Workgroup;
pub use workgroup_memory::{SharedStart, WorkgroupMemory};
