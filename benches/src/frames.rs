//! The drawing workloads that are shaped like parts of an engine's frame.

use ash::vk::{self, Format, ImageUsageFlags as Usage};
use harness::{
    ALPHA_BLEND, Binding, Commands, FULL_SCREEN, Gpu, GraphicsInfo, ImageInfo, Pass, Pipeline,
    Random,
};

use crate::assets::{self, Mesh};
use crate::scenes::{attachment, draw_mesh, one_pass, screen, with_depth};
use crate::{Job, Output, Scale};

/// Column by column.
type Matrix = [f32; 16];

const CAMERA: Matrix =
    [1.35, 0.0, 0.0, 0.0, 0.0, 2.4, 0.0, 0.0, 0.0, 0.0, 1.005, 1.0, 0.0, 0.0, -1.005, 0.0];

/// Copies of a torus, in no order of depth.
struct Props {
    mesh: Mesh,
    /// The position and the angle of each.
    places: Vec<[f32; 4]>,
}

impl Props {
    fn new(gpu: &Gpu, cells: [u32; 2], count: usize, [near, far]: [f32; 2]) -> Self {
        let mut random = Random::new(1);
        let place = |_| {
            let [x, y, depth, angle] = random.floats(4, -1.0, 1.0).try_into().unwrap();
            let z = (near + far + depth * (far - near)) / 2.0;
            [0.65 * x * z, 0.35 * y * z, z, 3.0 * angle]
        };
        Self { mesh: assets::torus(gpu, cells), places: (0..count).map(place).collect() }
    }

    fn info(fragment: &str) -> GraphicsInfo<'static> {
        let (vec3, vec2) = (Format::R32G32B32_SFLOAT, Format::R32G32_SFLOAT);
        GraphicsInfo::new(shader!("frames/prop.vert"), fragment)
            .vertices(32, &[(vec3, 0), (vec3, 12), (vec2, 24)])
            .cull(vk::CullModeFlags::FRONT)
            .depth(vk::CompareOp::LESS)
    }

    /// Draws each with the next of the materials.
    fn draw(&self, commands: Commands<'_>, projection: Matrix, materials: &[Pipeline]) {
        for (place, &material) in self.places.iter().zip(materials.iter().cycle()) {
            commands.push(material, &[&projection[..], place].concat());
            draw_mesh(commands, material, self.mesh, 1);
        }
    }

    /// A scene of one pass, whose materials are one pipeline with different descriptor sets.
    fn scene(&self, gpu: &Gpu, scale: Scale, fragment: &str, sets: &[Vec<Binding>]) -> Job {
        let (image, pass) = screen(gpu, scale.screen());
        let target = (image, with_depth(gpu, pass, 1));
        let descriptors = Vec::from_iter(sets.iter().map(|set| gpu.descriptors(set)));
        one_pass(gpu, target, &Self::info(fragment), &sets[0], |commands, pipeline| {
            let materials = Vec::from_iter(descriptors.iter().map(|&set| pipeline.with(set)));
            self.draw(commands, CAMERA, &materials);
        })
    }
}

