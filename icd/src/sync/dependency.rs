//! The barriers of both forms of synchronization commands, as one kind of dependency.

use ash::vk;
use tuff_device::command::{Barrier, Covered, Dependency, Scope};

use tuff_device::{Device, structures};

use crate::abi::{Chain, Handle, slice};
use crate::address::AddressRange;

structures! {
    MemoryRangeBarriersInfoKHR = 1_000_318_004 { u32: count; *const MemoryRangeBarrierKHR: barriers; }
    MemoryRangeBarrierKHR = 1_000_318_005 {
        vk::PipelineStageFlags2: src_stage_mask;
        vk::AccessFlags2: src_access_mask;
        vk::PipelineStageFlags2: dst_stage_mask;
        vk::AccessFlags2: dst_access_mask;
        [u32; 2]: families;
        AddressRange: range;
        u32: flags;
    }
}

/// The two scopes of a barrier of the second form.
macro_rules! scopes {
    ($barrier:expr) => {
        [
            Scope::new($barrier.src_stage_mask, $barrier.src_access_mask),
            Scope::new($barrier.dst_stage_mask, $barrier.dst_access_mask),
        ]
    };
}
pub(crate) use scopes;

/// Converts the three lists of either form, whose members have the same names. A barrier on a null
/// handle covers nothing, and is left out.
macro_rules! barriers {
    ($memory:expr, $buffers:expr, $images:expr, |$it:ident| $scopes:expr) => {{
        let memory =
            $memory.iter().map(|$it| Barrier { scopes: $scopes, covered: Covered::Everything });
        let buffers = $buffers.iter().filter_map(|$it| {
            let covered = Covered::Buffer {
                buffer: $it.buffer.optional()?.clone(),
                offset: $it.offset,
                size: $it.size,
                families: [$it.src_queue_family_index, $it.dst_queue_family_index],
            };
            Some(Barrier { scopes: $scopes, covered })
        });
        let images = $images.iter().filter_map(|$it| {
            let covered = Covered::Image {
                image: $it.image.optional()?.clone(),
                range: $it.subresource_range,
                layouts: [$it.old_layout, $it.new_layout],
                families: [$it.src_queue_family_index, $it.dst_queue_family_index],
            };
            Some(Barrier { scopes: $scopes, covered })
        });
        memory.chain(buffers).chain(images).collect::<Vec<_>>()
    }};
}

/// The dependency of a command of Vulkan 1.0, whose barriers all have the same stages.
pub(super) unsafe fn dependency(
    [first, second]: [vk::PipelineStageFlags; 2],
    flags: vk::DependencyFlags,
    memory: &[vk::MemoryBarrier<'_>],
    buffers: &[vk::BufferMemoryBarrier<'_>],
    images: &[vk::ImageMemoryBarrier<'_>],
) -> Dependency {
    let scopes = |before, after| [Scope::widen(first, before), Scope::widen(second, after)];
    let mut barriers =
        barriers!(memory, buffers, images, |it| scopes(it.src_access_mask, it.dst_access_mask));
    if barriers.is_empty() {
        let none = vk::AccessFlags::NONE;
        barriers.push(Barrier { scopes: scopes(none, none), covered: Covered::Everything });
    }
    Dependency { flags, barriers }
}

pub(super) unsafe fn dependency2(
    commands: vk::CommandBuffer,
    info: &vk::DependencyInfo<'_>,
) -> Dependency {
    let memory = slice(info.p_memory_barriers, info.memory_barrier_count);
    let buffers = slice(info.p_buffer_memory_barriers, info.buffer_memory_barrier_count);
    let images = slice(info.p_image_memory_barriers, info.image_memory_barrier_count);
    let mut barriers = barriers!(memory, buffers, images, |it| scopes!(it));
    if let Some(ranges) = info.find::<MemoryRangeBarriersInfoKHR>() {
        let ranges = slice(ranges.barriers, ranges.count).iter();
        barriers.extend(ranges.filter_map(|it| range_barrier(&commands.object().device, it)));
    }
    Dependency { flags: info.dependency_flags, barriers }
}

fn range_barrier(device: &Device, barrier: &MemoryRangeBarrierKHR) -> Option<Barrier> {
    let MemoryRangeBarrierKHR { range, families, .. } = *barrier;
    let (buffer, offset) = range.place(device).ok()?;
    let covered = Covered::Buffer { buffer, offset, size: range.size, families };
    Some(Barrier { scopes: scopes!(barrier), covered })
}
