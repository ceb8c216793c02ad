//! Texel access and sampling, written in IR.
//!
//! A [`Texture`] is a view as generated code sees it: a [`ViewState`] that is known when the code
//! is built, and a view table that is read when it runs. It loads, stores and answers queries. With
//! a sampler it makes a [`Sampling`].

pub mod codec;

mod addressing;
mod residency;
mod sampling;
mod state;
mod storage;
mod texture;

pub use addressing::{Addressing, Place};
pub use residency::is_in_hole;
pub use sampling::{Sampling, catmull_rom};
pub use state::{MAX_ANISOTROPY, MAX_LOD_BIAS, Sampler, SamplerKey, SamplerState};
pub use state::{ViewKey, ViewState, YcbcrConversion};
pub use texture::{Texels, Texture, texel_type};
