//! Images that can have no decoded copy, whose blocks are decoded as they are read.

use ash::vk::{self, Filter, Format as F, ImageCreateFlags as Flags, SamplerAddressMode as Mode};
use harness::{Gpu, Image, ImageInfo, Random, Setup, ViewInfo, each_engine};

use super::{RED, fetch};

/// Two images with the same random blocks. The second may have aliases, and so has no copy.
fn pair(gpu: &Gpu, ImageInfo(info): ImageInfo) -> [Image; 2] {
    [info.flags, info.flags | Flags::ALIAS].map(|flags| {
        let (image, mut random) = (gpu.image(ImageInfo(info.flags(flags))), Random::new(5));
        (0..info.mip_levels).for_each(|mip| gpu.upload(image, mip, &random.words(4096)));
        image
    })
}

/// The bits of `lookup` at 64 points `p`, some of them outside the view.
fn look_up(gpu: &Gpu, view: ViewInfo, mode: Mode, kind: &str, lookup: &str) -> Vec<u32> {
    let source = format!(
        "layout(local_size_x = 64) in;
        layout(binding = 0) uniform {kind} image;
        layout(binding = 1) buffer Points {{ vec4 points[]; }};
        void main() {{
            vec3 p = points[gl_LocalInvocationIndex].xyz;
            points[gl_LocalInvocationIndex] = {lookup};
        }}"
    );
    let points = gpu.buffer(&Random::new(9).floats(256, -1.2, 1.2));
    let image = gpu.view(view).sampled(gpu.sampler(Filter::LINEAR, mode));
    gpu.dispatch(&source, &[image, points.storage()], [1; 3]);
    gpu.read(points)
}

#[test]
fn every_lookup_gives_the_same_bits_with_and_without_a_copy() {
    Setup::new().robust().run(|gpu| {
        let agree = |[with, without]: [ViewInfo; 2], mode, kind, lookup| {
            let expected = look_up(gpu, with, mode, kind, lookup);
            assert!(expected.iter().any(|&bits| bits != expected[0]));
            assert_eq!(look_up(gpu, without, mode, kind, lookup), expected, "{lookup} of {kind}");
        };
        for format in [
            F::BC1_RGB_SRGB_BLOCK,
            F::BC4_SNORM_BLOCK,
            F::BC6H_UFLOAT_BLOCK,
            F::ASTC_6X5_UNORM_BLOCK,
        ] {
            let views = pair(gpu, ImageInfo::flat(format, [23, 18]).mips(3).layers(3))
                .map(|it| it.whole().layers(1, 2));
            agree(views, Mode::CLAMP_TO_BORDER, "sampler2DArray", "textureLod(image, p, p.z + 1)");
            agree(
                views,
                Mode::REPEAT,
                "sampler2DArray",
                "texelFetch(image, ivec3(abs(p) * vec3(12, 9, 2)), 1)",
            );
        }
        let volumes = pair(gpu, ImageInfo::volume(F::BC7_UNORM_BLOCK, [9, 7, 3])).map(Image::whole);
        agree(volumes, Mode::CLAMP_TO_EDGE, "sampler3D", "textureLod(image, p, 0)");
        let cubes = pair(
            gpu,
            ImageInfo::flat(F::ETC2_R8G8B8_UNORM_BLOCK, [6, 6])
                .layers(6)
                .flags(Flags::CUBE_COMPATIBLE),
        );
        let cubes = cubes.map(|it| it.whole().kind(vk::ImageViewType::CUBE));
        agree(
            cubes,
            Mode::REPEAT,
            "samplerCube",
            "textureLod(image, p, 0) + textureGather(image, p, 1)",
        );
    });
}

#[test]
fn a_blit_gives_the_same_bits_with_and_without_a_copy() {
    each_engine(|gpu| {
        let sources = pair(gpu, ImageInfo::volume(F::BC3_UNORM_BLOCK, [14, 10, 2]));
        for extent in [[14, 10, 2], [7, 5, 1], [9, 13, 3]] {
            let [with, without] = sources.map(|source| {
                let target = gpu.image(ImageInfo::volume(F::R8G8B8A8_UNORM, extent));
                gpu.submit(|it| it.blit((source, 0), (target, 0), Filter::LINEAR));
                gpu.download::<u32>(target, 0)
            });
            assert_eq!(with, without, "{extent:?}");
        }
    });
}

#[test]
fn the_last_layer_of_an_image_that_decodes_to_8_gib_can_be_sampled() {
    Setup::new().unvalidated().run(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::ASTC_12X12_UNORM_BLOCK, [2048, 2048]).layers(256));
        let green = gpu.buffer(&[0xffff_ffff_ffff_fdfc_u64, 0xffff_0000_ffff_0000]);
        let region = vk::BufferImageCopy::default()
            .image_subresource(image.level(0).base_array_layer(255).layer_count(1))
            .image_extent(vk::Extent3D { width: 12, height: 12, depth: 1 });
        let layout = vk::ImageLayout::GENERAL;
        gpu.submit(|it| unsafe {
            it.device.cmd_copy_buffer_to_image(
                it.handle,
                green.handle,
                image.handle,
                layout,
                &[region],
            );
        });
        assert_eq!(fetch(gpu, gpu.view(image.whole().layer(255))), [0.0, 1.0, 0.0, 1.0]);
    });
}

#[test]
fn copies_take_no_room_from_allocations() {
    // The blocks take 4 MiB, and copies would take 32 more.
    Setup::new().setting("TUFF_MEMORY", "8M").once(|gpu| {
        for _ in 0..16 {
            let image = gpu.image_with(
                ImageInfo::flat(F::BC1_RGB_UNORM_BLOCK, [1024, 512]),
                &vec![RED; 256 * 128],
            );
            assert_eq!(fetch(gpu, gpu.view(image.whole())), [1.0, 0.0, 0.0, 1.0]);
        }
        gpu.zeroed_buffer(3 << 20);
    });
}
