//! The newer ways to supply shaders, descriptors and commands.

mod addresses;
mod binaries;
mod generated;
mod heaps;
mod shader_objects;

use std::ffi::c_void;

use ash::prelude::VkResult;
use ash::vk;
use harness::{Buffer, Gpu, Raw, Shader};

/// Adds specialization constant 0 to a word, once for each workgroup.
fn adder(amount: u32) -> Shader {
    let source = "
        layout(constant_id = 0) const uint AMOUNT = 0;
        layout(binding = 0) buffer Word { uint word; };
        void main() { atomicAdd(word, AMOUNT); }";
    Shader::compute(source).specialized(&[amount])
}

/// Adds the `VkDeviceAddressRangeKHR` of a whole buffer to a structure.
fn and_range(gpu: &Gpu, structure: Raw, buffer: Buffer) -> Raw {
    structure.and(gpu.address(buffer)).and(buffer.size as u64)
}

/// A compute pipeline with flags of the second kind, and further structures for it and its stage.
fn flagged_pipeline(
    gpu: &Gpu,
    shader: &Shader,
    layout: vk::PipelineLayout,
    flags: u64,
    [for_pipeline, for_stage]: [Option<&Raw>; 2],
) -> VkResult<vk::Pipeline> {
    let next = |structure: Option<&Raw>| structure.map_or(std::ptr::null::<c_void>(), Raw::address);
    let flags = vk::PipelineCreateFlags2KHR::from_raw(flags);
    let mut flags = vk::PipelineCreateFlags2CreateInfoKHR {
        flags,
        p_next: next(for_pipeline),
        ..Default::default()
    };
    let created = gpu.with_stages(std::slice::from_ref(shader), |stages| {
        let mut stage = vk::PipelineShaderStageCreateInfo { p_next: next(for_stage), ..stages[0] };
        if for_pipeline.is_some() {
            stage.module = vk::ShaderModule::null();
        }
        let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout);
        unsafe {
            gpu.device.create_compute_pipelines(
                Default::default(),
                &[info.push_next(&mut flags)],
                None,
            )
        }
    })?;
    created.map(|pipelines| gpu.own(pipelines[0])).map_err(|(_, error)| error)
}
