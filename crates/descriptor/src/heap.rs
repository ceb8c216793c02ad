//! The descriptors in heaps, which Vulkan limits to less than a whole [`Descriptor`].
//!
//! A resource's is the part of its descriptor before the sampler. A sampler's names a whole
//! descriptor that the device keeps.

use std::collections::BTreeMap;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};
use tuff_memory::handle::{GenerationalHandle, is_live};
use tuff_spirv::Heap;
use tuff_texture::Sampler;

use crate::Descriptor;

/// The most bytes in a heap.
pub const MAX_HEAP_SIZE: u64 = u32::MAX as u64;

/// The bytes of a descriptor in a heap.
pub type HeapDescriptor = [u8; Heap::DESCRIPTOR_SIZE as usize];

const _: () = assert!(std::mem::offset_of!(Descriptor, sampler) == size_of::<HeapDescriptor>());

impl Descriptor {
    /// The resource's descriptor in a heap.
    pub fn in_heap(&self) -> HeapDescriptor {
        bytemuck::pod_read_unaligned(&bytemuck::bytes_of(self)[..size_of::<HeapDescriptor>()])
    }

    /// The resource that a heap's descriptor names, without a sampler.
    pub fn from_heap(bytes: HeapDescriptor) -> Self {
        let mut descriptor = Self::NULL;
        bytemuck::bytes_of_mut(&mut descriptor)[..bytes.len()].copy_from_slice(&bytes);
        descriptor
    }
}

/// A sampler's descriptor in a heap.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SamplerReference {
    /// Zeros where a resource has its handle and address, so that each kind is null as the other.
    no_resource: [u64; 2],
    /// The handle of the table.
    pub handle: u64,
    /// The address of a [`Descriptor`] in it.
    pub address: u64,
}

impl SamplerReference {
    /// The descriptor that it names, or a null one if it is no live reference.
    pub fn follow(self) -> Descriptor {
        match is_live(self.handle) {
            // SAFETY: a table's descriptors stay in place for as long as its handle is live.
            true => unsafe { (self.address as *const Descriptor).read() },
            false => Descriptor::NULL,
        }
    }
}

/// Each distinct sampler that has been written to a heap. Nothing tells when one is no longer used.
#[derive(Default)]
pub struct SamplerTable(Mutex<Option<Samplers>>);

struct Samplers {
    handle: GenerationalHandle,
    by_bytes: BTreeMap<[u8; size_of::<Sampler>()], Box<Descriptor>>,
}

impl SamplerTable {
    /// The descriptor of a sampler, unless handles have run out. Equal samplers have equal ones.
    pub fn descriptor(&self, sampler: Sampler) -> Option<HeapDescriptor> {
        let mut table = self.0.lock().ok()?;
        if table.is_none() {
            *table =
                Some(Samplers { handle: GenerationalHandle::new()?, by_bytes: BTreeMap::new() });
        }
        let Samplers { handle, by_bytes } = table.as_mut()?;
        let whole = by_bytes.entry(bytemuck::cast(sampler));
        let whole = whole.or_insert_with(|| Box::new(Descriptor::NULL.with_sampler(sampler)));
        let (handle, address) = (handle.bits(), &raw const **whole as u64);
        Some(bytemuck::cast(SamplerReference { no_resource: [0; 2], handle, address }))
    }
}
