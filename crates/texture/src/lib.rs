//! Texel access and sampling, written in IR.

pub mod codec;

mod state;

pub use state::{MAX_ANISOTROPY, MAX_LOD_BIAS, Sampler, SamplerKey, SamplerState};
pub use state::{ViewKey, ViewState, YcbcrConversion};
