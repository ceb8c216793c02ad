//! The compute workloads.

use ash::vk;
use harness::{Binding, Gpu, ImageInfo, Random, Shader};

use crate::Tolerance::{Exact, Floats, Pixels};
use crate::assets::{self, RGBA8, random_floats, random_words};
use crate::{Job, Output, Scale, Workload};

/// Every kernel.
pub const KERNELS: &[Workload] = &[
    Workload { name: "hash", tolerance: Exact, prepare: hash },
    Workload { name: "mandelbrot", tolerance: Pixels, prepare: mandelbrot },
    Workload { name: "trace", tolerance: Pixels, prepare: trace },
    Workload { name: "nbody", tolerance: Floats, prepare: nbody },
    Workload { name: "saxpy", tolerance: Floats, prepare: saxpy },
    Workload { name: "transform", tolerance: Floats, prepare: transform },
    Workload { name: "particles", tolerance: Floats, prepare: particles },
    Workload { name: "sparse", tolerance: Floats, prepare: sparse },
    Workload { name: "stencil-whole", tolerance: Floats, prepare: stencil_whole },
    Workload { name: "stencil-sliced", tolerance: Floats, prepare: stencil_sliced },
    Workload { name: "blur", tolerance: Pixels, prepare: blur },
    Workload { name: "tonemap", tolerance: Pixels, prepare: tonemap },
    Workload { name: "matmul", tolerance: Floats, prepare: matmul },
    Workload { name: "transpose", tolerance: Exact, prepare: transpose },
    Workload { name: "reduce", tolerance: Floats, prepare: reduce },
    Workload { name: "scan", tolerance: Exact, prepare: scan },
    Workload { name: "sort", tolerance: Exact, prepare: sort },
    Workload { name: "histogram", tolerance: Exact, prepare: histogram },
    Workload { name: "bindless", tolerance: Pixels, prepare: bindless },
];

/// The product of `matmul`, with cooperative matrices. The peers lack their size, or them.
pub const COOPERATIVE_MATMUL: Workload =
    Workload { name: "matmul-cooperative", tolerance: Floats, prepare: cooperative_matmul };

/// Records one dispatch.
fn dispatch(
    gpu: &Gpu,
    source: &str,
    bindings: &[Binding],
    constants: &[u32],
    groups: [u32; 3],
) -> vk::CommandBuffer {
    let pipeline = gpu.compute(&Shader::compute(source), bindings);
    gpu.record(|commands| {
        if !constants.is_empty() {
            commands.push(pipeline, constants);
        }
        commands.dispatch(pipeline, groups);
    })
}

/// A kernel whose last binding is a buffer of `words` words of output.
fn to_buffer(
    gpu: &Gpu,
    source: &str,
    inputs: &[Binding],
    constants: &[u32],
    groups: [u32; 3],
    words: u32,
) -> Job {
    let output = gpu.zeroed_buffer(4 * words as usize);
    let bindings = [inputs, &[output.storage()]].concat();
    Job {
        commands: dispatch(gpu, source, &bindings, constants, groups),
        output: Output::Buffer(output),
    }
}

/// A kernel with square workgroups, whose last binding is an RGBA8 image of output.
fn to_picture(gpu: &Gpu, source: &str, inputs: &[Binding], size: [u32; 2], group: u32) -> Job {
    let output = gpu.image(ImageInfo::flat(RGBA8, size));
    let bindings = [inputs, &[gpu.view(output.whole()).storage()]].concat();
    let groups = [size[0].div_ceil(group), size[1].div_ceil(group), 1];
    Job { commands: dispatch(gpu, source, &bindings, &[], groups), output: Output::Image(output) }
}

fn hash(gpu: &Gpu, scale: Scale) -> Job {
    let count = scale.pick(1 << 20, 512);
    to_buffer(gpu, shader!("kernels/hash.comp"), &[], &[64], [count / 64, 1, 1], count)
}

fn mandelbrot(gpu: &Gpu, scale: Scale) -> Job {
    to_picture(gpu, shader!("kernels/mandelbrot.comp"), &[], [scale.pick(1024, 24); 2], 8)
}

