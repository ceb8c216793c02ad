//! The commands that `VK_EXT_shader_object` has for the state of NVIDIA's extensions. Programs look
//! them up, but Tuff has none of those extensions, so nothing reads that state.

use std::ffi::c_void;

use ash::vk;

use crate::abi::entry_points;

macro_rules! ignored {
    ($($name:ident($($argument:ident: $type:ty),+);)*) => {
        entry_points!($(
            #[from(EXT_shader_object)]
            unsafe fn $name(_commands: vk::CommandBuffer, $($argument: $type),+) {}
        )*);
    };
}

ignored! {
    vkCmdSetCoverageModulationModeNV(_mode: vk::CoverageModulationModeNV);
    vkCmdSetCoverageModulationTableEnableNV(_enable: vk::Bool32);
    vkCmdSetCoverageModulationTableNV(_count: u32, _table: *const f32);
    vkCmdSetCoverageReductionModeNV(_mode: vk::CoverageReductionModeNV);
    vkCmdSetCoverageToColorEnableNV(_enable: vk::Bool32);
    vkCmdSetCoverageToColorLocationNV(_location: u32);
    vkCmdSetRepresentativeFragmentTestEnableNV(_enable: vk::Bool32);
    vkCmdSetShadingRateImageEnableNV(_enable: vk::Bool32);
    vkCmdSetViewportSwizzleNV(_first: u32, _count: u32, _swizzles: *const c_void);
    vkCmdSetViewportWScalingEnableNV(_enable: vk::Bool32);
}
