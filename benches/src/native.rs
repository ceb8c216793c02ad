//! The kernels as vectorized Rust on all cores, with no bounds or barriers to honour: the ceiling.
//!
//! `trace` and `tonemap` have no version here, since Rust has no vector `sin` or `pow`.

#![allow(clippy::disallowed_methods, reason = "they are compiled for FMA instructions")]

use std::array::from_fn;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use harness::Random;
use rayon::prelude::{IndexedParallelIterator, ParallelIterator, ParallelSliceMut};

use crate::assets::{picture_texels, sparse_matrix};

/// A prepared kernel. It has the inputs of the shader of the same name, at full scale.
pub struct Native {
    /// The output, before the first run.
    pub output: Vec<u32>,
    /// Runs once.
    pub run: Run,
}

type Prepare = fn() -> Native;
type Run = Box<dyn Fn(&mut [u32])>;

/// The native version of a kernel, if it has one and this CPU can run it.
pub fn native(kernel: &str) -> Option<Prepare> {
    let kernels: [(&str, Prepare); _] = [
        ("hash", hash),
        ("mandelbrot", mandelbrot),
        ("nbody", nbody),
        ("saxpy", saxpy),
        ("transform", transform),
        ("particles", particles),
        ("sparse", sparse),
        ("stencil-whole", stencil),
        ("blur", blur),
        ("matmul", matmul),
        ("transpose", transpose),
        ("reduce", reduce),
        ("scan", scan),
        ("sort", sort),
        ("histogram", histogram),
    ];
    kernels.into_iter().find(|(name, _)| *name == kernel && harness::has_avx2()).map(|(_, it)| it)
}

/// Several vectors' worth of lanes, so that their latencies overlap.
const LANES: usize = 32;

fn floats(seed: u64, count: usize) -> Vec<f32> {
    Random::new(seed).floats(count, 0.0, 1.0)
}

/// A kernel that fills `length` items of output, `part(index, items)` doing `chunk` of them.
fn in_chunks<T: Pod + Send>(
    length: usize,
    chunk: usize,
    part: impl Fn(usize, &mut [T]) + Sync + 'static,
) -> Native {
    let run = move |output: &mut [u32]| {
        let chunks = cast_slice_mut(output).par_chunks_mut(chunk).enumerate();
        // SAFETY: `native` has checked the CPU.
        chunks.for_each(|(index, items)| unsafe { vectorized(&part, index, items) });
    };
    Native { output: vec![0; length * size_of::<T>() / 4], run: Box::new(run) }
}

/// Inlines `part` into a function that may use AVX2.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,fma"))]
unsafe fn vectorized<T>(part: &impl Fn(usize, &mut [T]), index: usize, items: &mut [T]) {
    part(index, items);
}

fn hash() -> Native {
    in_chunks(
        1 << 20,
        LANES,
        #[inline(always)]
        |index, out: &mut [u32]| {
            let mut hashes: [u32; LANES] = from_fn(|lane| (index * LANES + lane) as u32);
            for round in 0..std::hint::black_box(64) {
                for hash in &mut hashes {
                    let state = hash
                        .wrapping_add(round)
                        .wrapping_mul(747_796_405)
                        .wrapping_add(2_891_336_453);
                    let word = ((state >> ((state >> 28) + 4)) ^ state).wrapping_mul(277_803_737);
                    *hash = (word >> 22) ^ word;
                }
            }
            out.copy_from_slice(&hashes);
        },
    )
}

fn mandelbrot() -> Native {
    in_chunks(
        1 << 20,
        LANES,
        #[inline(always)]
        |index, out: &mut [u32]| {
            let place = |pixel: usize, origin: f32| pixel as f32 / 1024.0 * 2.5 - origin;
            let cx: [f32; LANES] = from_fn(|lane| place(index * LANES % 1024 + lane, 2.0));
            let cy = place(index * LANES / 1024, 1.25);
            let (mut x, mut y, mut steps) = ([0.0f32; LANES], [0.0f32; LANES], [0u32; LANES]);
            for _ in 0..255 {
                let mut any = 0;
                for i in 0..LANES {
                    let inside = u32::from(x[i].mul_add(x[i], y[i] * y[i]) < 4.0);
                    (steps[i], any) = (steps[i] + inside, any | inside);
                    (x[i], y[i]) = (
                        x[i].mul_add(x[i], y[i].mul_add(-y[i], cx[i])),
                        (2.0 * x[i]).mul_add(y[i], cy),
                    );
                }
                if any == 0 {
                    break;
                }
            }
            out.copy_from_slice(&steps.map(|steps| 0xff00_0000 | (steps * 0x01_0101)));
        },
    )
}

