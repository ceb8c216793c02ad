//! Serialized structures: Vulkan's header, the address of each instance's structure, a checksum,
//! and then the structure's own bytes.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable, bytes_of};
use tuff_memory::Span;

use crate::layout::{Header, Instance, Kind};
use crate::structure::{checksum, fitting};
use crate::{Fault, Structure};

/// The driver's UUID, and that of its build.
pub type Version = [[u8; 16]; 2];

/// As "Copying Acceleration Structures" defines it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SerialHeader {
    version: Version,
    serialized_size: u64,
    size: u64,
    references: u64,
}

const WORD: u64 = size_of::<u64>() as u64;

/// Where a reference is. The checksum follows the last, and the structure follows that.
fn reference_offset(index: u64) -> u64 {
    index.saturating_mul(WORD).saturating_add(size_of::<SerialHeader>() as u64)
}

/// Where an instance has the address of its structure.
fn instance_offset(index: u64) -> u64 {
    Kind::Instances.leaf_offset(index as u32) + offset_of!(Instance, structure) as u64
}

impl<'a> Structure<'a> {
    /// The number of addresses that its serialized form lists.
    pub fn references(self) -> u64 {
        let most = (self.size() - size_of::<Header>() as u64) / size_of::<Instance>() as u64;
        if self.kind == Kind::Instances { most.min(self.header().active.into()) } else { 0 }
    }

    /// The bytes of its serialized form.
    pub fn serialized_size(self) -> u64 {
        reference_offset(self.references() + 1) + self.size()
    }

    /// Writes its serialized form.
    pub fn serialize(self, version: Version, target: Span<'_>) -> Result<(), Fault> {
        let (serialized_size, references) = (self.serialized_size(), self.references());
        let target = fitting(target, serialized_size)?;
        let header = SerialHeader { version, serialized_size, size: self.size(), references };
        target.write(0, bytes_of(&header));
        for index in 0..references {
            target
                .clamp(reference_offset(index), WORD)
                .copy_from(self.bytes.clamp(instance_offset(index), WORD));
        }
        target.write(reference_offset(references), bytes_of(&checksum(self.bytes)));
        target.clamp(reference_offset(references + 1), u64::MAX).copy_from(self.bytes);
        Ok(())
    }

    /// Restores a structure, with the addresses that the application has put in the list since.
    ///
    /// `reach` gives at least as many serialized bytes as it is asked for, if there are so many.
    pub fn deserialize<'s>(
        version: Version,
        reach: impl Fn(u64) -> Result<Span<'s>, Fault>,
        target: Span<'a>,
    ) -> Result<Self, Fault> {
        const CUT_SHORT: Fault = Fault::Serialized("is cut short");
        const DAMAGED: Fault = Fault::Serialized("is damaged");
        let header: SerialHeader = reach(reference_offset(0))?.read(0).ok_or(CUT_SHORT)?;
        if header.version != version {
            return Err(Fault::Serialized("is from another driver or version"));
        }
        let start = reference_offset(header.references).saturating_add(WORD);
        if start.checked_add(header.size) != Some(header.serialized_size) {
            return Err(DAMAGED);
        }
        // On the host nothing else bounds the sizes, so this comes before more is read.
        let target = fitting(target, header.size)?;
        if header.references > header.size / size_of::<Instance>() as u64 {
            return Err(DAMAGED);
        }
        let source = reach(header.serialized_size)?;
        let bytes = source.get(start, header.size).ok_or(CUT_SHORT)?;
        let is_sound = |it: &Structure| {
            it.references() == header.references
                && source.read(start - WORD) == Some(checksum(bytes))
        };
        let kind = Structure::new(bytes).filter(is_sound).ok_or(DAMAGED)?.kind;
        target.copy_from(bytes);
        for index in 0..header.references {
            target
                .clamp(instance_offset(index), WORD)
                .copy_from(source.clamp(reference_offset(index), WORD));
        }
        let structure = Self { bytes: target, kind };
        structure.set_seal(0);
        Ok(structure)
    }
}
