//! Barycentric coordinates, the inputs of single vertices, and `FullyCoveredEXT`.

use ash::{ext, vk};
use harness::{Setup, each_engine};

use super::{at, picture, rows, with_fragment};

const SIZE: [u32; 2] = [4, 4];

#[test]
fn barycentrics_weigh_the_vertices_as_interpolation_does() {
    let fragment = "
        #extension GL_EXT_fragment_shader_barycentric : require
        layout(location = 0) pervertexEXT in vec4 value[];
        layout(location = 0) out vec4 color;
        void main() { color = mat3x4(value[0], value[1], value[2]) * gl_BaryCoordEXT; }";
    // The second vertex is twice as far away, and the triangle is clipped.
    let corners = [[-1.0, -1.0, 0.0, 1.0], [6.0, -2.0, 0.0, 2.0], [-1.0, 3.0, -0.01, 1.0]];
    let vertices = [0, 1, 2].map(|it| [corners[it], [[1.0, 10.0, 100.0][it]; 4]]);
    let vertices = vertices.map(|[[x, y, z, w], value]| [[x, y, z + 0.0075 * w, w], value]);
    let expected = (0..16).map(|pixel| {
        let [b, c] = [pixel % 4, pixel / 4].map(|it| (it as f32 + 0.5) / 8.0);
        let weights = [1.0 - b - c, b / 2.0, c];
        (weights[0] + 10.0 * weights[1] + 100.0 * weights[2]) / weights.iter().sum::<f32>()
    });
    each_engine(|gpu| {
        let pixels = picture(gpu, &with_fragment(fragment), SIZE, 1, &vertices);
        let is_close = pixels.iter().zip(expected.clone()).all(|(a, b)| (a - b).abs() < 0.1);
        assert!(is_close, "{pixels:?}");
    });
}

#[test]
fn overestimation_tells_which_pixels_are_fully_covered() {
    let fragment = "
        #extension GL_NV_conservative_raster_underestimation : require
        layout(location = 0) out vec4 color;
        void main() { color = vec4(gl_FragFullyCoveredNV ? 2 : 1); }";
    Setup::new().extension(ext::conservative_rasterization::NAME).run(|gpu| {
        let mut mode = vk::PipelineRasterizationConservativeStateCreateInfoEXT::default()
            .conservative_rasterization_mode(vk::ConservativeRasterizationModeEXT::OVERESTIMATE);
        let mut info = with_fragment(fragment);
        info.rasterization = info.rasterization.push_next(&mut mode);
        let triangle = [at(SIZE, 0.3, 0.3), at(SIZE, 3.9, 0.3), at(SIZE, 0.3, 3.9)];
        assert_eq!(
            rows(&picture(gpu, &info, SIZE, 1, &triangle), 4),
            ["1111", "1211", "111.", "11.."]
        );
        let flat = [at(SIZE, 0.5, 1.5), at(SIZE, 1.5, 1.5), at(SIZE, 2.5, 1.5)];
        assert_eq!(rows(&picture(gpu, &info, SIZE, 1, &flat), 4), ["....", "111.", "....", "...."]);
    });
}