fn nbody() -> Native {
    let bodies = floats(1, 4 * 4096);
    in_chunks(
        4096,
        LANES,
        #[inline(always)]
        move |index, out: &mut [[f32; 4]]| {
            let own = [0, 1, 2]
                .map(|axis| from_fn::<_, LANES, _>(|i| bodies[4 * (index * LANES + i) + axis]));
            let mut sum = [[0.0f32; LANES]; 3];
            for other in bodies.as_chunks::<4>().0 {
                for i in 0..LANES {
                    let [x, y, z] =
                        [other[0] - own[0][i], other[1] - own[1][i], other[2] - own[2][i]];
                    let square = x.mul_add(x, y.mul_add(y, z.mul_add(z, 0.01)));
                    let pull = other[3] / (square * square.sqrt());
                    sum[0][i] = x.mul_add(pull, sum[0][i]);
                    sum[1][i] = y.mul_add(pull, sum[1][i]);
                    sum[2][i] = z.mul_add(pull, sum[2][i]);
                }
            }
            for (i, out) in out.iter_mut().enumerate() {
                *out = [sum[0][i], sum[1][i], sum[2][i], 0.0].map(|sum| sum / 4096.0);
            }
        },
    )
}

fn saxpy() -> Native {
    let x = floats(1, 8 << 20);
    let kernel = in_chunks(
        0,
        4096,
        #[inline(always)]
        move |index, y: &mut [f32]| {
            y.iter_mut().zip(&x[4096 * index..]).for_each(|(y, x)| *y = x.mul_add(1.5, *y));
        },
    );
    Native { output: cast_slice(&floats(2, 8 << 20)).to_vec(), ..kernel }
}

fn transform() -> Native {
    let (matrix, source) = (<[f32; 16]>::try_from(floats(1, 16)).unwrap(), floats(2, 8 << 20));
    in_chunks(
        2 << 20,
        1024,
        #[inline(always)]
        move |index, out: &mut [[f32; 4]]| {
            for (out, v) in out.iter_mut().zip(source[4096 * index..].as_chunks::<4>().0) {
                *out = from_fn(|row| {
                    (0..4).fold(0.0, |sum, k| matrix[4 * k + row].mul_add(v[k], sum))
                });
            }
        },
    )
}

fn particles() -> Native {
    const DT: f32 = 0.125;
    let kernel = in_chunks(
        0,
        1024,
        #[inline(always)]
        |_, particles: &mut [[[f32; 4]; 3]]| {
            for [position, velocity, color] in particles {
                let [x, y, z, drag] = *velocity;
                let slowing = drag * (x * x + y * y + z * z).sqrt();
                let mut moved = [x, y, z, 1.0];
                (0..3).for_each(|i| moved[i] += ([0.0, -9.8, 0.0][i] - slowing * moved[i]) * DT);
                *position = from_fn(|i| position[i] + moved[i] * DT);
                let bounce = if position[1] < 0.0 { -0.8 } else { 1.0 };
                (position[1], color[3]) = (position[1].abs(), (1.0 - position[3]).clamp(0.0, 1.0));
                *velocity = [moved[0], moved[1] * bounce, moved[2], drag];
            }
        },
    );
    Native { output: cast_slice(&floats(1, 12 << 19)).to_vec(), ..kernel }
}

fn sparse() -> Native {
    let (starts, columns) = sparse_matrix(1 << 18);
    let (values, x) = (floats(2, columns.len()), floats(3, 1 << 18));
    in_chunks(
        1 << 18,
        256,
        #[inline(always)]
        move |index, out: &mut [f32]| {
            for (out, ends) in out.iter_mut().zip(starts[256 * index..].windows(2)) {
                let row = ends[0] as usize..ends[1] as usize;
                let pairs = values[row.clone()].iter().zip(&columns[row]);
                *out = pairs.map(|(value, &column)| value * x[column as usize]).sum();
            }
        },
    )
}

fn stencil() -> Native {
    let source = floats(1, 256 * 256 * 64);
    in_chunks(
        source.len(),
        256,
        #[inline(always)]
        move |index, out: &mut [f32]| {
            let row = |dy: isize, dz: isize| {
                let y = (index % 256).saturating_add_signed(dy).min(255);
                &source.as_chunks::<256>().0
                    [256 * (index / 256).saturating_add_signed(dz).min(63) + y]
            };
            let [own, a, b, c, d] = [row(0, 0), row(1, 0), row(-1, 0), row(0, 1), row(0, -1)];
            let at = |x: usize, left: f32, right: f32| {
                0.4 * own[x] + 0.1 * (left + right + a[x] + b[x] + c[x] + d[x])
            };
            let out = &mut out[..256];
            (1..255).for_each(|x| out[x] = at(x, own[x - 1], own[x + 1]));
            (out[0], out[255]) = (at(0, own[0], own[1]), at(255, own[254], own[255]));
        },
    )
}

