//! Cube maps: the choice of a face, and filtering across edges.

use ash::vk::{self, Filter, Format, SamplerAddressMode as Mode};
use harness::{ImageInfo, each_engine};

use super::{Probe, Vec4, assert_near};

const SIZE: u32 = 8;

/// The direction of a point on a face, from the specification's table.
fn direction(face: u32, s: f32, t: f32) -> Vec4 {
    let [x, y, z] = match face {
        0 => [1.0, -t, -s],
        1 => [-1.0, -t, s],
        2 => [s, 1.0, t],
        3 => [s, -1.0, -t],
        4 => [s, -t, 1.0],
        _ => [-s, -t, -1.0],
    };
    [x, y, z, 0.0]
}

fn centre(index: u32) -> f32 {
    (2 * index + 1) as f32 / SIZE as f32 - 1.0
}

/// Each texel holds its own direction, so a filter gives a direction close to the one asked for.
#[test]
fn a_linear_filter_crosses_every_edge_to_the_neighbouring_texel() {
    let texel = |at: u32| direction(at / SIZE / SIZE, centre(at % SIZE), centre(at / SIZE % SIZE));
    let texels: Vec<_> = (0..6 * SIZE * SIZE).map(texel).collect();
    let edges = |face| {
        let points = |along| [(1.0, along), (-1.0, along), (along, 1.0), (along, -1.0)];
        [1, 6].map(centre).into_iter().flat_map(points).map(move |(s, t)| direction(face, s, t))
    };
    let on_edges: Vec<_> = (0..6).flat_map(edges).collect();
    let probe = Probe::new("samplerCube", "textureLod(t, p.xyz, 0)");
    each_engine(|gpu| {
        let info = ImageInfo::flat(Format::R32G32B32A32_SFLOAT, [SIZE; 2]).layers(6);
        let image = gpu.image_with(info.flags(vk::ImageCreateFlags::CUBE_COMPATIBLE), &texels);
        let view = gpu.view(image.whole().kind(vk::ImageViewType::CUBE));
        let texture = view.sampled(gpu.sampler(Filter::LINEAR, Mode::REPEAT));
        assert_eq!(probe.run(gpu, texture.clone(), &texels), texels);
        let between = (1.0 + centre(SIZE - 1)) / 2.0;
        for (color, point) in probe.run(gpu, texture, &on_edges).iter().zip(&on_edges) {
            let expected = point.map(|axis| if axis.abs() == 1.0 { axis * between } else { axis });
            assert_near(color, &expected, 1e-5, point);
        }
    });
}

#[test]
fn the_layer_of_a_cube_array_is_rounded_and_clamped() {
    let probe = Probe::new("samplerCubeArray", "textureLod(t, p, 0)");
    each_engine(|gpu| {
        let info = ImageInfo::flat(Format::R32_SFLOAT, [1, 1]).layers(18);
        let faces: Vec<_> = (0..18_u8).map(f32::from).collect();
        let image = gpu.image_with(info.flags(vk::ImageCreateFlags::CUBE_COMPATIBLE), &faces);
        let view = gpu.view(image.whole().kind(vk::ImageViewType::CUBE_ARRAY));
        let inputs = [-4.0, 0.5, 0.6, 1.5, 99.0].map(|layer| [0.0, -1.0, 0.0, layer]);
        let texture = view.sampled(gpu.sampler(Filter::NEAREST, Mode::REPEAT));
        assert_eq!(probe.reds(gpu, texture, &inputs), [3.0, 3.0, 9.0, 15.0, 15.0]);
    });
}
