//! Pipeline caches.
//!
//! Machine code is made when commands execute, for the state that is bound then, and creating a
//! pipeline only parses its shaders. Nothing is worth saving, so a cache's data is its header, and
//! initial data, damaged or not, is never read.

use ash::vk;

use crate::Object;
use crate::capability::BUILD_UUID;

/// A pipeline cache.
#[derive(Debug, Default)]
pub struct PipelineCache;

impl Object for PipelineCache {}

impl PipelineCache {
    /// What the application may save.
    pub fn data(&self) -> Vec<u8> {
        let size = size_of::<vk::PipelineCacheHeaderVersionOne>() as u32;
        let version = vk::PipelineCacheHeaderVersion::ONE.as_raw() as u32;
        let (vendor, device) = (0, 0);
        [size, version, vendor, device]
            .into_iter()
            .flat_map(u32::to_le_bytes)
            .chain(BUILD_UUID)
            .collect()
    }
}
