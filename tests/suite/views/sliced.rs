//! VK_EXT_image_sliced_view_of_3d: what a shader sees through a sliced view.

use ash::vk;
use harness::{FULL_SCREEN, Gpu, GraphicsInfo, Image, ImageInfo, Pass, Setup, View, each_engine};

use super::{
    SAMPLED_3D, STORAGE_3D, assert_only_changed, evaluate, label, labelled_volume, labels, nearest,
};

fn sliced(gpu: &Gpu, mip: u32, offset: u32, count: u32) -> (Image, View) {
    let image = labelled_volume(gpu, vk::ImageCreateFlags::empty());
    (image, gpu.view(image.mip(mip).sliced(offset, count)))
}

fn load(gpu: &Gpu, view: View, grid: [u32; 3]) -> Vec<u32> {
    evaluate(gpu, (STORAGE_3D, view.storage()), "imageLoad(image, p).x", grid)
}

fn size(gpu: &Gpu, view: View) -> Vec<u32> {
    evaluate(gpu, (STORAGE_3D, view.storage()), "imageSize(image)[p.x]", [3, 1, 1])
}

#[test]
fn loads_start_at_the_slice_offset() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 0, 5, 3);
        assert_eq!(load(gpu, view, [12, 6, 3]), labels(image, 0, 5..8));
    });
}

#[test]
fn stores_change_only_the_slices_of_the_view() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 1, 6, 2);
        let source = "
            layout(local_size_x = 6, local_size_y = 3) in;
            layout(binding = 0, r32ui) uniform uimage3D image;
            void main() {
                ivec3 p = ivec3(gl_GlobalInvocationID);
                imageStore(image, p, uvec4(100 * p.z + 10 * p.y + p.x));
            }";
        gpu.dispatch(source, &[view.storage()], [1, 1, 2]);
        assert_only_changed(gpu, image, (1, 6..8), |[x, y, z]| 100 * z + 10 * y + x);
    });
}

#[test]
fn atomics_start_at_the_slice_offset() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 0, 9, 2);
        let add = "imageAtomicAdd(image, p, 0x80u)";
        assert_eq!(
            evaluate(gpu, (STORAGE_3D, view.storage()), add, [12, 6, 2]),
            labels(image, 0, 9..11)
        );
        assert_only_changed(gpu, image, (0, 9..11), |[x, y, z]| label(0, [x, y, z + 9]) + 0x80);
    });
}

#[test]
fn the_size_query_gives_the_slice_count() {
    each_engine(|gpu| assert_eq!(size(gpu, sliced(gpu, 0, 5, 3).1), [12, 6, 3]));
}

#[test]
fn offset_and_count_are_not_scaled_by_the_mip_level() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 2, 2, 2);
        assert_eq!(size(gpu, view), [3, 1, 2]);
        assert_eq!(load(gpu, view, [3, 1, 2]), labels(image, 2, 2..4));
    });
}

#[test]
fn remaining_slices_count_from_the_depth_of_the_mip_level() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 1, 3, vk::REMAINING_3D_SLICES_EXT);
        assert_eq!(size(gpu, view), [6, 3, 5]);
        assert_eq!(load(gpu, view, [6, 3, 5]), labels(image, 1, 3..8));
    });
}

#[test]
fn a_view_of_the_last_level_may_say_remaining_mip_levels() {
    each_engine(|gpu| {
        let image = labelled_volume(gpu, vk::ImageCreateFlags::empty());
        let view = gpu.view(image.whole().mips(2, vk::REMAINING_MIP_LEVELS).sliced(3, 1));
        assert_eq!(load(gpu, view, [3, 1, 1]), labels(image, 2, 3..4));
    });
}

