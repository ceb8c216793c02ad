//! Which object each handle names.

use ash::vk;
use tuff_device::{Buffer, CommandBuffer, Device, Memory, Pipeline};

use crate::abi::handles;

handles! {
    vk::Buffer => Buffer,
    vk::CommandBuffer => CommandBuffer,
    vk::Device => Device,
    vk::DeviceMemory => Memory,
    vk::Pipeline => Pipeline,
}
