//! Primitives and clears take effect in API order, however the work is shared out.

use ash::vk;
use harness::{ALPHA_BLEND, GraphicsInfo, ImageInfo, Pass, Random, Setup, each_engine};

use super::{Vertex, canvas, draw, shading, sheet};

/// Small overlapping primitives in perspective, some of which cross the near plane.
fn confetti(seed: u64, count: usize) -> Vec<Vertex> {
    let mut random = Random::new(seed);
    let mut triangle = |_| {
        let [x, y] = [(); 2].map(|()| random.between(-1.0, 1.0));
        [(); 3].map(|()| {
            let w = random.between(0.5, 2.0);
            let [dx, dy] = [(); 2].map(|()| random.between(-0.08, 0.08));
            let position = [(x + dx) * w, (y + dy) * w, random.between(-0.1, 1.0) * w, w];
            [position, [(); 4].map(|()| random.between(0.0, 1.0))]
        })
    };
    (0..count).flat_map(&mut triangle).collect()
}

#[test]
fn engine_and_thread_count_change_no_pixel() {
    let body = "if (value.x > 0.9) discard; color = value + fwidth(value) * sin(gl_FragCoord.x);";
    let info = shading(body).blend(ALPHA_BLEND).depth(vk::CompareOp::LESS);
    let vertices = confetti(1, 1500);
    for samples in [1, 4] {
        let pixels = Setup::new().same_bits(|gpu| {
            let color = ImageInfo::flat(vk::Format::R16G16B16A16_SFLOAT, [134, 36]);
            let depth = ImageInfo::flat(vk::Format::D32_SFLOAT, [134, 36]).samples(samples);
            let [image, drawn, depth] =
                [color, color.samples(samples), depth].map(|info| gpu.image(info));
            let pass = match samples {
                1 => Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]),
                _ => Pass::new()
                    .cleared(gpu.view(drawn.whole()), [0.0f32; 4])
                    .resolved(gpu.view(image.whole())),
            };
            draw(
                gpu,
                &info,
                &pass.depth_stencil(gpu.view(depth.whole()), Some((1.0, 0))),
                &vertices,
            );
            gpu.download::<u64>(image, 0)
        });
        assert!(pixels.iter().filter(|&&pixel| pixel != 0).count() > pixels.len() / 3);
    }
}

#[test]
fn more_points_than_the_bins_hold_are_drawn_in_order() {
    // Each point checks, by blending, that the one before it was the last in its pixel.
    let vertex = "
        layout(location = 0) flat out float round;
        void main() {
            gl_Position = vec4((vec2(gl_VertexIndex % 256, gl_VertexIndex / 256) + 0.5) / vec2(128, 32) - 1, 0, 1);
            gl_PointSize = 1;
            round = gl_InstanceIndex;
        }";
    let fragment = "
        layout(location = 0) flat in float round;
        layout(location = 0) out vec4 color;
        void main() { color = vec4(round); }";
    let subtract = super::ADD.color_blend_op(vk::BlendOp::SUBTRACT);
    let info = GraphicsInfo::new(vertex, fragment)
        .topology(vk::PrimitiveTopology::POINT_LIST)
        .blend(subtract);
    Setup::new().threads(3).once(|gpu| {
        let (image, pass) = canvas(gpu, [256, 64], 1);
        let pipeline = gpu.graphics(&info, &pass, &[]);
        gpu.submit(|commands| commands.render(&pass, || commands.draw(pipeline, 256 * 64, 15)));
        // 14 - (13 - (12 - ...)) is 7.
        assert!(gpu.download::<f32>(image, 0).iter().all(|&value| value == 7.0));
    });
}

/// The points overflow the bins several times, and move on to another tile in between.
#[test]
fn a_tile_is_cleared_once_whether_it_is_drawn_early_late_or_never() {
    const WIDTH: u32 = 384;
    let vertex = "
        void main() {
            vec2 pixel = vec2(gl_VertexIndex % 128 + gl_InstanceIndex / 50 * 128, gl_VertexIndex / 128);
            gl_Position = vec4((pixel + 0.5) / vec2(192, 16) - 1, 0, 1);
            gl_PointSize = 1;
        }";
    let fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";
    let info = GraphicsInfo::new(vertex, fragment)
        .topology(vk::PrimitiveTopology::POINT_LIST)
        .blend(super::ADD);
    Setup::new().threads(2).once(|gpu| {
        let (image, pass) = canvas(gpu, [WIDTH, 32], 1);
        let pipeline = gpu.graphics(&info, &pass, &[]);
        gpu.submit(|commands| {
            commands.clear(image, [-1000.0_f32; 4]);
            commands.barrier();
            commands.render(&pass, || commands.draw(pipeline, 128 * 32, 100));
        });
        let expected = (0..WIDTH * 32).map(|pixel| if pixel % WIDTH < 256 { 50.0 } else { 0.0 });
        assert!(gpu.download::<f32>(image, 0).into_iter().eq(expected));
    });
}

