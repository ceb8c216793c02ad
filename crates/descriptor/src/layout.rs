//! Set layouts and pipeline layouts: where each binding lies in a set's memory.

use std::sync::Arc;

use ash::vk;
use tuff_texture::Sampler;

use crate::Descriptor;

/// `maxBoundDescriptorSets`.
pub const MAX_SETS: usize = 8;

/// `maxPushConstantsSize`.
pub const MAX_PUSH_CONSTANTS: usize = 256;

/// The most bytes that one set may take.
pub const MAX_SET_SIZE: u32 = 1 << 30;

/// `maxInlineUniformBlockSize`.
pub const MAX_INLINE_BLOCK_SIZE: u32 = 1 << 20;

/// One binding, as the application declares it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BindingInfo {
    /// The binding number.
    pub number: u32,
    /// The descriptor type.
    pub ty: vk::DescriptorType,
    /// The number of descriptors, or of bytes for an inline uniform block.
    pub count: u32,
    /// The flags of descriptor indexing.
    pub flags: vk::DescriptorBindingFlags,
    /// One for each descriptor, or none.
    pub immutable_samplers: Vec<Sampler>,
}

/// A binding and its place in a set.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// What the application declared.
    pub info: BindingInfo,
    /// The offset of element 0 in the set's memory.
    pub offset: u32,
    /// How many dynamic buffer descriptors come before it in the set.
    pub(crate) first_dynamic: u32,
}

impl Binding {
    /// Whether it takes dynamic offsets.
    pub fn is_dynamic(&self) -> bool {
        use vk::DescriptorType as Type;
        matches!(self.info.ty, Type::UNIFORM_BUFFER_DYNAMIC | Type::STORAGE_BUFFER_DYNAMIC)
    }

    /// Whether it holds bytes rather than descriptors.
    pub fn is_inline(&self) -> bool {
        self.info.ty == vk::DescriptorType::INLINE_UNIFORM_BLOCK
    }

    /// The size of one element in bytes.
    pub(crate) fn stride(&self) -> usize {
        if self.is_inline() { 1 } else { Descriptor::SIZE }
    }

    /// The offset of an element. Past the binding's end it names an element of the next binding.
    pub(crate) fn element_offset(&self, element: u32) -> usize {
        self.offset as usize + element as usize * self.stride()
    }
}

/// The bindings of a set, packed in the order of their numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetLayout {
    bindings: Vec<Binding>,
    size: u32,
    dynamic_count: u32,
}

impl SetLayout {
    /// Lays out the bindings, unless they take more than [`MAX_SET_SIZE`].
    pub fn new(mut infos: Vec<BindingInfo>) -> Option<Self> {
        infos.sort_by_key(|info| info.number);
        let mut layout = Self::default();
        for info in infos {
            let first_dynamic = layout.dynamic_count;
            let mut binding = Binding { info, offset: layout.size, first_dynamic };
            // Inline blocks are not padded, since an update may run on from one into the next.
            if !binding.is_inline() && binding.info.count > 0 {
                binding.offset = layout.size.next_multiple_of(align_of::<Descriptor>() as u32);
            }
            let end = binding.element_offset(binding.info.count);
            layout.size = u32::try_from(end).ok().filter(|&end| end <= MAX_SET_SIZE)?;
            if binding.is_dynamic() {
                layout.dynamic_count += binding.info.count;
            }
            layout.bindings.push(binding);
        }
        Some(layout)
    }

    /// All bindings, in the order of their numbers.
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    /// The binding with this number.
    pub fn binding(&self, number: u32) -> Option<&Binding> {
        let position = self.bindings.binary_search_by_key(&number, |binding| binding.info.number);
        position.ok().map(|position| &self.bindings[position])
    }

    /// The first binding from `number` on that has elements, which is where an update begins.
    pub(crate) fn first_updated(&self, number: u32) -> Option<&Binding> {
        let start = self.bindings.partition_point(|binding| binding.info.number < number);
        self.bindings[start..].iter().find(|binding| binding.info.count > 0)
    }

    /// Whether a write that begins at this binding must ignore the samplers that it is given.
    pub fn has_immutable_samplers(&self, number: u32) -> bool {
        self.first_updated(number).is_some_and(|first| !first.info.immutable_samplers.is_empty())
    }

    /// The size of a set in bytes, with a variable-sized binding at its largest.
    pub fn size(&self) -> usize {
        self.size as usize
    }

    /// The size of a set whose variable-sized binding, if it has one, has `count` elements.
    pub(crate) fn size_with(&self, count: u32) -> usize {
        self.variable_binding()
            .map_or(self.size(), |last| last.element_offset(count.min(last.info.count)))
    }

    /// How many elements the variable-sized binding could be declared with; 0 if there is none.
    pub fn max_variable_count(&self) -> u32 {
        self.variable_binding().map_or(0, |last| match last.is_inline() {
            true => MAX_INLINE_BLOCK_SIZE,
            false => (MAX_SET_SIZE - last.offset) / Descriptor::SIZE as u32,
        })
    }

    fn variable_binding(&self) -> Option<&Binding> {
        let variable = vk::DescriptorBindingFlags::VARIABLE_DESCRIPTOR_COUNT;
        self.bindings.last().filter(|last| last.info.flags.contains(variable))
    }

    /// How many dynamic offsets binding a set consumes.
    pub fn dynamic_count(&self) -> usize {
        self.dynamic_count as usize
    }
}

/// The layouts of a pipeline's sets. Push constant ranges need no layout: all stages share them.
#[derive(Clone, Debug, Default)]
pub struct PipelineLayout {
    /// By set number. A pipeline library may leave some out.
    pub sets: Vec<Option<Arc<SetLayout>>>,
    /// What places one shader's variables instead, if it uses descriptor heaps.
    pub mappings: Vec<crate::BindingMapping>,
}

impl PipelineLayout {
    /// The layout of one set.
    pub fn set(&self, set: u32) -> Option<&Arc<SetLayout>> {
        self.sets.get(set as usize).filter(|_| (set as usize) < MAX_SETS)?.as_ref()
    }

    /// The binding that a shader's `DescriptorSet` and `Binding` decorations name.
    pub fn binding(&self, set: u32, number: u32) -> Option<&Binding> {
        self.set(set)?.binding(number)
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::DescriptorType as Type;

    use super::{BindingInfo, SetLayout};
    use crate::Descriptor;

    fn info(number: u32, ty: Type, count: u32) -> BindingInfo {
        BindingInfo { number, ty, count, ..BindingInfo::default() }
    }

    #[test]
    fn dynamic_offsets_follow_the_binding_numbers() {
        let layout = SetLayout::new(vec![
            info(9, Type::STORAGE_BUFFER_DYNAMIC, 1),
            info(4, Type::STORAGE_IMAGE, 5),
            info(1, Type::UNIFORM_BUFFER_DYNAMIC, 2),
        ])
        .unwrap();
        assert_eq!(layout.dynamic_count(), 3);
        assert_eq!(layout.binding(9).unwrap().first_dynamic, 2);
        assert_eq!(layout.binding(9).unwrap().offset as usize, 7 * Descriptor::SIZE);
    }

    #[test]
    fn a_layout_too_large_is_refused() {
        assert!(SetLayout::new(vec![info(0, Type::SAMPLER, u32::MAX)]).is_none());
    }
}
