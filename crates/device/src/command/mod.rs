//! Commands, as plain data. Recording only lists them; `exec` gives them effect.
//!
//! Older forms of a call become the newest one before they get here, and a call with several
//! regions, sets or bindings becomes one command for each.

mod access;
mod barrier;
mod buffer;
mod display;
mod draw;
mod list;
mod ray;
mod transfer;

pub use access::{Access, Resource};
pub(crate) use access::{INDIRECT, attachment_accesses};
pub use barrier::{Barrier, Covered, Dependency, Scope, SubpassDependency};
pub use buffer::CommandBuffer;
pub use draw::{BufferRange, DrawKind, IndirectDraws};
pub use list::{Command, Commands};
pub use ray::RayCommand;
pub use transfer::{ImageInLayout, IndirectCopies, Transfer, TransferRegion};
