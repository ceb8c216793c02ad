//! The memory of a descriptor set, and updates of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering, fence};

use smallvec::SmallVec;

use crate::{Binding, Descriptor, SetLayout};

const WORD: usize = size_of::<u32>();
const DESCRIPTOR_WORDS: usize = Descriptor::SIZE / WORD;

/// A descriptor starts with this many words of its handle.
const HANDLE_WORDS: usize = size_of::<u64>() / WORD;
const _: () = assert!(std::mem::offset_of!(Descriptor, handle) == 0);

/// Where an update begins.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    /// The binding number.
    pub binding: u32,
    /// The array element, or the byte of an inline uniform block.
    pub index: u32,
}

/// What one write puts in consecutive elements.
#[derive(Clone, Debug)]
pub enum Contents {
    /// Descriptors.
    Descriptors(SmallVec<[Descriptor; 1]>),
    /// The bytes of an inline uniform block.
    Bytes(Vec<u8>),
}

/// The descriptors of one set. Updates that run past the set's end are cut there.
///
/// The words are atomic because the application may update some while shaders read others.
#[derive(Debug)]
pub struct DescriptorSet {
    layout: Arc<SetLayout>,
    words: Box<[AtomicU32]>,
}

impl DescriptorSet {
    /// A set of null descriptors and immutable samplers, unless memory is short.
    pub fn new(layout: Arc<SetLayout>, variable_count: u32) -> Option<Self> {
        let length = layout.size_with(variable_count).div_ceil(WORD);
        let set = Self { words: bytemuck::try_zeroed_slice_box(length).ok()?, layout };
        for binding in set.layout.bindings() {
            for (index, &sampler) in (0..).zip(&binding.info.immutable_samplers) {
                set.store(binding.element_offset(index), &Descriptor::NULL.with_sampler(sampler));
            }
        }
        Some(set)
    }

    /// The set's layout.
    pub fn layout(&self) -> &Arc<SetLayout> {
        &self.layout
    }

    /// Writes consecutive elements. Immutable samplers stay as they are.
    pub fn write(&self, start: Element, contents: &Contents) {
        match contents {
            Contents::Descriptors(all) => self.write_descriptors(start, all.iter().copied()),
            Contents::Bytes(bytes) => self.write_bytes(start, bytes),
        }
    }

    fn write_descriptors(&self, start: Element, descriptors: impl IntoIterator<Item = Descriptor>) {
        let Some(binding) = self.layout.first_updated(start.binding) else { return };
        let offsets = (binding.element_offset(start.index)..).step_by(Descriptor::SIZE);
        for (offset, mut descriptor) in offsets.zip(descriptors) {
            if !binding.info.immutable_samplers.is_empty() {
                descriptor.sampler = self.load(offset).sampler;
            }
            self.store(offset, &descriptor);
        }
    }

    fn write_bytes(&self, start: Element, bytes: &[u8]) {
        let Some(binding) = self.layout.first_updated(start.binding) else { return };
        for (word, bytes) in self.words_from(binding, start).iter().zip(bytes.as_chunks().0) {
            word.store(u32::from_ne_bytes(*bytes), Ordering::Relaxed);
        }
    }

    /// Copies `count` descriptors, or bytes of an inline uniform block, from another set.
    pub fn copy(&self, start: Element, source: &Self, source_start: Element, count: u32) {
        let Some(binding) = source.layout.first_updated(source_start.binding) else { return };
        let words = source.words_from(binding, source_start);
        if binding.is_inline() {
            let words = words.iter().take(count as usize / WORD);
            let bytes = words.flat_map(|word| word.load(Ordering::Relaxed).to_ne_bytes());
            self.write_bytes(start, &bytes.collect::<Vec<_>>());
        } else {
            self.write_descriptors(
                start,
                words.as_chunks().0.iter().take(count as usize).map(decode),
            );
        }
    }

    /// Takes over the contents of a set, if its layout is compatible.
    pub(crate) fn inherit(&self, earlier: &Self) {
        if Arc::ptr_eq(&self.layout, &earlier.layout) || self.layout == earlier.layout {
            for (word, earlier) in self.words.iter().zip(&earlier.words) {
                word.store(earlier.load(Ordering::Relaxed), Ordering::Relaxed);
            }
        }
    }

    /// The descriptor at a byte offset, or a null one past the end.
    pub(crate) fn load(&self, offset: usize) -> Descriptor {
        self.descriptor_words(offset).map_or(Descriptor::NULL, decode)
    }

    /// The address and the size in bytes of the set's memory.
    pub(crate) fn memory(&self) -> (u64, u32) {
        (self.words.as_ptr() as u64, (self.words.len() * WORD) as u32)
    }

    /// A shader may read meanwhile, and must never find the new handle beside the old address.
    fn store(&self, offset: usize, descriptor: &Descriptor) {
        let Some(words) = self.descriptor_words(offset) else { return };
        let values: &[u32; DESCRIPTOR_WORDS] = bytemuck::cast_ref(descriptor);
        let store = |index: usize| words[index].store(values[index], Ordering::Relaxed);
        words[..HANDLE_WORDS].iter().for_each(|word| word.store(0, Ordering::Relaxed));
        fence(Ordering::Release);
        (HANDLE_WORDS..DESCRIPTOR_WORDS).for_each(store);
        fence(Ordering::Release);
        (0..HANDLE_WORDS).for_each(store);
    }

    fn descriptor_words(&self, offset: usize) -> Option<&[AtomicU32; DESCRIPTOR_WORDS]> {
        self.words.get(offset / WORD..)?.first_chunk()
    }

    fn words_from(&self, binding: &Binding, start: Element) -> &[AtomicU32] {
        self.words.get(binding.element_offset(start.index) / WORD..).unwrap_or_default()
    }
}

fn decode(words: &[AtomicU32; DESCRIPTOR_WORDS]) -> Descriptor {
    bytemuck::cast(words.each_ref().map(|word| word.load(Ordering::Relaxed)))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use ash::vk::DescriptorType as Type;

    use super::{DescriptorSet, Element};
    use crate::{BindingInfo, Descriptor, SetLayout};

    fn set_of(counts: &[u32]) -> DescriptorSet {
        let ty = Type::STORAGE_BUFFER;
        let info = |(number, &count)| BindingInfo { number, ty, count, ..BindingInfo::default() };
        let layout = SetLayout::new((0..).zip(counts).map(info).collect()).unwrap();
        DescriptorSet::new(Arc::new(layout), 0).unwrap()
    }

    fn sizes(set: &DescriptorSet) -> [u32; 4] {
        [0, 1, 2, 3].map(|index| set.load(index * Descriptor::SIZE).size)
    }

    #[test]
    fn an_update_runs_into_the_next_binding_and_stops_at_the_end() {
        let (set, copy) = (set_of(&[2, 0, 1]), set_of(&[4]));
        let descriptors = (1..9).map(|size| Descriptor { size, ..Descriptor::NULL });
        set.write_descriptors(Element { binding: 0, index: 1 }, descriptors);
        assert_eq!(sizes(&set), [0, 1, 2, 0]);
        copy.copy(Element { binding: 0, index: 2 }, &set, Element { binding: 0, index: 1 }, 2);
        assert_eq!(sizes(&copy), [0, 0, 1, 2]);
    }
}
