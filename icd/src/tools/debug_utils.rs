//! `VK_EXT_debug_utils`. Names appear in messages. So do the labels of commands, if those
//! are printed. Tags and the labels of queues are for tools above the driver.

use ash::vk;
use tuff_device::Result;
use tuff_device::command::Command;

use crate::abi::{Handle, Header, entry_points, record, text};

type Label<'a> = &'a vk::DebugUtilsLabelEXT<'a>;

/// Engines label every pass, so labels cost nothing unless someone will read them.
unsafe fn record_label(commands: vk::CommandBuffer, command: impl FnOnce() -> Command) {
    let settings = &commands.object().device.settings;
    if settings.debug.commands || settings.instruments() {
        record(commands, command());
    }
}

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
    unsafe fn vkCmdBeginDebugUtilsLabelEXT(commands: vk::CommandBuffer, label: Label<'_>) {
        record_label(commands, || Command::BeginLabel(text(label.p_label_name).into()));
    }

    #[from(EXT_debug_utils)]
    unsafe fn vkCmdInsertDebugUtilsLabelEXT(commands: vk::CommandBuffer, label: Label<'_>) {
        record_label(commands, || Command::InsertLabel(text(label.p_label_name).into()));
    }

    #[from(EXT_debug_utils)]
    unsafe fn vkCmdEndDebugUtilsLabelEXT(commands: vk::CommandBuffer) {
        record_label(commands, || Command::EndLabel);
    }
);
