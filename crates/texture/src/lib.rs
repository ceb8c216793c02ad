//! Texel access and sampling, written in IR.
//!
//! A [`Texture`] is a view as generated code sees it: a [`ViewState`] that is known when the code
//! is built, and a view table that is read when it runs. It loads, stores and answers queries. With
//! a sampler it makes a [`Sampling`].

pub mod codec;

mod sampling;
mod state;
mod storage;
mod texture;

pub use sampling::Sampling;
pub use state::{MAX_ANISOTROPY, MAX_LOD_BIAS, Sampler, SamplerKey, SamplerState};
pub use state::{ViewKey, ViewState, YcbcrConversion};
pub use texture::{Texels, Texture, texel_type};
