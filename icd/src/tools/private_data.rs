//! Private data. The values live in the header of each handle, and so end with it.

use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use tuff_device::{Object, Result, invalid};

use crate::abi::{Allocator, Handle, Header, Out, entry_points};

/// A private data slot: a number that no other slot has had.
pub struct PrivateDataSlot(u64);

impl Object for PrivateDataSlot {}

static NEXT_SLOT: AtomicU64 = AtomicU64::new(0);

entry_points!(
    #[from(V1_3, EXT_private_data)]
    unsafe fn vkCreatePrivateDataSlot(
        _device: vk::Device,
        _info: &vk::PrivateDataSlotCreateInfo<'_>,
        allocator: Allocator<'_>,
        out: Out<'_, vk::PrivateDataSlot>,
    ) -> Result {
        let slot = PrivateDataSlot(NEXT_SLOT.fetch_add(1, Ordering::Relaxed));
        out.write(Handle::create(slot, allocator)?);
        Ok(())
    }

    #[from(V1_3, EXT_private_data)]
    unsafe fn vkDestroyPrivateDataSlot(
        _device: vk::Device,
        slot: vk::PrivateDataSlot,
        _allocator: Allocator<'_>,
    ) {
        slot.destroy();
    }

    #[from(V1_3, EXT_private_data)]
    unsafe fn vkSetPrivateData(
        _device: vk::Device,
        kind: vk::ObjectType,
        handle: u64,
        slot: vk::PrivateDataSlot,
        value: u64,
    ) -> Result {
        let header =
            Header::of(kind, handle).ok_or_else(|| invalid!("the object is not a device's"))?;
        header.private_data.lock().insert(slot.object().0, value);
        Ok(())
    }

    #[from(V1_3, EXT_private_data)]
    unsafe fn vkGetPrivateData(
        _device: vk::Device,
        kind: vk::ObjectType,
        handle: u64,
        slot: vk::PrivateDataSlot,
        out: Out<'_, u64>,
    ) {
        let value = |header: &Header| header.private_data.lock().get(&slot.object().0).copied();
        out.write(Header::of(kind, handle).and_then(value).unwrap_or(0));
    }
);
