//! Interpolation on primitives whose vertices are far from what can be seen of them.

use ash::vk;
use harness::{Gpu, each_engine};

use super::{Vertex, picture, shading, with_fragment};

const SIZE: u32 = 64;

/// The point (x, z) of a ground that lies 2 below the eye, with those two as its value.
fn ground(x: f32, z: f32) -> Vertex {
    [[x, 2.0, 0.125, z], [x, z, 0.0, 1.0]]
}

/// The most that a pixel's point of the ground is off, in pixels, and how many were drawn.
fn worst_error(gpu: &Gpu, topology: vk::PrimitiveTopology, vertices: &[Vertex]) -> (f32, usize) {
    let info = shading(&format!(
        "vec2 seen = (vec2(value.x, 2) / value.y + 1) * {SIZE} / 2;
         color = vec4(1 + distance(seen, gl_FragCoord.xy));"
    ));
    let pixels = picture(gpu, &info.topology(topology), [SIZE; 2], 1, vertices);
    let errors = || pixels.iter().filter(|&&pixel| pixel != 0.0).map(|pixel| pixel - 1.0);
    (errors().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap(), errors().count())
}

#[test]
fn a_ground_of_any_size_is_interpolated_to_a_small_part_of_a_pixel() {
    each_engine(|gpu| {
        for size in [1e3, 1e6, 1e9] {
            let corners = [[-1.4, -0.2], [0.2, -1.4], [-0.2, 1.4], [1.4, 0.2]];
            let vertices = corners.map(|[x, z]| ground(x * size, z * size));
            let (error, drawn) = worst_error(gpu, vk::PrimitiveTopology::TRIANGLE_STRIP, &vertices);
            assert!(error < 0.01 && drawn == 64 * 32, "{size}: {error} px, {drawn} drawn");
        }
    });
}

#[test]
fn a_triangle_may_start_at_the_horizon_without_being_clipped() {
    each_engine(|gpu| {
        let vertices = [ground(3e6, 1e7), ground(-2.0, 2.5), ground(2.0, 2.5)];
        let (error, _) = worst_error(gpu, vk::PrimitiveTopology::TRIANGLE_LIST, &vertices);
        assert!(error < 0.01, "{error} px");
    });
}

#[test]
fn a_line_from_behind_the_eye_to_the_horizon_is_exact() {
    each_engine(|gpu| {
        // It runs down the centres of a column of pixels.
        let vertices = [-1e7, 1e7].map(|z| ground(z / 64.0, z));
        let (error, _) = worst_error(gpu, vk::PrimitiveTopology::LINE_LIST, &vertices);
        assert!(error < 0.01, "{error} px");
    });
}

#[test]
fn clipping_keeps_flat_inputs_and_those_without_perspective() {
    let vertices = [[0.0, -900.0, 9.0], [-900.0, 900.0, 1.0], [900.0, 900.0, 3.0]]
        .map(|[x, y, w]| [[x * w, y * w, 0.0, w], [x, y, w, 1.0]]);
    let cases = [("flat", "value.z - 9"), ("noperspective", "(value.x + 1) * 4 - gl_FragCoord.x")];
    each_engine(|gpu| {
        for (qualifier, error) in cases {
            let info = with_fragment(&format!(
                "layout(location = 0) {qualifier} in vec4 value;
                 layout(location = 0) out vec4 color;
                 void main() {{ color = vec4(abs({error}) < 0.01); }}"
            ));
            assert_eq!(picture(gpu, &info, [8, 8], 1, &vertices), [1.0; 64], "{qualifier}");
        }
    });
}
