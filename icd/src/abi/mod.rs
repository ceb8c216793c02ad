//! The tools that entry points are made of: handles, arrays, `pNext` chains and the tables.

mod allocator;
mod array;
mod chain;
mod entry;
mod handle;

pub use allocator::Allocator;
pub use array::{
    HostRange, Out, bytes, enumerate, enumerate_with, slice, slice_mut, strided, text, texts,
};
pub use chain::{Chain, ChainMut};
pub(crate) use entry::entry_points;
pub use entry::{Dispatchable, Entry, Level, Outcome, guard};
pub use handle::{Children, Handle, Header, record};
pub(crate) use handle::{handles, newer_handles};
