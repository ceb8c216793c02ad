//! Sampling, residency codes and atomics.

use ash::vk::{self, Filter, Format as F, SamplerAddressMode as Mode};
use harness::{Binding, Gpu, ImageInfo, Random, each_engine};

use super::{Chequered, assert_same, texels};

/// Runs `statement` for each `vec4 p`, which it changes, with binding 0 declared as `t`.
fn run(
    gpu: &Gpu,
    (declaration, binding): (&str, Binding),
    statement: &str,
    points: &[[f32; 4]],
) -> Vec<[f32; 4]> {
    let source = format!(
        "#extension GL_ARB_sparse_texture2 : require
        #extension GL_ARB_sparse_texture_clamp : require
        #extension GL_EXT_shader_atomic_float : require
        {declaration} t;
        layout(binding = 1) buffer Values {{ vec4 values[]; }};
        void main() {{
            vec4 p = values[gl_GlobalInvocationID.x], texel;
            {statement};
            values[gl_GlobalInvocationID.x] = p;
        }}"
    );
    let values = gpu.buffer(points);
    gpu.dispatch(&source, &[binding, values.storage()], [points.len() as u32, 1, 1]);
    gpu.read(values)
}

#[test]
fn samplers_see_zeros_in_unbound_blocks_of_every_kind_of_image() {
    let mut random = Random::new(5);
    let words = random.words(1 << 12);
    let value = |[x, y, z]: [u32; 3]| words[(x + 67 * y + 1031 * z) as usize % words.len()];
    let points = Vec::from_iter(
        (0..200).map(|_| [(); 4].map(|()| random.below(2400) as f32 / 1000.0 - 1.2)),
    );
    let flat = ImageInfo::flat(F::R8G8B8A8_UNORM, [260, 260]).mips(4);
    let cube = flat.layers(6).flags(vk::ImageCreateFlags::CUBE_COMPATIBLE);
    let volume = ImageInfo::volume(F::R8G8B8A8_UNORM, [70, 64, 33]).mips(4);
    each_engine(|gpu| {
        for (info, kind, sampler) in [
            (flat.layers(2), vk::ImageViewType::TYPE_2D_ARRAY, "sampler2DArray"),
            (cube, vk::ImageViewType::CUBE, "samplerCube"),
            (volume, vk::ImageViewType::TYPE_3D, "sampler3D"),
        ] {
            let (sparse, plain) = (Chequered::new(gpu, info), gpu.image(info));
            for mip in 0..4 {
                gpu.upload(sparse.image, mip, &texels(plain, mip, value));
                gpu.upload(plain, mip, &sparse.contents(mip, value));
            }
            let declaration = format!("layout(binding = 0) uniform {sampler}");
            for (filter, mode) in
                [(Filter::NEAREST, Mode::CLAMP_TO_BORDER), (Filter::LINEAR, Mode::REPEAT)]
            {
                let [actual, expected] = [sparse.image, plain].map(|image| {
                    let texture =
                        gpu.view(image.whole().kind(kind)).sampled(gpu.sampler(filter, mode));
                    run(
                        gpu,
                        (&declaration, texture),
                        "p = textureLod(t, p.xyz, 2 * p.w + 1)",
                        &points,
                    )
                });
                assert_same(&actual, &expected);
            }
        }
    });
}

