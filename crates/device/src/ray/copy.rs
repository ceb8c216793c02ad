//! Copies of structures, on the device or on the host.

use std::sync::Arc;

use tuff_ray::{Fault, Reach, Structure};

use super::{AccelerationStructure, VERSION};
use crate::{Device, Result};

/// A copy from, to or between structures.
#[derive(Clone, Debug)]
pub enum StructureCopy {
    /// Clones or compacts `source`.
    Clone { source: Arc<AccelerationStructure>, target: Arc<AccelerationStructure> },
    /// Serializes `source` to an address.
    Serialize { source: Arc<AccelerationStructure>, address: u64 },
    /// Deserializes what is at an address.
    Deserialize { address: u64, target: Arc<AccelerationStructure> },
}

impl StructureCopy {
    /// Makes the copy. If it fails, it has written nothing.
    pub fn run(&self, device: &Device, reach: &dyn Reach) -> Result {
        let serialized = |address, size| {
            reach
                .bytes(address, size)
                .ok_or(Fault::WildAddress { what: "serialized data", address })
        };
        let (outcome, subject) = match self {
            Self::Clone { source, target } => {
                (source.built(device)?.copy_to(target.bytes(device)?), target)
            }
            Self::Serialize { source, address } => {
                let built = source.built(device)?;
                let bytes = serialized(*address, built.serialized_size());
                (bytes.and_then(|bytes| built.serialize(VERSION, bytes)), source)
            }
            Self::Deserialize { address, target } => {
                let restored = Structure::deserialize(
                    VERSION,
                    |size| serialized(*address, size),
                    target.bytes(device)?,
                );
                (restored.map(|_| target.seal(device)), target)
            }
        };
        outcome.map_err(|fault| device.refusal(fault, subject))
    }
}
