//! Where a shader's descriptors are, and which of their properties its code depends on.

use smallvec::SmallVec;
use tuff_memory::holes;
use tuff_spirv::{DescriptorKind, DescriptorUse, Heap, Reflection};
use tuff_texture::ViewKey;

use crate::declared::{typical_sampler, typical_view};
use crate::heap::SamplerReference;
use crate::mapping::Mapped;
use crate::{Binding, Bindings, Descriptor, MappingSource, PipelineLayout};

/// How many elements of a dynamically indexed array are searched for a view to specialize on.
const GUESSED_ELEMENTS: u32 = 16;

/// The view and sampler keys that a variant is built for. Buffers and slicing play no part.
///
/// The default names none, and is the key of a variant that serves any, by calls.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct DescriptorKey {
    words: SmallVec<[u64; 8]>,
    /// Whether no write can meet a hole of a sparse buffer.
    misses_holes: bool,
}

impl DescriptorKey {
    /// Whether writes to buffers must look out for [`holes`].
    pub fn meets_holes(&self) -> bool {
        !self.misses_holes
    }
}

/// Where the elements of one variable are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub set: u32,
    pub storage: Storage,
    /// The offset of element 0.
    pub offset: u32,
    /// The number of elements, or of bytes in an inline block; 0 if the layout lacks the binding.
    pub count: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Descriptors in the set's memory.
    #[default]
    Set,
    /// Descriptors among the bound set's copies with dynamic offsets.
    Dynamic,
    /// Bytes with no descriptor: in the set's memory, or wherever a mapping says.
    Inline,
    /// Descriptors anywhere in a heap. An element is a byte offset.
    Heap(Heap),
}

impl Place {
    fn new(set: u32, binding: &Binding) -> Self {
        let (storage, offset) = match (binding.is_dynamic(), binding.is_inline()) {
            (true, _) => (Storage::Dynamic, binding.first_dynamic * Descriptor::SIZE as u32),
            (_, true) => (Storage::Inline, binding.offset),
            _ => (Storage::Set, binding.offset),
        };
        Self { set, storage, offset, count: binding.info.count }
    }

    pub(crate) fn of_heap(heap: Heap) -> Self {
        Self { set: heap as u32, storage: Storage::Heap(heap), offset: 0, count: u32::MAX }
    }

    /// An element as it is now; a null descriptor if there is none.
    pub fn descriptor(&self, bindings: &Bindings, element: u32) -> Descriptor {
        let offset = self.offset as usize + element as usize * Descriptor::SIZE;
        match (bindings.sets.get(self.set as usize).filter(|_| element < self.count), self.storage)
        {
            (Some(set), Storage::Set) => set.descriptors.load(offset),
            (Some(set), Storage::Dynamic) => set.dynamic.load(offset),
            (Some(set), Storage::Heap(Heap::Resource)) => {
                Descriptor::from_heap(set.descriptors.load(element as usize))
            }
            (Some(set), Storage::Heap(Heap::Sampler)) => {
                set.descriptors.load::<SamplerReference>(element as usize).follow()
            }
            _ => Descriptor::NULL,
        }
    }
}

/// The half of a descriptor that a word of the key describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// The image or buffer.
    View,
    Sampler,
}

/// The source of one word of the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Probe {
    variable: usize,
    part: Part,
    /// `None` stands for the elements that are indexed dynamically, of which the word is a guess.
    element: Option<u32>,
}

impl Probe {
    fn all(
        variable: usize,
        used: &DescriptorUse,
        mapped: Option<&Mapped>,
    ) -> impl Iterator<Item = Self> {
        let parts: &[Part] = match used.kind {
            DescriptorKind::Sampler => &[Part::Sampler],
            DescriptorKind::Image(_) => &[Part::View],
            DescriptorKind::CombinedImageSampler(_) => &[Part::View, Part::Sampler],
            DescriptorKind::UniformBuffer
            | DescriptorKind::StorageBuffer
            | DescriptorKind::AccelerationStructure => &[],
        };
        // An index in a shader record is as unknown as one that the shader computes.
        let is_hidden =
            mapped.is_some_and(|it| it.route(Part::View).source == MappingSource::RecordIndex);
        let elements = used.elements.iter().copied().filter(move |_| !is_hidden).map(Some);
        let elements = elements.chain((used.dynamically_indexed || is_hidden).then_some(None));
        elements.flat_map(move |element| {
            parts.iter().map(move |&part| Self { variable, part, element })
        })
    }
}

/// What the key says of a descriptor.
#[derive(Clone, Copy)]
pub struct Expectation {
    pub key: u64,
    /// Whether the key was read from this very descriptor, and is no guess.
    pub is_certain: bool,
}

#[derive(Clone, Debug)]
struct Variable {
    /// That of its resource. A mapped sampler is in the other heap.
    place: Place,
    mapped: Option<Mapped>,
}

impl Variable {
    fn new(used: &DescriptorUse, layout: &PipelineLayout) -> Self {
        let mapped = layout.mappings.iter().find_map(|it| it.of(used)).filter(|_| !used.is_heap);
        let place = match mapped.as_ref().map(|it| it.route(Part::View).source.has_descriptor()) {
            Some(false) => Place { set: used.set, storage: Storage::Inline, offset: 0, count: 1 },
            Some(true) => Place::of_heap(Heap::Resource),
            None if used.is_heap => Place::of_heap(Heap::Resource),
            None => {
                let binding = layout.binding(used.set, used.binding);
                binding.map(|binding| Place::new(used.set, binding)).unwrap_or_default()
            }
        };
        Self { place, mapped }
    }
}

