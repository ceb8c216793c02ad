//! `VK_EXT_debug_utils`. Names appear in messages. Tags and labels are for tools above the driver.

use ash::vk;
use tuff_device::Result;

use crate::abi::{Header, entry_points, text};

type Label<'a> = &'a vk::DebugUtilsLabelEXT<'a>;

entry_points!(
    #[from(EXT_debug_utils)]
    unsafe fn vkSetDebugUtilsObjectNameEXT(
        _device: vk::Device,
        info: &vk::DebugUtilsObjectNameInfoEXT<'_>,
    ) -> Result {
        let header = Header::of(info.object_type, info.object_handle);
        if let Some(name) = header.and_then(|header| header.debug_name()) {
            name.set(&text(info.p_object_name));
        }
        Ok(())
    }

    #[from(EXT_debug_utils)]
    unsafe fn vkSetDebugUtilsObjectTagEXT(
        _device: vk::Device,
        _info: &vk::DebugUtilsObjectTagInfoEXT<'_>,
    ) -> Result {
        Ok(())
    }

    #[from(EXT_debug_utils)]
    unsafe fn vkQueueBeginDebugUtilsLabelEXT(_queue: vk::Queue, _label: Label<'_>) {}

    #[from(EXT_debug_utils)]
    unsafe fn vkQueueInsertDebugUtilsLabelEXT(_queue: vk::Queue, _label: Label<'_>) {}

    #[from(EXT_debug_utils)]
    unsafe fn vkQueueEndDebugUtilsLabelEXT(_queue: vk::Queue) {}

    #[from(EXT_debug_utils)]
    unsafe fn vkCmdBeginDebugUtilsLabelEXT(_command_buffer: vk::CommandBuffer, _label: Label<'_>) {}

    #[from(EXT_debug_utils)]
    unsafe fn vkCmdInsertDebugUtilsLabelEXT(_command_buffer: vk::CommandBuffer, _label: Label<'_>) {
    }

    #[from(EXT_debug_utils)]
    unsafe fn vkCmdEndDebugUtilsLabelEXT(_command_buffer: vk::CommandBuffer) {}
);
