//! Shader modules.

use std::sync::Arc;

use ash::vk;
use tuff_spirv::{Module, Shader, ShaderStage, Specialization};

use crate::{Error, Object, Result, invalid};

const STAGES: [(vk::ShaderStageFlags, ShaderStage); 6] = [
    (vk::ShaderStageFlags::VERTEX, ShaderStage::Vertex),
    (vk::ShaderStageFlags::TESSELLATION_CONTROL, ShaderStage::TessellationControl),
    (vk::ShaderStageFlags::TESSELLATION_EVALUATION, ShaderStage::TessellationEvaluation),
    (vk::ShaderStageFlags::GEOMETRY, ShaderStage::Geometry),
    (vk::ShaderStageFlags::FRAGMENT, ShaderStage::Fragment),
    (vk::ShaderStageFlags::COMPUTE, ShaderStage::Compute),
];

/// A shader module.
#[derive(Debug)]
pub struct ShaderModule {
    module: Module,
}

impl Object for ShaderModule {}

impl From<tuff_spirv::Error> for Error {
    fn from(error: tuff_spirv::Error) -> Self {
        Self::invalid(error)
    }
}

impl ShaderModule {
    /// A module with a copy of `words`.
    pub fn new(words: &[u32]) -> Result<Self> {
        Ok(Self { module: Module::new(words)? })
    }

    /// One of its entry points, with the specialization constants that `entries` find in `data`.
    pub fn specialize(
        &self,
        stage: vk::ShaderStageFlags,
        entry_point: &str,
        entries: &[vk::SpecializationMapEntry],
        data: &[u8],
    ) -> Result<Arc<Shader>> {
        let known = STAGES.iter().find(|(flag, _)| *flag == stage);
        let (_, stage) = known.ok_or_else(|| invalid!("{stage:?} shaders are not supported"))?;
        let constants: Vec<_> =
            entries.iter().map(|entry| constant(entry, data)).collect::<Result<_>>()?;
        Ok(Arc::new(Shader::new(&self.module, *stage, entry_point, &constants)?))
    }
}

fn constant(entry: &vk::SpecializationMapEntry, data: &[u8]) -> Result<Specialization> {
    let vk::SpecializationMapEntry { constant_id: id, offset, size } = *entry;
    let bytes = data.get(offset as usize..).and_then(|rest| rest.get(..size));
    let bytes = bytes.ok_or_else(|| {
        invalid!("specialization constant {id} lies outside its {} bytes of data", data.len())
    })?;
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    Ok(Specialization { id, bits })
}
