//! Building, updating, copying and serializing structures, on the device and on the host.

use ash::vk::{
    self, AccelerationStructureTypeKHR as Level, BuildAccelerationStructureFlagsKHR as Flags,
    CopyAccelerationStructureModeKHR as Mode, Format as F, Handle, QueryType,
};
use bytemuck::cast_slice;
use harness::{Buffer, Build, BuildInfo, Geometry, Gpu, Instance, Random, Setup, Structure};

use super::{Ray, depth, query, scene_of, triangle_at};

pub(super) fn serialize(gpu: &Gpu, source: Structure) -> Buffer {
    let size =
        gpu.query_structure(source, QueryType::ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR);
    let data = gpu.zeroed_buffer(size as usize);
    let info = vk::CopyAccelerationStructureToMemoryInfoKHR::default()
        .mode(Mode::SERIALIZE)
        .src(source.handle)
        .dst(vk::DeviceOrHostAddressKHR { device_address: gpu.address(data) });
    gpu.submit(|it| unsafe {
        gpu.structures.cmd_copy_acceleration_structure_to_memory(it.handle, &info)
    });
    data
}

pub(super) fn deserialize(gpu: &Gpu, data: Buffer, target: Structure) -> Structure {
    let info = vk::CopyMemoryToAccelerationStructureInfoKHR::default()
        .mode(Mode::DESERIALIZE)
        .src(vk::DeviceOrHostAddressConstKHR { device_address: gpu.address(data) })
        .dst(target.handle);
    gpu.submit(|it| unsafe {
        gpu.structures.cmd_copy_memory_to_acceleration_structure(it.handle, &info)
    });
    target
}

#[test]
fn vertices_may_have_any_of_the_formats_that_direct3d_has() {
    // The corners are (0, 0), (1, 0) and (0, 1), and z is 1 if the format has one.
    let formats: [(F, &[u8], usize); 12] = [
        (F::R32G32_SFLOAT, &1f32.to_le_bytes(), 2),
        (F::R32G32B32_SFLOAT, &1f32.to_le_bytes(), 3),
        (F::R16G16_SFLOAT, &[0, 0x3c], 2),
        (F::R16G16B16A16_SFLOAT, &[0, 0x3c], 4),
        (F::R16G16_SNORM, &[0xff, 0x7f], 2),
        (F::R16G16B16A16_SNORM, &[0xff, 0x7f], 4),
        (F::R16G16_UNORM, &[0xff, 0xff], 2),
        (F::R16G16B16A16_UNORM, &[0xff, 0xff], 4),
        (F::R8G8_SNORM, &[0x7f], 2),
        (F::R8G8B8A8_SNORM, &[0x7f], 4),
        (F::R8G8_UNORM, &[0xff], 2),
        (F::R8G8B8A8_UNORM, &[0xff], 4),
    ];
    let corners = [[0, 0, 1, 0], [1, 0, 1, 0], [0, 1, 1, 0]];
    let plain = formats.map(|(format, one, count)| {
        let bytes = |bit: u8| one.iter().map(move |byte| byte * bit);
        let data = corners.into_iter().flat_map(|it| it.into_iter().take(count).flat_map(bytes));
        (format, Vec::from_iter(data), count > 2)
    });
    let words =
        corners.map(|[x, y, z, _]| 1023 * (u32::from(x) | u32::from(y) << 10 | u32::from(z) << 20));
    let packed = (F::A2B10G10R10_UNORM_PACK32, cast_slice(&words).to_vec(), true);
    Setup::new().once(|gpu| {
        for (format, bytes, has_z) in plain.into_iter().chain([packed]) {
            let data = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
                .vertex_format(format)
                .vertex_data(gpu.build_input(&bytes))
                .vertex_stride(bytes.len() as u64 / 3)
                .max_vertex(2)
                .index_type(vk::IndexType::NONE_KHR);
            let scene = scene_of(gpu, gpu.bottom_level(Geometry::triangles(data, 1)));
            let rays = [0.49, 0.51].map(|at| Ray { origin: [at, at, -1.0], ..Ray::ALONG_Z });
            let hits = query(gpu, scene.binding(), &rays);
            assert_eq!([hits[0].t, hits[1].t], [1.0 + f32::from(has_z), 0.0], "{format:?}");
        }
    });
}

