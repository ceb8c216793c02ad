//! Acceleration structures: their bytes, how they are built, and how rays walk through them.
//!
//! A structure is a tree of boxes with eight children to a node, in the application's buffer
//! (`layout`). A [`Build`] writes one. A shader fills in a [`Query`] for each of its lanes through
//! a [`QueryRef`], and the [`Tracer`] walks them all until each has a candidate or is done.
//!
//! The application can write anything to that buffer at any time, so nothing in it is trusted.

mod bounds;
mod build;
mod emit;
mod fault;
mod layout;
mod query;
mod serial;
mod structure;
mod walk;

pub use build::{Build, Effort, Geometry, Reach, Shape, Sizes, TriangleData};
pub use emit::{Property, QueryRef, RayOperands, Which};
pub use fault::Fault;
pub use layout::Kind;
pub use query::{Found, Hit, Lanes, Query, Ray, RayFlags};
pub use serial::Version;
pub use structure::Structure;
pub use walk::Tracer;
