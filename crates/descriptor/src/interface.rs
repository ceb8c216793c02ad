//! Where a shader's descriptors are, and which of their properties its code depends on.

use smallvec::SmallVec;
use tuff_spirv::{DescriptorKind, DescriptorUse, Reflection};
use tuff_texture::ViewKey;

use crate::declared::{typical_sampler, typical_view};
use crate::{Binding, Bindings, Descriptor, PipelineLayout};

/// How many elements of a dynamically indexed array are searched for a view to specialize on.
const GUESSED_ELEMENTS: u32 = 16;

/// The view and sampler keys that a variant is built for. Buffers and slicing play no part.
///
/// The default names none, and is the key of a variant that serves any, by calls.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct DescriptorKey(SmallVec<[u64; 8]>);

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
    /// Bytes in the set's memory.
    Inline,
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

    /// An element as it is now; a null descriptor if there is none.
    pub fn descriptor(&self, bindings: &Bindings, element: u32) -> Descriptor {
        let offset = self.offset as usize + element as usize * Descriptor::SIZE;
        match (bindings.sets.get(self.set as usize).filter(|_| element < self.count), self.storage)
        {
            (Some(set), Storage::Set) => set.descriptors.load(offset),
            (Some(set), Storage::Dynamic) => set.dynamic.load(offset),
            _ => Descriptor::NULL,
        }
    }
}

/// The half of a descriptor that a word of the key describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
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
    fn all(variable: usize, used: &DescriptorUse) -> impl Iterator<Item = Self> {
        let parts: &[Part] = match used.kind {
            DescriptorKind::Sampler => &[Part::Sampler],
            DescriptorKind::Image(_) => &[Part::View],
            DescriptorKind::CombinedImageSampler(_) => &[Part::View, Part::Sampler],
            DescriptorKind::UniformBuffer
            | DescriptorKind::StorageBuffer
            | DescriptorKind::AccelerationStructure => &[],
        };
        let elements = used.elements.iter().copied().map(Some);
        let elements = elements.chain(used.dynamically_indexed.then_some(None));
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

/// The descriptor variables of one shader, placed by a pipeline layout.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// In the order of [`Reflection::descriptors`].
    places: Vec<Place>,
    /// Sorted.
    probes: Vec<Probe>,
}

impl Interface {
    /// A variable that the layout lacks acts as a null descriptor.
    pub fn new(reflection: &Reflection, layout: &PipelineLayout) -> Self {
        let place = |used: &DescriptorUse| {
            let binding = layout.binding(used.set, used.binding);
            binding.map(|binding| Place::new(used.set, binding)).unwrap_or_default()
        };
        let variables = reflection.descriptors.iter().enumerate();
        let mut probes: Vec<_> =
            variables.flat_map(|(index, used)| Probe::all(index, used)).collect();
        probes.sort_unstable();
        Self { places: reflection.descriptors.iter().map(place).collect(), probes }
    }

    /// A made-up layout and the key of typical descriptors, to show a shader's code without an
    /// application.
    pub fn typical(reflection: &Reflection) -> (Self, DescriptorKey) {
        const COUNT: u32 = 64;
        let mut interface = Self::new(reflection, &PipelineLayout::default());
        for (index, place) in (0..).zip(&mut interface.places) {
            (place.offset, place.count) = (index * COUNT * Descriptor::SIZE as u32, COUNT);
        }
        let word = |probe: &Probe| match (probe.part, reflection.descriptors[probe.variable].kind) {
            (Part::View, DescriptorKind::Image(ty) | DescriptorKind::CombinedImageSampler(ty)) => {
                typical_view(ty).0
            }
            _ => typical_sampler().0,
        };
        let key = DescriptorKey(interface.probes.iter().map(word).collect());
        (interface, key)
    }

    /// Reads the descriptors as they are now, which must be when the command executes.
    pub fn key(&self, bindings: &Bindings) -> DescriptorKey {
        DescriptorKey(self.probes.iter().map(|probe| self.read(probe, bindings)).collect())
    }

    fn read(&self, probe: &Probe, bindings: &Bindings) -> u64 {
        let at = |element| self.places[probe.variable].descriptor(bindings, element);
        let first_live =
            || (0..GUESSED_ELEMENTS).map(at).find(|it| it.live_view() != ViewKey::NULL);
        let descriptor = probe.element.map(at).or_else(first_live).unwrap_or_else(|| at(0));
        match probe.part {
            Part::View => descriptor.live_view().0,
            Part::Sampler => descriptor.sampler.key.0,
        }
    }

    /// Where a variable of the reflection is.
    pub fn place(&self, variable: usize) -> Place {
        self.places.get(variable).copied().unwrap_or_default()
    }

    /// Whether a variant for `key` may meet a descriptor that the key does not describe.
    pub fn guesses(&self, key: &DescriptorKey) -> bool {
        key.0.len() < self.probes.len() || self.probes.iter().any(|probe| probe.element.is_none())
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
            key.0.get(position).copied()
        };
        match element.and_then(|_| word(element)) {
            Some(key) => Expectation { key, is_certain: true },
            None => Expectation { key: word(None).unwrap_or(0), is_certain: false },
        }
    }
}
