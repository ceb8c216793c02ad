//! What Tuff offers: the tables that both the queries and `vkCreateDevice` read.

pub mod limits;
pub mod newer;

mod cooperative;
mod extensions;
mod feature_set;
mod features;
#[cfg(all(test, unix))]
mod manual;
mod properties;
mod shading;
mod versions;

pub use cooperative::{cooperative_matrices, flexible_matrices};
pub use extensions::{DEVICE_EXTENSIONS, Extension, INSTANCE_EXTENSIONS};
pub use feature_set::{FeatureField, FeatureSet, FeatureStructure};
pub use features::{FEATURE_STRUCTURES, Feature};
pub use properties::{PropertyChain, answer_properties};
pub use shading::FRAGMENT_SIZES;
pub use versions::{API_VERSION, BUILD_UUID, c_string, vulkan10};
