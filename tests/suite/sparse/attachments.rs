//! Rendering to partially resident images.

use ash::vk::{self, Format as F};
use harness::{FULL_SCREEN, GraphicsInfo, ImageInfo, Pass, Setup, each_engine};

use super::{Chequered, GENERAL, R32_UINT, assert_same};

const WHITE: &str = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";

#[test]
fn an_unbound_depth_stays_zero_for_later_fragments_of_the_same_draw() {
    // Two full-screen triangles, of which the second is the less deep.
    let vertex = "void main() {
        vec2 corner = vec2(gl_VertexIndex % 3 == 1, gl_VertexIndex % 3 == 2) * 4 - 1;
        gl_Position = vec4(corner, gl_VertexIndex < 3 ? 0.75 : 0.5, 1);
    }";
    let fragment = "layout(location = 0) out uint color; void main() { color = uint(4 * gl_FragCoord.z + 0.5); }";
    Setup::new().same_bits(|gpu| {
        let depth = Chequered::new(gpu, ImageInfo::flat(F::D32_SFLOAT, [140, 128]));
        let color = gpu.image(ImageInfo::flat(R32_UINT, [140, 128]));
        let pass = Pass::new()
            .cleared(gpu.view(color.whole()), [0_u32; 4])
            .depth_stencil(gpu.view(depth.image.whole()), Some((0.6, 0)));
        gpu.draw(
            &GraphicsInfo::new(vertex, fragment).depth(vk::CompareOp::GREATER),
            &pass.size([140, 8]),
            &[],
            6,
        );
        let row = Vec::from_iter((0..140).map(|x| if x < 128 { 3_u32 } else { 2 }));
        assert_same(&gpu.download(color, 0)[..8 * 140], &row.repeat(8));
        let row = Vec::from_iter((0..140).map(|x| if x < 128 { 0.75_f32 } else { 0.0 }));
        assert_same(&gpu.download(depth.image, 0)[..8 * 140], &row.repeat(8));
    });
}

#[test]
fn unbound_samples_resolve_to_zero_and_unbound_texels_of_the_result_stay_so() {
    each_engine(|gpu| {
        let info = ImageInfo::flat(F::R8G8B8A8_UNORM, [150, 130]);
        let samples = Chequered::new(gpu, info.samples(4));
        let [in_pass, by_command] = [info; 2].map(|info| Chequered::new(gpu, info));
        let pass = Pass::new().color(gpu.view(samples.image.whole()));
        let resolving = pass.clone().resolved(gpu.view(in_pass.image.whole()));
        for pass in [resolving, pass] {
            gpu.draw(&GraphicsInfo::new(FULL_SCREEN, WHITE), &pass, &[], 3);
        }
        let region = vk::ImageResolve::default()
            .extent(info.0.extent)
            .src_subresource(samples.image.level(0))
            .dst_subresource(by_command.image.level(0));
        gpu.submit(|it| unsafe {
            it.device.cmd_resolve_image(
                it.handle,
                samples.image.handle,
                GENERAL,
                by_command.image.handle,
                GENERAL,
                &[region],
            )
        });
        let expected =
            in_pass.contents(0, |texel| if samples.is_bound(0, texel) { u32::MAX } else { 0 });
        assert_same(&gpu.download(in_pass.image, 0), &expected);
        assert_same(&gpu.download(by_command.image, 0), &expected);
    });
}

#[test]
fn an_input_attachment_shows_what_the_triangle_before_has_left() {
    let increment = "
        layout(input_attachment_index = 0, binding = 0) uniform usubpassInput before;
        layout(location = 0) out uint color;
        void main() { color = subpassLoad(before).x + 1; }";
    // No barrier parts the three triangles, which is for rasterization order access to allow.
    let vertex = "void main() {
        gl_Position = vec4(vec2(gl_VertexIndex % 3 == 1, gl_VertexIndex % 3 == 2) * 4 - 1, 0, 1);
    }";
    Setup::new().unvalidated().run(|gpu| {
        let target = Chequered::new(gpu, ImageInfo::flat(R32_UINT, [140, 3]));
        let view = gpu.view(target.image.whole());
        gpu.draw(
            &GraphicsInfo::new(vertex, increment),
            &Pass::new().cleared(view, [5_u32; 4]),
            &[view.input()],
            9,
        );
        assert_same(&gpu.download(target.image, 0), &target.contents(0, |_| 8_u32));
    });
}
