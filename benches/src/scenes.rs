//! The drawing workloads.

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{ALPHA_BLEND, Binding, Commands, FULL_SCREEN, Gpu, GraphicsInfo};
use harness::{Image, ImageInfo, Pass, Pipeline, Random, View};
use libm::{cosf as cos, sinf as sin};

use crate::Tolerance::Pixels;
use crate::assets::{self, Mesh, RGBA8};
use crate::{Job, Output, Scale, Workload};

/// Every scene.
pub const SCENES: &[Workload] = &[
    Workload { name: "blended-layers", tolerance: Pixels, prepare: blended_layers },
    Workload { name: "trilinear", tolerance: Pixels, prepare: trilinear },
    Workload { name: "heavy-fragment", tolerance: Pixels, prepare: heavy_fragment },
    Workload { name: "ray-march", tolerance: Pixels, prepare: ray_march },
    Workload { name: "lit-meshes", tolerance: Pixels, prepare: lit_meshes },
    Workload { name: "lit-meshes-msaa", tolerance: Pixels, prepare: lit_meshes_msaa },
    Workload { name: "deferred", tolerance: Pixels, prepare: deferred },
    Workload { name: "sprites", tolerance: Pixels, prepare: sprites },
    Workload {
        name: "triangles-1m",
        tolerance: Pixels,
        prepare: |gpu, scale| triangles(gpu, scale, 1),
    },
    Workload { name: "small-draws", tolerance: Pixels, prepare: small_draws },
    Workload { name: "state-changes", tolerance: Pixels, prepare: state_changes },
    Workload { name: "tessellation", tolerance: Pixels, prepare: tessellation },
    Workload { name: "geometry-shader", tolerance: Pixels, prepare: geometry_shader },
    Workload { name: "slice-passes", tolerance: Pixels, prepare: slice_passes },
    Workload { name: "shadow-maps", tolerance: Pixels, prepare: crate::frames::shadow_maps },
    Workload { name: "materials", tolerance: Pixels, prepare: crate::frames::materials },
    Workload {
        name: "post-processing",
        tolerance: Pixels,
        prepare: crate::frames::post_processing,
    },
    Workload { name: "interface", tolerance: Pixels, prepare: crate::frames::interface },
    Workload {
        name: "descriptor-sets",
        tolerance: Pixels,
        prepare: crate::frames::descriptor_sets,
    },
];

/// Ten times `triangles-1m`, in one pass.
pub const TEN_MILLION_TRIANGLES: Workload = Workload {
    name: "triangles-10m",
    tolerance: Pixels,
    prepare: |gpu, scale| triangles(gpu, scale, 10),
};

const BACKGROUND: [f32; 4] = [0.1, 0.1, 0.2, 1.0];
const STRIP: vk::PrimitiveTopology = vk::PrimitiveTopology::TRIANGLE_STRIP;

pub(crate) fn attachment(
    gpu: &Gpu,
    format: vk::Format,
    size: [u32; 2],
    samples: u32,
) -> (Image, View) {
    let usage = match format {
        vk::Format::D32_SFLOAT => vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
        _ => vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED,
    };
    let image = gpu.image(ImageInfo::flat(format, size).samples(samples).usage(usage));
    (image, gpu.view(image.whole()))
}

/// A picture, and a pass that clears it.
pub(crate) fn screen(gpu: &Gpu, size: [u32; 2]) -> (Image, Pass) {
    let (image, view) = attachment(gpu, RGBA8, size, 1);
    (image, Pass::new().cleared(view, BACKGROUND))
}

pub(crate) fn with_depth(gpu: &Gpu, pass: Pass, samples: u32) -> Pass {
    let size = [pass.area.extent.width, pass.area.extent.height];
    pass.depth_stencil(attachment(gpu, vk::Format::D32_SFLOAT, size, samples).1, Some((1.0, 0)))
}

