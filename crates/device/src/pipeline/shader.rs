//! Shader modules, and the entry points in them.

use std::sync::{Arc, OnceLock};

use ash::vk;
use tuff_spirv::{Choices, Module, Shader, ShaderStage, Specialization};

use crate::{Error, Object, Result, invalid, require};

const STAGES: [(vk::ShaderStageFlags, ShaderStage); 14] = [
    (vk::ShaderStageFlags::VERTEX, ShaderStage::Vertex),
    (vk::ShaderStageFlags::TESSELLATION_CONTROL, ShaderStage::TessellationControl),
    (vk::ShaderStageFlags::TESSELLATION_EVALUATION, ShaderStage::TessellationEvaluation),
    (vk::ShaderStageFlags::GEOMETRY, ShaderStage::Geometry),
    (vk::ShaderStageFlags::FRAGMENT, ShaderStage::Fragment),
    (vk::ShaderStageFlags::COMPUTE, ShaderStage::Compute),
    (vk::ShaderStageFlags::TASK_EXT, ShaderStage::Task),
    (vk::ShaderStageFlags::MESH_EXT, ShaderStage::Mesh),
    (vk::ShaderStageFlags::RAYGEN_KHR, ShaderStage::RayGeneration),
    (vk::ShaderStageFlags::INTERSECTION_KHR, ShaderStage::Intersection),
    (vk::ShaderStageFlags::ANY_HIT_KHR, ShaderStage::AnyHit),
    (vk::ShaderStageFlags::CLOSEST_HIT_KHR, ShaderStage::ClosestHit),
    (vk::ShaderStageFlags::MISS_KHR, ShaderStage::Miss),
    (vk::ShaderStageFlags::CALLABLE_KHR, ShaderStage::Callable),
];

/// A hash of a module's code.
pub type ModuleIdentifier = [u8; 16];

/// A shader module.
#[derive(Debug)]
pub struct ShaderModule {
    module: Module,
    identifier: OnceLock<ModuleIdentifier>,
}

impl Object for ShaderModule {}

impl From<tuff_spirv::Error> for Error {
    fn from(error: tuff_spirv::Error) -> Self {
        Self::invalid(error)
    }
}

impl ShaderModule {
    /// A module with a copy of `code`.
    pub fn new(code: &[u8]) -> Result<Self> {
        let (words, rest) = code.as_chunks();
        require!(rest.is_empty(), "SPIR-V of {} bytes is not made of words", code.len());
        let module = match bytemuck::try_cast_slice(code) {
            Ok(aligned) => Module::new(aligned),
            Err(_) => Module::new(&Vec::from_iter(words.iter().copied().map(u32::from_ne_bytes))),
        };
        Ok(Self { module: module?, identifier: OnceLock::new() })
    }

    /// The identifier of a module with this `code`: its 128-bit FNV-1a hash.
    pub fn identify(code: &[u8]) -> ModuleIdentifier {
        const BASIS: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
        const PRIME: u128 = 1 << 88 | 0x13b;
        let mix = |hash: u128, &byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME);
        code.iter().fold(BASIS, mix).to_le_bytes()
    }

    /// Its identifier.
    pub fn identifier(&self) -> ModuleIdentifier {
        *self.identifier.get_or_init(|| Self::identify(bytemuck::cast_slice(self.words())))
    }

    pub(super) fn words(&self) -> &[u32] {
        self.module.words()
    }

    pub(super) fn parse(&self, entry_point: &EntryPoint, choices: Choices) -> Result<Arc<Shader>> {
        let EntryPoint { stage, name, constants } = entry_point;
        let known = STAGES.iter().find(|(flag, _)| flag == stage);
        let (_, stage) = known.ok_or_else(|| invalid!("{stage:?} shaders are not supported"))?;
        Ok(Arc::new(Shader::with_choices(&self.module, *stage, name, constants, choices)?))
    }
}

/// The choice of a shader from a module.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct EntryPoint {
    /// Its stage.
    pub stage: vk::ShaderStageFlags,
    pub(super) name: String,
    pub(super) constants: Vec<Specialization>,
}

impl EntryPoint {
    /// The entry point `name`, with the specialization constants that `entries` find in `data`.
    pub fn new(
        stage: vk::ShaderStageFlags,
        name: String,
        entries: &[vk::SpecializationMapEntry],
        data: &[u8],
    ) -> Result<Self> {
        let constants = entries.iter().map(|entry| constant(entry, data)).collect::<Result<_>>()?;
        Ok(Self { stage, name, constants })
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