#[test]
fn an_attachment_clear_comes_between_its_draws() {
    each_engine(|gpu| {
        let (image, pass) = canvas(gpu, [4, 1], 1);
        let pipeline = gpu.graphics(&super::counting(), &pass, &[]);
        let vertices = gpu.buffer(&sheet(0.0, [0.0; 4]));
        let clear_value = vk::ClearValue { color: vk::ClearColorValue { float32: [5.0; 4] } };
        let clear = vk::ClearAttachment::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .clear_value(clear_value);
        let rect = vk::Rect2D {
            offset: vk::Offset2D { x: 1, y: 0 },
            extent: vk::Extent2D { width: 2, height: 1 },
        };
        let region = vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 };
        gpu.submit(|commands| {
            commands.vertices(vertices);
            commands.render(&pass, || {
                commands.draw(pipeline, 3, 1);
                unsafe { gpu.device.cmd_clear_attachments(commands.handle, &[clear], &[region]) };
                commands.draw(pipeline, 3, 1);
            });
        });
        assert_eq!(gpu.download::<f32>(image, 0), [2.0, 6.0, 6.0, 2.0]);
    });
}

#[test]
fn rejecting_hidden_shapes_early_changes_no_pixel() {
    // A shader that may write memory has all its fragments shaded, and tested afterwards.
    let late = "
        layout(binding = 0) buffer B { uint n; };
        layout(location = 0) in vec4 value;
        layout(location = 0) out vec4 color;
        void main() { color = value; if (value.x > 9) n = 1; }";
    let mut vertices = confetti(2, 200);
    for depth in [0.5, 0.25, 0.75, 0.25] {
        vertices.extend(sheet(depth, [depth; 4]));
        vertices.extend(confetti(vertices.len() as u64, 200));
    }
    Setup::new().once(|gpu| {
        let (vertices, count) = (gpu.buffer(&vertices), vertices.len() as u32);
        let flag = [gpu.buffer(&[0u32]).storage()];
        for (format, compare, start) in [
            (vk::Format::D16_UNORM, vk::CompareOp::LESS_OR_EQUAL, 1.0),
            (vk::Format::X8_D24_UNORM_PACK32, vk::CompareOp::GREATER_OR_EQUAL, 0.0),
            (vk::Format::D32_SFLOAT, vk::CompareOp::LESS_OR_EQUAL, 1.0),
        ] {
            let [early, late] =
                [shading("color = value;"), super::with_fragment(late)].map(|info| {
                    let (image, pass) = canvas(gpu, [150, 40], 1);
                    let depth = gpu.view(gpu.image(ImageInfo::flat(format, [150, 40])).whole());
                    let pass = pass.depth_stencil(depth, Some((start, 0)));
                    let pipeline =
                        gpu.graphics(&info.depth(compare).blend(super::ADD), &pass, &flag);
                    gpu.submit(|commands| {
                        commands.vertices(vertices);
                        commands.render(&pass, || commands.draw(pipeline, count, 1));
                    });
                    gpu.download::<u32>(image, 0)
                });
            assert!(early == late, "{format:?}");
        }
    });
}

#[test]
fn the_routines_that_long_work_switches_to_change_no_pixel() {
    // Long enough that its quads are packed, and with every way to change coverage.
    let body = "
        color = value + fwidth(value);
        for (int i = 0; i < 3 + int(value.y * 4); i++) color = sin(color * 3 + gl_FragCoord);
        if (!gl_FrontFacing && value.x > 0.7) discard;";
    let info = shading(body).blend(ALPHA_BLEND).depth(vk::CompareOp::LESS);
    let mut vertices = confetti(3, 1000);
    vertices.extend(sheet(0.5, [0.25, 0.5, 0.75, 0.5]));
    Setup::new().once(|gpu| {
        for samples in [1, 4] {
            let info_of = |format| ImageInfo::flat(format, [256, 128]).samples(samples);
            let image = gpu.image(info_of(vk::Format::R8G8B8A8_UNORM).samples(1));
            let [color, depth] = [vk::Format::R8G8B8A8_UNORM, vk::Format::D32_SFLOAT]
                .map(|format| gpu.view(gpu.image(info_of(format)).whole()));
            let pass = match samples {
                1 => Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]),
                _ => Pass::new().cleared(color, [0.0f32; 4]).resolved(gpu.view(image.whole())),
            };
            let pass = pass.depth_stencil(depth, Some((1.0, 0)));
            let (pipeline, buffer) = (gpu.graphics(&info, &pass, &[]), gpu.buffer(&vertices));
            let frame = || {
                gpu.submit(|commands| {
                    commands.vertices(buffer);
                    commands.render(&pass, || commands.draw(pipeline, vertices.len() as u32, 1));
                });
                gpu.download::<u32>(image, 0)
            };
            // A frame has some 4,000 blocks of long spans and more of short ones.
            let first = frame();
            assert!((0..12).all(|_| frame() == first), "{samples} samples");
        }
    });
}

