//! A structure that has been built: finding it, copying it, and telling whether it has changed.

use std::mem::offset_of;

use tuff_memory::{InFlight, Span, handle};

use crate::Fault;
use crate::layout::{Header, Kind, MAGIC, MAX_RECORD, Node};

/// The bytes of a structure whose header is sound. The rest may be anything.
#[derive(Clone, Copy, Debug)]
pub struct Structure<'a> {
    /// At least a header and [`MAX_RECORD`] bytes.
    pub(crate) bytes: Span<'a>,
    pub(crate) kind: Kind,
}

impl<'a> Structure<'a> {
    /// The structure that some bytes start with, if they hold a whole one.
    #[inline]
    pub fn new(bytes: Span<'a>) -> Option<Self> {
        let Header { magic, kind, size, .. } = bytes.read(0)?;
        let is_sound = magic == MAGIC && size as usize >= size_of::<Header>() + MAX_RECORD;
        let bytes = bytes.get(0, size.into()).filter(|_| is_sound)?;
        Some(Self { bytes, kind: Kind::from_number(kind)? })
    }

    /// The structure at a device address.
    #[inline]
    pub fn at(work: &'a InFlight, address: u64) -> Result<Self, Fault> {
        Self::found(work.reach(address), address)
    }

    /// The structure in the bytes that an address was found to lead to.
    #[inline]
    pub fn found(bytes: Option<Span<'a>>, address: u64) -> Result<Self, Fault> {
        let bytes = bytes.ok_or(Fault::WildAddress { what: "structure", address })?;
        Self::new(bytes).ok_or(Fault::Unbuilt(address))
    }

    /// Itself, if it can be an instance's. `address` is for the message.
    #[inline]
    pub(crate) fn bottom_level(self, address: u64) -> Result<Self, Fault> {
        let is_bottom = self.kind != Kind::Instances;
        is_bottom.then_some(self).ok_or(Fault::Level { address, wanted: "bottom" })
    }

    /// Itself, if a ray can start in it.
    #[inline]
    pub(crate) fn top_level(self, address: u64) -> Result<Self, Fault> {
        let is_top = self.kind == Kind::Instances;
        is_top.then_some(self).ok_or(Fault::Level { address, wanted: "top" })
    }

    #[inline]
    pub(crate) fn header(self) -> Header {
        self.bytes.read(0).unwrap_or_else(bytemuck::Zeroable::zeroed)
    }

    #[inline]
    pub(crate) fn root(self) -> Option<Node> {
        self.bytes.read(self.header().levels[0].into())
    }

    /// The bytes that it uses, and so its compacted size.
    pub fn size(self) -> u64 {
        self.bytes.size()
    }

    /// Clones or compacts it, which are the same.
    pub fn copy_to(self, target: Span<'_>) -> Result<(), Fault> {
        fitting(target, self.size())?.copy_from(self.bytes);
        Ok(())
    }

    /// Records a checksum, by which [`audit`](Self::audit) notices later writes.
    pub fn seal(self) {
        self.set_seal(self.checksum());
    }

    pub(crate) fn set_seal(self, seal: u64) {
        self.bytes.write(offset_of!(Header, seal) as u64, &seal.to_ne_bytes());
    }

    /// What only checked mode notices of the structure at an address: that its memory has been
    /// freed, or that it has changed since it was sealed.
    #[cold]
    pub fn audit(address: u64) -> Option<Fault> {
        let (_, bytes) = handle::resolve(address)?;
        if bytes.allocation()?.is_discarded() {
            return Some(Fault::Freed(address));
        }
        let structure = Structure::new(bytes.span())?;
        let seal = structure.header().seal;
        (seal != 0 && seal != structure.checksum()).then_some(Fault::Damaged(address))
    }

    fn checksum(self) -> u64 {
        checksum(self.bytes.clamp(size_of::<Header>() as u64, u64::MAX)).max(1)
    }
}

/// The first `needed` bytes of a destination.
pub(crate) fn fitting(target: Span<'_>, needed: u64) -> Result<Span<'_>, Fault> {
    target.get(0, needed).ok_or(Fault::Destination { size: target.size(), needed })
}

/// A hash of whole 32-byte blocks. Each step is invertible, so any change of one word changes it.
pub(crate) fn checksum(bytes: Span<'_>) -> u64 {
    let mix =
        |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let step =
        |hashes: [u64; 4], words: [u64; 4]| std::array::from_fn(|i| mix(hashes[i], words[i]));
    bytes.values().fold([1; 4], step).into_iter().fold(bytes.size(), mix)
}