/// Forty props, drawn into two shadow maps and then lit through them.
pub(crate) fn shadow_maps(gpu: &Gpu, scale: Scale) -> Job {
    let props = Props::new(gpu, scale.pick([48, 24], [6, 4]), scale.pick(40, 6), [5.0, 12.0]);
    let cascades: [Matrix; 2] = [0.11, 0.07].map(|zoom| {
        let [x, y] = [-0.375 * zoom, -0.625 * zoom];
        [zoom, 0.0, 0.0, 0.0, 0.0, zoom, 0.0, 0.0, x, y, 0.06, 0.0, -8.0 * x, -8.0 * y, 0.0, 1.0]
    });
    let info = ImageInfo::flat(Format::D32_SFLOAT, [scale.pick(2048, 32); 2]).layers(2);
    let maps = gpu.image(info.usage(Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED));
    let map_passes = [0, 1].map(|layer| {
        Pass::new().depth_stencil(gpu.view(maps.whole().layer(layer)), Some((1.0, 0)))
    });
    let mut depth_only = Props::info("void main() {}");
    depth_only.shaders.truncate(1);
    let caster = gpu.graphics(&depth_only, &map_passes[0], &[]);

    let (filter, edges) = (vk::Filter::LINEAR, vk::SamplerAddressMode::CLAMP_TO_EDGE);
    let comparing = gpu.sampler_with(filter, edges, |sampler| {
        sampler.compare_enable(true).compare_op(vk::CompareOp::LESS)
    });
    let bindings = [gpu.view(maps.whole()).sampled(comparing), gpu.buffer(&cascades).uniform()];
    let (image, pass) = screen(gpu, scale.screen());
    let pass = with_depth(gpu, pass, 1);
    let lit = gpu.graphics(&Props::info(shader!("frames/shadowed.frag")), &pass, &bindings);
    let commands = gpu.record(|commands| {
        for (pass, cascade) in map_passes.iter().zip(cascades) {
            commands.render(pass, || props.draw(commands, cascade, &[caster]));
        }
        commands.barrier();
        commands.render(&pass, || props.draw(commands, CAMERA, &[lit]));
    });
    Job { commands, output: Output::Image(image) }
}

/// Forty props, with sixteen physically based materials of four compressed textures each.
pub(crate) fn materials(gpu: &Gpu, scale: Scale) -> Job {
    let (colors, normals) = (Format::BC1_RGB_UNORM_BLOCK, Format::BC5_UNORM_BLOCK);
    let material = |index: u32| {
        let formats = [Format::BC1_RGB_SRGB_BLOCK, normals, colors, colors].into_iter();
        let map = |(format, seed)| assets::compressed(gpu, format, scale.pick(512, 16), seed);
        formats.zip(4 * index..).map(map).collect()
    };
    let sets = Vec::from_iter((0..scale.pick(16, 2)).map(material));
    let props = Props::new(gpu, scale.pick([48, 24], [6, 4]), scale.pick(40, 4), [5.0, 12.0]);
    props.scene(gpu, scale, shader!("frames/material.frag"), &sets)
}

/// Five thousand distant objects, each with another descriptor set than the last.
pub(crate) fn descriptor_sets(gpu: &Gpu, scale: Scale) -> Job {
    let textures = Vec::from_iter((0..scale.pick(16, 2)).map(|_| assets::texture(gpu, 32)));
    let mut random = Random::new(2);
    let set = |texture: &Binding| {
        vec![texture.clone(), gpu.buffer(&random.floats(4, 0.3, 1.0)).uniform()]
    };
    let sets = Vec::from_iter(textures.iter().cycle().take(scale.pick(500, 5)).map(set));
    let props =
        Props::new(gpu, [6, 4], scale.pick(5000, 20), scale.pick([90.0, 160.0], [9.0, 16.0]));
    props.scene(gpu, scale, shader!("frames/decal.frag"), &sets)
}

/// A half-float picture, blurred down and up a chain of five sizes, and then mapped to the screen.
pub(crate) fn post_processing(gpu: &Gpu, scale: Scale) -> Job {
    let level = |level: u32| {
        attachment(gpu, Format::R16G16B16A16_SFLOAT, scale.screen().map(|side| side >> level), 1)
    };
    let levels = Vec::from_iter((0..scale.pick(6, 3)).map(level));
    let source = |level: usize| assets::clamped(gpu, levels[level].0);
    let step = |info: &GraphicsInfo<'_>, pass: Pass, sources: &[Binding]| {
        (gpu.graphics(info, &pass, sources), pass)
    };
    let fresh = |level: usize| Pass::new().cleared(levels[level].1, [0.0f32; 4]);
    let [glow, bloom, grade] =
        [shader!("frames/glow.frag"), shader!("frames/bloom.frag"), shader!("frames/grade.frag")]
            .map(|fragment| GraphicsInfo::new(FULL_SCREEN, fragment));
    let picture = assets::clamped(gpu, assets::picture(gpu, [scale.pick(512, 16); 2], 1));
    let mut steps = vec![step(&glow, fresh(0), &[picture])];
    steps.extend((1..levels.len()).map(|to| step(&bloom, fresh(to), &[source(to - 1)])));
    let (blended, kept) = (bloom.blend(ALPHA_BLEND), |to: usize| Pass::new().color(levels[to].1));
    steps.extend((1..levels.len() - 1).rev().map(|to| step(&blended, kept(to), &[source(to + 1)])));
    let (image, pass) = screen(gpu, scale.screen());
    steps.push(step(&grade, pass, &[source(0), source(1)]));
    let commands = gpu.record(|commands| {
        for (pipeline, pass) in &steps {
            commands.render(pass, || commands.draw(*pipeline, 3, 1));
            commands.barrier();
        }
    });
    Job { commands, output: Output::Image(image) }
}

