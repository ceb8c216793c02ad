//! What Tuff offers: the tables that both the queries and `vkCreateDevice` read.

mod feature_set;
mod features;

pub use feature_set::{FeatureField, FeatureSet, FeatureStructure};
pub use features::{FEATURE_STRUCTURES, Feature};
