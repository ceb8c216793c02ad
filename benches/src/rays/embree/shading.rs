//! The shaders in Rust, so that Embree traces the same rays. Names are as in the GLSL.

use std::array::from_fn;

use glam::{Vec3, vec2, vec3};
use rayon::prelude::{IndexedParallelIterator, ParallelIterator, ParallelSliceMut};

use super::api::RayHit;
use super::world::World;

const FAR: f32 = 1e4;
const LIFT: f32 = 2e-3;
const SUN: Vec3 = vec3(0.48, 0.8, -0.36);

/// Finds the colour along a camera ray, given a seed.
pub(super) type Render = fn(&World, Ray, u32) -> Vec3;

#[derive(Clone, Copy)]
pub(super) struct Ray {
    origin: Vec3,
    direction: Vec3,
}

struct Hit {
    distance: f32,
    normal: Vec3,
    color: Vec3,
}

/// Draws a picture on all cores, a row at a time.
pub(super) fn expose(world: &World, render: Render, [width, height]: [u32; 2], pixels: &mut [u32]) {
    let [eye, forward, right, down] = world.scene().camera.map(|vector| vector.truncate());
    let size = vec2(width as f32, height as f32);
    pixels.par_chunks_mut(width as usize).enumerate().for_each(|(y, row)| {
        for (pixel, x) in row.iter_mut().zip(0..) {
            let film = (2.0 * vec2(x as f32, y as f32) + 1.0 - size) / size.y;
            let direction = (forward + film.x * right + film.y * down).normalize();
            let color = render(world, Ray { origin: eye, direction }, y as u32 * width + x);
            *pixel =
                u32::from_le_bytes((color.extend(1.0) * 255.0 + 0.5).to_array().map(|it| it as u8));
        }
    });
}

pub(super) fn sunlit(world: &World, ray: Ray, _: u32) -> Vec3 {
    let Some(hit) = closest(world, ray) else { return sky(ray.direction) };
    let point = surface(ray, &hit);
    let sun = point.direction.dot(SUN);
    let shaded = sun <= 0.0 || world.occluded(RayHit::new(point.origin, SUN, FAR));
    hit.color * (0.25 + 0.15 * point.direction.y + if shaded { 0.0 } else { 0.7 * sun })
}

pub(super) fn scattered(world: &World, ray: Ray, mut seed: u32) -> Vec3 {
    const SAMPLES: u8 = 6;
    let Some(hit) = closest(world, ray) else { return sky(ray.direction) };
    let point = surface(ray, &hit);
    let gather = |_| {
        let direction = random_bounce(point.direction, &mut seed);
        match closest(world, Ray { direction, ..point }) {
            Some(neighbour) => neighbour.color * (0.2 + 0.1 * neighbour.normal.y),
            None => sky(direction),
        }
    };
    hit.color * (0..SAMPLES).map(gather).sum::<Vec3>() * (1.5 / f32::from(SAMPLES))
}

fn closest(world: &World, ray: Ray) -> Option<Hit> {
    let found = world.intersect(RayHit::new(ray.origin, ray.direction, FAR));
    let placement = world.scene().placements.get(found.instance as usize)?;
    let (mesh, [u, v]) = (&world.scene().meshes[placement.mesh], found.weights);
    let [a, b, c] =
        mesh.triangles[found.primitive as usize].map(|it| mesh.vertices[it as usize].normal);
    let normal = placement.transform.transform_vector3(a * (1.0 - u - v) + b * u + c * v);
    Some(Hit { distance: found.far, normal: normal.normalize(), color: tint(found.instance) })
}

fn tint(index: u32) -> Vec3 {
    let bytes = index.wrapping_mul(0x9e37_79b9).wrapping_add(0x80_8080).to_le_bytes();
    0.35 + 0.6 / 255.0 * Vec3::from(from_fn(|channel| f32::from(bytes[channel])))
}

fn surface(ray: Ray, hit: &Hit) -> Ray {
    let normal = if hit.normal.dot(ray.direction) < 0.0 { hit.normal } else { -hit.normal };
    Ray { origin: ray.origin + hit.distance * ray.direction + LIFT * normal, direction: normal }
}

fn sky(direction: Vec3) -> Vec3 {
    Vec3::splat(0.8).lerp(vec3(0.3, 0.5, 0.9), direction.y.max(0.0))
}

fn random(state: &mut u32) -> f32 {
    *state = state.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
    let mixed = (*state ^ (*state >> 15) ^ 0x5eed_0000).wrapping_mul(0x2c1b_3c6d);
    ((mixed ^ (mixed >> 13)).wrapping_mul(0x297a_2d39) >> 8) as f32 / 16_777_216.0
}

fn random_bounce(normal: Vec3, state: &mut u32) -> Vec3 {
    let direction = (Vec3::from(from_fn(|_| random(state))) - 0.5).normalize();
    (normal + 0.98 * direction).normalize()
}
