//! Pipeline caches.
//!
//! Machine code is made when commands execute, for the state that is bound then, so a cache has
//! none. It keeps parsed shaders. Its saved data has the modules that an application may later name
//! by identifier alone: after the header, each is a count of words and then those words.

use std::collections::BTreeMap;
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tuff_spirv::{Choices, Shader};

use super::{EntryPoint, ModuleIdentifier, ShaderModule};
use crate::capability::BUILD_UUID;
use crate::{Object, Result};

#[derive(Clone, Debug, Default)]
struct Contents {
    modules: BTreeMap<ModuleIdentifier, Arc<ShaderModule>>,
    shaders: FxHashMap<(ModuleIdentifier, EntryPoint), Arc<Shader>>,
}

/// A pipeline cache.
#[derive(Debug, Default)]
pub struct PipelineCache(Mutex<Contents>);

impl Object for PipelineCache {}

fn header() -> Vec<u8> {
    let size = size_of::<vk::PipelineCacheHeaderVersionOne>() as u32;
    let version = vk::PipelineCacheHeaderVersion::ONE.as_raw() as u32;
    let (vendor, device) = (0, 0);
    [size, version, vendor, device]
        .into_iter()
        .flat_map(u32::to_le_bytes)
        .chain(BUILD_UUID)
        .collect()
}

/// Takes the first record off `data`, unless it is cut short.
fn take_record<'a>(data: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (count, rest) = data.split_first_chunk()?;
    let (code, rest) = rest.split_at_checked(u32::from_le_bytes(*count) as usize * 4)?;
    *data = rest;
    Some(code)
}

impl PipelineCache {
    /// A cache with what is sound in `data`. Identifiers are computed anew from the code, so a
    /// damaged module can never pass for the original.
    pub fn new(data: &[u8]) -> Self {
        let cache = Self::default();
        let mut records = data.strip_prefix(header().as_slice()).unwrap_or_default();
        while let Some(Ok(module)) = take_record(&mut records).map(ShaderModule::new) {
            cache.keep_module(&Arc::new(module));
        }
        cache
    }

    /// The parts of the data that the application may save. Any first few of them are valid data.
    pub fn records(&self) -> Vec<Vec<u8>> {
        let record = |module: &Arc<ShaderModule>| {
            let count = module.words().len() as u32;
            [&count.to_le_bytes(), bytemuck::cast_slice(module.words())].concat()
        };
        std::iter::once(header()).chain(self.0.lock().modules.values().map(record)).collect()
    }

    /// Adds the contents of `other`.
    pub fn merge(&self, other: &Self) {
        let Contents { modules, shaders } = other.0.lock().clone();
        let mut contents = self.0.lock();
        contents.modules.extend(modules);
        contents.shaders.extend(shaders);
    }

    pub(super) fn keep_module(&self, module: &Arc<ShaderModule>) {
        self.0.lock().modules.insert(module.identifier(), Arc::clone(module));
    }

    pub(super) fn module(&self, identifier: &[u8]) -> Option<Arc<ShaderModule>> {
        self.0.lock().modules.get(identifier).cloned()
    }

    /// The shader of an entry point, and whether it was here already.
    pub(super) fn shader(
        &self,
        module: &ShaderModule,
        entry_point: EntryPoint,
        choices: Choices,
    ) -> Result<(Arc<Shader>, bool)> {
        let key = (module.identifier(), entry_point);
        if let Some(shader) = self.0.lock().shaders.get(&key) {
            return Ok((Arc::clone(shader), true));
        }
        let shader = module.parse(&key.1, choices)?;
        self.0.lock().shaders.insert(key, Arc::clone(&shader));
        Ok((shader, false))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::{PipelineCache, ShaderModule};

    #[test]
    fn damaged_data_never_yields_a_different_module_under_an_identifier() {
        let words = [0x0723_0203_u32, 0x0001_0000, 0, 8, 0, 2 << 16 | 17, 1];
        let module = Arc::new(ShaderModule::new(bytemuck::cast_slice(&words)).unwrap());
        let cache = PipelineCache::default();
        cache.keep_module(&module);
        let data = cache.records().concat();
        let find = |data: &[u8]| PipelineCache::new(data).module(&module.identifier());
        assert_eq!(find(&data).unwrap().words(), words);
        for bit in 0..data.len() * 8 {
            let mut damaged = data.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(find(&damaged).is_none());
            assert!(find(&data[..bit / 8]).is_none());
        }
    }
}