/// The descriptor variables of one shader, placed by a pipeline layout.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// In the order of [`Reflection::descriptors`].
    variables: Vec<Variable>,
    /// Sorted.
    probes: Vec<Probe>,
    /// Whether the shader writes to any resource.
    writes: bool,
}

impl Interface {
    /// A variable that the layout lacks acts as a null descriptor.
    pub fn new(reflection: &Reflection, layout: &PipelineLayout) -> Self {
        let variables =
            Vec::from_iter(reflection.descriptors.iter().map(|it| Variable::new(it, layout)));
        let all = reflection.descriptors.iter().zip(&variables).enumerate();
        let probes =
            all.flat_map(|(index, (used, it))| Probe::all(index, used, it.mapped.as_ref()));
        let mut probes = Vec::from_iter(probes);
        probes.sort_unstable();
        Self { variables, probes, writes: reflection.uses.side_effects }
    }

    /// A made-up layout and the key of typical descriptors, to show a shader's code without an
    /// application.
    pub fn typical(reflection: &Reflection) -> (Self, DescriptorKey) {
        const COUNT: u32 = 64;
        let mut interface = Self::new(reflection, &PipelineLayout::default());
        for (index, Variable { place, .. }) in (0..).zip(&mut interface.variables) {
            (place.offset, place.count) = (index * COUNT * Descriptor::SIZE as u32, COUNT);
        }
        let word = |probe: &Probe| match (probe.part, reflection.descriptors[probe.variable].kind) {
            (Part::View, DescriptorKind::Image(ty) | DescriptorKind::CombinedImageSampler(ty)) => {
                typical_view(ty).0
            }
            _ => typical_sampler().0,
        };
        let key = DescriptorKey {
            words: interface.probes.iter().map(word).collect(),
            misses_holes: true,
        };
        (interface, key)
    }

    /// Reads the descriptors as they are now, which must be when the command executes.
    pub fn key(&self, bindings: &Bindings) -> DescriptorKey {
        let words = self.probes.iter().map(|probe| self.read(probe, bindings)).collect();
        DescriptorKey { words, misses_holes: !(self.writes && holes::exist()) }
    }

    fn read(&self, probe: &Probe, bindings: &Bindings) -> u64 {
        let &Probe { variable, part, element } = probe;
        let at = |element| self.descriptor(bindings, variable, part, element);
        let is_by_offset = matches!(self.place(variable, part).storage, Storage::Heap(_))
            && self.mapped(variable).is_none();
        let step = if is_by_offset { Heap::DESCRIPTOR_SIZE } else { 1 };
        let first_live = || {
            let mut first = (0..GUESSED_ELEMENTS).map(|element| at(element * step));
            first.find(|it| it.live_view() != ViewKey::NULL)
        };
        let descriptor = element.map(at).or_else(first_live).unwrap_or_else(|| at(0));
        match probe.part {
            Part::View => descriptor.live_view().0,
            Part::Sampler => descriptor.sampler.key.0,
        }
    }

    fn descriptor(
        &self,
        bindings: &Bindings,
        variable: usize,
        part: Part,
        element: u32,
    ) -> Descriptor {
        let position = match self.mapped(variable) {
            _ if let Some(embedded) = self.embedded(variable, part) => return *embedded,
            Some(mapped) => mapped.route(part).heap_offset(bindings, element),
            None => Some(element),
        };
        position.map_or(Descriptor::NULL, |at| self.place(variable, part).descriptor(bindings, at))
    }

    /// Where the resource or the sampler of a variable of the reflection is.
    pub fn place(&self, variable: usize, part: Part) -> Place {
        match self.variables.get(variable).map(|it| it.place).unwrap_or_default() {
            Place { storage: Storage::Heap(_), .. } if part == Part::Sampler => {
                Place::of_heap(Heap::Sampler)
            }
            place => place,
        }
    }

    pub(crate) fn mapped(&self, variable: usize) -> Option<&Mapped> {
        self.variables.get(variable)?.mapped.as_ref()
    }

    /// The sampler that a mapping gives a variable, if that is the part asked for.
    pub(crate) fn embedded(&self, variable: usize, part: Part) -> Option<&Descriptor> {
        self.mapped(variable)?.embedded.as_deref().filter(|_| part == Part::Sampler)
    }

    /// Whether a variant for `key` may meet a descriptor that the key does not describe.
    pub fn guesses(&self, key: &DescriptorKey) -> bool {
        key.words.len() < self.probes.len()
            || self.probes.iter().any(|probe| probe.element.is_none())
    }

    /// What `key` holds for a constant element, or else its guess for the array.
    pub fn expect(
        &self,
        key: &DescriptorKey,
        variable: usize,
        part: Part,
        element: Option<u32>,
    ) -> Expectation {
        let word = |element| {
            let position = self.probes.binary_search(&Probe { variable, part, element }).ok()?;
            key.words.get(position).copied()
        };
        match element.and_then(|_| word(element)) {
            Some(key) => Expectation { key, is_certain: true },
            None => Expectation { key: word(None).unwrap_or(0), is_certain: false },
        }
    }
}
