//! Logical devices.

use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::Arc;

use ash::vk;
use tuff_device::capability::{FeatureSet, c_string};
use tuff_device::{Device, Object, QUEUE_FAMILIES, Queue, Result, require};

use crate::abi::{Allocator, ChainMut, Children, Handle, Out, entry_points, slice, texts};
use crate::physical_device::feature_members;
use crate::ray::LiveStructures;
use crate::tools::MemoryReporters;

/// How an application names a queue.
#[derive(Clone, Copy, PartialEq, Eq)]
struct QueuePlace {
    flags: vk::DeviceQueueCreateFlags,
    family: u32,
    index: u32,
}

/// A device, and the handles of its queues. It dereferences to the device.
pub struct DeviceWithQueues {
    device: Arc<Device>,
    /// Who hears of its allocations.
    pub memory_reporters: MemoryReporters,
    /// The acceleration structures that builds on the host may name.
    pub structures: LiveStructures,
    queues: Vec<(QueuePlace, vk::Queue)>,
    children: Children<vk::Queue>,
}

impl Deref for DeviceWithQueues {
    type Target = Arc<Device>;

    fn deref(&self) -> &Arc<Device> {
        &self.device
    }
}

impl Object for DeviceWithQueues {
    fn destroy(&self) {
        self.children.clear();
        self.device.close();
    }
}

impl DeviceWithQueues {
    unsafe fn add_queues(&mut self, info: &vk::DeviceQueueCreateInfo<'_>) -> Result {
        let (family, count) = (info.queue_family_index, info.queue_count);
        let offered = QUEUE_FAMILIES.get(family as usize).map_or(0, |family| family.queue_count);
        require!(count <= offered, "queue family {family} has {offered} queues, not {count}");
        for index in 0..count {
            let queue = self.children.create(Queue::new(Arc::clone(&self.device)))?;
            self.queues.push((QueuePlace { flags: info.flags, family, index }, queue));
        }
        Ok(())
    }
}

unsafe fn requested_features(info: &vk::DeviceCreateInfo<'_>) -> FeatureSet {
    let core = info.p_enabled_features.as_ref().copied().unwrap_or_default();
    let mut head = vk::PhysicalDeviceFeatures2::default().features(core);
    head.p_next = info.p_next.cast_mut();
    let mut features = FeatureSet::default();
    let members = feature_members(NonNull::from(&head));
    members
        .filter(|(_, member)| member.read() != 0)
        .for_each(|(feature, _)| features.insert(feature));
    features
}

entry_points!(
    unsafe fn vkCreateDevice(
        physical_device: vk::PhysicalDevice,
        info: &vk::DeviceCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::Device>,
    ) -> Result {
        let extensions = texts(info.pp_enabled_extension_names, info.enabled_extension_count);
        let device = Device::new(physical_device.object(), &extensions, requested_features(info))?;
        let children = Children::new(allocator);
        let mut owner = DeviceWithQueues {
            device: Arc::new(device),
            memory_reporters: MemoryReporters::new(info),
            structures: LiveStructures::default(),
            queues: Vec::new(),
            children,
        };
        for queues in slice(info.p_queue_create_infos, info.queue_create_info_count) {
            owner.add_queues(queues).inspect_err(|_| owner.destroy())?;
        }
        out.write(Handle::create(owner, allocator)?);
        Ok(())
    }

    unsafe fn vkDestroyDevice(device: vk::Device, _allocator: Allocator<'_>) {
        device.destroy();
    }

    unsafe fn vkGetDeviceQueue(
        device: vk::Device,
        family: u32,
        index: u32,
        out: Out<'_, vk::Queue>,
    ) {
        let info = vk::DeviceQueueInfo2::default().queue_family_index(family).queue_index(index);
        vkGetDeviceQueue2(device, &info, out);
    }

    #[from(V1_1)]
    unsafe fn vkGetDeviceQueue2(
        device: vk::Device,
        info: &vk::DeviceQueueInfo2<'_>,
        out: Out<'_, vk::Queue>,
    ) {
        let (flags, family, index) = (info.flags, info.queue_family_index, info.queue_index);
        let wanted = QueuePlace { flags, family, index };
        let found = device.object().queues.iter().find(|(place, _)| *place == wanted);
        out.write(found.map_or(vk::Queue::null(), |&(_, queue)| queue));
    }

    unsafe fn vkDeviceWaitIdle(device: vk::Device) -> Result {
        device.object().queues.iter().try_for_each(|(_, queue)| queue.object().wait_idle())
    }

    /// The description is the message that was logged when the device was lost.
    #[from(EXT_device_fault)]
    unsafe fn vkGetDeviceFaultInfoEXT(
        device: vk::Device,
        counts: &mut vk::DeviceFaultCountsEXT<'_>,
        info: Option<&mut vk::DeviceFaultInfoEXT<'_>>,
    ) -> Result {
        counts.assign(vk::DeviceFaultCountsEXT::default());
        if let Some(info) = info {
            info.description = c_string(device.object().runtime.loss.cause().unwrap_or("no fault"));
        }
        Ok(())
    }

    #[from(V1_1, KHR_device_group)]
    unsafe fn vkGetDeviceGroupPeerMemoryFeatures(
        _device: vk::Device,
        _heap: u32,
        _local_device: u32,
        _remote_device: u32,
        out: Out<'_, vk::PeerMemoryFeatureFlags>,
    ) {
        use vk::PeerMemoryFeatureFlags as Flags;
        out.write(Flags::COPY_SRC | Flags::COPY_DST | Flags::GENERIC_SRC | Flags::GENERIC_DST);
    }

    /// A group has one device, so only one mask is valid.
    #[from(V1_1, KHR_device_group)]
    unsafe fn vkCmdSetDeviceMask(_command_buffer: vk::CommandBuffer, _mask: u32) {}
);