fn trace(gpu: &Gpu, scale: Scale) -> Job {
    to_picture(gpu, shader!("kernels/trace.comp"), &[], [scale.pick(768, 16); 2], 8)
}

fn nbody(gpu: &Gpu, scale: Scale) -> Job {
    let count = scale.pick(4096, 128);
    let bodies = [random_floats(gpu, 1, 4 * count).storage()];
    to_buffer(gpu, shader!("kernels/nbody.comp"), &bodies, &[count], [count / 64, 1, 1], 4 * count)
}

fn saxpy(gpu: &Gpu, scale: Scale) -> Job {
    let count = scale.pick(8 << 20, 2000);
    let [x, y] = [1, 2].map(|seed| random_floats(gpu, seed, count));
    let (bindings, constants) = ([x.storage(), y.storage()], [count, 1.5f32.to_bits()]);
    let groups = [count.div_ceil(256), 1, 1];
    let commands = dispatch(gpu, shader!("kernels/saxpy.comp"), &bindings, &constants, groups);
    Job { commands, output: Output::Buffer(y) }
}

fn transform(gpu: &Gpu, scale: Scale) -> Job {
    let count = scale.pick(1 << 21, 1000);
    let inputs = [random_floats(gpu, 1, 16).uniform(), random_floats(gpu, 2, 4 * count).storage()];
    let groups = [count.div_ceil(128), 1, 1];
    to_buffer(gpu, shader!("kernels/transform.comp"), &inputs, &[], groups, 4 * count)
}

fn particles(gpu: &Gpu, scale: Scale) -> Job {
    let count = scale.pick(1 << 19, 1024);
    let particles = random_floats(gpu, 1, 12 * count);
    let (source, constants) = (shader!("kernels/particles.comp"), [0.125f32.to_bits()]);
    let commands = dispatch(gpu, source, &[particles.storage()], &constants, [count / 64, 1, 1]);
    Job { commands, output: Output::Buffer(particles) }
}

fn sparse(gpu: &Gpu, scale: Scale) -> Job {
    let rows = scale.pick(1 << 18, 256);
    let (starts, columns) = assets::sparse_matrix(rows);
    let (values, x) = (random_floats(gpu, 2, columns.len() as u32), random_floats(gpu, 3, rows));
    let inputs =
        [gpu.buffer(&starts), gpu.buffer(&columns), values, x].map(|input| input.storage());
    to_buffer(gpu, shader!("kernels/sparse.comp"), &inputs, &[], [rows / 64, 1, 1], rows)
}

fn stencil_whole(gpu: &Gpu, scale: Scale) -> Job {
    stencil(gpu, scale, 0)
}

fn stencil_sliced(gpu: &Gpu, scale: Scale) -> Job {
    stencil(gpu, scale, 3)
}

/// The stencil on volumes that have `margin` more slices on each side than their views.
fn stencil(gpu: &Gpu, scale: Scale, margin: u32) -> Job {
    let [width, height, depth] = scale.pick([256, 256, 64], [16, 16, 8]);
    let extent = [width, height, depth + 2 * margin];
    let texels = Random::new(1).floats(extent.iter().product::<u32>() as usize, 0.0, 1.0);
    let info = ImageInfo::volume(vk::Format::R32_SFLOAT, extent);
    let volumes = [(); 2].map(|()| gpu.image_with(info, &texels));
    let bindings = volumes.map(|volume| match margin {
        0 => gpu.view(volume.whole()).storage(),
        _ => gpu.view(volume.whole().sliced(margin, depth)).storage(),
    });
    let groups = [width / 8, height / 8, depth / 4];
    let commands = dispatch(gpu, shader!("kernels/stencil.comp"), &bindings, &[], groups);
    Job { commands, output: Output::Image(volumes[1]) }
}

fn blur(gpu: &Gpu, scale: Scale) -> Job {
    let size = scale.pick([1920, 1080], [24, 20]);
    let source = gpu.view(assets::picture(gpu, size, 1).whole());
    to_picture(gpu, shader!("kernels/blur.comp"), &[source.storage()], size, 16)
}

