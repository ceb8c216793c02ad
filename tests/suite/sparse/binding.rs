//! Block shapes, mip tails, aliases, and binds that are refused.

use ash::vk::{self, Format as F, ImageCreateFlags as Flags, ImageType};
use harness::{Gpu, Image, ImageInfo, Setup, messages};

use super::{BLOCK_SIZE, Chequered, GENERAL, R32_UINT, assert_same, label, texels};

/// A bind of a box of mip level 0 and layer 0.
fn bind(
    [x, y, z]: [i32; 3],
    [width, height, depth]: [u32; 3],
    memory: vk::DeviceMemory,
) -> vk::SparseImageMemoryBind {
    vk::SparseImageMemoryBind::default()
        .subresource(vk::ImageSubresource::default().aspect_mask(vk::ImageAspectFlags::COLOR))
        .offset(vk::Offset3D { x, y, z })
        .extent(vk::Extent3D { width, height, depth })
        .memory(memory)
}

/// The four texels of an `R32_UINT` image from one on, along x.
fn four_texels(gpu: &Gpu, image: Image, [x, y, z]: [i32; 3]) -> Vec<u32> {
    let buffer = gpu.buffer(&[u32::MAX; 4]);
    let region = vk::BufferImageCopy::default()
        .image_subresource(image.level(0))
        .image_offset(vk::Offset3D { x, y, z })
        .image_extent(vk::Extent3D { width: 4, height: 1, depth: 1 });
    gpu.submit(|it| unsafe {
        it.device.cmd_copy_image_to_buffer(
            it.handle,
            image.handle,
            GENERAL,
            buffer.handle,
            &[region],
        )
    });
    gpu.read(buffer)
}

#[test]
fn blocks_have_the_standard_shapes() {
    // 3D, and 2D with 1, 2, 4 and 8 samples.
    let tables = [
        (F::R8_UINT, [64, 32, 32], [[256, 256], [128, 256], [128, 128], [64, 128]]),
        (F::R16_UINT, [32, 32, 32], [[256, 128], [128, 128], [128, 64], [64, 64]]),
        (F::R32_UINT, [32, 32, 16], [[128, 128], [64, 128], [64, 64], [32, 64]]),
        (F::R32G32_UINT, [32, 16, 16], [[128, 64], [64, 64], [64, 32], [32, 32]]),
        (F::R32G32B32A32_UINT, [16, 16, 16], [[64, 64], [32, 64], [32, 32], [16, 32]]),
    ];
    Setup::new().once(|gpu| {
        let shapes = |format, ty, samples| unsafe {
            let (samples, usage) =
                (vk::SampleCountFlags::from_raw(samples), vk::ImageUsageFlags::SAMPLED);
            let all = gpu.instance.get_physical_device_sparse_image_format_properties(
                gpu.physical,
                format,
                ty,
                samples,
                usage,
                vk::ImageTiling::OPTIMAL,
            );
            Vec::from_iter(
                all.iter().map(|it| it.image_granularity).map(|it| [it.width, it.height, it.depth]),
            )
        };
        for (format, volume, flat) in tables {
            assert_eq!(shapes(format, ImageType::TYPE_3D, 1), [volume]);
            for (samples, [width, height]) in [1, 2, 4, 8].into_iter().zip(flat) {
                assert_eq!(shapes(format, ImageType::TYPE_2D, samples), [[width, height, 1]]);
            }
        }
        assert_eq!(shapes(F::ASTC_10X5_SRGB_BLOCK, ImageType::TYPE_2D, 1), [[640, 320, 1]]);
        assert_eq!(
            shapes(F::D32_SFLOAT_S8_UINT, ImageType::TYPE_2D, 1),
            [[128, 128, 1], [256, 256, 1]]
        );
        assert!(shapes(F::G8B8G8R8_422_UNORM, ImageType::TYPE_2D, 1).is_empty());
    });
}

#[test]
fn each_layer_has_a_tail_for_the_levels_that_are_smaller_than_a_block() {
    Setup::new().once(|gpu| {
        let info = ImageInfo::flat(R32_UINT, [600, 256]).mips(10).layers(2);
        let chequered @ Chequered { image, .. } = Chequered::new(gpu, info);
        assert_eq!(gpu.sparse_requirements(image)[0].image_mip_tail_first_lod, 3);
        (0..10).for_each(|mip| {
            gpu.upload(image, mip, &texels(image, mip, |at| label(at) + (mip << 24)))
        });
        for mip in 0..10 {
            assert_same(
                &gpu.download(image, mip),
                &chequered.contents(mip, |at| label(at) + (mip << 24)),
            );
        }
    });
}

#[test]
fn a_block_of_memory_shows_the_same_texels_wherever_it_is_bound() {
    Setup::new().once(|gpu| {
        let info =
            |extent| ImageInfo::volume(R32_UINT, extent).flags(Flags::SPARSE_ALIASED).sparse();
        let (first, second) = (gpu.image(info([64, 64, 16])), gpu.image(info([96, 32, 48])));
        let memory = gpu.block_memory(first, 4);
        gpu.bind_boxes(first, &[bind([0; 3], [64, 64, 16], memory)]).unwrap();
        gpu.upload(first, 0, &texels(first, 0, label));
        let moved = |memory, block| {
            let bind = bind([64, 0, 16], [32, 32, 16], memory).memory_offset(block * BLOCK_SIZE);
            gpu.bind_boxes(second, &[bind]).unwrap();
            four_texels(gpu, second, [62, 5, 19])
        };
        // Blocks take memory along x first.
        assert_eq!(moved(memory, 1), [0, 0, label([32, 5, 3]), label([33, 5, 3])]);
        assert_eq!(moved(memory, 2), [0, 0, label([0, 37, 3]), label([1, 37, 3])]);
        assert_eq!(moved(vk::DeviceMemory::null(), 0), [0; 4]);
    });
}

