//! Which pixels triangles cover: the fill rule, watertight meshes, clipping and bad positions.

use ash::vk;
use harness::{GraphicsInfo, ImageInfo, Pass, Random, Setup, each_engine};

use super::{ADD, Vertex, at, counting, draw, picture, rows, shading, sheet};

/// Several tiles each way, and no multiple of a block.
const SIZE: [u32; 2] = [141, 70];

/// A jittered grid of triangles that reaches past the viewport on all sides. `place` turns the
/// normalized device coordinates of each vertex into a position.
fn mesh(
    random: &mut Random,
    cells: usize,
    mut place: impl FnMut(&mut Random, [f32; 2]) -> [f32; 4],
) -> Vec<Vertex> {
    let mut corner = |index: usize| {
        let jittered = [index % (cells + 1), index / (cells + 1)]
            .map(|step| ((step as f32 + random.between(-0.2, 0.2)) / cells as f32 - 0.5) * 2.6);
        [place(random, jittered), [1.0; 4]]
    };
    let corners: Vec<_> = (0..(cells + 1).pow(2)).map(&mut corner).collect();
    let cell = |index: usize| {
        let first = index / cells * (cells + 1) + index % cells;
        // The two triangles of a cell wind in opposite ways.
        [0, 1, cells + 1, 1, cells + 1, cells + 2].map(|offset| corners[first + offset])
    };
    (0..cells * cells).flat_map(cell).collect()
}

#[test]
fn a_pixel_centre_on_an_edge_belongs_to_the_top_or_left_one() {
    each_engine(|gpu| {
        let corners = [[0.5, 0.5], [3.5, 0.5], [0.5, 3.5]].map(|[x, y]| at([4, 4], x, y));
        let pixels = picture(gpu, &counting(), [4, 4], 1, &corners);
        assert_eq!(rows(&pixels, 4), ["111.", "11..", "1...", "...."]);
    });
}

#[test]
fn meshes_cover_every_sample_once() {
    each_engine(|gpu| {
        for (seed, samples, cells) in [(1, 1, 3), (2, 1, 60), (3, 2, 9), (4, 4, 25), (5, 8, 7)] {
            let vertices = mesh(&mut Random::new(seed), cells, |random, [x, y]| {
                let w = random.between(0.1, 10.0);
                [x * w, y * w, 0.5 * w, w]
            });
            let pixels = picture(gpu, &counting(), SIZE, samples, &vertices);
            assert!(pixels.iter().all(|&count| count == 1.0), "seed {seed}");
        }
    });
}

#[test]
fn meshes_with_vertices_on_pixel_centres_are_watertight() {
    each_engine(|gpu| {
        let on_centre = |coordinate: f32| ((coordinate * 32.0).round() + 0.5) / 32.0;
        let vertices =
            mesh(&mut Random::new(6), 8, |_, [x, y]| [on_centre(x), on_centre(y), 0.0, 1.0]);
        assert!(
            picture(gpu, &counting(), [64, 64], 1, &vertices).iter().all(|&count| count == 1.0)
        );
    });
}

#[test]
fn meshes_cut_by_the_guard_band_are_watertight() {
    each_engine(|gpu| {
        for (seed, reach) in [(7, 1e3), (8, 1e6), (9, 1e15), (10, 1e30)] {
            let vertices = mesh(&mut Random::new(seed), 6, |_, point| {
                let scale =
                    if point.iter().any(|coordinate| coordinate.abs() > 1.1) { reach } else { 1.0 };
                [point[0] * scale, point[1] * scale, 0.0, 1.0]
            });
            let pixels = picture(gpu, &counting(), SIZE, 1, &vertices);
            assert!(pixels.iter().all(|&count| count == 1.0), "reach {reach}");
        }
    });
}