fn tonemap(gpu: &Gpu, scale: Scale) -> Job {
    let source = assets::clamped(gpu, assets::picture(gpu, scale.screen(), 1));
    to_picture(gpu, shader!("kernels/tonemap.comp"), &[source], scale.screen(), 8)
}

fn matmul(gpu: &Gpu, scale: Scale) -> Job {
    let n = scale.pick(512, 32);
    let inputs = [1, 2].map(|seed| random_floats(gpu, seed, n * n).storage());
    to_buffer(gpu, shader!("kernels/matmul.comp"), &inputs, &[n], [n / 16, n / 16, 1], n * n)
}

fn cooperative_matmul(gpu: &Gpu, scale: Scale) -> Job {
    let n = scale.pick(512, 32);
    let [a, b] = [1, 2].map(|seed| random_floats(gpu, seed, n * n));
    let product = gpu.zeroed_buffer(a.size);
    let shader = Shader::with_matrices(shader!("kernels/matmul-cooperative.comp"));
    let pipeline = gpu.compute(&shader, &[a, b, product].map(|buffer| buffer.storage()));
    let commands = gpu.record(|commands| {
        commands.push(pipeline, &[n]);
        commands.dispatch(pipeline, [n / 32, n / 32, 1]);
    });
    Job { commands, output: Output::Buffer(product) }
}

fn transpose(gpu: &Gpu, scale: Scale) -> Job {
    let n = scale.pick(2048, 48);
    let source = [random_words(gpu, 1, n * n).storage()];
    to_buffer(gpu, shader!("kernels/transpose.comp"), &source, &[n], [n / 16, n / 16, 1], n * n)
}

fn reduce(gpu: &Gpu, scale: Scale) -> Job {
    let groups = scale.pick(8192, 8);
    let values = [random_floats(gpu, 1, 256 * groups).storage()];
    to_buffer(gpu, shader!("kernels/reduce.comp"), &values, &[], [groups, 1, 1], groups)
}

fn scan(gpu: &Gpu, scale: Scale) -> Job {
    let groups = scale.pick(4096, 4);
    let values = [random_words(gpu, 1, 256 * groups).storage()];
    to_buffer(gpu, shader!("kernels/scan.comp"), &values, &[], [groups, 1, 1], 256 * groups)
}

fn sort(gpu: &Gpu, scale: Scale) -> Job {
    let groups = scale.pick(1024, 2);
    let keys = [random_words(gpu, 1, 256 * groups).storage()];
    to_buffer(gpu, shader!("kernels/sort.comp"), &keys, &[], [groups, 1, 1], 256 * groups)
}

fn histogram(gpu: &Gpu, scale: Scale) -> Job {
    let groups = scale.pick(1024, 2);
    let pixels = [random_words(gpu, 1, 4096 * groups).storage()];
    to_buffer(gpu, shader!("kernels/histogram.comp"), &pixels, &[], [groups, 1, 1], 256)
}

/// Four samples for each of a quarter of a million pixels, from any of 100,000 descriptors.
fn bindless(gpu: &Gpu, scale: Scale) -> Job {
    let texture = |index: u32| assets::picture(gpu, [16 << (index % 3), 16 << (index / 3 % 3)], 1);
    let sampler = gpu.sampler(vk::Filter::LINEAR, vk::SamplerAddressMode::REPEAT);
    let views = Vec::from_iter((0..scale.pick(256, 9)).map(|it| gpu.view(texture(it).whole())));
    let (count, size) = scale.pick((100_000, [512, 512]), (40, [24, 8]));
    let textures = views.iter().cycle().take(count as usize).map(|view| view.sampled(sampler));
    let output = gpu.image(ImageInfo::flat(RGBA8, size));
    let bindings = [Binding::array(textures), gpu.view(output.whole()).storage()];
    let groups = [size[0] / 8, size[1] / 8, 1];
    let commands = dispatch(gpu, shader!("kernels/bindless.comp"), &bindings, &[count], groups);
    Job { commands, output: Output::Image(output) }
}
