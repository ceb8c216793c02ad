//! Records and submits commands.

use ash::prelude::VkResult;
use ash::vk;
use bytemuck::Pod;

use crate::{Buffer, Gpu, Image, Pipeline};

/// A command buffer that is being recorded. Other commands take its `handle` and `device`.
#[derive(Clone, Copy)]
pub struct Commands<'a> {
    /// The command buffer.
    pub handle: vk::CommandBuffer,
    /// Its device.
    pub device: &'a ash::Device,
}

impl Gpu {
    /// Records commands, submits them and waits.
    pub fn submit(&self, record: impl FnOnce(Commands<'_>)) {
        self.try_submit(record).expect("the commands ran");
    }

    /// The same, for commands that may fail or lose the device.
    pub fn try_submit(&self, record: impl FnOnce(Commands<'_>)) -> VkResult<()> {
        let commands = self.try_record(record)?;
        let result = self.execute(commands);
        unsafe { self.device.free_command_buffers(self.command_pool, &[commands]) };
        result
    }

    /// Records a reusable command buffer, which ends with a barrier.
    pub fn record(&self, record: impl FnOnce(Commands<'_>)) -> vk::CommandBuffer {
        self.try_record(record).expect("vkEndCommandBuffer")
    }

    fn try_record(&self, record: impl FnOnce(Commands<'_>)) -> VkResult<vk::CommandBuffer> {
        let info = vk::CommandBufferAllocateInfo::default().command_pool(self.command_pool);
        let handle =
            unsafe { self.device.allocate_command_buffers(&info.command_buffer_count(1)) }?[0];
        unsafe { self.device.begin_command_buffer(handle, &Default::default()) }?;
        let commands = Commands { handle, device: &self.device };
        record(commands);
        commands.barrier();
        unsafe { self.device.end_command_buffer(handle) }?;
        self.check();
        Ok(handle)
    }

    /// Submits a command buffer and waits for its fence.
    pub fn execute(&self, commands: vk::CommandBuffer) -> VkResult<()> {
        self.scope(|| unsafe {
            let fence = self.own(self.device.create_fence(&Default::default(), None)?);
            let commands = [commands];
            let submit = vk::SubmitInfo::default().command_buffers(&commands);
            self.device.queue_submit(self.queue, &[submit], fence)?;
            self.device.wait_for_fences(&[fence], true, u64::MAX)
        })
    }
}

impl Commands<'_> {
    /// Makes all earlier writes visible to all later commands and to the host.
    pub fn barrier(self) {
        let barrier = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
        self.pipeline_barrier(&[barrier], &[]);
    }

    /// Changes the layout of a whole image.
    pub fn transition(self, image: Image, from: vk::ImageLayout, to: vk::ImageLayout) {
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .image(image.handle)
            .subresource_range(image.range().layer_count(vk::REMAINING_ARRAY_LAYERS));
        self.pipeline_barrier(&[], &[barrier]);
    }

    fn pipeline_barrier(
        self,
        memory: &[vk::MemoryBarrier<'_>],
        images: &[vk::ImageMemoryBarrier<'_>],
    ) {
        let before = vk::PipelineStageFlags::ALL_COMMANDS;
        let (after, flags) = (before | vk::PipelineStageFlags::HOST, vk::DependencyFlags::empty());
        unsafe {
            self.device.cmd_pipeline_barrier(self.handle, before, after, flags, memory, &[], images)
        };
    }

    /// Binds a pipeline and its descriptor set.
    pub fn bind(self, pipeline: Pipeline) {
        let Pipeline { handle, bind_point, descriptors } = pipeline;
        unsafe { self.device.cmd_bind_pipeline(self.handle, bind_point, handle) };
        if descriptors.set != vk::DescriptorSet::null() {
            let (layout, sets) = (descriptors.layout, [descriptors.set]);
            unsafe {
                self.device.cmd_bind_descriptor_sets(self.handle, bind_point, layout, 0, &sets, &[])
            };
        }
    }

    /// Sets push constants, from offset 0.
    pub fn push<T: Pod>(self, pipeline: Pipeline, values: &[T]) {
        let (layout, stages) = (pipeline.descriptors.layout, vk::ShaderStageFlags::ALL);
        let bytes = bytemuck::cast_slice(values);
        unsafe { self.device.cmd_push_constants(self.handle, layout, stages, 0, bytes) };
    }

    /// Binds a compute pipeline and dispatches it.
    pub fn dispatch(self, pipeline: Pipeline, [x, y, z]: [u32; 3]) {
        self.bind(pipeline);
        unsafe { self.device.cmd_dispatch(self.handle, x, y, z) };
    }

    /// Binds vertex buffer 0.
    pub fn vertices(self, buffer: Buffer) {
        unsafe { self.device.cmd_bind_vertex_buffers(self.handle, 0, &[buffer.handle], &[0]) };
    }

    /// Binds a graphics pipeline and draws.
    pub fn draw(self, pipeline: Pipeline, vertices: u32, instances: u32) {
        self.bind(pipeline);
        unsafe { self.device.cmd_draw(self.handle, vertices, instances, 0, 0) };
    }

    /// Binds a graphics pipeline and draws a whole buffer of 32-bit indices.
    pub fn draw_indexed(self, pipeline: Pipeline, indices: Buffer, instances: u32) {
        self.bind(pipeline);
        unsafe {
            self.device.cmd_bind_index_buffer(
                self.handle,
                indices.handle,
                0,
                vk::IndexType::UINT32,
            );
            self.device.cmd_draw_indexed(self.handle, indices.size as u32 / 4, instances, 0, 0, 0);
        }
    }

    /// Binds a mesh pipeline and launches workgroups of its first stage.
    pub fn draw_meshes(self, gpu: &Gpu, pipeline: Pipeline, [x, y, z]: [u32; 3]) {
        self.bind(pipeline);
        unsafe { gpu.meshes.cmd_draw_mesh_tasks(self.handle, x, y, z) };
    }

    /// Fills a buffer with one word.
    pub fn fill(self, buffer: Buffer, word: u32) {
        unsafe { self.device.cmd_fill_buffer(self.handle, buffer.handle, 0, vk::WHOLE_SIZE, word) };
    }

    /// Clears a whole colour image. `T` is `f32`, `u32` or `i32`, as its format needs.
    pub fn clear<T: Pod>(self, image: Image, color: [T; 4]) {
        let color = vk::ClearColorValue { uint32: color.map(bytemuck::cast) };
        let (layout, ranges) = (vk::ImageLayout::GENERAL, [image.range()]);
        unsafe {
            self.device.cmd_clear_color_image(self.handle, image.handle, layout, &color, &ranges)
        };
    }

    /// Stretches one whole mip level onto another.
    pub fn blit(self, source: (Image, u32), target: (Image, u32), filter: vk::Filter) {
        let corners = |(image, mip): (Image, u32)| {
            let [x, y, z] = image.extent(mip).map(|size| size as i32);
            [vk::Offset3D::default(), vk::Offset3D { x, y, z }]
        };
        let regions = [vk::ImageBlit {
            src_subresource: source.0.level(source.1),
            src_offsets: corners(source),
            dst_subresource: target.0.level(target.1),
            dst_offsets: corners(target),
        }];
        let (from, to, layout) = (source.0.handle, target.0.handle, vk::ImageLayout::GENERAL);
        unsafe {
            self.device.cmd_blit_image(self.handle, from, layout, to, layout, &regions, filter)
        };
    }
}
