//! `VK_KHR_device_address_commands`. Each address is traced to its buffer as it is recorded, and
//! the command is then the one that names that buffer.

mod draw;
mod transfer;

use std::sync::Arc;

use ash::vk;
use tuff_device::command::{BufferRange, Command};
use tuff_device::{Buffer, Device, Result};

use crate::abi::{Entry, Handle, record};

/// The entry points of this folder, file by file.
pub const TABLES: &[&[Entry]] = &[draw::ENTRIES, transfer::ENTRIES];

/// `VkDeviceAddressRangeKHR`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct AddressRange {
    pub address: u64,
    pub size: u64,
}

/// `VkStridedDeviceAddressRangeKHR`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct StridedRange {
    range: AddressRange,
    stride: u64,
}

impl AddressRange {
    /// Its buffer, and its offset in that.
    pub fn place(self, device: &Device) -> Result<(Arc<Buffer>, u64)> {
        device.buffer_at(self.address)
    }

    /// The part of a buffer to bind, which may be null.
    fn binding(self, device: &Device) -> Result<BufferRange> {
        let place = (self.address != 0 && self.size != 0).then(|| self.place(device));
        let (buffer, offset) = place.transpose()?.unzip();
        Ok(BufferRange { buffer, offset: offset.unwrap_or(0), size: self.size })
    }
}

/// Records a command, or the error of an address that it cannot follow.
unsafe fn record_traced<C: Into<Command>>(
    commands: vk::CommandBuffer,
    command: impl FnOnce(&Device) -> Result<C>,
) {
    record(commands, command(&commands.object().device).map_or_else(Command::Invalid, C::into));
}
