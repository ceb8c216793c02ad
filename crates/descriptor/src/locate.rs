//! IR that finds descriptors and reads them. Every address that it makes is readable, whatever the
//! index and whatever is bound, so the compiler may hoist any of its loads.

use std::mem::offset_of;
use std::sync::LazyLock;

use tuff_format::Format;
use tuff_image::{Level, MAX_LEVELS, ViewPlane, ViewTable};
use tuff_ir::{Address, Builder, Type, Val};
use tuff_memory::handle::{
    AddressRange, MARK, OFFSET_BITS, SLOT_MASK, ranges_address, slots_address,
};
use tuff_spirv::{Heap, Region};
use tuff_texture::{Sampler, Texels, ViewKey, ViewState};

use crate::bindings::{self, NULL_DESCRIPTOR};
use crate::heap::SamplerReference;
use crate::interface::{Place, Storage};
use crate::{Bindings, BoundSet, Descriptor, MAX_PUSH_CONSTANTS};

/// Stands in for a dead view where accesses are checked: it has no texels.
static NO_TEXELS: LazyLock<ViewTable> = LazyLock::new(ViewTable::default);

/// Stands in for a dead view where coordinates are clamped: every level of every plane is a zero.
static BLACK: LazyLock<[ViewPlane; 3]> = LazyLock::new(|| {
    let level = Level { width: 1, height: 1, depth: 1, ..Level::default() };
    let table = ViewTable {
        base: &raw const NULL_DESCRIPTOR as u64,
        level_count: 1,
        levels: [level; MAX_LEVELS],
        ..ViewTable::default()
    };
    let format = Format::all().next().expect("the format table has rows");
    [ViewPlane { format, table }; 3]
});

/// How an operation keeps inside a view.
#[derive(Clone, Copy)]
pub enum Bounds {
    /// It tests coordinates against the extent.
    Checked,
    /// It clamps or wraps them, so it needs at least one texel.
    Clamped,
}

/// The memory that holds a variable's elements.
pub(crate) fn set_bytes<'b>(bindings: Val<'b>, place: Place) -> Region<'b> {
    let b = bindings.builder();
    let set = offset_of!(Bindings, sets) + place.set as usize * size_of::<BoundSet>();
    let start = match place.storage {
        Storage::Dynamic => set + offset_of!(BoundSet, dynamic),
        _ => set + offset_of!(BoundSet, descriptors),
    };
    Region {
        base: b.field(Type::I64, bindings, start + offset_of!(bindings::Region, address)),
        size: b.field(Type::I32, bindings, start + offset_of!(bindings::Region, size)),
    }
}

