//! Rasterization and the fragment operations.

mod barycentrics;
mod coverage;
mod far_vertices;
mod fragments;
mod lines_and_points;
mod multisampling;
mod order;
mod shading_rates;
mod small_work;

use ash::vk;
use harness::{Gpu, GraphicsInfo, Image, ImageInfo, Pass};

/// A clip-space position and a value for the fragment shader.
type Vertex = [[f32; 4]; 2];

/// Passes each [`Vertex`] on. Its value's last component is also the point size.
const PASS_THROUGH: &str = "
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 value_in;
    layout(location = 0) out vec4 value;
    void main() { gl_Position = position; gl_PointSize = value_in.w; value = value_in; }";

/// Adds the source to the attachment.
const ADD: vk::PipelineColorBlendAttachmentState = vk::PipelineColorBlendAttachmentState {
    src_color_blend_factor: vk::BlendFactor::ONE,
    dst_color_blend_factor: vk::BlendFactor::ONE,
    dst_alpha_blend_factor: vk::BlendFactor::ONE,
    ..harness::ALPHA_BLEND
};

/// A pipeline whose fragment shader has `value`, `color` and this body.
fn shading(body: &str) -> GraphicsInfo<'static> {
    let fragment = format!(
        "layout(location = 0) in vec4 value;
         layout(location = 0) out vec4 color;
         void main() {{ {body} }}"
    );
    with_fragment(&fragment)
}

fn with_fragment(fragment: &str) -> GraphicsInfo<'static> {
    let vec4 = vk::Format::R32G32B32A32_SFLOAT;
    GraphicsInfo::new(PASS_THROUGH, fragment).vertices(32, &[(vec4, 0), (vec4, 16)])
}

/// A pipeline that counts the fragments of each pixel.
fn counting() -> GraphicsInfo<'static> {
    shading("color = vec4(1);").blend(ADD)
}

/// The vertex at these framebuffer coordinates of a viewport of `size`.
fn at(size: [u32; 2], x: f32, y: f32) -> Vertex {
    [[x * 2.0 / size[0] as f32 - 1.0, y * 2.0 / size[1] as f32 - 1.0, 0.0, 1.0], [1.0; 4]]
}

/// A triangle that covers the viewport at one depth, with one value.
fn sheet(depth: f32, value: [f32; 4]) -> [Vertex; 3] {
    [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].map(|[x, y]| [[x, y, depth, 1.0], value])
}

/// A float image, and a pass that clears it. With several samples, it holds their average.
fn canvas(gpu: &Gpu, size: [u32; 2], samples: u32) -> (Image, Pass) {
    let info = ImageInfo::flat(vk::Format::R32_SFLOAT, size);
    let image = gpu.image(info);
    let view = gpu.view(image.whole());
    if samples == 1 {
        return (image, Pass::new().cleared(view, [0.0f32; 4]));
    }
    let multisampled = gpu.view(gpu.image(info.samples(samples)).whole());
    (image, Pass::new().cleared(multisampled, [0.0f32; 4]).resolved(view))
}

fn draw(gpu: &Gpu, info: &GraphicsInfo<'_>, pass: &Pass, vertices: &[Vertex]) {
    let (pipeline, buffer) = (gpu.graphics(info, pass, &[]), gpu.buffer(vertices));
    gpu.submit(|commands| {
        commands.vertices(buffer);
        commands.render(pass, || commands.draw(pipeline, vertices.len() as u32, 1));
    });
}

/// The pixels of a fresh [`canvas`] after one draw.
fn picture(
    gpu: &Gpu,
    info: &GraphicsInfo<'_>,
    size: [u32; 2],
    samples: u32,
    vertices: &[Vertex],
) -> Vec<f32> {
    let (image, pass) = canvas(gpu, size, samples);
    draw(gpu, info, &pass, vertices);
    gpu.download(image, 0)
}

/// Each row of a picture of counts, as digits with dots for zeros.
fn rows(pixels: &[f32], width: usize) -> Vec<String> {
    let digit =
        |&count: &f32| char::from_digit(count as u32, 10).filter(|_| count != 0.0).unwrap_or('.');
    pixels.chunks(width).map(|row| row.iter().map(digit).collect()).collect()
}
