//! Copies, clears and blits, of boxes that cut across blocks.

use ash::vk::{self, Format as F};
use harness::{ImageInfo, Random, Setup, each_engine};

use super::{Chequered, GENERAL, R32_UINT, assert_same, label, texels};

#[test]
fn a_clear_reaches_only_the_blocks_that_have_memory() {
    Setup::new().once(|gpu| {
        let volume = Chequered::new(gpu, ImageInfo::volume(F::R16_UINT, [70, 64, 66]).mips(3));
        gpu.submit(|commands| commands.clear(volume.image, [0x1234_u32; 4]));
        for mip in 0..3 {
            assert_same(&gpu.download(volume.image, mip), &volume.contents(mip, |_| 0x1234_u16));
        }
    });
}

#[test]
fn a_copy_between_blocks_of_different_shapes_turns_unbound_texels_into_zeros() {
    Setup::new().once(|gpu| {
        let source = Chequered::new(gpu, ImageInfo::volume(R32_UINT, [100, 70, 20]));
        let target = Chequered::new(gpu, ImageInfo::flat(R32_UINT, [200, 150]).layers(5));
        gpu.upload(source.image, 0, &texels(source.image, 0, label));
        let region = vk::ImageCopy {
            src_subresource: source.image.level(0),
            src_offset: vk::Offset3D { x: 3, y: 5, z: 14 },
            dst_subresource: target.image.level(0).base_array_layer(1).layer_count(4),
            dst_offset: vk::Offset3D { x: 90, y: 80, z: 0 },
            extent: vk::Extent3D { width: 95, height: 60, depth: 4 },
        };
        gpu.submit(|it| unsafe {
            it.clear(target.image, [9_u32; 4]);
            it.barrier();
            it.device.cmd_copy_image(
                it.handle,
                source.image.handle,
                GENERAL,
                target.image.handle,
                GENERAL,
                &[region],
            );
        });
        let expected = target.contents(0, |texel| match texel {
            [x @ 90..185, y @ 80..140, z @ 1..5] => {
                let from = [x - 87, y - 75, z + 13];
                if source.is_bound(0, from) { label(from) } else { 0 }
            }
            _ => 9,
        });
        assert_same(&gpu.download(target.image, 0), &expected);
    });
}

#[test]
fn a_blit_filters_across_blocks_as_if_the_unbound_ones_held_zeros() {
    let words = Random::new(3).words(1 << 16);
    let value = |[x, y, z]: [u32; 3]| words[(x + 41 * y + 1681 * z) as usize];
    each_engine(|gpu| {
        let infos = [[40, 36, 20], [45, 33, 17]].map(|it| ImageInfo::volume(F::R8G8B8A8_UNORM, it));
        let [source, target] = infos.map(|info| Chequered::new(gpu, info));
        gpu.upload(source.image, 0, &texels(source.image, 0, value));
        let plain = [gpu.image_with(infos[0], &source.contents(0, value)), gpu.image(infos[1])];
        for [from, to] in [[source.image, target.image], plain] {
            gpu.submit(|commands| commands.blit((from, 0), (to, 0), vk::Filter::LINEAR));
        }
        let filtered = gpu.download::<u32>(plain[1], 0);
        let expected = target.contents(0, |[x, y, z]| filtered[(x + 45 * (y + 33 * z)) as usize]);
        assert_same(&gpu.download(target.image, 0), &expected);
    });
}