#[test]
fn the_two_sides_of_a_clip_plane_make_a_whole() {
    each_engine(|gpu| {
        let vertex = "
            layout(location = 0) in vec4 position;
            out float gl_ClipDistance[1];
            void main() {
                gl_Position = position;
                gl_ClipDistance[0] = position.z * (gl_InstanceIndex * 2 - 1);
                gl_Position.z = 0;
            }";
        let fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";
        let info = GraphicsInfo::new(vertex, fragment).blend(ADD);
        let info = info.vertices(32, &[(vk::Format::R32G32B32A32_SFLOAT, 0)]);
        let vertices = mesh(&mut Random::new(11), 4, |_, [x, y]| [x, y, x + 0.013, 1.0]);
        let (image, pass) = super::canvas(gpu, [64, 16], 1);
        let (pipeline, buffer) = (gpu.graphics(&info, &pass, &[]), gpu.buffer(&vertices));
        for (instances, expected) in [(1, 32.0 * 16.0), (2, 64.0 * 16.0)] {
            gpu.submit(|commands| {
                commands.vertices(buffer);
                commands
                    .render(&pass, || commands.draw(pipeline, vertices.len() as u32, instances));
            });
            let pixels = gpu.download::<f32>(image, 0);
            assert!(pixels.iter().all(|&count| count <= 1.0));
            assert_eq!(pixels.iter().sum::<f32>(), expected);
        }
    });
}

#[test]
fn inputs_are_right_on_a_triangle_that_passes_behind_the_eye() {
    each_engine(|gpu| {
        // A floor at y = 1 whose value is w, so that a pixel shows 1 over its device y.
        let floor = [[-900.0, -5.0], [900.0, -5.0], [0.0, 100.0]]
            .map(|[x, w]| [[x, 1.0, w - 0.5, w], [w; 4]]);
        let pixels = picture(gpu, &shading("color = value;"), [1, 16], 1, &floor);
        assert_eq!(pixels[..8], [0.0; 8]);
        for (row, value) in pixels[8..].iter().enumerate() {
            let expected = 8.0 / (row as f32 + 0.5);
            assert!((value / expected - 1.0).abs() < 0.01, "{value} in row {row}");
        }
    });
}

#[test]
fn primitives_with_positions_that_are_not_finite_draw_nothing() {
    each_engine(|gpu| {
        let spoil = |bad: f32| {
            (0..4).flat_map(move |component| {
                let mut triangle = sheet(0.5, [1.0; 4]);
                triangle[0][0][component] = bad;
                triangle
            })
        };
        let mut vertices: Vec<_> =
            [f32::NAN, f32::INFINITY, f32::NEG_INFINITY].into_iter().flat_map(spoil).collect();
        vertices.extend([[[0.0; 4]; 2]; 3]);
        assert!(picture(gpu, &counting(), SIZE, 1, &vertices).iter().all(|&count| count == 0.0));
    });
}

#[test]
fn wild_positions_touch_nothing_outside_the_render_area() {
    each_engine(|gpu| {
        let mut random = Random::new(12);
        let mut wild = || match random.below(4) {
            0 => f32::from_bits(random.bits()),
            1 => [0.0, 1.0, f32::MAX, f32::MIN, 1e-40, f32::NAN][random.below(6) as usize],
            _ => random.between(-1.0, 2.0),
        };
        let vertices: Vec<Vertex> =
            (0..600).map(|_| [[(); 4].map(|()| wild()), [wild(); 4]]).collect();
        let image = gpu.image_with(
            ImageInfo::flat(vk::Format::R32_SFLOAT, [16, 16]).layers(3),
            &[0.0f32; 768],
        );
        let mut pass = Pass::new().color(gpu.view(image.whole().layer(1)));
        pass.area = vk::Rect2D {
            offset: vk::Offset2D { x: 3, y: 5 },
            extent: vk::Extent2D { width: 10, height: 7 },
        };
        use vk::PrimitiveTopology as Topology;
        for topology in [Topology::TRIANGLE_LIST, Topology::LINE_STRIP, Topology::POINT_LIST] {
            draw(gpu, &counting().topology(topology), &pass, &vertices);
        }
        for (index, count) in gpu.download::<f32>(image, 0).into_iter().enumerate() {
            let is_inside = index / 256 == 1
                && (3..13).contains(&(index % 16))
                && (5..12).contains(&(index / 16 % 16));
            assert_eq!(count > 0.0, is_inside, "texel {index}");
        }
    });
}

