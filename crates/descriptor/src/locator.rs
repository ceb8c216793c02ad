//! IR that goes from a shader's variable to its descriptor or its memory, by a layout or a mapping.

use tuff_ir::{Address, Type, Val};
use tuff_spirv::{Descriptor, Heap, Region};

use crate::locate::{device_memory, push_constants, set_bytes};
use crate::mapping::Route;
use crate::{Indexing, Interface, Located, MappingSource, Part, Place, Storage};

/// Finds the variables of one shader.
#[derive(Clone, Copy)]
pub struct Locator<'a, 'b> {
    /// Where they are.
    pub interface: &'a Interface,
    /// A uniform [`Bindings::address`](crate::Bindings::address).
    pub bindings: Val<'b>,
    /// The shader record, which is empty outside the ray stages.
    pub record: Region<'b>,
}

/// The part of a region from an offset on.
fn from_offset<'b>(Region { base, size }: Region<'b>, offset: Val<'b>) -> Region<'b> {
    let start = offset.min(size);
    Region { base: base + start.zero_extend(), size: size - start }
}

/// A value at an offset in a region, or zero if that ends too soon.
fn read<'b>(region: Region<'b>, ty: Type, offset: Val<'b>) -> Val<'b> {
    let rest = from_offset(region, offset);
    let fits = rest.size.ge(if ty.is_wide() { 8 } else { 4 });
    offset.builder().load_constant(ty, Address::new(rest.base, 0).when(fits))
}

impl<'b> Locator<'_, 'b> {
    /// The push constants, or push data.
    pub fn push_constants(&self) -> Region<'b> {
        push_constants(self.bindings)
    }

    /// The bytes of a heap.
    pub fn heap(&self, heap: Heap) -> Region<'b> {
        set_bytes(self.bindings, Place::of_heap(heap))
    }

    /// What tells an element from the others of its [`Place`]: its index, or its offset in a heap.
    pub fn position(&self, descriptor: Descriptor<'b>, part: Part) -> Val<'b> {
        let Some(route) = self.route(descriptor, part) else { return descriptor.element };
        let Indexing { heap_offset, index_stride, array_stride, .. } = route.indexing;
        let (b, element) = (self.bindings.builder(), descriptor.element + route.skipped);
        let word = match route.source {
            MappingSource::PushIndex | MappingSource::RecordIndex => self.direct(route, Type::I32),
            MappingSource::IndirectIndex => self.indirect(route, Type::I32, b.u32(0)),
            MappingSource::IndirectIndexArray => self.indirect(route, Type::I32, element * 4),
            _ => b.u32(0),
        };
        (word >> route.shift & route.mask) * index_stride + element * array_stride + heap_offset
    }

    /// The descriptor of a variable at a [`position`](Self::position).
    pub fn at(&self, variable: usize, part: Part, position: Val<'b>) -> Located<'b> {
        match self.interface.embedded(variable, part) {
            Some(embedded) => Located(self.bindings.builder().pointer(embedded)),
            None => Located::new(self.bindings, self.interface.place(variable, part), position),
        }
    }

    /// The descriptor of an element.
    pub fn locate(&self, descriptor: Descriptor<'b>, part: Part) -> Located<'b> {
        self.at(descriptor.variable, part, self.position(descriptor, part))
    }

    /// The memory of a uniform or storage buffer.
    pub fn buffer(&self, descriptor: Descriptor<'b>) -> Region<'b> {
        let (b, place) =
            (self.bindings.builder(), self.interface.place(descriptor.variable, Part::View));
        let Some(route) =
            self.route(descriptor, Part::View).filter(|it| !it.source.has_descriptor())
        else {
            if place.storage != Storage::Inline {
                return self.locate(descriptor, Part::View).buffer();
            }
            let block = from_offset(set_bytes(self.bindings, place), b.u32(place.offset));
            return Region { size: block.size.min(place.count), ..block };
        };
        match route.source {
            MappingSource::HeapData => {
                let offset = self.direct(route, Type::I32) + route.indexing.heap_offset;
                from_offset(self.heap(Heap::Resource), offset)
            }
            MappingSource::PushData | MappingSource::RecordData => {
                from_offset(self.data(route), b.u32(route.indexing.data_offset))
            }
            _ => device_memory(self.address(route)),
        }
    }

    /// The device address of an acceleration structure, or 0 if it is gone.
    pub fn structure(&self, descriptor: Descriptor<'b>) -> Val<'b> {
        match self.route(descriptor, Part::View) {
            Some(route) if !route.source.has_descriptor() => self.address(route),
            _ => self.locate(descriptor, Part::View).structure(),
        }
    }

    fn route(&self, descriptor: Descriptor<'b>, part: Part) -> Option<Route> {
        Some(self.interface.mapped(descriptor.variable)?.route(part))
    }

    /// The shader record or the push data, whichever a route starts from.
    fn data(&self, route: Route) -> Region<'b> {
        use MappingSource::{RecordAddress, RecordData, RecordIndex};
        match route.source {
            RecordIndex | RecordData | RecordAddress => self.record,
            _ => self.push_constants(),
        }
    }

    fn direct(&self, route: Route, ty: Type) -> Val<'b> {
        read(self.data(route), ty, self.bindings.builder().u32(route.indexing.data_offset))
    }

    fn indirect(&self, route: Route, ty: Type, offset: Val<'b>) -> Val<'b> {
        let memory = device_memory(self.direct(route, Type::I64));
        read(memory, ty, offset + route.indexing.address_offset)
    }

    fn address(&self, route: Route) -> Val<'b> {
        match route.source {
            MappingSource::IndirectAddress => {
                self.indirect(route, Type::I64, self.bindings.builder().u32(0))
            }
            _ => self.direct(route, Type::I64),
        }
    }
}
