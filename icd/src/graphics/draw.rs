//! Vertex and index buffers, and the draw commands.

use ash::vk;
use tuff_device::command::{BufferRange, Command, DrawKind, IndirectDraws};
use tuff_device::graphics::{DrawArguments, Setting};

use super::dynamic_state::set;
use crate::abi::{Handle, entry_points, record, slice, strided};

entry_points!(
    unsafe fn vkCmdBindVertexBuffers(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        buffers: *const vk::Buffer,
        offsets: *const u64,
    ) {
        let none = std::ptr::null();
        vkCmdBindVertexBuffers2(commands, first, count, buffers, offsets, none, none);
    }

    #[from(V1_3, EXT_extended_dynamic_state, EXT_shader_object)]
    unsafe fn vkCmdBindVertexBuffers2(
        commands: vk::CommandBuffer,
        first: u32,
        count: u32,
        buffers: *const vk::Buffer,
        offsets: *const u64,
        sizes: *const u64,
        strides: *const u64,
    ) {
        for (binding, range) in (first as usize..).zip(ranges(count, buffers, offsets, sizes)) {
            record(commands, Command::BindVertexBuffer { binding, range });
        }
        for (binding, &stride) in (first as usize..).zip(slice(strides, count)) {
            set(commands, Setting::VertexStride(binding, stride as u32));
        }
    }

    unsafe fn vkCmdBindIndexBuffer(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        index_type: vk::IndexType,
    ) {
        vkCmdBindIndexBuffer2(commands, buffer, offset, vk::WHOLE_SIZE, index_type);
    }

    #[from(V1_4, KHR_maintenance5)]
    unsafe fn vkCmdBindIndexBuffer2(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        size: u64,
        index_type: vk::IndexType,
    ) {
        let range = range(buffer, offset, size);
        record(commands, Command::BindIndexBuffer { range, index_type });
    }

    #[from(EXT_primitive_restart_index)]
    unsafe fn vkCmdSetPrimitiveRestartIndexEXT(commands: vk::CommandBuffer, index: u32) {
        record(commands, Command::SetRestartIndex(index));
    }

    unsafe fn vkCmdDraw(
        commands: vk::CommandBuffer,
        count: u32,
        instance_count: u32,
        first: u32,
        first_instance: u32,
    ) {
        let arguments =
            DrawArguments { count, instance_count, first_instance, ..DrawArguments::default() };
        draw(commands, DrawKind::Sequential, DrawArguments { base_vertex: first, ..arguments });
    }

    unsafe fn vkCmdDrawIndexed(
        commands: vk::CommandBuffer,
        count: u32,
        instance_count: u32,
        first_index: u32,
        vertex_offset: i32,
        first_instance: u32,
    ) {
        let (base_vertex, draw_index) = (vertex_offset as u32, 0);
        let arguments = DrawArguments {
            count,
            instance_count,
            first_index,
            base_vertex,
            first_instance,
            draw_index,
        };
        draw(commands, DrawKind::Indexed, arguments);
    }

    #[from(EXT_multi_draw)]
    unsafe fn vkCmdDrawMultiEXT(
        commands: vk::CommandBuffer,
        draw_count: u32,
        draws: *const vk::MultiDrawInfoEXT,
        instance_count: u32,
        first_instance: u32,
        stride: u32,
    ) {
        for (draw_index, info) in (0..).zip(strided(draws, draw_count, stride as usize)) {
            let arguments = DrawArguments {
                count: info.vertex_count,
                instance_count,
                first_index: 0,
                base_vertex: info.first_vertex,
                first_instance,
                draw_index,
            };
            draw(commands, DrawKind::Sequential, arguments);
        }
    }

    #[from(EXT_multi_draw)]
    unsafe fn vkCmdDrawMultiIndexedEXT(
        commands: vk::CommandBuffer,
        draw_count: u32,
        draws: *const vk::MultiDrawIndexedInfoEXT,
        instance_count: u32,
        first_instance: u32,
        stride: u32,
        vertex_offset: Option<&i32>,
    ) {
        for draw_index in 0..draw_count {
            // With a common vertex offset, the last structure may end before its own.
            let info = draws.byte_add(draw_index as usize * stride as usize);
            let arguments = DrawArguments {
                count: (*info).index_count,
                instance_count,
                first_index: (*info).first_index,
                base_vertex: vertex_offset.map_or_else(|| (*info).vertex_offset, |&all| all) as u32,
                first_instance,
                draw_index,
            };
            draw(commands, DrawKind::Indexed, arguments);
        }
    }

    unsafe fn vkCmdDrawIndirect(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        count: u32,
        stride: u32,
    ) {
        let none = vk::Buffer::null();
        vkCmdDrawIndirectCount(commands, buffer, offset, none, 0, count, stride);
    }

    unsafe fn vkCmdDrawIndexedIndirect(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        count: u32,
        stride: u32,
    ) {
        let none = vk::Buffer::null();
        vkCmdDrawIndexedIndirectCount(commands, buffer, offset, none, 0, count, stride);
    }

    #[from(V1_2, KHR_draw_indirect_count, AMD_draw_indirect_count)]
    unsafe fn vkCmdDrawIndirectCount(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        count_buffer: vk::Buffer,
        count_offset: u64,
        max_count: u32,
        stride: u32,
    ) {
        let draws = indirect((buffer, offset), (count_buffer, count_offset), max_count, stride);
        record(commands, Command::DrawIndirect { kind: DrawKind::Sequential, draws });
    }

    #[from(V1_2, KHR_draw_indirect_count, AMD_draw_indirect_count)]
    unsafe fn vkCmdDrawIndexedIndirectCount(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        count_buffer: vk::Buffer,
        count_offset: u64,
        max_count: u32,
        stride: u32,
    ) {
        let draws = indirect((buffer, offset), (count_buffer, count_offset), max_count, stride);
        record(commands, Command::DrawIndirect { kind: DrawKind::Indexed, draws });
    }

    #[from(EXT_mesh_shader)]
    unsafe fn vkCmdDrawMeshTasksEXT(commands: vk::CommandBuffer, x: u32, y: u32, z: u32) {
        record(commands, Command::DrawMeshTasks([x, y, z]));
    }

    #[from(EXT_mesh_shader)]
    unsafe fn vkCmdDrawMeshTasksIndirectEXT(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        count: u32,
        stride: u32,
    ) {
        let none = vk::Buffer::null();
        vkCmdDrawMeshTasksIndirectCountEXT(commands, buffer, offset, none, 0, count, stride);
    }

    #[from(EXT_mesh_shader)]
    unsafe fn vkCmdDrawMeshTasksIndirectCountEXT(
        commands: vk::CommandBuffer,
        buffer: vk::Buffer,
        offset: u64,
        count_buffer: vk::Buffer,
        count_offset: u64,
        max_count: u32,
        stride: u32,
    ) {
        let draws = indirect((buffer, offset), (count_buffer, count_offset), max_count, stride);
        record(commands, Command::DrawIndirect { kind: DrawKind::MeshTasks, draws });
    }
);

