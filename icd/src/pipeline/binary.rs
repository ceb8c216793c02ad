//! `VK_KHR_pipeline_binary`. Each pipeline has one binary, which holds all its own shaders.

use std::ffi::c_void;

use ash::vk::{self, TaggedStructure};
use tuff_device::capability::BUILD_UUID;
use tuff_device::{Binary, Error, ModuleIdentifier, Result, ShaderModule, invalid, structures};

use super::PipelineInfo;
use super::shader::append_identity;
use crate::abi::{
    Allocator, Chain, Handle, HostRange, bytes, entry_points, newer_handles, slice, slice_mut,
};

newer_handles!(PipelineBinary = 1_000_483_000 => Binary);

const PIPELINE_BINARY_MISSING: vk::Result = vk::Result::from_raw(1_000_483_000);
const ERROR_NOT_ENOUGH_SPACE: vk::Result = vk::Result::from_raw(-1_000_483_000);

/// `VkPipelineBinaryKeysAndDataKHR`.
#[repr(C)]
pub struct KeysAndData {
    count: u32,
    keys: *const PipelineBinaryKeyKHR,
    data: *const Data,
}

/// `VkPipelineBinaryDataKHR`.
#[repr(C)]
pub struct Data {
    size: usize,
    start: *const c_void,
}

structures! {
    PipelineBinaryCreateInfoKHR = 1_000_483_001 {
        *const KeysAndData: saved;
        vk::Pipeline: pipeline;
        *const c_void: pipeline_create_info;
    }
    PipelineBinaryInfoKHR = 1_000_483_002 { u32: count; *const PipelineBinary: binaries; }
    PipelineBinaryKeyKHR = 1_000_483_003 { u32: size; [u8; 32]: key; }
    PipelineBinaryDataInfoKHR = 1_000_483_006 { PipelineBinary: binary; }
    PipelineBinaryHandlesInfoKHR = 1_000_483_009 { u32: count; *mut PipelineBinary: binaries; }
}

impl PipelineBinaryKeyKHR {
    fn set(&mut self, hash: ModuleIdentifier) {
        self.size = hash.len() as u32;
        self.key[..hash.len()].copy_from_slice(&hash);
    }
}

/// The binary that a pipeline is to be created from, if any.
pub(super) unsafe fn given_binary(info: &impl Chain) -> Option<Binary> {
    let info = info.find::<PipelineBinaryInfoKHR>()?;
    slice(info.binaries, info.count).first().map(|binary| Binary::clone(binary.object()))
}

unsafe fn binaries(info: &PipelineBinaryCreateInfoKHR) -> Result<Vec<Result<Binary>>> {
    let parse = |data: &Data| {
        Binary::parse(bytes(data.start, data.size)).ok_or_else(|| {
            let message = "a pipeline binary is damaged, or comes from another build";
            Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, message)
        })
    };
    match (info.saved.as_ref(), info.pipeline.optional()) {
        (Some(saved), _) => Ok(slice(saved.data, saved.count).iter().map(parse).collect()),
        (_, Some(pipeline)) => Ok(vec![Ok(pipeline.binary.clone())]),
        _ => Err(PIPELINE_BINARY_MISSING.into()),
    }
}

/// Appends all that decides the binary of the pipeline whose create info is at `info`.
unsafe fn append_pipeline(bytes: &mut Vec<u8>, info: &vk::BaseInStructure<'_>) -> Result {
    unsafe fn append<I: PipelineInfo>(
        bytes: &mut Vec<u8>,
        info: *const vk::BaseInStructure<'_>,
    ) -> Result {
        let info = &*info.cast::<I>();
        info.stages()?
            .into_iter()
            .try_for_each(|stage| append_identity(bytes, stage, info.layout()))
    }
    type Rays<'a> = vk::RayTracingPipelineCreateInfoKHR<'a>;
    type Graphics<'a> = vk::GraphicsPipelineCreateInfo<'a>;
    type Compute<'a> = vk::ComputePipelineCreateInfo<'a>;
    match info.s_type {
        Compute::STRUCTURE_TYPE => append::<Compute<'_>>(bytes, info),
        Graphics::STRUCTURE_TYPE => append::<Graphics<'_>>(bytes, info),
        Rays::STRUCTURE_TYPE => append::<Rays<'_>>(bytes, info),
        other => Err(invalid!("{other:?} does not describe a pipeline")),
    }
}

entry_points!(
    #[from(KHR_pipeline_binary)]
    unsafe fn vkCreatePipelineBinariesKHR(
        _device: vk::Device,
        info: &PipelineBinaryCreateInfoKHR,
        allocator: Allocator<'_>,
        out: &mut PipelineBinaryHandlesInfoKHR,
    ) -> Result<vk::Result> {
        let places = slice_mut(out.binaries, out.count);
        places.fill(PipelineBinary::default());
        let binaries = binaries(info)?;
        let total = binaries.len() as u32;
        out.count = if out.binaries.is_null() { total } else { total.min(out.count) };
        let mut outcome =
            Ok(if out.count < total { vk::Result::INCOMPLETE } else { vk::Result::SUCCESS });
        for (binary, place) in binaries.into_iter().zip(places) {
            match binary.and_then(|binary| Handle::create(binary, allocator)) {
                Ok(handle) => *place = handle,
                Err(error) => outcome = outcome.and(Err(error)),
            }
        }
        outcome
    }

    #[from(KHR_pipeline_binary)]
    unsafe fn vkDestroyPipelineBinaryKHR(
        _device: vk::Device,
        binary: PipelineBinary,
        _allocator: Allocator<'_>,
    ) {
        binary.destroy();
    }

    #[from(KHR_pipeline_binary)]
    unsafe fn vkGetPipelineKeyKHR(
        _device: vk::Device,
        info: Option<&vk::BaseInStructure<'_>>,
        key: &mut PipelineBinaryKeyKHR,
    ) -> Result {
        let mut bytes = BUILD_UUID.to_vec();
        if let Some(pipeline) = info.and_then(|info| info.p_next.as_ref()) {
            bytes.extend(pipeline.s_type.as_raw().to_le_bytes());
            append_pipeline(&mut bytes, pipeline)?;
        }
        key.set(ShaderModule::identify(&bytes));
        Ok(())
    }

    #[from(KHR_pipeline_binary)]
    unsafe fn vkGetPipelineBinaryDataKHR(
        _device: vk::Device,
        info: &PipelineBinaryDataInfoKHR,
        key: &mut PipelineBinaryKeyKHR,
        size: &mut usize,
        out: *mut c_void,
    ) -> vk::Result {
        let (hash, data) = info.binary.object().serialize();
        key.set(hash);
        let room = std::mem::replace(size, data.len());
        if !out.is_null() && room < data.len() {
            return ERROR_NOT_ENOUGH_SPACE;
        }
        HostRange { address: out, size: room }.write(&data);
        vk::Result::SUCCESS
    }

    /// A binary only shares the modules that the pipeline's shaders need anyway.
    #[from(KHR_pipeline_binary)]
    unsafe fn vkReleaseCapturedPipelineDataKHR(
        _device: vk::Device,
        _info: *const c_void,
        _allocator: Allocator<'_>,
    ) -> Result {
        Ok(())
    }
);
