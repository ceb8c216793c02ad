//! What code for an image access is specialized on, and the packed keys that descriptors hold.

mod packing;
mod sampler;
mod view;

pub use sampler::{
    MAX_ANISOTROPY, MAX_LOD_BIAS, Sampler, SamplerKey, SamplerState, YcbcrConversion,
};
pub use view::{ViewKey, ViewState};