unsafe fn draw(commands: vk::CommandBuffer, kind: DrawKind, arguments: DrawArguments) {
    record(commands, Command::Draw { kind, arguments });
}

unsafe fn indirect(
    (buffer, offset): (vk::Buffer, u64),
    (count_buffer, count_offset): (vk::Buffer, u64),
    max_count: u32,
    stride: u32,
) -> IndirectDraws {
    let count = count_buffer.optional().map(|buffer| (buffer.clone(), count_offset));
    IndirectDraws { buffer: buffer.shared(), offset, stride, count, max_count }
}

/// A part of a buffer, which may be null.
pub(super) unsafe fn range(buffer: vk::Buffer, offset: u64, size: u64) -> BufferRange {
    BufferRange { buffer: buffer.optional().cloned(), offset, size }
}

/// Parts of buffers from parallel arrays, of which the offsets and the sizes may be missing.
pub(super) unsafe fn ranges(
    count: u32,
    buffers: *const vk::Buffer,
    offsets: *const u64,
    sizes: *const u64,
) -> impl Iterator<Item = BufferRange> {
    let (offsets, sizes) = (slice(offsets, count), slice(sizes, count));
    slice(buffers, count).iter().enumerate().map(|(index, &buffer)| {
        let offset = offsets.get(index).copied().unwrap_or(0);
        range(buffer, offset, sizes.get(index).copied().unwrap_or(vk::WHOLE_SIZE))
    })
}
