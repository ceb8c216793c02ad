//! Procedural meshes for rays to hit.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3, vec3};
use harness::Random;
use libm::{cosf as cos, sinf as sin};

/// As in `scene.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub(super) position: Vec3,
    u: f32,
    pub(super) normal: Vec3,
    v: f32,
}

#[derive(Default)]
pub(super) struct Mesh {
    pub(super) vertices: Vec<Vertex>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// Whether an alpha test cuts holes in it.
    pub(super) cut_out: bool,
}

impl Mesh {
    /// A closed, knobbly ring of about `triangles` triangles of uneven size, which fits in a radius
    /// of 1.6. The knobs move with `time`.
    pub(super) fn ring(triangles: u32, time: f32) -> Self {
        let rows = (triangles as f32 / 4.0).sqrt().round() as u32;
        let columns = 2 * rows;
        let vertex = |index: u32| {
            let (u, v) =
                ((index % columns) as f32 / columns as f32, (index / columns) as f32 / rows as f32);
            Vertex { position: ring_point(TAU * u, TAU * v, time), normal: Vec3::ZERO, u, v }
        };
        let cell = |index: u32| {
            let at = |x, y| (index / columns + y) % rows * columns + (index + x) % columns;
            [[at(0, 0), at(0, 1), at(1, 0)], [at(1, 0), at(0, 1), at(1, 1)]]
        };
        let cells = 0..rows * columns;
        let (vertices, triangles) =
            (cells.clone().map(vertex).collect(), cells.flat_map(cell).collect());
        Self { vertices, triangles, cut_out: false }.with_normals()
    }

    /// A level square that reaches well past any scene.
    pub(super) fn ground() -> Self {
        let mut mesh = Self::default();
        mesh.add_square(Vec3::ZERO, 200.0 * Vec3::Z, 200.0 * Vec3::X);
        mesh.with_normals()
    }

    /// The crown of a bush: a square for each leaf, within a radius of about 1.
    pub(super) fn bush(leaves: u32) -> Self {
        let (mut mesh, mut random) = (Self { cut_out: true, ..Self::default() }, Random::new(1));
        let size = 2.5 / (leaves as f32).sqrt();
        for _ in 0..leaves {
            let center = random_turn(&mut random) * Vec3::X * random.between(0.1, 1.0).sqrt();
            let turn = random_turn(&mut random);
            mesh.add_square(center, turn * Vec3::X * size, turn * Vec3::Y * size);
        }
        mesh.with_normals()
    }

    fn add_square(&mut self, center: Vec3, across: Vec3, along: Vec3) {
        let first = self.vertices.len() as u32;
        self.vertices.extend([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)].map(|(u, v)| {
            let position = center + (2.0 * u - 1.0) * across + (2.0 * v - 1.0) * along;
            Vertex { position, normal: Vec3::ZERO, u, v }
        }));
        self.triangles.extend([[0, 1, 2], [2, 1, 3]].map(|corners| corners.map(|it| first + it)));
    }

    /// Gives each vertex the mean normal of its triangles.
    fn with_normals(mut self) -> Self {
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|index| self.vertices[index as usize].position);
            for &index in triangle {
                self.vertices[index as usize].normal += (b - a).cross(c - a);
            }
        }
        self.vertices.iter_mut().for_each(|vertex| vertex.normal = vertex.normal.normalize());
        self
    }
}

/// The ring's surface, at an angle around its axis and one around its tube.
fn ring_point(around: f32, tube: f32, time: f32) -> Vec3 {
    let (around, tube) = (around + 0.2 * sin(3.0 * around), tube + 0.25 * sin(2.0 * tube));
    let knobs = |across: f32, along: f32| sin(across * around + time) * sin(along * tube - time);
    let thickness =
        0.42 + 0.1 * knobs(7.0, 3.0) + 0.025 * knobs(23.0, 11.0) + 0.004 * knobs(71.0, 37.0);
    let radius = 1.0 + thickness * cos(tube);
    vec3(radius * cos(around), thickness * sin(tube), radius * sin(around))
}

pub(super) fn random_turn(random: &mut Random) -> Quat {
    Quat::from_slice(&random.floats(4, -1.0, 1.0)).normalize()
}
