//! From vertices to primitives: the stages before rasterization.

pub mod assembly;
pub mod tessellator;
