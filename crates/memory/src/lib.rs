//! Allocations, and what keeps them mapped while commands can reach them.
//!
//! | Who reaches memory | Through | What keeps it mapped |
//! |---|---|---|
//! | Rust code | A [`Span`] | The span borrows its [`Allocation`] |
//! | Bound state and deferred draws | A [`SharedSpan`] | It is an owner |
//! | Generated code | A descriptor or a device address | Its [`GenerationalHandle`] is an owner, which lets go only after the work [`InFlight`] |

mod allocation;
pub mod handle;
pub mod holes;
mod page_table;
mod prefetch;
mod reclaim;
mod residency;
mod slab;
mod span;
mod sparse;

pub use allocation::{Allocation, SharedSpan};
pub use handle::{Dependents, GenerationalHandle};
pub use page_table::PageTable;
pub use prefetch::prefetch;
pub use reclaim::InFlight;
pub use residency::SPARSE_BLOCK_SIZE;
pub use span::Span;
pub use sparse::{SparseBind, SparseBinds, SparseError};
