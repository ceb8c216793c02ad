//! Shader binding tables.

use ash::vk::{ShaderStageFlags as Stage, StridedDeviceAddressRegionKHR as Region};

use crate::{Gpu, Pipeline, RayPipelineInfo};

/// The four regions of a shader binding table.
#[derive(Clone, Copy, Debug, Default)]
pub struct BindingTable {
    /// The one record of the ray generation shader.
    pub generation: Region,
    /// The records of miss shaders.
    pub miss: Region,
    /// The records of hit groups.
    pub hit: Region,
    /// The records of callable shaders.
    pub callable: Region,
}

impl Gpu {
    /// A table with a record for each group of a pipeline. It launches the first generation shader.
    pub fn binding_table(&self, pipeline: Pipeline, info: &RayPipelineInfo) -> BindingTable {
        let handles = self.group_handles(pipeline, info.groups.len());
        let region = |stage: Option<Stage>| {
            let general_stage = |&index: &usize| {
                info.shaders.get(info.groups[index].general_shader as usize).map(|it| it.stage)
            };
            let groups = (0..handles.len()).filter(|index| general_stage(index) == stage);
            let records = groups.map(|index| [&handles[index][..], &info.records[index]].concat());
            self.table_region(&records.collect::<Vec<_>>())
        };
        let generation = region(Some(Stage::RAYGEN_KHR));
        BindingTable {
            generation: generation.size(generation.stride),
            miss: region(Some(Stage::MISS_KHR)),
            hit: region(None),
            callable: region(Some(Stage::CALLABLE_KHR)),
        }
    }

    /// The handles of a pipeline's first `count` groups.
    pub fn group_handles(&self, pipeline: Pipeline, count: usize) -> Vec<Vec<u8>> {
        let size = self.ray_limits().shader_group_handle_size as usize;
        let handles = unsafe {
            let (pipeline, groups) = (pipeline.handle, count as u32);
            self.rays.get_ray_tracing_shader_group_handles(pipeline, 0, groups, count * size)
        };
        handles.unwrap().chunks(size).map(<[u8]>::to_vec).collect()
    }

    /// A region that holds these records, each a group's handle followed by any data.
    pub fn table_region(&self, records: &[Vec<u8>]) -> Region {
        let Some(longest) = records.iter().map(Vec::len).max() else { return Region::default() };
        let limits = self.ray_limits();
        let stride = longest.next_multiple_of(limits.shader_group_handle_alignment as usize);
        let size = (stride * records.len()) as u64;
        let (buffer, offset) = self.aligned_buffer(size, limits.shader_group_base_alignment);
        self.mapped(buffer, |bytes| {
            bytes.fill(0);
            for (slot, record) in bytes[offset as usize..].chunks_mut(stride).zip(records) {
                slot[..record.len()].copy_from_slice(record);
            }
        });
        Region { device_address: self.address(buffer) + offset, stride: stride as u64, size }
    }
}