/// The loop makes the shader costly, so that long work draws it only where it stays visible.
#[test]
fn the_nearest_of_many_opaque_layers_wins_and_ties_go_as_the_test_says() {
    use vk::CompareOp as Op;
    let body = "color = vec4(0); for (int i = 0; i < value.y; i++) color.x += value.x;";
    // Each depth comes twice. The last layers tie with the cleared depth, and lie beyond it.
    let depths = [0.5, 0.25, 0.375, 0.25, 0.5, 0.375, 0.75, 0.875];
    let cases = [
        (Op::LESS, 0.75, 2.0, 0.25),
        (Op::LESS_OR_EQUAL, 0.75, 4.0, 0.25),
        (Op::LESS, 0.25, 0.0, 0.25),
        (Op::LESS_OR_EQUAL, 0.25, 4.0, 0.25),
        (Op::GREATER, 0.0, 8.0, 0.875),
        (Op::GREATER, 0.875, 0.0, 0.875),
        (Op::GREATER_OR_EQUAL, 0.875, 8.0, 0.875),
    ];
    let layer = |(depth, number): (f32, u8)| sheet(depth, [number.into(), 1.0, 0.0, 0.0]);
    let vertices = Vec::from_iter(depths.into_iter().zip(1..).flat_map(layer));
    each_engine(|gpu| {
        for format in [vk::Format::D32_SFLOAT, vk::Format::D16_UNORM] {
            for (compare, cleared, winner, nearest) in cases {
                // The second tile is drawn with whatever the first has had compiled.
                let (image, pass) = canvas(gpu, [4, 34], 1);
                let depth = gpu.image(ImageInfo::flat(format, [4, 34]));
                let pass = pass.depth_stencil(gpu.view(depth.whole()), Some((cleared, 0)));
                draw(gpu, &shading(body).depth(compare), &pass, &vertices);
                assert_eq!(gpu.download::<f32>(image, 0), [winner; 136], "{compare:?} {cleared}");
                match format {
                    vk::Format::D32_SFLOAT => {
                        assert_eq!(gpu.download::<f32>(depth, 0), [nearest; 136])
                    }
                    _ => {
                        let steps = (nearest * 65535.0f32).round() as u16;
                        assert_eq!(gpu.download::<u16>(depth, 0), [steps; 136]);
                    }
                }
            }
        }
    });
}

#[test]
fn blended_layers_after_opaque_ones_meet_their_final_depth() {
    let body = "color = vec4(0); for (int i = 0; i < value.y; i++) color.x += value.x;";
    let opaque = shading(body).depth(vk::CompareOp::LESS);
    let mut blended = opaque.clone().blend(super::ADD);
    blended.depth_stencil.depth_write_enable = vk::FALSE;
    let layers = [(0.75, 1.0), (0.5, 2.0), (0.625, 10.0), (0.25, 20.0)];
    let vertices = layers.map(|(depth, red)| sheet(depth, [red, 1.0, 0.0, 0.0]));
    each_engine(|gpu| {
        let (image, pass) = canvas(gpu, [4, 70], 1);
        let depth = gpu.view(gpu.image(ImageInfo::flat(vk::Format::D32_SFLOAT, [4, 70])).whole());
        let pass = pass.depth_stencil(depth, Some((1.0, 0)));
        let pipelines = [&opaque, &blended].map(|info| gpu.graphics(info, &pass, &[]));
        let buffers = [gpu.buffer(&vertices[..2]), gpu.buffer(&vertices[2..])];
        gpu.submit(|commands| {
            commands.render(&pass, || {
                for (pipeline, buffer) in pipelines.into_iter().zip(buffers) {
                    commands.vertices(buffer);
                    commands.draw(pipeline, 6, 1);
                }
            });
        });
        assert_eq!(gpu.download::<f32>(image, 0), [22.0; 280]);
    });
}
