//! The decode modes of ASTC (VK_EXT_astc_decode_mode).

use ash::vk;

/// The precision with which a view reads linear ASTC blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DecodeMode {
    /// Half floats, as the decoded copy holds them. Views of other formats have this mode too.
    #[default]
    Float16,
    /// Eight bits a component.
    Unorm8,
    /// Nine bits a component with one exponent for all, and no alpha.
    SharedExponent,
}

impl DecodeMode {
    /// The mode that a `decodeMode` names, if any.
    pub fn of(format: vk::Format) -> Option<Self> {
        match format {
            vk::Format::R16G16B16A16_SFLOAT => Some(Self::Float16),
            vk::Format::R8G8B8A8_UNORM => Some(Self::Unorm8),
            vk::Format::E5B9G9R9_UFLOAT_PACK32 => Some(Self::SharedExponent),
            _ => None,
        }
    }
}
