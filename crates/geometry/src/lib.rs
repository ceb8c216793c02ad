//! From vertices to primitives: the stages before rasterization.
//!
//! A pipeline holds [`Stages`]. When a draw executes, they meet the bound [`State`] in a [`Snapshot`],
//! which compiles their routines if it must. [`PendingDraws`] are cut into pieces, which are gathered
//! into chunks. Workers take each piece from its indices, or its workgroups, to the rasterizer's bins.

mod assembly;
mod audit;
mod deferred;
mod feedback;
mod layout;
mod mesh;
mod pending;
mod piece;
mod routine;
mod snapshot;
mod stage;
mod stages;
mod state;
mod tessellator;
mod totals;
mod vertex_stages;
mod worker;

pub use assembly::MAX_PATCH_SIZE;
pub use deferred::{DeferredDraws, Drawer};
pub use feedback::{FeedbackBuffer, FeedbackBuffers, MAX_FEEDBACK_BUFFERS, MAX_STREAMS};
pub use mesh::{MAX_MESH_OUTPUTS, MAX_MESH_WORKGROUPS, MeshSnapshot, is_within_mesh_limits};
pub use pending::PendingDraws;
pub use piece::{DrawArguments, IndexBuffer};
pub use snapshot::{Snapshot, VertexSnapshot, View};
pub use stages::{StageShaders, Stages, StagesError};
pub use state::{InputRate, MAX_VERTEX_ATTRIBUTES, MAX_VERTEX_BINDINGS, State, VertexAttribute};
pub use tessellator::MAX_TESSELLATION_LEVEL;
pub use totals::{StreamCounters, Totals};
pub use vertex_stages::{MAX_GEOMETRY_INVOCATIONS, MAX_GEOMETRY_VERTICES};
