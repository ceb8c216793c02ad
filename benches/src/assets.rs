//! Procedural textures and meshes.

use std::f32::consts::TAU;

use ash::vk;
use harness::{Binding, Buffer, Gpu, Image, ImageInfo, Random};
use libm::{sincosf as sin_cos, sinf as sin};

pub(crate) const RGBA8: vk::Format = vk::Format::R8G8B8A8_UNORM;

/// A buffer of seeded random numbers in `0..1`.
pub(crate) fn random_floats(gpu: &Gpu, seed: u64, count: u32) -> Buffer {
    gpu.buffer(&Random::new(seed).floats(count as usize, 0.0, 1.0))
}

/// A buffer of seeded random words.
pub(crate) fn random_words(gpu: &Gpu, seed: u64, count: u32) -> Buffer {
    gpu.buffer(&Random::new(seed).words(count as usize))
}

/// Rises and falls between 0 and 255 with a period of 512.
fn wave(phase: u32) -> u8 {
    (phase % 512).abs_diff(256).min(255) as u8
}

/// The row starts and the columns of a square matrix with a few entries near its diagonal.
pub(crate) fn sparse_matrix(rows: u32) -> (Vec<u32>, Vec<u32>) {
    let mut random = Random::new(1);
    let (mut starts, mut columns) = (vec![0], Vec::new());
    for row in 0..rows {
        let length = 4 + random.below(16);
        columns.extend((0..length).map(|_| (row + random.below(2048)) % rows));
        starts.push(columns.len() as u32);
    }
    (starts, columns)
}

/// Smooth bands of colour.
pub(crate) fn picture_texels([width, height]: [u32; 2]) -> Vec<[u8; 4]> {
    let texel = |index: u32| {
        let (x, y) = (index % width * 1024 / width, index / width * 1024 / height);
        [wave(4 * x), wave(3 * y), wave(2 * x + 5 * y), 255]
    };
    (0..width * height).map(texel).collect()
}

/// An RGBA8 image of those bands, with `mips` levels.
pub(crate) fn picture(gpu: &Gpu, size: [u32; 2], mips: u32) -> Image {
    let image = gpu.image_with(ImageInfo::flat(RGBA8, size).mips(mips), &picture_texels(size));
    for mip in 1..mips {
        gpu.submit(|commands| commands.blit((image, mip - 1), (image, mip), vk::Filter::LINEAR));
    }
    image
}

/// A square, repeating texture with all its mip levels, filtered trilinearly.
pub(crate) fn texture(gpu: &Gpu, size: u32) -> Binding {
    let view = gpu.view(picture(gpu, [size, size], size.ilog2() + 1).whole());
    view.sampled(gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT))
}

/// The same in BC1 or BC5, with smooth bands that `seed` shifts.
pub(crate) fn compressed(gpu: &Gpu, format: vk::Format, size: u32, seed: u32) -> Binding {
    let image = gpu.image(ImageInfo::flat(format, [size; 2]).mips(size.ilog2() - 1));
    for mip in 0..image.info.mip_levels {
        let side = size >> mip >> 2;
        let block = |index: u32| {
            let [x, y] =
                [index % side, index / side].map(|at| (2 * at + 1) * 256 / side + 97 * seed);
            let [r, g, b] = [wave(2 * x), wave(y), wave(x + y)].map(u16::from);
            // Each has two close endpoints, and then indices that step between them.
            let color = (r >> 3 << 11 | g >> 2 << 5 | b >> 3) & !1;
            let [red, green] =
                [r, g].map(|value| [value & !3 | 3 | (value & !3) << 8, 0x8d08, 0x08f1, 0xf18d]);
            match format {
                vk::Format::BC5_UNORM_BLOCK => [red, green].concat(),
                _ => vec![color | 1, color, 0xe4e4, 0xe4e4],
            }
        };
        gpu.upload(image, mip, &Vec::from_iter((0..side * side).flat_map(block)));
    }
    gpu.view(image.whole()).sampled(gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT))
}

/// A cubic R8 volume of smooth blobs, filtered linearly.
pub(crate) fn density_volume(gpu: &Gpu, size: u32) -> Binding {
    let texel = |index: u32| {
        let [x, y, z] = [1, size, size * size].map(|pitch| index / pitch % size * 512 / size);
        wave(3 * x + z) / 3 + wave(2 * y + x) / 3 + wave(3 * z + y) / 3
    };
    let texels: Vec<_> = (0..size.pow(3)).map(texel).collect();
    let image = gpu.image_with(ImageInfo::volume(vk::Format::R8_UNORM, [size; 3]), &texels);
    clamped(gpu, image)
}

/// A texture whose alpha is the shape of a lobed leaf, filtered linearly.
pub(crate) fn leaf(gpu: &Gpu) -> Binding {
    const SIZE: u32 = 64;
    let texel = |index: u32| {
        let [x, y] = [index % SIZE, index / SIZE].map(|it| (2 * it + 1) as f32 / SIZE as f32 - 1.0);
        let width = (1.0 - y * y) * (0.65 + 0.15 * sin(3.0 * TAU * y));
        [60, 140, 40, (128.0 + 1024.0 * (width - x.abs())) as u8]
    };
    let texels: Vec<_> = (0..SIZE * SIZE).map(texel).collect();
    clamped(gpu, gpu.image_with(ImageInfo::flat(RGBA8, [SIZE; 2]), &texels))
}

/// Binds an image for linear filtering, clamped to its edges.
pub(crate) fn clamped(gpu: &Gpu, image: Image) -> Binding {
    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    gpu.view(image.whole()).sampled(sampler)
}

/// Indexed triangles.
#[derive(Clone, Copy)]
pub(crate) struct Mesh {
    pub(crate) vertices: Buffer,
    pub(crate) indices: Buffer,
}

/// Two triangles for each cell of a grid. `vertex` gets coordinates in `0..=1`.
pub(crate) fn grid<V: bytemuck::Pod>(
    gpu: &Gpu,
    [columns, rows]: [u32; 2],
    vertex: impl Fn(f32, f32) -> V,
) -> Mesh {
    let pitch = columns + 1;
    let at = |i: u32| vertex((i % pitch) as f32 / columns as f32, (i / pitch) as f32 / rows as f32);
    let cell = |i: u32| [0, pitch, 1, 1, pitch, pitch + 1].map(|corner| i + i / columns + corner);
    let vertices: Vec<_> = (0..pitch * (rows + 1)).map(at).collect();
    let indices: Vec<_> = (0..columns * rows).map(cell).collect();
    Mesh { vertices: gpu.buffer(&vertices), indices: gpu.buffer(&indices) }
}

/// A torus whose vertices are a position, a normal and texture coordinates.
pub(crate) fn torus(gpu: &Gpu, cells: [u32; 2]) -> Mesh {
    grid(gpu, cells, |u, v| {
        let ((sin_u, cos_u), (sin_v, cos_v)) = (sin_cos(TAU * u), sin_cos(TAU * v));
        let [x, y, z] = [cos_u * cos_v, sin_u * cos_v, sin_v];
        [cos_u + 0.45 * x, sin_u + 0.45 * y, 0.45 * z, x, y, z, 2.0 * u, v]
    })
}
