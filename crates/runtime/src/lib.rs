//! What a shader needs from its device while it is compiled and while it runs.
//!
//! A stage translates its shader with [`ShaderResources`], for the descriptors that are bound, and
//! compiles it through the device's [`Runtime`].

mod loss;
mod resources;
mod runtime;

pub use loss::Loss;
pub use resources::ShaderResources;
pub use runtime::{CompileError, Runtime};