/// All 25 taps, as in the shader, though the filter is separable.
fn blur() -> Native {
    const WEIGHTS: [f32; 5] = [0.0625, 0.25, 0.375, 0.25, 0.0625];
    let source = picture_texels([1920, 1080]);
    in_chunks(
        4 * source.len(),
        4 * 1920,
        #[inline(always)]
        move |y, out: &mut [u8]| {
            let mut sums = [0.5f32; 4 * 1920];
            for (dy, weight) in WEIGHTS.into_iter().enumerate() {
                let row = &source[1920 * ((y + dy).clamp(2, 1081) - 2)..][..1920];
                let padded = [&[row[0]; 2], row, &[row[1919]; 2]].concat();
                let taps: [&[u8]; 5] = from_fn(|dx| &padded.as_flattened()[4 * dx..][..4 * 1920]);
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum = (0..5).fold(*sum, |sum, dx| {
                        f32::from(taps[dx][i]).mul_add(weight * WEIGHTS[dx], sum)
                    });
                }
            }
            // SAFETY: the weights add up to 1, so each sum lies in 0..256.
            out.iter_mut()
                .zip(sums)
                .for_each(|(out, sum)| *out = unsafe { sum.to_int_unchecked::<i32>() } as u8);
        },
    )
}

fn matmul() -> Native {
    const N: usize = 512;
    let [a, b] = [1, 2].map(|seed| floats(seed, N * N));
    in_chunks(
        N * N,
        4 * N,
        #[inline(always)]
        move |index, out: &mut [f32]| {
            let (rows, b) = (&a.as_chunks::<N>().0[4 * index..][..4], &b.as_chunks::<N>().0[..N]);
            for column in (0..N).step_by(16) {
                let mut sums = [[0.0f32; 16]; 4];
                for (k, b) in b.iter().enumerate() {
                    for (sums, row) in sums.iter_mut().zip(rows) {
                        *sums = from_fn(|i| row[k].mul_add(b[column + i], sums[i]));
                    }
                }
                (0..4).for_each(|row| out[row * N + column..][..16].copy_from_slice(&sums[row]));
            }
        },
    )
}

fn transpose() -> Native {
    const N: usize = 2048;
    let source = Random::new(1).words(N * N);
    in_chunks(
        N,
        16,
        #[inline(always)]
        move |index, out: &mut [[u32; N]]| {
            for (block, rows) in source.as_chunks::<N>().0.chunks_exact(16).enumerate() {
                let tile: [[u32; 16]; 16] = from_fn(|y| rows[y].as_chunks().0[index]);
                for (x, out) in out.iter_mut().enumerate() {
                    out.as_chunks_mut::<16>().0[block] = from_fn(|y| tile[y][x]);
                }
            }
        },
    )
}

fn reduce() -> Native {
    let values = floats(1, 256 * 8192);
    in_chunks(
        8192,
        1,
        #[inline(always)]
        move |index, out: &mut [f32]| {
            let vectors = values[256 * index..][..256].as_chunks::<8>().0.iter();
            out[0] = vectors.fold([0.0; 8], |sum, next| from_fn(|i| sum[i] + next[i])).iter().sum();
        },
    )
}

fn scan() -> Native {
    let values = Random::new(1).words(256 * 4096);
    in_chunks(
        values.len(),
        256,
        #[inline(always)]
        move |index, out: &mut [u32]| {
            let mut sum = 0u32;
            for (out, value) in out.iter_mut().zip(&values[256 * index..]) {
                sum = sum.wrapping_add(*value);
                *out = sum;
            }
        },
    )
}

fn sort() -> Native {
    let keys = Random::new(1).words(256 * 1024);
    in_chunks(keys.len(), 256, move |index, out: &mut [u32]| {
        out.copy_from_slice(&keys[256 * index..][..256]);
        out.sort_unstable();
    })
}

fn histogram() -> Native {
    let pixels = Random::new(1).words(4096 * 1024);
    let parts = in_chunks(
        64,
        1,
        #[inline(always)]
        move |index, bins: &mut [[u32; 256]]| {
            for pixel in &pixels[index << 16..][..1 << 16] {
                let [red, green, blue, _] = pixel.to_le_bytes().map(u32::from);
                bins[0][(54 * red + 183 * green + 19 * blue) as usize >> 8 & 255] += 1;
            }
        },
    );
    let run = move |bins: &mut [u32]| {
        let mut partial = parts.output.clone();
        (parts.run)(&mut partial);
        partial.iter().enumerate().for_each(|(index, count)| bins[index % 256] += count);
    };
    Native { output: vec![0; 256], run: Box::new(run) }
}
