//! Many small draws and passes, which workers prepare and run apart from each other.

use ash::vk::{self, Format};
use harness::{
    Driver, FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Pass, Pipeline, Setup, scratch_folder,
};

use super::{ADD, at, canvas, draw, shading, sheet};

const WIDTH: usize = 8;

/// Covers the pixel that its vertex buffer names, with as many triangles as there are instances.
const COLUMN: &str = "
    layout(location = 0) in float column;
    void main() {
        float x = column + (gl_VertexIndex & 1) * 1.5;
        gl_Position = vec4(gl_InstanceIndex == 0 ? x / 4 - 1 : 9, (gl_VertexIndex >> 1) * 3 - 1, 0, 1);
    }";

/// A pipeline that subtracts the attachment from a multiple of its push constant and its texel.
fn subtracting(gpu: &Gpu, pass: &Pass, factor: u32, like: &harness::Binding) -> Pipeline {
    let fragment = format!(
        "layout(binding = 0) uniform sampler2D term;
         layout(push_constant) uniform Push {{ float pushed; }};
         layout(location = 0) out vec4 color;
         void main() {{ color = vec4({factor} * pushed + texelFetch(term, ivec2(0), 0).r); }}"
    );
    let info = GraphicsInfo::new(COLUMN, &fragment).vertices(4, &[(Format::R32_SFLOAT, 0)]);
    gpu.graphics(
        &info.blend(ADD.color_blend_op(vk::BlendOp::SUBTRACT)),
        pass,
        std::slice::from_ref(like),
    )
}

#[test]
fn each_of_many_small_draws_has_its_own_state_and_its_place_in_order() {
    const DRAWS: usize = 700;
    // The formats differ, so that draws need different routines for the same pipeline.
    let terms =
        [(Format::R32_SFLOAT, 3.0), (Format::R16_SFLOAT, 40.0), (Format::R32_SFLOAT, 500.0)];
    let is_scissored = |draw: usize| (300..400).contains(&draw);
    let mut expected = [0.0; WIDTH];
    for draw in (0..DRAWS).filter(|&draw| !is_scissored(draw) || draw * 3 % WIDTH < 4) {
        let (pixel, factor) = (&mut expected[draw * 3 % WIDTH], 1 + draw / 5 % 2);
        *pixel = (factor * draw) as f32 + terms[draw % 3].1 - *pixel;
    }
    let pixels = Setup::new().same_bits(|gpu| {
        let (image, pass) = canvas(gpu, [WIDTH as u32, 1], 1);
        let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::CLAMP_TO_EDGE);
        let textures = terms.map(|(format, term)| {
            let texture = gpu.image(ImageInfo::flat(format, [1, 1]));
            gpu.submit(|commands| commands.clear(texture, [term; 4]));
            gpu.view(texture.whole()).sampled(sampler)
        });
        let pipelines = [1, 2].map(|factor| subtracting(gpu, &pass, factor, &textures[0]));
        let sets = textures.map(|texture| gpu.descriptors(&[texture]));
        let columns = Vec::from_iter((0..WIDTH).map(|column| gpu.buffer(&[column as f32; 3])));
        gpu.submit(|commands| {
            commands.render(&pass, || {
                for draw in 0..DRAWS {
                    if is_scissored(draw) != is_scissored(draw.saturating_sub(1)) {
                        let width = if is_scissored(draw) { 4 } else { WIDTH as u32 };
                        let scissor = vk::Extent2D { width, height: 1 }.into();
                        unsafe { gpu.device.cmd_set_scissor(commands.handle, 0, &[scissor]) };
                    }
                    let pipeline = pipelines[draw / 5 % 2].with(sets[draw % 3]);
                    commands.vertices(columns[draw * 3 % WIDTH]);
                    commands.push(pipeline, &[draw as f32]);
                    // A few are too large for a series.
                    commands.draw(pipeline, 3, if draw % 150 == 149 { 2000 } else { 1 });
                }
            });
        });
        gpu.download::<f32>(image, 0)
    });
    assert_eq!(pixels, expected);
}

#[test]
fn passes_for_many_slices_get_their_own_state_and_one_that_returns_comes_last() {
    const SLICES: u32 = 40;
    let fragment = "
        layout(push_constant) uniform Push { float pushed; };
        layout(location = 0) out vec4 color;
        void main() { color = vec4(pushed); }";
    let passes = |gpu: &Gpu| {
        let info = ImageInfo::volume(Format::R32_SFLOAT, [4, 4, SLICES]);
        let volume = gpu.image(info.flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE));
        let view = |slice| gpu.view(volume.whole().layer(slice));
        let passes =
            Vec::from_iter((0..SLICES).map(|it| Pass::new().cleared(view(it), [0.5f32; 4])));
        let again = Pass::new().color(view(SLICES - 1));
        let pipeline =
            gpu.graphics(&GraphicsInfo::new(FULL_SCREEN, fragment).blend(ADD), &again, &[]);
        gpu.submit(|commands| {
            commands.push(pipeline, &[0.0f32]);
            for (pass, slice) in passes.iter().zip(1..) {
                // What one pass pushes last is for the next.
                commands.render(pass, || {
                    commands.draw(pipeline, 3, 1);
                    commands.push(pipeline, &[slice as f32]);
                });
            }
            commands.barrier();
            commands.render(&again, || commands.draw(pipeline, 3, 1));
        });
        gpu.download::<f32>(volume, 0)
    };
    let texels = Setup::new().same_bits(passes);
    let expected =
        |slice| slice as f32 + if slice == SLICES - 1 { SLICES as f32 + 0.5 } else { 0.5 };
    assert_eq!(texels, Vec::from_iter((0..SLICES).flat_map(|slice| [expected(slice); 16])));

    let journal = scratch_folder("tasks").join(std::process::id().to_string());
    std::fs::write(&journal, "").unwrap();
    let recorded = Setup::new().threads(2).setting("TUFF_TASKS", 1);
    recorded.setting("TUFF_JOURNAL", journal.display()).once(passes);
    let tasks = std::fs::read_to_string(journal).unwrap();
    assert_eq!(tasks.contains("render passes"), Driver::under_test().is_tuff(), "{tasks}");
}

#[test]
fn the_clear_shows_wherever_the_first_shape_does_not_replace_it() {
    const SIZE: [u32; 2] = [200, 40];
    // It covers the first tile whole, and misses one pixel of the last.
    let wedge = [at(SIZE, 0.0, 0.0), at(SIZE, 238.5, 0.0), at(SIZE, 0.0, 238.5)];
    let cases = [
        ("color = vec4(1);", wedge, 1),
        ("color = vec4(1);", sheet(0.0, [0.0; 4]), 0),
        ("if (gl_FragCoord.xy == vec2(5.5)) discard; color = vec4(1);", sheet(0.0, [0.0; 4]), 1),
    ];
    Setup::new().run(|gpu| {
        for (body, vertices, spared) in cases {
            let image = gpu.image(ImageInfo::flat(Format::R32_SFLOAT, SIZE));
            gpu.submit(|commands| commands.clear(image, [9.0f32; 4]));
            draw(
                gpu,
                &shading(body),
                &Pass::new().cleared(gpu.view(image.whole()), [2.0f32; 4]),
                &vertices,
            );
            let pixels = gpu.download::<f32>(image, 0);
            let count = |value| pixels.iter().filter(|&&pixel| pixel == value).count();
            assert_eq!([count(2.0), count(1.0)], [spared, pixels.len() - spared], "{body}");
        }
    });
}