#[test]
fn a_range_offsets_indices_vertices_and_the_transform() {
    Setup::new().once(|gpu| {
        let corners = [triangle_at(1.0), triangle_at(2.0), triangle_at(3.0)].concat();
        let rows = |z| [[1f32, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, z]];
        let data = unsafe { gpu.triangles(&corners).info.geometry.triangles }
            .index_type(vk::IndexType::UINT16)
            .index_data(gpu.build_input(&[0u16, 1, 2, 3, 4, 5]))
            .transform_data(gpu.build_input(&[rows(10.0), rows(20.0)]));
        let mut geometry = Geometry::triangles(data, 1);
        geometry.range = geometry.range.primitive_offset(6).first_vertex(3).transform_offset(48);
        assert_eq!(depth(gpu, scene_of(gpu, gpu.bottom_level(geometry))), 23.0);
    });
}

#[test]
fn only_the_first_vertex_need_be_inside_the_buffer() {
    Setup::new().unvalidated().once(|gpu| {
        let mut data = unsafe { gpu.triangles(&triangle_at(2.0)).info.geometry.triangles };
        unsafe { data.vertex_data.device_address -= 5 * data.vertex_stride };
        let mut geometry = Geometry::triangles(data, 1);
        geometry.range.first_vertex = 5;
        assert_eq!(depth(gpu, scene_of(gpu, gpu.bottom_level(geometry))), 2.0);
    });
}

#[test]
fn over_a_million_structures_may_exist_at_once() {
    Setup::new().unvalidated().once(|gpu| {
        let model = gpu.bottom_level(gpu.triangles(&triangle_at(2.0)));
        let info = vk::AccelerationStructureCreateInfoKHR::default().ty(model.level);
        let info = info.buffer(model.buffer.handle).size(model.buffer.size as u64);
        let create = |_| unsafe { gpu.structures.create_acceleration_structure(&info, None) };
        let aliases: Vec<_> = (0..1_100_000).map(create).collect::<Result<_, _>>().unwrap();
        assert_eq!(depth(gpu, scene_of(gpu, model)), 2.0);
        for alias in aliases {
            unsafe { gpu.structures.destroy_acceleration_structure(alias, None) };
        }
    });
}

#[test]
fn an_update_moves_primitives_in_place_or_into_another_structure() {
    Setup::new().run(|gpu| {
        let layers = |first: f32| {
            let corners = Vec::from_iter((0..100).flat_map(|z| triangle_at(first + z as f32)));
            BuildInfo::new(&[gpu.triangles(&corners)]).allow(Flags::ALLOW_UPDATE)
        };
        let model = gpu.structure(&layers(1.0));
        gpu.refit(model, &layers(500.0));
        let target = gpu.unbuilt_structure(model.level, model.buffer.size as u64);
        let update = Build { target, ..gpu.prepare_update(model, &layers(900.0)) };
        gpu.submit(|commands| gpu.record_builds(commands, &[update]));
        assert_eq!([model, target].map(|it| depth(gpu, scene_of(gpu, it))), [500.0, 900.0]);

        let instances = |model, z| {
            let instance = Instance::of(model).moved([0.0, 0.0, z]);
            BuildInfo::new(&[gpu.instances(&[instance])]).allow(Flags::ALLOW_UPDATE)
        };
        let scene = gpu.structure(&instances(model, 0.0));
        gpu.refit(scene, &instances(target, 7.0));
        assert_eq!(depth(gpu, scene), 907.0);
    });
}

#[test]
fn one_command_builds_many_structures() {
    Setup::new().threads(3).once(|gpu| {
        let prepare =
            |z| gpu.prepare_build(&BuildInfo::new(&[gpu.triangles(&triangle_at(z as f32))]));
        let builds: Vec<_> = (1..=12).map(prepare).collect();
        gpu.submit(|commands| gpu.record_builds(commands, &builds));
        let depths = builds.iter().map(|build| depth(gpu, scene_of(gpu, build.target)) as i32);
        assert_eq!(Vec::from_iter(depths), Vec::from_iter(1..=12));
    });
}

#[test]
fn a_compacted_structure_takes_at_most_100_bytes_a_triangle() {
    const COUNT: usize = 5000;
    Setup::new().once(|gpu| {
        let corners = Random::new(1).floats(9 * COUNT, -1.0, 1.0);
        let info = BuildInfo::new(&[gpu.triangles(cast_slice(&corners))]);
        let model = gpu.structure(&info.allow(Flags::ALLOW_COMPACTION));
        let compacted = gpu.compacted(model);
        assert!(compacted.buffer.size <= 100 * COUNT, "{}", compacted.buffer.size);
        let depths =
            [model, compacted, gpu.cloned(compacted)].map(|it| depth(gpu, scene_of(gpu, it)));
        assert!(depths[0] > 0.0 && depths == [depths[0]; 3], "{depths:?}");
    });
}

