//! The descriptor sets and push constants that are bound while commands execute.

use std::sync::Arc;

use ash::vk;
use tuff_descriptor::{Bindings, BoundSet, Contents, Element, SetLayout};
use tuff_memory::{SharedSpan, handle};
use tuff_spirv::Heap;

use crate::Result;
use crate::descriptor::{BindPoints, MAX_DESCRIPTOR_BUFFERS};

/// What is bound. A clone of a bind point's `Arc` is a snapshot, since changes copy on write.
#[derive(Clone, Default)]
pub struct DescriptorState {
    /// For draws.
    pub graphics: Arc<Bindings>,
    /// For dispatches.
    pub compute: Arc<Bindings>,
    /// For ray tracing pipelines.
    pub rays: Arc<Bindings>,
    /// The handle and the bytes of each descriptor buffer.
    buffers: [Option<(u64, SharedSpan)>; MAX_DESCRIPTOR_BUFFERS],
}

impl DescriptorState {
    /// With nothing bound, for shaders that leave their traces with a recorder.
    pub fn recorded(recorder: u64) -> Self {
        let mut state = Self::default();
        state
            .at(vk::ShaderStageFlags::ALL.into())
            .for_each(|bindings| bindings.recorder = recorder);
        state
    }

    fn at(&mut self, points: BindPoints) -> impl Iterator<Item = &mut Bindings> {
        let all = [
            points.graphics.then_some(&mut self.graphics),
            points.compute.then_some(&mut self.compute),
            points.rays.then_some(&mut self.rays),
        ];
        all.into_iter().flatten().map(Arc::make_mut)
    }

    /// Binds a set.
    pub fn bind(&mut self, points: BindPoints, number: u32, set: &BoundSet) {
        self.at(points).for_each(|bindings| bindings.bind(number, set.clone()));
    }

    /// Binds a heap to all bind points. One at a wild address has only null descriptors.
    pub fn bind_heap(&mut self, heap: Heap, address: u64, size: u64) {
        let (_, bytes) = handle::resolve(address).unwrap_or_default();
        let bytes = BoundSet::in_buffer(&bytes, 0, size);
        self.at(vk::ShaderStageFlags::ALL.into()).for_each(|it| it.bind_heap(heap, bytes.clone()));
    }

    /// Unbinds the sets that lie in host memory which the application has taken back.
    pub fn forget_withdrawn_sets(&mut self) {
        self.at(vk::ShaderStageFlags::ALL.into()).for_each(Bindings::forget_withdrawn_sets);
    }

    /// Sets push constants.
    pub fn push_constants(&mut self, points: BindPoints, offset: u32, bytes: &[u8]) {
        self.at(points).for_each(|bindings| bindings.push_constants(offset, bytes));
    }

    /// Updates a set of push descriptors.
    pub fn push_descriptors(
        &mut self,
        points: BindPoints,
        number: u32,
        layout: &Arc<SetLayout>,
        writes: &[(Element, Contents)],
    ) -> Result {
        for bindings in self.at(points) {
            let set = bindings.push_descriptors(number, layout);
            let set = set.ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
            writes.iter().for_each(|(start, contents)| set.write(*start, contents));
        }
        Ok(())
    }

    /// Binds descriptor buffers by their device addresses.
    pub fn bind_buffers(&mut self, addresses: &[u64]) {
        for (buffer, &address) in self.buffers.iter_mut().zip(addresses) {
            *buffer = handle::resolve(address);
        }
    }

    /// The set at an offset into a bound descriptor buffer.
    pub fn set_in_buffer(&self, buffer: u32, offset: u64, layout: &SetLayout) -> BoundSet {
        match self.buffers.get(buffer as usize) {
            Some(Some((bits, bytes))) if handle::is_live(*bits) => {
                BoundSet::in_buffer(bytes, offset, layout.size() as u64)
            }
            _ => BoundSet::default(),
        }
    }
}
