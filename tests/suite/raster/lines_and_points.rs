//! Points, lines, stipple and polygon modes.

use ash::vk::{self, LineRasterizationModeKHR as Mode, PrimitiveTopology as Topology};
use harness::{Gpu, GraphicsInfo, Setup, each_engine};

use super::{at, counting, picture, rows, shading};

const SIZE: [u32; 2] = [8, 4];

fn line_state(mode: Mode) -> vk::PipelineRasterizationLineStateCreateInfoKHR<'static> {
    vk::PipelineRasterizationLineStateCreateInfoKHR::default().line_rasterization_mode(mode)
}

fn strip(
    gpu: &Gpu,
    mut state: vk::PipelineRasterizationLineStateCreateInfoKHR<'_>,
    info: GraphicsInfo<'_>,
    width: f32,
    points: &[[f32; 2]],
) -> Vec<f32> {
    let rasterization = info.rasterization.line_width(width).push_next(&mut state);
    let info = GraphicsInfo { rasterization, ..info.topology(Topology::LINE_STRIP) };
    let vertices: Vec<_> = points.iter().map(|&[x, y]| at(SIZE, x, y)).collect();
    picture(gpu, &info, SIZE, 1, &vertices)
}

#[test]
fn a_bresenham_strip_leaves_out_only_its_last_pixel() {
    Setup::new().run(|gpu| {
        let points = [[0.5, 0.5], [3.5, 3.5], [6.5, 3.5], [6.5, 0.5]];
        let pixels = strip(gpu, line_state(Mode::BRESENHAM), counting(), 1.0, &points);
        assert_eq!(rows(&pixels, 8), ["1.......", ".1....1.", "..1...1.", "...1111."]);
    });
}

#[test]
fn a_bresenham_line_between_pixel_edges_covers_the_pixels_between() {
    Setup::new().run(|gpu| {
        for points in [[[2.0, 1.5], [6.0, 1.5]], [[6.0, 1.5], [2.0, 1.5]]] {
            let pixels = strip(gpu, line_state(Mode::BRESENHAM), counting(), 1.0, &points);
            assert_eq!(rows(&pixels, 8)[1], "..1111..");
        }
    });
}

#[test]
fn a_wide_bresenham_line_is_made_of_columns() {
    Setup::new().run(|gpu| {
        let pixels =
            strip(gpu, line_state(Mode::BRESENHAM), counting(), 2.0, &[[7.5, 3.0], [2.5, 1.0]]);
        assert_eq!(rows(&pixels, 8), ["...1....", "...111..", "....1111", "......11"]);
    });
}

#[test]
fn a_stipple_pattern_runs_on_through_a_strip() {
    Setup::new().run(|gpu| {
        for (mode, start) in [(Mode::BRESENHAM, 0.5), (Mode::RECTANGULAR, 0.0)] {
            let state = line_state(mode).stippled_line_enable(true);
            let state = state.line_stipple_factor(1).line_stipple_pattern(0b110_1101);
            let points = [0.0, 3.0, 7.0].map(|x| [start + x, 1.5]);
            assert_eq!(rows(&strip(gpu, state, counting(), 1.0, &points), 8)[1], "1.11.11.");
        }
    });
}

#[test]
fn a_smooth_line_s_alpha_is_the_area_that_it_covers() {
    Setup::new().run(|gpu| {
        let info = counting().blend(harness::ALPHA_BLEND);
        let pixels = strip(
            gpu,
            line_state(Mode::RECTANGULAR_SMOOTH),
            info,
            2.0,
            &[[0.0, 1.75], [8.0, 1.75]],
        );
        assert_eq!([0, 1, 2, 3].map(|row| pixels[row * 8 + 3]), [0.25, 1.0, 0.75, 0.0]);
    });
}

#[test]
fn a_point_is_a_square_with_coordinates_from_zero_to_one() {
    each_engine(|gpu| {
        let point = [at(SIZE, 3.0, 2.0)[0], [4.0; 4]];
        let info = shading("color = vec4(gl_PointCoord.x * 4 + gl_PointCoord.y * 4);");
        let pixels = picture(gpu, &info.topology(Topology::POINT_LIST), SIZE, 1, &[point]);
        assert_eq!(rows(&pixels, 8), [".1234...", ".2345...", ".3456...", ".4567..."]);
    });
}

#[test]
fn a_wide_point_is_dropped_when_its_vertex_is_outside() {
    each_engine(|gpu| {
        let points = [-0.5, 7.5].map(|x| [at(SIZE, x, 0.5)[0], [3.0; 4]]);
        let pixels = picture(gpu, &counting().topology(Topology::POINT_LIST), SIZE, 1, &points);
        assert_eq!(rows(&pixels, 8), ["......11", "......11", "........", "........"]);
    });
}

#[test]
fn polygon_modes_draw_a_triangle_s_vertices_or_edges() {
    each_engine(|gpu| {
        let corners = [[0.5, 0.5], [7.5, 0.5], [0.5, 3.5]].map(|[x, y]| at(SIZE, x, y));
        let in_mode = |mode| {
            let info = counting();
            let info =
                GraphicsInfo { rasterization: info.rasterization.polygon_mode(mode), ..info };
            picture(gpu, &info, SIZE, 1, &corners)
        };
        assert_eq!(
            rows(&in_mode(vk::PolygonMode::POINT), 8),
            ["1......1", "........", "........", "1......."]
        );
        let edges = in_mode(vk::PolygonMode::LINE);
        assert!([3, 8, 16 + 3].iter().all(|&on_edge| edges[on_edge] == 1.0));
        assert_eq!([edges[8 + 1], edges[8 + 2]], [0.0; 2]);
    });
}

#[test]
fn a_wide_line_ends_at_the_edge_of_its_viewport() {
    each_engine(|gpu| {
        let (image, pass) = super::canvas(gpu, SIZE, 1);
        let mut info = counting().topology(Topology::LINE_LIST);
        info.rasterization.line_width = 9.0;
        let pipeline = gpu.graphics(&info, &pass, &[]);
        let vertices = gpu.buffer(&[0.0, 1.0].map(|x| at([1, 1], x, 0.5)));
        let viewport = vk::Viewport::default().x(2.0).y(1.0).width(4.0).height(2.0);
        gpu.submit(|commands| {
            commands.vertices(vertices);
            commands.render(&pass, || {
                unsafe { gpu.device.cmd_set_viewport(commands.handle, 0, &[viewport]) };
                commands.draw(pipeline, 2, 1);
            });
        });
        assert_eq!(
            rows(&gpu.download(image, 0), 8),
            ["........", "..1111..", "..1111..", "........"]
        );
    });
}
