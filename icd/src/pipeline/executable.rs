//! `VK_KHR_pipeline_executable_properties`. A pipeline has one executable for each shader.

use ash::vk;
use tuff_device::capability::c_string;
use tuff_device::{Result, invalid};

use crate::abi::{Handle, entry_points, enumerate, enumerate_with};

entry_points!(
    #[from(KHR_pipeline_executable_properties)]
    unsafe fn vkGetPipelineExecutablePropertiesKHR(
        _device: vk::Device,
        info: &vk::PipelineInfoKHR<'_>,
        count: &mut u32,
        out: *mut vk::PipelineExecutablePropertiesKHR<'_>,
    ) -> vk::Result {
        enumerate_with(&info.pipeline.object().executables, count, out, |executable, place| {
            place.stages = executable.stage;
            place.name = c_string(&format!("{:?} shader", executable.shader.stage()));
            place.description = c_string("Compiled on first use, for the state that is bound");
            place.subgroup_size = executable.shader.reflection().choices.subgroup_size;
        })
    }

    #[from(KHR_pipeline_executable_properties)]
    unsafe fn vkGetPipelineExecutableStatisticsKHR(
        _device: vk::Device,
        info: &vk::PipelineExecutableInfoKHR<'_>,
        count: &mut u32,
        out: *mut vk::PipelineExecutableStatisticKHR<'_>,
    ) -> Result<vk::Result> {
        let index = info.executable_index;
        let executable = info.pipeline.object().executables.get(index as usize);
        let executable = executable.ok_or_else(|| invalid!("there is no executable {index}"))?;
        Ok(enumerate_with(
            &executable.statistics(),
            count,
            out,
            |&(name, meaning, value), place| {
                (place.name, place.description) = (c_string(name), c_string(meaning));
                place.format = vk::PipelineExecutableStatisticFormatKHR::UINT64;
                place.value.u64 = value;
            },
        ))
    }

    /// A pipeline has no code of its own. `TUFF_DEBUG` shows each variant as it is compiled.
    #[from(KHR_pipeline_executable_properties)]
    unsafe fn vkGetPipelineExecutableInternalRepresentationsKHR(
        _device: vk::Device,
        _info: &vk::PipelineExecutableInfoKHR<'_>,
        count: &mut u32,
        out: *mut vk::PipelineExecutableInternalRepresentationKHR<'_>,
    ) -> vk::Result {
        enumerate(&[], count, out)
    }
);