#[test]
fn a_volume_may_be_far_larger_than_memory() {
    Setup::new().run(|gpu| {
        let image = gpu.image(ImageInfo::volume(R32_UINT, [4096; 3]).sparse());
        gpu.bind_boxes(
            image,
            &[bind([4064, 4064, 4080], [32, 32, 16], gpu.block_memory(image, 1))],
        )
        .unwrap();
        let source = "
            layout(binding = 0, r32ui) uniform uimage3D image;
            void main() {
                int x = int(gl_GlobalInvocationID.x);
                imageStore(image, ivec3(4062 + x, 4095, 4095), uvec4(7 + x));
            }";
        gpu.dispatch(source, &[gpu.view(image.whole()).storage()], [4, 1, 1]);
        assert_eq!(four_texels(gpu, image, [4062, 4095, 4095]), [0, 0, 9, 10]);
    });
}

#[test]
fn a_bind_outside_its_image_or_memory_is_refused_and_changes_nothing() {
    Setup::new().unvalidated().once(|gpu| {
        let image = gpu.image(ImageInfo::flat(R32_UINT, [300, 128]).mips(3).sparse());
        let memory = gpu.block_memory(image, 2);
        let good = bind([0; 3], [128, 128, 1], memory);
        let elsewhere = |subresource| good.subresource(subresource);
        for (bad, words) in [
            (bind([384, 0, 0], [128, 128, 1], memory), "not whole sparse blocks"),
            (bind([-128, 0, 0], [128, 128, 1], memory), "not whole sparse blocks"),
            (bind([128, 0, 0], [u32::MAX - 127, 128, 1], memory), "not whole sparse blocks"),
            (bind([64, 0, 0], [64, 128, 1], memory), "not whole sparse blocks"),
            (bind([0, 0, 1], [128, 128, 1], memory), "not whole sparse blocks"),
            (bind([0; 3], [300, 128, 1], memory), "196608 bytes at offset 0"),
            (good.memory_offset(u64::MAX - BLOCK_SIZE + 1), "65536 bytes at offset"),
            (elsewhere(good.subresource.mip_level(2)), "mip 2 is in the mip tail"),
            (elsewhere(good.subresource.array_layer(1)), "no mip 0 of layer 1"),
            (elsewhere(good.subresource.aspect_mask(vk::ImageAspectFlags::DEPTH)), "DEPTH"),
        ] {
            let (result, lines) = messages(|| gpu.bind_boxes(image, &[good, bad]));
            assert_eq!(result, Err(vk::Result::ERROR_VALIDATION_FAILED_EXT), "{bad:?}");
            assert!(lines[0].contains(words), "{lines:?}");
        }
        let size = unsafe { gpu.device.get_image_memory_requirements(image.handle) }.size;
        let past_the_end = vk::SparseMemoryBind::default().resource_offset(size).size(BLOCK_SIZE);
        assert!(messages(|| gpu.bind_opaque(image, &[past_the_end.memory(memory)])).0.is_err());
        gpu.submit(|commands| commands.clear(image, [7_u32; 4]));
        assert_eq!(four_texels(gpu, image, [0; 3]), [0; 4]);
    });
}

#[test]
fn memory_that_is_freed_while_an_image_has_it_goes_to_no_other_allocation() {
    Setup::new().unvalidated().once(|gpu| {
        let info = ImageInfo::flat(R32_UINT, [128, 128]).sparse();
        let [careless, other] = [info; 2].map(|info| gpu.image(info));
        let [_neighbour, freed] = [(); 2].map(|()| gpu.block_memory(careless, 1));
        gpu.bind_boxes(careless, &[bind([0; 3], [128, 128, 1], freed)]).unwrap();
        gpu.destroy(freed);
        gpu.bind_blocks(other, |_, _| true);
        gpu.submit(|commands| commands.clear(other, [1_u32; 4]));
        gpu.submit(|commands| commands.clear(careless, [2_u32; 4]));
        assert_eq!(four_texels(gpu, other, [0; 3]), [1; 4]);
    });
}

#[test]
fn checked_mode_tells_unbound_blocks_from_mistakes() {
    let source = "
        layout(binding = 0, r32ui) uniform uimage2D image;
        layout(binding = 1) buffer Result { uint result; };
        void main() { result = imageLoad(image, ivec2(130, 0)).x; }";
    Setup::new().unvalidated().setting("TUFF_CHECK", 1).once(|gpu| {
        let reports = |image: Image| {
            let bindings = [gpu.view(image.whole()).storage(), gpu.zeroed_buffer(4).storage()];
            messages(|| gpu.dispatch(source, &bindings, [1; 3])).1.concat()
        };
        let info = ImageInfo::flat(R32_UINT, [256, 128]);
        let image = gpu.image(info.sparse());
        assert_eq!(reports(image), "");
        gpu.bind_blocks(image, |_, _| true);
        assert!(reports(image).starts_with("undefined-contents"));
        assert!(
            reports(gpu.image(info.flags(Flags::SPARSE_BINDING))).starts_with("unbound-memory")
        );
    });
}