#[test]
fn a_residency_code_tells_of_every_texel_that_has_weight() {
    each_engine(|gpu| {
        let image = gpu.image(ImageInfo::flat(F::R32_SFLOAT, [512, 256]).mips(2).sparse());
        gpu.bind_blocks(image, |mip, [x, ..]| mip == 1 || x == 0);
        gpu.submit(|commands| commands.clear(image, [8.0_f32; 4]));
        // Each point is x in texels and a level of detail, and gives residency and red.
        let ask = |call: &str, points: &[[f32; 2]]| {
            let texture =
                gpu.view(image.whole()).sampled(gpu.sampler(Filter::LINEAR, Mode::CLAMP_TO_BORDER));
            let statement = format!(
                "vec2 at = vec2(p.x / 512, 0.5); p.x = float(sparseTexelsResidentARB({call})); p.y = texel.x"
            );
            let points = Vec::from_iter(points.iter().map(|&[x, lod]| [x, lod, 0.0, 0.0]));
            let results =
                run(gpu, ("layout(binding = 0) uniform sampler2D", texture), &statement, &points);
            Vec::from_iter(results.iter().map(|it| (it[0] == 1.0, it[1])))
        };
        assert_eq!(
            ask(
                "sparseTextureLodARB(t, at, p.y, texel)",
                &[
                    [127.5, 0.0],
                    [127.75, 0.0],
                    [300.0, 0.0],
                    [300.0, 0.5],
                    [300.0, 1.0],
                    [600.0, 0.0]
                ]
            ),
            [(true, 8.0), (false, 6.0), (false, 0.0), (false, 4.0), (true, 8.0), (true, 0.0)]
        );
        assert_eq!(
            ask(
                "sparseTextureGradClampARB(t, at, vec2(0), vec2(0), p.y, texel)",
                &[[300.0, 0.0], [300.0, 1.0]]
            ),
            [(false, 0.0), (true, 8.0)]
        );
        assert_eq!(
            ask("sparseTextureGatherARB(t, at, texel)", &[[127.0, 0.0], [128.0, 0.0]]),
            [(true, 8.0), (false, 8.0)]
        );
        assert_eq!(
            ask(
                "sparseTexelFetchARB(t, ivec2(p.x, 0), int(p.y), texel)",
                &[[127.0, 0.0], [128.0, 0.0], [128.0, 1.0]]
            ),
            [(true, 8.0), (false, 0.0), (true, 8.0)]
        );
    });
}

#[test]
fn atomics_on_unbound_texels_give_zero_every_time() {
    each_engine(|gpu| {
        let volume = Chequered::new(gpu, ImageInfo::volume(F::R32_SFLOAT, [64, 32, 16]));
        gpu.submit(|commands| commands.clear(volume.image, [1.0_f32; 4]));
        let image =
            ("layout(binding = 0, r32f) uniform image3D", gpu.view(volume.image.whole()).storage());
        let statement = "ivec3 at = ivec3(p.xyz);
            p.x = imageAtomicAdd(t, at, 2.0);
            p.y = imageAtomicExchange(t, at, 5.0);
            p.z = float(sparseTexelsResidentARB(sparseImageLoadARB(t, at, texel)));
            p.w = texel.x";
        let results = run(gpu, image, statement, &[[31.0, 9.0, 15.0, 0.0], [32.0, 9.0, 15.0, 0.0]]);
        assert_eq!(results, [[1.0, 3.0, 1.0, 5.0], [0.0; 4]]);
    });
}

#[test]
fn an_unbound_compressed_block_decodes_like_a_block_of_zeros() {
    each_engine(|gpu| {
        let chequered = Chequered::new(gpu, ImageInfo::flat(F::BC1_RGB_UNORM_BLOCK, [1024, 256]));
        let red = 0xf800_u64;
        gpu.upload(chequered.image, 0, &vec![red; 256 * 64]);
        let texture =
            gpu.view(chequered.image.whole()).sampled(gpu.sampler(Filter::LINEAR, Mode::REPEAT));
        let points = [511.5, 512.0, 512.5].map(|x| [x / 1024.0, 0.5, 0.0, 0.0]);
        let colors = run(
            gpu,
            ("layout(binding = 0) uniform sampler2D", texture),
            "p = round(2 * textureLod(t, p.xy, 0))",
            &points,
        );
        assert_eq!(colors, [2.0, 1.0, 0.0].map(|red| [red, 0.0, 0.0, 2.0]));
    });
}
