//! Smooth surfaces, as triangles on the device.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec3, vec3};
use harness::{Buffer, Gpu, Structure};

#[derive(Clone, Copy)]
pub struct Shape {
    pub structure: Structure,
    /// Three for each triangle, padded to four floats.
    pub normals: Buffer,
}

impl Shape {
    /// A sphere of radius 1.
    pub fn ball(gpu: &Gpu) -> Self {
        Self::grid(gpu, [128, 64], |u, v| {
            let ((sin_u, cos_u), (sin_v, cos_v)) = ((TAU * u).sin_cos(), (PI * v).sin_cos());
            [vec3(cos_u * sin_v, cos_v, sin_u * sin_v); 2]
        })
    }

    /// A tube that winds twice about the z axis and five times about a ring, within a radius of 1.
    pub fn knot(gpu: &Gpu) -> Self {
        let curve = |angle: f32| {
            let (radius, turn) = (0.6 + 0.25 * (5.0 * angle).cos(), 2.0 * angle);
            vec3(radius * turn.sin(), radius * turn.cos(), 0.25 * (5.0 * angle).sin())
        };
        Self::grid(gpu, [640, 40], |u, v| {
            let along = (curve(TAU * u + 0.01) - curve(TAU * u - 0.01)).normalize();
            let side = along.cross(Vec3::Z).normalize();
            let normal = side * (TAU * v).cos() + along.cross(side) * (TAU * v).sin();
            [curve(TAU * u) + 0.15 * normal, normal]
        })
    }

    /// A floor that curves up into a wall behind the scene, as in a photographer's studio.
    pub fn backdrop(gpu: &Gpu) -> Self {
        Self::grid(gpu, [1, 64], |u, v| {
            let (sin, cos) = (FRAC_PI_2 * v).sin_cos();
            let bend = vec3(60.0 * u - 30.0, 4.0 - 4.0 * cos, -3.0 - 4.0 * sin);
            // The first and the last row of the bend stretch into the floor and the wall.
            let stretch = vec3(0.0, f32::from(v == 1.0), f32::from(v == 0.0)) * 20.0;
            [bend + stretch, vec3(0.0, cos, sin)]
        })
    }

    /// The square from -1 to 1 in x and y.
    pub fn square(gpu: &Gpu) -> Self {
        Self::grid(gpu, [1, 1], |u, v| [vec3(2.0 * u - 1.0, 2.0 * v - 1.0, 0.0), Vec3::Z])
    }

    /// Two triangles for each cell. `point` gives a position and a normal for coordinates in `0..=1`.
    fn grid(gpu: &Gpu, [columns, rows]: [u32; 2], point: impl Fn(f32, f32) -> [Vec3; 2]) -> Self {
        let cell = |index: u32| {
            [(0, 0), (1, 0), (0, 1), (0, 1), (1, 0), (1, 1)].map(|(x, y)| {
                let (column, row) = (index % columns + x, index / columns + y);
                let [position, normal] =
                    point(column as f32 / columns as f32, row as f32 / rows as f32);
                (position.to_array(), normal.extend(0.0).to_array())
            })
        };
        let (positions, normals): (Vec<_>, Vec<_>) = (0..columns * rows).flat_map(cell).unzip();
        Self {
            structure: gpu.bottom_level(gpu.triangles(&positions)),
            normals: gpu.buffer(&normals),
        }
    }
}