/// A scene of one pass and one pipeline.
pub(crate) fn one_pass(
    gpu: &Gpu,
    (image, pass): (Image, Pass),
    info: &GraphicsInfo<'_>,
    bindings: &[Binding],
    draws: impl FnOnce(Commands<'_>, Pipeline),
) -> Job {
    let pipeline = gpu.graphics(info, &pass, bindings);
    let commands = gpu.record(|commands| commands.render(&pass, || draws(commands, pipeline)));
    Job { commands, output: Output::Image(image) }
}

fn full_screen(gpu: &Gpu, size: [u32; 2], fragment: &str, bindings: &[Binding]) -> Job {
    let info = GraphicsInfo::new(FULL_SCREEN, fragment);
    one_pass(gpu, screen(gpu, size), &info, bindings, |commands, pipeline| {
        commands.draw(pipeline, 3, 1);
    })
}

pub(crate) fn draw_mesh(commands: Commands<'_>, pipeline: Pipeline, mesh: Mesh, instances: u32) {
    commands.vertices(mesh.vertices);
    commands.draw_indexed(pipeline, mesh.indices, instances);
}

fn blended_layers(gpu: &Gpu, scale: Scale) -> Job {
    let info = GraphicsInfo::new(FULL_SCREEN, shader!("scenes/layer.frag")).blend(ALPHA_BLEND);
    let mut random = Random::new(1);
    one_pass(gpu, screen(gpu, scale.screen()), &info, &[], |commands, pipeline| {
        for _ in 0..scale.pick(16, 2) {
            commands.push(pipeline, &random.floats(4, 0.2, 1.0));
            commands.draw(pipeline, 3, 1);
        }
    })
}

fn trilinear(gpu: &Gpu, scale: Scale) -> Job {
    let info = GraphicsInfo::new(shader!("scenes/ground.vert"), shader!("scenes/ground.frag"));
    let (target, texture) =
        (screen(gpu, scale.screen()), assets::texture(gpu, scale.pick(1024, 32)));
    one_pass(gpu, target, &info.topology(STRIP), &[texture], |commands, pipeline| {
        commands.draw(pipeline, 4, 1);
    })
}

fn heavy_fragment(gpu: &Gpu, scale: Scale) -> Job {
    full_screen(gpu, scale.pick([1920, 1080], [32, 16]), shader!("scenes/clouds.frag"), &[])
}

fn ray_march(gpu: &Gpu, scale: Scale) -> Job {
    let volume = assets::density_volume(gpu, scale.pick(128, 16));
    full_screen(gpu, scale.pick([512, 384], [12, 8]), shader!("scenes/march.frag"), &[volume])
}

/// Sixteen textured tori, of 83,000 triangles in all, drawn with a fragment shader.
fn tori(gpu: &Gpu, scale: Scale, pass: &Pass, fragment: &str) -> impl Fn(Commands<'_>) + use<> {
    let mesh = assets::torus(gpu, scale.pick([72, 36], [6, 4]));
    let projection: [[f32; 4]; 4] = [
        [1.35, 0.0, 0.0, 0.0],
        [0.0, 2.4, 0.0, 0.0],
        [0.0, 0.0, 1.05, 1.0],
        [0.0, 0.0, -1.05, 0.0],
    ];
    let bindings = [gpu.buffer(&projection).uniform(), assets::texture(gpu, scale.pick(512, 16))];
    let (vec3, vec2) = (vk::Format::R32G32B32_SFLOAT, vk::Format::R32G32_SFLOAT);
    let info = GraphicsInfo::new(shader!("scenes/mesh.vert"), fragment)
        .vertices(32, &[(vec3, 0), (vec3, 12), (vec2, 24)])
        .cull(vk::CullModeFlags::FRONT)
        .depth(vk::CompareOp::LESS);
    let (pipeline, pass) = (gpu.graphics(&info, pass, &bindings), pass.clone());
    move |commands| commands.render(&pass, || draw_mesh(commands, pipeline, mesh, 16))
}

fn lit_meshes(gpu: &Gpu, scale: Scale) -> Job {
    let (image, pass) = screen(gpu, scale.screen());
    let draw = tori(gpu, scale, &with_depth(gpu, pass, 1), shader!("scenes/mesh.frag"));
    Job { commands: gpu.record(draw), output: Output::Image(image) }
}

fn lit_meshes_msaa(gpu: &Gpu, scale: Scale) -> Job {
    let [(image, resolved), (_, samples)] =
        [1, 4].map(|n| attachment(gpu, RGBA8, scale.screen(), n));
    let pass = Pass::new().cleared(samples, BACKGROUND).resolved(resolved);
    let draw = tori(gpu, scale, &with_depth(gpu, pass, 4), shader!("scenes/mesh.frag"));
    Job { commands: gpu.record(draw), output: Output::Image(image) }
}

fn deferred(gpu: &Gpu, scale: Scale) -> Job {
    let formats = [RGBA8, vk::Format::R16G16B16A16_SFLOAT];
    let [albedo, normals] = formats.map(|format| attachment(gpu, format, scale.screen(), 1));
    let surfaces = Pass::new().cleared(albedo.1, BACKGROUND).cleared(normals.1, [0.0f32; 4]);
    let draw = tori(gpu, scale, &with_depth(gpu, surfaces, 1), shader!("scenes/gbuffer.frag"));

    let (image, pass) = screen(gpu, scale.screen());
    let lights = gpu.buffer(&Random::new(1).floats(32, -3.0, 3.0)).uniform();
    let bindings = [assets::clamped(gpu, albedo.0), assets::clamped(gpu, normals.0), lights];
    let info = GraphicsInfo::new(FULL_SCREEN, shader!("scenes/lighting.frag"));
    let lighting = gpu.graphics(&info, &pass, &bindings);
    let commands = gpu.record(|commands| {
        draw(commands);
        commands.barrier();
        commands.render(&pass, || commands.draw(lighting, 3, 1));
    });
    Job { commands, output: Output::Image(image) }
}

fn sprites(gpu: &Gpu, scale: Scale) -> Job {
    let count = scale.pick(10_000, 100);
    let centres = gpu.buffer(&Random::new(1).floats(2 * count as usize, -1.0, 1.0));
    let bindings = [centres.storage(), assets::clamped(gpu, assets::picture(gpu, [64, 64], 1))];
    let info = GraphicsInfo::new(shader!("scenes/sprite.vert"), shader!("scenes/sprite.frag"));
    let info = info.topology(STRIP).blend(ALPHA_BLEND);
    one_pass(gpu, screen(gpu, scale.screen()), &info, &bindings, |commands, pipeline| {
        commands.draw(pipeline, 4, count);
    })
}

/// A million triangles of two pixels each, `layers` times over.
fn triangles(gpu: &Gpu, scale: Scale, layers: u32) -> Job {
    let mesh = assets::grid(gpu, scale.pick([1000, 500], [36, 18]), |u, v| {
        [2.0 * u - 1.0, 2.0 * v - 1.0, 0.5 + 0.5 * sin(20.0 * u) * cos(12.0 * v)]
    });
    let info = GraphicsInfo::new(shader!("scenes/grid.vert"), shader!("scenes/shade.frag"))
        .vertices(12, &[(vk::Format::R32G32B32_SFLOAT, 0)])
        .depth(vk::CompareOp::LESS);
    let (image, pass) = screen(gpu, scale.screen());
    one_pass(gpu, (image, with_depth(gpu, pass, 1)), &info, &[], |commands, pipeline| {
        draw_mesh(commands, pipeline, mesh, layers);
    })
}

fn small_draws(gpu: &Gpu, scale: Scale) -> Job {
    let info = GraphicsInfo::new(shader!("scenes/widget.vert"), shader!("scenes/shade.frag"));
    let mut random = Random::new(1);
    one_pass(gpu, screen(gpu, scale.screen()), &info.topology(STRIP), &[], |commands, pipeline| {
        commands.bind(pipeline);
        for _ in 0..scale.pick(10_000, 100) {
            commands.push(
                pipeline,
                &[random.floats(4, 0.0, 1.0), random.floats(2, -1.0, 1.0)].concat(),
            );
            unsafe { commands.device.cmd_draw(commands.handle, 4, 1, 0, 0) };
        }
    })
}

/// Five thousand objects of 48 triangles, each with another pipeline and mesh than the last.
fn state_changes(gpu: &Gpu, scale: Scale) -> Job {
    let (image, pass) = screen(gpu, scale.screen());
    let pass = with_depth(gpu, pass, 1);
    let info = GraphicsInfo::new(shader!("scenes/object.vert"), shader!("scenes/shade.frag"))
        .vertices(32, &[(vk::Format::R32G32B32_SFLOAT, 0)])
        .depth(vk::CompareOp::LESS);
    let faces = [vk::CullModeFlags::FRONT, vk::CullModeFlags::BACK];
    let pipelines = faces.map(|faces| gpu.graphics(&info.clone().cull(faces), &pass, &[]));
    let meshes = [[6, 4], [8, 3]].map(|cells| assets::torus(gpu, cells));
    let mut random = Random::new(1);
    let commands = gpu.record(|commands| {
        commands.render(&pass, || {
            for kind in (0..scale.pick(5000, 50)).map(|object| object % 2) {
                commands.push(pipelines[kind], &random.floats(3, 0.0, 1.0));
                draw_mesh(commands, pipelines[kind], meshes[kind], 1);
            }
        });
    });
    Job { commands, output: Output::Image(image) }
}

/// A grid of triangles over the whole picture, and a pipeline that reads it.
fn flat_grid(gpu: &Gpu, cells: [u32; 2]) -> (Mesh, GraphicsInfo<'static>) {
    let info = GraphicsInfo::new(shader!("scenes/grid.vert"), shader!("scenes/shade.frag"));
    let mesh = assets::grid(gpu, cells, |u, v| [2.0 * u - 1.0, 2.0 * v - 1.0, u * v]);
    (mesh, info.vertices(12, &[(vk::Format::R32G32B32_SFLOAT, 0)]))
}

/// Four thousand patches, which become about half a million triangles.
fn tessellation(gpu: &Gpu, scale: Scale) -> Job {
    let (mesh, info) = flat_grid(gpu, scale.pick([64, 32], [2, 2]));
    let info = (info.patches(3))
        .stage(Stage::TESSELLATION_CONTROL, shader!("scenes/terrain.tesc"))
        .stage(Stage::TESSELLATION_EVALUATION, shader!("scenes/terrain.tese"));
    one_pass(gpu, screen(gpu, scale.screen()), &info, &[], |commands, pipeline| {
        draw_mesh(commands, pipeline, mesh, 1);
    })
}

/// A hundred thousand points, each of which becomes a square.
fn geometry_shader(gpu: &Gpu, scale: Scale) -> Job {
    let (mesh, info) = flat_grid(gpu, scale.pick([399, 249], [19, 9]));
    let info = (info.topology(vk::PrimitiveTopology::POINT_LIST))
        .stage(Stage::GEOMETRY, shader!("scenes/particle.geom"));
    one_pass(gpu, screen(gpu, scale.screen()), &info, &[], |commands, pipeline| {
        commands.vertices(mesh.vertices);
        commands.draw(pipeline, mesh.vertices.size as u32 / 12, 1);
    })
}

fn slice_passes(gpu: &Gpu, scale: Scale) -> Job {
    let [width, height, depth] = scale.pick([256, 256, 128], [16, 16, 4]);
    let info = ImageInfo::volume(RGBA8, [width, height, depth])
        .flags(vk::ImageCreateFlags::TYPE_2D_ARRAY_COMPATIBLE)
        .usage(vk::ImageUsageFlags::COLOR_ATTACHMENT);
    let volume = gpu.image(info);
    let pass = |slice| Pass::new().cleared(gpu.view(volume.whole().layer(slice)), BACKGROUND);
    let passes: Vec<_> = (0..depth).map(pass).collect();
    let info = GraphicsInfo::new(FULL_SCREEN, shader!("scenes/slice.frag"));
    let pipeline = gpu.graphics(&info, &passes[0], &[]);
    let commands = gpu.record(|commands| {
        for (slice, pass) in passes.iter().enumerate() {
            commands.push(pipeline, &[slice as f32 / depth as f32]);
            commands.render(pass, || commands.draw(pipeline, 3, 1));
        }
    });
    Job { commands, output: Output::Image(volume) }
}
