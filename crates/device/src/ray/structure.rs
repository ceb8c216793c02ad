//! Acceleration structures.

use std::fmt;
use std::sync::Arc;

use ash::vk;
use tuff_check::{Subject, User};
use tuff_descriptor::Descriptor;
use tuff_memory::handle::is_live;
use tuff_memory::{GenerationalHandle, Span};
use tuff_ray::{Fault, Structure};

use crate::{Buffer, DebugName, Device, Error, Object, Result, invalid, require};

/// A range of a buffer. Whether and how it was built is only in its bytes.
#[derive(Debug)]
pub struct AccelerationStructure {
    pub(crate) buffer: Arc<Buffer>,
    pub(crate) offset: u64,
    pub(crate) size: u64,
    /// Keeps its descriptors live.
    handle: GenerationalHandle,
    name: DebugName,
}

/// What a query can ask of a structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StructureProperty {
    /// The bytes that it uses, which are all that a compacted copy needs.
    Size,
    /// The bytes of its serialized form.
    SerializedSize,
    /// The addresses of bottom-level structures that its serialized form lists.
    References,
}

impl StructureProperty {
    /// The property that a type of query asks for.
    pub fn new(kind: vk::QueryType) -> Result<Self> {
        match kind {
            vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR
            | vk::QueryType::ACCELERATION_STRUCTURE_SIZE_KHR => Ok(Self::Size),
            vk::QueryType::ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR => {
                Ok(Self::SerializedSize)
            }
            vk::QueryType::ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR => {
                Ok(Self::References)
            }
            _ => Err(invalid!("queries of type {kind:?} are not supported")),
        }
    }
}

impl Object for AccelerationStructure {
    fn destroy(&self) {
        self.handle.revoke();
    }

    fn debug_name(&self) -> Option<&DebugName> {
        Some(&self.name)
    }
}

impl Subject for AccelerationStructure {
    fn handle(&self) -> &GenerationalHandle {
        &self.handle
    }

    fn name(&self) -> String {
        self.to_string()
    }

    fn note_use(&self, user: &User) {
        self.buffer.note_use(user);
    }
}

impl fmt::Display for AccelerationStructure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "acceleration structure {}", self.name)
    }
}

impl AccelerationStructure {
    /// A structure in `size` bytes of a buffer. Unless `replayed` is 0, that must be its address.
    pub fn new(buffer: Arc<Buffer>, offset: u64, size: u64, replayed: u64) -> Result<Self> {
        let Buffer { name, size: limit, .. } = &*buffer;
        require!(
            offset.checked_add(size).is_some_and(|end| end <= *limit),
            "{size} bytes at offset {offset} are outside buffer {name} of {limit} bytes"
        );
        let handle = GenerationalHandle::new().ok_or(vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
        let structure = Self { buffer, offset, size, handle, name: DebugName::default() };
        if replayed != 0 && replayed != structure.device_address() {
            return Err(Error::unavailable_address(replayed));
        }
        Ok(structure)
    }

    /// The address through which instances and shaders reach it: that of its first byte.
    pub fn device_address(&self) -> u64 {
        self.buffer.device_address() + self.offset
    }

    /// Its descriptor.
    pub fn descriptor(&self) -> Descriptor {
        Descriptor::structure(&self.handle, self.device_address())
    }

    /// The value of a property.
    pub fn property(&self, device: &Device, property: StructureProperty) -> Result<u64> {
        let built = self.built(device)?;
        Ok(match property {
            StructureProperty::Size => built.size(),
            StructureProperty::SerializedSize => built.serialized_size(),
            StructureProperty::References => built.references(),
        })
    }

    /// Its bytes, unless it or its buffer is gone.
    pub(super) fn bytes(&self, device: &Device) -> Result<Span<'_>> {
        let bytes = self.buffer.span().get(self.offset, self.size);
        let bytes = bytes.filter(|_| is_live(self.handle.bits()));
        bytes.ok_or_else(|| device.refusal(Fault::Destroyed, self))
    }

    /// What has been built in it.
    pub(super) fn built(&self, device: &Device) -> Result<Structure<'_>> {
        let address = self.device_address();
        if let Some(fault) = device.reports.as_ref().and_then(|_| Structure::audit(address)) {
            device.note_fault(fault, || self.to_string());
        }
        Structure::found(Some(self.bytes(device)?), address).map_err(|it| device.refusal(it, self))
    }

    /// In checked mode, makes later writes to it show.
    pub(super) fn seal(&self, device: &Device) {
        if device.reports.is_some() {
            self.bytes(device).ok().and_then(Structure::new).into_iter().for_each(Structure::seal);
            device.runtime.tracer().forget_verdicts();
        }
    }
}
