//! Sets of features, and the macro that declares the table of features.

use ash::vk;

use super::Feature;

/// A set of features.
#[derive(Clone, Debug, Default)]
pub struct FeatureSet([u64; Feature::ALL.len().div_ceil(64)]);

impl FeatureSet {
    /// Whether `feature` is in the set.
    pub fn contains(&self, feature: Feature) -> bool {
        self.0[feature as usize / 64] >> (feature as usize % 64) & 1 != 0
    }

    /// Adds `feature`.
    pub fn insert(&mut self, feature: Feature) {
        self.0[feature as usize / 64] |= 1 << (feature as usize % 64);
    }
}

/// A `VkBool32` member of a feature structure.
#[derive(Clone, Copy, Debug)]
pub struct FeatureField {
    /// The feature that it stands for.
    pub feature: Feature,
    /// Its place in the structure, in bytes.
    pub offset: usize,
}

/// Some members of a feature structure. A core version's structure is the union of several.
#[derive(Clone, Copy, Debug)]
pub struct FeatureStructure {
    /// The structure's `sType`.
    pub tag: vk::StructureType,
    /// The members.
    pub fields: &'static [FeatureField],
}

/// Declares [`Feature`] and the table of structures, from rows `Structure | Other { members }`.
/// A member is supported unless `= false` follows it.
macro_rules! features {
    ($($($structure:path)|+ $(as $inner:ident)? { $($field:ident $(= $supported:literal)?),* $(,)? })*) => {
        /// A feature, named as the member of its structure.
        #[allow(non_camel_case_types, missing_docs)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature {
            $($($field,)*)*
        }

        impl Feature {
            /// Every feature that Tuff knows of, supported or not.
            pub const ALL: &[Self] = &[$($(Self::$field,)*)*];

            /// Whether Tuff supports it.
            pub fn is_supported(self) -> bool {
                const SUPPORTED: &[bool] = &[$($(true $(&& $supported)?,)*)*];
                SUPPORTED[self as usize]
            }
        }

        /// Where each feature is found in the structures of a `pNext` chain.
        pub static FEATURE_STRUCTURES: &[&[FeatureStructure]] =
            &[$(features!(@row [$($structure),+] [$($inner)?] [$($field)*]),)*];
    };
    (@row [$($structure:ty),+] $inner:tt $fields:tt) => {
        &[$(FeatureStructure {
            tag: <$structure as vk::TaggedStructure>::STRUCTURE_TYPE,
            fields: features!(@fields $structure, $inner $fields),
        }),+]
    };
    (@fields $structure:ty, $inner:tt [$($field:ident)*]) => {
        &[$(FeatureField {
            feature: Feature::$field,
            offset: features!(@offset $structure, $inner $field),
        }),*]
    };
    (@offset $structure:ty, [$($inner:ident)?] $field:ident) => {
        std::mem::offset_of!($structure, $($inner.)? $field)
    };
}
pub(super) use features;
