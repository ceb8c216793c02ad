//! VK_EXT_image_2d_view_of_3d: one slice of a volume as a 2D storage or sampled image.

use ash::vk;
use harness::{FULL_SCREEN, GraphicsInfo, ImageInfo, Pass, Setup, each_engine, messages};

use super::{
    AS_DESCRIPTOR, R32_UINT, assert_only_changed, evaluate, label, labelled_volume, labels, nearest,
};

const STORAGE_2D: &str = "layout(binding = 1, r32ui) uniform uimage2D image;";
const SAMPLED_2D: &str = "layout(binding = 1) uniform usampler2D image;";

#[test]
fn the_base_array_layer_selects_a_slice_of_the_mip_level() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_DESCRIPTOR);
        let view = gpu.view(image.mip(1).layer(5));
        let run = |read, grid| evaluate(gpu, (STORAGE_2D, view.storage()), read, grid);
        assert_eq!(run("imageSize(image)[p.x]", [2, 1, 1]), [6, 3]);
        assert_eq!(run("imageLoad(image, p.xy).x", [6, 3, 1]), labels(image, 1, 5..6));
    });
}

#[test]
fn stores_and_atomics_change_only_the_slice() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_DESCRIPTOR);
        let source = "
            layout(binding = 0, r32ui) coherent uniform uimage2D image;
            void main() {
                ivec2 p = ivec2(gl_GlobalInvocationID);
                imageStore(image, p, uvec4(p.x));
                memoryBarrierImage();
                imageAtomicAdd(image, p, uint(10 * p.y));
            }";
        gpu.dispatch(source, &[gpu.view(image.mip(1).layer(7)).storage()], [6, 3, 1]);
        assert_only_changed(gpu, image, (1, 7..8), |[x, y, _]| x + 10 * y);
    });
}

#[test]
fn rows_past_the_edge_do_not_reach_the_next_slice() {
    Setup::new().robust().run(|gpu| {
        let view = gpu.view(labelled_volume(gpu, AS_DESCRIPTOR).mip(0).layer(5));
        let column = "imageLoad(image, ivec2(0, int[](-1, 5, 6, 8)[p.x])).x";
        let texels = evaluate(gpu, (STORAGE_2D, view.storage()), column, [4, 1, 1]);
        assert_eq!(texels, [0, label(0, [0, 5, 5]), 0, 0]);
    });
}

#[test]
fn a_sampler_sees_the_slice() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_DESCRIPTOR);
        let sampled = gpu.view(image.mip(1).layer(3)).sampled(nearest(gpu));
        let run = |read, grid| evaluate(gpu, (SAMPLED_2D, sampled.clone()), read, grid);
        assert_eq!(
            run("ivec3(textureSize(image, 0), textureQueryLevels(image))[p.x]", [3, 1, 1]),
            [6, 3, 1]
        );
        assert_eq!(run("texelFetch(image, p.xy, 0).x", [6, 3, 1]), labels(image, 1, 3..4));
        assert_eq!(
            run("textureLod(image, (p.xy + 0.5) / size.xy, 2).x", [6, 3, 1]),
            labels(image, 1, 3..4)
        );
    });
}

#[test]
fn filtering_never_blends_in_a_neighbouring_slice() {
    each_engine(|gpu| {
        let info = ImageInfo::volume(vk::Format::R8_UNORM, [2, 2, 3]).flags(AS_DESCRIPTOR);
        let view =
            gpu.view(gpu.image_with(info, &[[255u8; 4], [51; 4], [255; 4]]).whole().layer(1));
        for address in [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE] {
            let sampled = view.sampled(gpu.sampler(vk::Filter::LINEAR, address));
            let image = ("layout(binding = 1) uniform sampler2D image;", sampled);
            let sample = "round(255 * textureLod(image, p.xy / 4.0, 0).x)";
            assert_eq!(evaluate(gpu, image, sample, [5, 5, 1]), [51; 25]);
        }
    });
}

/// This is valid, but the validation layer counts from `arrayLayers` here.
#[test]
fn remaining_array_layers_from_the_last_slice_are_one() {
    Setup::new().unvalidated().run(|gpu| {
        let image = labelled_volume(gpu, AS_DESCRIPTOR);
        let last =
            image.mip(2).layers(3, vk::REMAINING_ARRAY_LAYERS).kind(vk::ImageViewType::TYPE_2D);
        let stored = (STORAGE_2D, gpu.view(last).storage());
        assert_eq!(
            evaluate(gpu, stored, "imageLoad(image, p.xy).x", [3, 1, 1]),
            labels(image, 2, 3..4)
        );
    });
}

#[test]
fn a_fragment_shader_samples_and_loads_slices() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, AS_DESCRIPTOR);
        let [sampled, stored] = [4, 9].map(|slice| gpu.view(image.mip(0).layer(slice)));
        let target = gpu.image(ImageInfo::flat(R32_UINT, [12, 6]));
        let fragment = "
            layout(location = 0) in vec2 uv;
            layout(location = 0) out uint color;
            layout(binding = 0) uniform usampler2D sampled;
            layout(binding = 1, r32ui) readonly uniform uimage2D stored;
            void main() { color = texture(sampled, uv).x + imageLoad(stored, ivec2(gl_FragCoord)).x; }";
        let pass = Pass::new().cleared(gpu.view(target.whole()), [0u32; 4]);
        let bindings = [sampled.sampled(nearest(gpu)), stored.storage()];
        gpu.draw(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass, &bindings, 3);
        let sums =
            labels(image, 0, 4..5).into_iter().zip(labels(image, 0, 9..10)).map(|(a, b)| a + b);
        assert_eq!(gpu.download::<u32>(target, 0), sums.collect::<Vec<_>>());
    });
}

#[test]
fn a_view_of_one_layer_may_be_declared_with_or_without_arrayed_if_its_image_says_so() {
    const ALIAS_SINGLE_LAYER: vk::ImageCreateFlags = vk::ImageCreateFlags::from_raw(1 << 22);
    Setup::new().unvalidated().setting("TUFF_CHECK", 1).once(|gpu| {
        for (flags, mistakes) in [(ALIAS_SINGLE_LAYER, 0), (vk::ImageCreateFlags::empty(), 2)] {
            let image = gpu
                .image_with(ImageInfo::flat(R32_UINT, [1, 1]).layers(3).flags(flags), &[5, 6, 7]);
            let load = |view, ty: &str, at: &str| {
                let declaration = format!("layout(binding = 1, r32ui) uniform {ty} image;");
                evaluate(
                    gpu,
                    (&declaration, gpu.view(view).storage()),
                    &format!("imageLoad(image, {at}).x"),
                    [1; 3],
                )
            };
            let (texels, reports) = messages(|| {
                [
                    load(image.whole().layer(1), "uimage2DArray", "p"),
                    load(image.whole().layers(2, 1), "uimage2D", "p.xy"),
                ]
            });
            assert_eq!((texels.concat(), reports.len()), (vec![6, 7], mistakes), "{reports:?}");
        }
    });
}