#[test]
fn a_serialized_scene_comes_back_with_the_addresses_that_are_put_in_its_list() {
    Setup::new().run(|gpu| {
        let model = gpu.bottom_level(gpu.triangles(&triangle_at(2.0)));
        let scene = scene_of(gpu, model);
        let [model_data, scene_data] = [model, scene].map(|it| serialize(gpu, it));
        let header = gpu.read::<u64>(scene_data);
        assert_eq!([header[4], header[6], header[7]], [scene_data.size as u64, 1, model.address]);
        let version: [u8; 32] = cast_slice(&header[..4]).try_into().unwrap();
        let compatibility = |version| unsafe {
            let info = vk::AccelerationStructureVersionInfoKHR::default().version_data(version);
            gpu.structures.get_device_acceleration_structure_compatibility(&info)
        };
        assert_eq!(compatibility(&version), vk::AccelerationStructureCompatibilityKHR::COMPATIBLE);
        assert_eq!(
            compatibility(&[7; 32]),
            vk::AccelerationStructureCompatibilityKHR::INCOMPATIBLE
        );

        gpu.mapped(model.buffer, |bytes| bytes.fill(0));
        let room = |level, data| gpu.unbuilt_structure(level, gpu.read::<u64>(data)[5]);
        let model = deserialize(gpu, model_data, room(Level::BOTTOM_LEVEL, model_data));
        gpu.write(scene_data, &[&header[..7], &[model.address]].concat());
        assert_eq!(
            depth(gpu, deserialize(gpu, scene_data, room(Level::TOP_LEVEL, scene_data))),
            2.0
        );
    });
}

#[test]
fn an_indirect_build_takes_its_ranges_from_a_buffer() {
    Setup::new().once(|gpu| {
        let corners = [triangle_at(1.0), triangle_at(3.0), triangle_at(2.0)].concat();
        let build = gpu.prepare_build(&BuildInfo::new(&[gpu.triangles(&corners)]));
        let range = gpu.address(gpu.buffer(&[1u32, 36, 0, 0]));
        build.with_info(|info| {
            gpu.submit(|commands| unsafe {
                let structures = &gpu.structures;
                structures.cmd_build_acceleration_structures_indirect(
                    commands.handle,
                    &[info],
                    &[range],
                    &[16],
                    &[&[3]],
                );
            });
        });
        assert_eq!(depth(gpu, scene_of(gpu, build.target)), 3.0);
    });
}

#[test]
fn the_host_builds_from_its_own_memory_and_names_structures_by_their_handles() {
    fn on_host<T>(data: &[T]) -> vk::DeviceOrHostAddressConstKHR {
        vk::DeviceOrHostAddressConstKHR { host_address: data.as_ptr().cast() }
    }
    Setup::new().unvalidated().once(|gpu| {
        let build = |geometry: Geometry| {
            let info = BuildInfo::new(&[geometry]);
            let mut scratch = vec![0u8; gpu.sizes(&info).build_scratch_size as usize];
            let build = Build { scratch: scratch.as_mut_ptr() as u64, ..gpu.prepare_build(&info) };
            let built = build.with_info(|info| unsafe {
                let now = vk::DeferredOperationKHR::null();
                gpu.structures.build_acceleration_structures(now, &[info], &[&[geometry.range]])
            });
            built.map(|()| build.target).unwrap()
        };
        let corners = triangle_at(2.0);
        let data = unsafe { gpu.triangles(&corners).info.geometry.triangles };
        let model = build(Geometry::triangles(data.vertex_data(on_host(&corners)), 1));
        // The first handle is wild, and so its instance is empty.
        let instances = [0xbad0, model.handle.as_raw()].map(Instance::at_address);
        let data = vk::AccelerationStructureGeometryInstancesDataKHR::default();
        let scene = build(Geometry::instances(data.data(on_host(&instances)), 2));
        let hit = query(gpu, scene.binding(), &[Ray::ALONG_Z])[0];
        assert_eq!((hit.t, hit.instance), (2.0, 1));
    });
}
