//! Building acceleration structures.

use ash::vk;
use tuff_device::Result;
use tuff_device::command::RayCommand;
use tuff_device::ray::StructureBuild;
use tuff_memory::InFlight;
use tuff_ray::{Effort, Geometry, Kind, Shape, Sizes, TriangleData};

use super::host::{HostMemory, not_deferred};
use crate::abi::{Handle, entry_points, record, slice};

type Info<'a> = vk::AccelerationStructureBuildGeometryInfoKHR<'a>;
type Range = vk::AccelerationStructureBuildRangeInfoKHR;

/// The geometries, which are given in an array or by an array of pointers.
unsafe fn geometries<'a>(
    info: &Info<'a>,
) -> impl Iterator<Item = &'a vk::AccelerationStructureGeometryKHR<'a>> {
    let direct = slice(info.p_geometries, info.geometry_count);
    let pointers = slice(info.pp_geometries, info.geometry_count - direct.len() as u32);
    direct.iter().chain(pointers.iter().map(|&pointer| &*pointer))
}

/// Both members of an address's union are 64 bits, so the device's stands for the host's too.
unsafe fn shape(geometry: &vk::AccelerationStructureGeometryKHR<'_>) -> Shape {
    match geometry.geometry_type {
        vk::GeometryTypeKHR::TRIANGLES => {
            let data = &geometry.geometry.triangles;
            Shape::Triangles(TriangleData {
                format: data.vertex_format,
                vertices: data.vertex_data.device_address,
                stride: data.vertex_stride,
                max_vertex: data.max_vertex,
                index_type: data.index_type,
                indices: data.index_data.device_address,
                transform: data.transform_data.device_address,
            })
        }
        vk::GeometryTypeKHR::AABBS => {
            let data = &geometry.geometry.aabbs;
            Shape::Boxes { address: data.data.device_address, stride: data.stride }
        }
        _ => {
            let data = &geometry.geometry.instances;
            let are_pointers = data.array_of_pointers != vk::FALSE;
            Shape::Instances { address: data.data.device_address, are_pointers }
        }
    }
}

unsafe fn kind(info: &Info<'_>) -> Kind {
    match geometries(info).next().map(|first| first.geometry_type) {
        _ if info.ty == vk::AccelerationStructureTypeKHR::TOP_LEVEL => Kind::Instances,
        Some(vk::GeometryTypeKHR::AABBS) => Kind::Boxes,
        _ => Kind::Triangles,
    }
}

unsafe fn build(info: &Info<'_>, ranges: impl Iterator<Item = Range>) -> StructureBuild {
    let geometry = |(it, range): (&vk::AccelerationStructureGeometryKHR<'_>, _)| Geometry {
        shape: shape(it),
        range,
        is_opaque: it.flags.contains(vk::GeometryFlagsKHR::OPAQUE),
    };
    let is_quick = info.flags.contains(vk::BuildAccelerationStructureFlagsKHR::PREFER_FAST_BUILD);
    let is_update = info.mode == vk::BuildAccelerationStructureModeKHR::UPDATE;
    StructureBuild {
        kind: kind(info),
        effort: if is_quick { Effort::Quick } else { Effort::Thorough },
        source: is_update.then(|| info.src_acceleration_structure.shared()),
        target: info.dst_acceleration_structure.shared(),
        geometries: geometries(info).zip(ranges).map(geometry).collect(),
        scratch: info.scratch_data.device_address,
        indirect: None,
    }
}

unsafe fn builds(
    count: u32,
    infos: *const Info<'_>,
    ranges: *const *const Range,
) -> Vec<StructureBuild> {
    let each = slice(infos, count).iter().zip(slice(ranges, count));
    each.map(|(info, &ranges)| build(info, slice(ranges, info.geometry_count).iter().copied()))
        .collect()
}

entry_points!(
    #[from(KHR_acceleration_structure)]
    unsafe fn vkGetAccelerationStructureBuildSizesKHR(
        _device: vk::Device,
        _build_type: vk::AccelerationStructureBuildTypeKHR,
        info: &Info<'_>,
        counts: *const u32,
        out: &mut vk::AccelerationStructureBuildSizesInfoKHR<'_>,
    ) {
        let primitives = slice(counts, info.geometry_count).iter().copied().map(u64::from).sum();
        let sizes = Sizes::new(kind(info), primitives);
        out.acceleration_structure_size = sizes.structure;
        out.build_scratch_size = sizes.build_scratch;
        out.update_scratch_size = sizes.update_scratch;
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCmdBuildAccelerationStructuresKHR(
        command_buffer: vk::CommandBuffer,
        count: u32,
        infos: *const Info<'_>,
        ranges: *const *const Range,
    ) {
        record(command_buffer, RayCommand::Build(builds(count, infos, ranges)));
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkCmdBuildAccelerationStructuresIndirectKHR(
        command_buffer: vk::CommandBuffer,
        count: u32,
        infos: *const Info<'_>,
        addresses: *const u64,
        strides: *const u32,
        most_primitives: *const *const u32,
    ) {
        let places = slice(addresses, count).iter().zip(slice(strides, count));
        let each = slice(infos, count).iter().zip(slice(most_primitives, count)).zip(places);
        let builds = each.map(|((info, &counts), (&address, &stride))| {
            let counts = slice(counts, info.geometry_count).iter();
            let largest = counts.map(|&count| Range::default().primitive_count(count));
            StructureBuild { indirect: Some((address, stride)), ..build(info, largest) }
        });
        record(command_buffer, RayCommand::Build(builds.collect()));
    }

    #[from(KHR_acceleration_structure)]
    unsafe fn vkBuildAccelerationStructuresKHR(
        device: vk::Device,
        operation: vk::DeferredOperationKHR,
        count: u32,
        infos: *const Info<'_>,
        ranges: *const *const Range,
    ) -> Result<vk::Result> {
        let (builds, memory) = (builds(count, infos, ranges), HostMemory::of(device));
        let built = StructureBuild::run_all(&builds, device.object(), &memory, &InFlight::begin());
        not_deferred(operation, built)
    }
);
