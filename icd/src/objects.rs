//! Which object each handle names. The folders declare their own.

use ash::vk;
use tuff_device::command::CommandBuffer;
use tuff_device::{
    Buffer, Event, Fence, Instance, Memory, Pipeline, PipelineCache, QueryPool, Queue, Semaphore,
    ShaderModule,
};

use crate::abi::handles;
use crate::command_buffer::CommandPool;
use crate::device::DeviceWithQueues;
use crate::instance::InstanceWithDevice;
use crate::tools::PrivateDataSlot;

handles! {
    vk::Buffer => Buffer,
    vk::CommandBuffer => CommandBuffer,
    vk::CommandPool => CommandPool,
    vk::Device => DeviceWithQueues,
    vk::DeviceMemory => Memory,
    vk::Event => Event,
    vk::Fence => Fence,
    vk::Instance => InstanceWithDevice,
    vk::PhysicalDevice => Instance,
    vk::Pipeline => Pipeline,
    vk::PipelineCache => PipelineCache,
    vk::PrivateDataSlot => PrivateDataSlot,
    vk::QueryPool => QueryPool,
    vk::Queue => Queue,
    vk::Semaphore => Semaphore,
    vk::ShaderEXT => Pipeline,
vk::ShaderModule => ShaderModule,
}