/// Sixty translucent panels, each with 500 glyphs that its scissor clips.
pub(crate) fn interface(gpu: &Gpu, scale: Scale) -> Job {
    const GLYPH: [f32; 2] = [9.0, 15.0];
    let (size, [columns, rows]) =
        (scale.screen().map(|side| side as f32), scale.pick([36, 14], [3, 2]));
    let panel = [columns as f32 * GLYPH[0] - 4.0, rows as f32 * GLYPH[1] - 6.0];
    let (mut random, mut corners, mut scissors) = (Random::new(1), Vec::new(), Vec::new());
    let mut quad = |at: [f32; 2], size: [f32; 2], uv: [f32; 2], reach: f32, tint: u32| {
        corners.extend([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|[s, t]| {
            let place =
                [at[0] + s * size[0], at[1] + t * size[1], uv[0] + s * reach, uv[1] + t * reach];
            let [x, y, u, v] = place.map(f32::to_bits);
            [x, y, u, v, tint]
        }));
    };
    for _ in 0..scale.pick(60, 3) {
        let at = [0, 1].map(|axis| random.below((size[axis] - panel[axis]) as u32) as f32);
        quad(at, panel, [0.5; 2], 0.0, 0xd000_0000 | random.below(1 << 24));
        for glyph in 0..columns * rows {
            let cell = [glyph % columns, glyph / columns];
            let uv = [(); 2].map(|()| random.below(4) as f32 / 4.0);
            quad([0, 1].map(|i| at[i] + cell[i] as f32 * GLYPH[i]), GLYPH, uv, 0.25, u32::MAX);
        }
        let extent = vk::Extent2D { width: panel[0] as u32, height: panel[1] as u32 };
        scissors
            .push(vk::Rect2D { offset: vk::Offset2D { x: at[0] as i32, y: at[1] as i32 }, extent });
    }
    let quads = 1 + columns * rows;
    let indices = (0..quads).map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner));
    let (vertices, indices) = (gpu.buffer(&corners), gpu.buffer(&Vec::from_iter(indices)));
    let vec2 = Format::R32G32_SFLOAT;
    let info =
        GraphicsInfo::new(shader!("frames/interface.vert"), shader!("frames/interface.frag"));
    let info = info.vertices(20, &[(vec2, 0), (vec2, 8), (assets::RGBA8, 16)]).blend(ALPHA_BLEND);
    one_pass(gpu, screen(gpu, scale.screen()), &info, &[assets::leaf(gpu)], |commands, pipeline| {
        let Commands { device, handle, .. } = commands;
        commands.bind(pipeline);
        commands.push(pipeline, &size);
        commands.vertices(vertices);
        unsafe { device.cmd_bind_index_buffer(handle, indices.handle, 0, vk::IndexType::UINT32) };
        for (scissor, first) in scissors.into_iter().zip((0..).step_by(4 * quads as usize)) {
            unsafe { device.cmd_set_scissor(handle, 0, &[scissor]) };
            unsafe { device.cmd_draw_indexed(handle, 6 * quads, 1, 0, first, 0) };
        }
    })
}
