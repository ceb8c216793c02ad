//! What is bound to one pipeline bind point. Generated code is given a pointer to it.

use std::sync::Arc;

use bytemuck::Pod;
use tuff_memory::{Allocation, SharedSpan};
use tuff_spirv::Heap;

use crate::{
    Descriptor, DescriptorSet, MAX_HEAP_SIZE, MAX_PUSH_CONSTANTS, MAX_SETS, Place, SetLayout,
};

/// Host memory that holds descriptors.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Region {
    pub(crate) address: u64,
    pub(crate) size: u32,
}

/// Where code reads when a set is unbound or an index is out of range.
pub(crate) static NULL_DESCRIPTOR: Descriptor = Descriptor::NULL;

impl Region {
    fn empty() -> Self {
        Self { address: &raw const NULL_DESCRIPTOR as u64, size: 0 }
    }

    /// The descriptor at a byte offset, or a null one past the end.
    pub(crate) fn load<T: Pod>(self, offset: usize) -> T {
        if offset + size_of::<T>() > self.size as usize {
            return T::zeroed();
        }
        // SAFETY: a region's bytes belong to its `BoundSet`, which also holds a descriptor
        // buffer's memory. Any bytes are a descriptor.
        unsafe { (self.address as *const T).byte_add(offset).read_unaligned() }
    }
}

/// A set with its dynamic offsets applied, ready to be bound any number of times.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct BoundSet {
    pub(crate) descriptors: Region,
    /// Copies of the dynamic buffer descriptors. They cannot be updated after they are bound.
    pub(crate) dynamic: Region,
    set: Option<Arc<DescriptorSet>>,
    moved: Option<Arc<[Descriptor]>>,
    /// The memory of a set that lies in a descriptor buffer.
    buffer: Option<Arc<Allocation>>,
}

impl Default for BoundSet {
    fn default() -> Self {
        Self {
            descriptors: Region::empty(),
            dynamic: Region::empty(),
            set: None,
            moved: None,
            buffer: None,
        }
    }
}

impl BoundSet {
    /// Takes one of the `offsets` for each dynamic buffer of the set.
    pub fn new(set: Arc<DescriptorSet>, offsets: &mut impl Iterator<Item = u32>) -> Self {
        let mut bound = Self::default();
        if set.layout().dynamic_count() > 0 {
            let bindings = set.layout().bindings().iter().filter(|binding| binding.is_dynamic());
            let moved: Arc<[Descriptor]> = bindings
                .flat_map(|binding| (0..binding.info.count).map(|i| binding.element_offset(i)))
                .map(|at| set.load(at).offset_by(offsets.next().unwrap_or(0)))
                .collect();
            let size = size_of_val(&*moved) as u32;
            bound.dynamic = Region { address: moved.as_ptr() as u64, size };
            bound.moved = Some(moved);
        }
        if let (address, size @ 1..) = set.memory() {
            bound.descriptors = Region { address, size };
        }
        bound.set = Some(set);
        bound
    }

    /// A set or a heap of `size` bytes in a buffer. Past the buffer's end it has only null descriptors.
    pub fn in_buffer(bytes: &SharedSpan, offset: u64, size: u64) -> Self {
        let span = bytes.span().clamp(offset, size.min(MAX_HEAP_SIZE));
        if span.size() == 0 {
            return Self::default();
        }
        let descriptors = Region { address: span.address(), size: span.size() as u32 };
        Self { descriptors, buffer: bytes.allocation().cloned(), ..Self::default() }
    }
}

/// The sets and push constants of one bind point. A clone is a snapshot that keeps its sets alive.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct Bindings {
    pub(crate) push_constants: [u8; MAX_PUSH_CONSTANTS],
    pub(crate) sets: [BoundSet; MAX_SETS],
    /// In checked mode, the address of what records the accesses of the queue's shaders.
    pub recorder: u64,
}

impl Default for Bindings {
    fn default() -> Self {
        Self { push_constants: [0; MAX_PUSH_CONSTANTS], sets: Default::default(), recorder: 0 }
    }
}

impl Bindings {
    /// The address to pass to a routine, for its shaders' resources.
    pub fn address(&self) -> u64 {
        std::ptr::from_ref(self) as u64
    }

    /// Binds a set. A set number past the limit is ignored.
    pub fn bind(&mut self, number: u32, set: BoundSet) {
        if let Some(slot) = self.sets.get_mut(number as usize) {
            *slot = set;
        }
    }

    /// Binds a heap. Vulkan lets heaps and sets invalidate each other, so it takes a set's place.
    pub fn bind_heap(&mut self, heap: Heap, bytes: BoundSet) {
        self.bind(Place::of_heap(heap).set, bytes);
    }

    /// Unbinds the sets that lie in host memory which the application has taken back.
    pub fn forget_withdrawn_sets(&mut self) {
        for set in &mut self.sets {
            if set.buffer.as_deref().is_some_and(Allocation::is_withdrawn) {
                *set = BoundSet::default();
            }
        }
    }

    /// Sets push constants. Bytes past the limit are ignored.
    pub fn push_constants(&mut self, offset: u32, bytes: &[u8]) {
        let target = self.push_constants.get_mut(offset as usize..).unwrap_or_default();
        let length = bytes.len().min(target.len());
        target[..length].copy_from_slice(&bytes[..length]);
    }

    /// Binds a fresh copy of a set of push descriptors, and returns it for the caller to update.
    /// Earlier snapshots keep the old copy. Gives `None` if memory is short.
    pub fn push_descriptors(
        &mut self,
        number: u32,
        layout: &Arc<SetLayout>,
    ) -> Option<&DescriptorSet> {
        let slot = self.sets.get_mut(number as usize)?;
        let set = DescriptorSet::new(Arc::clone(layout), 0)?;
        if let Some(earlier) = &slot.set {
            set.inherit(earlier);
        }
        *slot = BoundSet::new(Arc::new(set), &mut std::iter::empty());
        slot.set.as_deref()
    }
}