#[test]
fn culling_and_facing_follow_the_winding() {
    each_engine(|gpu| {
        // With y down, the first runs clockwise on the screen and so faces back.
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 4.0], [2.0, 0.0], [1.0, 0.0], [2.0, 4.0]];
        let vertices = corners.map(|[x, y]| at([2, 1], x, y));
        let info = shading("color = vec4(gl_FrontFacing ? 2 : 1);");
        use vk::CullModeFlags as Cull;
        for (faces, expected) in
            [(Cull::NONE, [1.0, 2.0]), (Cull::BACK, [0.0, 2.0]), (Cull::FRONT, [1.0, 0.0])]
        {
            assert_eq!(picture(gpu, &info.clone().cull(faces), [2, 1], 1, &vertices), expected);
        }
    });
}

#[test]
fn conservative_modes_cover_the_pixels_that_are_touched_or_wholly_inside() {
    use vk::ConservativeRasterizationModeEXT as Mode;
    Setup::new().extension(ash::ext::conservative_rasterization::NAME).run(|gpu| {
        let plain = [[0.8, 0.8], [3.7, 0.8], [0.8, 3.7]];
        // Its long edge touches the corner (2, 2), and would miss it once its ends are snapped.
        let grazing = [[0.125, 0.25], [3.5, 1.4], [0.125, 2.75]];
        for (mode, corners, expected) in [
            (Mode::OVERESTIMATE, plain, ["1111.", "1111.", "111..", "11...", "....."]),
            (Mode::OVERESTIMATE, grazing, ["111..", "1111.", "111..", ".....", "....."]),
            (Mode::UNDERESTIMATE, plain, [".....", ".1...", ".....", ".....", "....."]),
        ] {
            let corners = corners.map(|[x, y]| at([5, 5], x, y));
            let mut state = vk::PipelineRasterizationConservativeStateCreateInfoEXT::default()
                .conservative_rasterization_mode(mode);
            let info = counting();
            let info =
                GraphicsInfo { rasterization: info.rasterization.push_next(&mut state), ..info };
            assert_eq!(rows(&picture(gpu, &info, [5, 5], 4, &corners), 5), expected);
        }
    });
}

#[test]
fn a_layer_and_a_viewport_that_do_not_exist_mean_the_only_ones() {
    let vertex = "
        #extension GL_ARB_shader_viewport_layer_array : require
        layout(location = 0) in vec4 position;
        void main() { gl_Position = position; gl_Layer = 3; gl_ViewportIndex = 40; }";
    let fragment = "layout(location = 0) out float color; void main() { color = gl_ViewportIndex + 100 * gl_Layer; }";
    let info =
        GraphicsInfo::new(vertex, fragment).vertices(32, &[(vk::Format::R32G32B32A32_SFLOAT, 0)]);
    Setup::new().unvalidated().run(|gpu| {
        assert_eq!(picture(gpu, &info, [1, 1], 1, &sheet(0.0, [0.0; 4])), [340.0]);
    });
}

#[test]
fn a_shape_that_fills_tiles_has_the_same_pixels_as_when_it_is_drawn_in_strips() {
    let info = shading("color = vec4(value.x * gl_FragCoord.x + gl_FragCoord.y);").blend(ADD);
    let corners = [[-1.2, -0.9, 1.0], [2.5, -2.1, 2.0], [-0.1, 0.9, 0.5]];
    let triangle: [Vertex; 3] = corners.map(|[x, y, w]| [[x, y, 0.0, w], [x * y; 4]]);
    Setup::new().same_bits(|gpu| {
        let (image, pass) = super::canvas(gpu, SIZE, 1);
        let (pipeline, vertices) = (gpu.graphics(&info, &pass, &[]), gpu.buffer(&triangle));
        let [whole, strips] = [SIZE[0], 3].map(|width| {
            gpu.submit(|commands| {
                commands.vertices(vertices);
                commands.render(&pass, || {
                    for x in (0..SIZE[0] as i32).step_by(width as usize) {
                        let extent = vk::Extent2D { width, height: SIZE[1] };
                        let strip = vk::Rect2D { offset: vk::Offset2D { x, y: 0 }, extent };
                        unsafe { gpu.device.cmd_set_scissor(commands.handle, 0, &[strip]) };
                        commands.draw(pipeline, 3, 1);
                    }
                });
            });
            gpu.download::<u32>(image, 0)
        });
        assert!(whole.iter().filter(|&&pixel| pixel != 0).count() > whole.len() / 2);
        assert_eq!(whole, strips);
        whole
    });
}