/// The push constants.
pub(crate) fn push_constants(bindings: Val<'_>) -> Region<'_> {
    let size = bindings.builder().u32(MAX_PUSH_CONSTANTS as u32);
    Region { base: bindings + offset_of!(Bindings, push_constants), size }
}

/// The bytes from a device address to the end of its buffer.
pub fn device_memory(address: Val<'_>) -> Region<'_> {
    let b = address.builder();
    let slot = address.high() >> (OFFSET_BITS - 32);
    let slot = slot.le(SLOT_MASK).select(slot, 0);
    let range = Address::new(b.u64(ranges_address()), slot * size_of::<AddressRange>());
    let field = |offset: usize| b.load_constant(Type::I64, range.plus(offset));
    let size = field(offset_of!(AddressRange, size));
    let offset = (address & ((1_u64 << OFFSET_BITS) - 1)).min(size);
    Region {
        base: field(offset_of!(AddressRange, address)) + offset,
        size: (size - offset).min(u32::MAX).low(),
    }
}

/// Whether a generational handle (`I64`) is live.
fn is_live(handle: Val<'_>) -> Val<'_> {
    let b = handle.builder();
    let slot = Address::new(b.u64(slots_address()), (handle.low() & SLOT_MASK) * size_of::<u64>());
    b.load_constant(Type::I64, slot).eq(handle | MARK)
}

/// The address of a [`Descriptor`]. One in a resource heap ends before its sampler.
#[derive(Clone, Copy)]
pub struct Located<'b>(pub Val<'b>);

impl<'b> Located<'b> {
    /// An element of a variable, or the null descriptor if the binding or the set ends before it.
    pub(crate) fn new(bindings: Val<'b>, place: Place, element: Val<'b>) -> Self {
        let (null, set) = (Self::null(bindings.builder()), set_bytes(bindings, place));
        let (offset, exists) = match place.storage {
            Storage::Heap(_) => {
                let size = Heap::DESCRIPTOR_SIZE;
                (element, set.size.ge(size) & element.le(set.size - size))
            }
            storage => {
                let count = if storage == Storage::Inline { 0 } else { place.count };
                let offset = element * Descriptor::SIZE + place.offset;
                (offset, element.lt(count) & (offset + Descriptor::SIZE).le(set.size))
            }
        };
        let found = Self(exists.select(set.base + offset.zero_extend(), null.0));
        if place.storage != Storage::Heap(Heap::Sampler) {
            return found;
        }
        let [handle, address] =
            [offset_of!(SamplerReference, handle), offset_of!(SamplerReference, address)]
                .map(|offset| found.field(Type::I64, offset));
        Self(is_live(handle).select(address, null.0))
    }

    /// The null descriptor.
    pub fn null(b: &'b Builder) -> Self {
        Self(b.pointer(&NULL_DESCRIPTOR))
    }

    fn field(self, ty: Type, offset: usize) -> Val<'b> {
        self.0.builder().field(ty, self.0, offset)
    }

    /// Whether the resource's handle is live.
    fn is_live(self) -> Val<'b> {
        is_live(self.field(Type::I64, offset_of!(Descriptor, handle)))
    }

    /// A hash (`I64`) of the resource, its size and its layout, for checked mode.
    pub fn identity(self) -> Val<'b> {
        let [handle, size_and_extra] =
            [offset_of!(Descriptor, handle), offset_of!(Descriptor, size)]
                .map(|offset| self.field(Type::I64, offset));
        handle + size_and_extra * 0xd6e8_feb8_6659_fd93_u64
    }

    /// The key of the view, or that of no view if it is gone.
    pub fn view_key(self) -> Val<'b> {
        self.is_live().select(self.field(Type::I64, offset_of!(Descriptor, view)), 0)
    }

    /// The address of the [`Sampler`].
    pub fn sampler(self) -> Val<'b> {
        self.0 + offset_of!(Descriptor, sampler)
    }

    /// The key of the sampler.
    pub fn sampler_key(self) -> Val<'b> {
        self.field(Type::I64, offset_of!(Descriptor, sampler) + offset_of!(Sampler, key))
    }

    fn bytes(self, is_valid: Val<'b>) -> Region<'b> {
        let size = is_valid.select(self.field(Type::I32, offset_of!(Descriptor, size)), 0);
        Region { base: self.field(Type::I64, offset_of!(Descriptor, address)), size }
    }

    /// The range of a buffer.
    pub fn buffer(self) -> Region<'b> {
        self.bytes(self.is_live())
    }

    /// The device address of an acceleration structure, or 0 if it is gone.
    pub fn structure(self) -> Val<'b> {
        self.is_live().select(self.field(Type::I64, offset_of!(Descriptor, address)), 0)
    }

    /// The texels of the view if it still has the given key, or else a harmless stand-in.
    pub fn texels(self, key: ViewKey, bounds: Bounds) -> Texels<'b> {
        let (b, is_valid) = (self.0.builder(), self.view_key().eq(key.0));
        let Region { base, size } = self.bytes(is_valid);
        match bounds {
            _ if ViewState::from(key).is_buffer => Texels::Buffer { base, size },
            Bounds::Checked => Texels::Table(is_valid.select(base, b.pointer(&*NO_TEXELS))),
            Bounds::Clamped => Texels::Table(is_valid.select(base, b.pointer(&BLACK[0].table))),
        }
    }
}