/// Loads, stores and atomics just outside a view, and where adding the offset would wrap around.
fn check_accesses_outside(gpu: &Gpu) {
    let (image, view) = sliced(gpu, 0, 5, 3);
    let declarations = format!(
        "{STORAGE_3D}
        ivec3 outside(ivec3 p) {{ return ivec3(1, 1, int[](-1, 3, -5, 10, 0x7fffffff)[p.x]); }}
        uint store(ivec3 p) {{ imageStore(image, p, uvec4(1)); return 0; }}"
    );
    let run = |access| evaluate(gpu, (&declarations, view.storage()), access, [5, 1, 1]);
    assert_eq!(run("imageLoad(image, outside(p)).x"), [0; 5]);
    assert_eq!(run("imageLoad(image, outside(p)).a"), [1; 5]);
    assert_eq!(run("imageAtomicAdd(image, outside(p), 1u)"), [0; 5]);
    run("store(outside(p))");
    assert_only_changed(gpu, image, (0, 0..0), |_| 0);
}

#[test]
fn bounds_are_tested_before_the_offset_is_added() {
    Setup::new().robust().run(check_accesses_outside);
}

/// Vulkan leaves this undefined; Tuff chooses the robust result.
#[test]
fn bounds_hold_without_a_robustness_feature() {
    Setup::new().unvalidated().run(check_accesses_outside);
}

#[test]
fn a_load_outside_gives_alpha_zero_if_the_format_has_alpha() {
    Setup::new().robust().run(|gpu| {
        let info = ImageInfo::volume(vk::Format::R8G8B8A8_UINT, [1, 1, 3]);
        let view = gpu.view(gpu.image_with(info, &[[9u8; 4]; 3]).whole().sliced(1, 1));
        let image = ("layout(binding = 1, rgba8ui) uniform uimage3D image;", view.storage());
        assert_eq!(
            evaluate(gpu, image, "imageLoad(image, p - ivec3(0, 0, 1)).a", [1, 1, 3]),
            [0, 9, 0]
        );
    });
}

#[test]
fn sampling_ignores_the_slicing() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 1, 2, 4);
        let sampled = view.sampled(nearest(gpu));
        let run = |read, grid| evaluate(gpu, (SAMPLED_3D, sampled.clone()), read, grid);
        assert_eq!(run("textureSize(image, 0)[p.x]", [3, 1, 1]), [6, 3, 8]);
        assert_eq!(run("texelFetch(image, p, 0).x", [6, 3, 8]), labels(image, 1, 0..8));
        assert_eq!(
            run("textureLod(image, (p + 0.5) / size, 0).x", [6, 3, 8]),
            labels(image, 1, 0..8)
        );
    });
}

#[test]
fn a_sampled_image_descriptor_ignores_the_slicing() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 1, 2, 4);
        let declarations = "#extension GL_EXT_samplerless_texture_functions : require
            layout(binding = 1) uniform utexture3D image;";
        let texels =
            evaluate(gpu, (declarations, view.texture()), "texelFetch(image, p, 0).x", [6, 3, 8]);
        assert_eq!(texels, labels(image, 1, 0..8));
    });
}

#[test]
fn graphics_stages_see_the_slicing() {
    each_engine(|gpu| {
        let (image, view) = sliced(gpu, 0, 7, 2);
        let declaration = "layout(binding = 0, r32ui) uniform uimage3D image;";
        let vertex = FULL_SCREEN.replace(
            "void main() {",
            &format!(
                "{declaration}
                layout(location = 1) flat out uint depth;
                void main() {{ depth = imageSize(image).z;"
            ),
        );
        let fragment = format!(
            "{declaration}
            layout(location = 1) flat in uint depth;
            void main() {{
                ivec2 p = ivec2(gl_FragCoord);
                imageStore(image, ivec3(p, 0), uvec4(depth));
                imageAtomicExchange(image, ivec3(p, 1), uint(p.x));
            }}"
        );
        let info = GraphicsInfo::new(&vertex, &fragment);
        gpu.draw(&info, &Pass::new().size([12, 6]), &[view.storage()], 3);
        assert_only_changed(gpu, image, (0, 7..9), |[x, _, z]| if z == 0 { 2 } else { x });
    });
}
