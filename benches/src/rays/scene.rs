//! The scenes, as the host describes them to a driver or to Embree.

use glam::{Affine3A, Quat, Vec3, Vec4, vec3};
use harness::Random;
use libm::{cosf as cos, sinf as sin};

use super::mesh::{Mesh, random_turn};
use crate::Scale;

/// The hit group of spheres. Triangles have group 0, or that of their material.
pub(super) const SPHERE_GROUP: u32 = 1;

/// One model that is placed many times above the ground, or spheres there.
pub(crate) struct Scene {
    /// The ground, then the model if there is one.
    pub(super) meshes: Vec<Mesh>,
    pub(super) placements: Vec<Placement>,
    /// A centre and a radius each.
    pub(super) spheres: Vec<Vec4>,
    pub(super) camera: Camera,
}

/// An instance of a mesh.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) mesh: usize,
    pub(super) transform: Affine3A,
    pub(super) hit_group: u32,
}

impl Placement {
    /// The rows of its matrix.
    pub(super) fn rows(&self) -> [[f32; 4]; 3] {
        let columns = self.transform.to_cols_array_2d();
        [0, 1, 2].map(|row| columns.map(|column| column[row]))
    }
}

/// As in `camera.glsl`: the eye, then the directions forward, to the right and down.
pub(super) type Camera = [Vec4; 4];

impl Scene {
    /// The index of the model in `meshes`.
    pub(super) const MODEL: usize = 1;

    /// One ring, whose knobs move with `time`.
    pub(super) fn ring(triangles: u32, time: f32) -> Self {
        let pose = Affine3A::from_rotation_translation(
            Quat::from_xyzw(sin(0.15), 0.0, 0.0, cos(0.15)),
            Vec3::Y,
        );
        Self::of(Mesh::ring(triangles, time), [pose], vec3(0.5, 3.5, 3.0))
    }

    /// 25 detailed rings.
    pub(super) fn rings(scale: Scale) -> Self {
        Self::five_by_five(Mesh::ring(scale.pick(250_000, 256), 0.0))
    }

    /// 25 plainer rings, with the four materials of the path tracer.
    pub(crate) fn materials(scale: Scale) -> Self {
        let mut scene = Self::five_by_five(Mesh::ring(scale.pick(25_000, 256), 0.0));
        let materials = [0, 1, 2, 0, 1, 2, 3].into_iter().cycle();
        scene.placements.iter_mut().zip(materials).for_each(|(it, group)| it.hit_group = group);
        scene
    }

    /// A thick layer of small rings.
    pub(super) fn swarm(count: u32) -> Self {
        let (mut random, reach) = (Random::new(2), 0.25 * (count as f32).sqrt());
        let pose = |_| {
            let (size, turn) = (Vec3::splat(random.between(0.15, 0.35)), random_turn(&mut random));
            Affine3A::from_scale_rotation_translation(size, turn, in_layer(&mut random, reach))
        };
        Self::of(Mesh::ring(256, 0.0), (0..count).map(pose), over_layer(reach))
    }

    /// Overlapping bushes with alpha-tested leaves.
    pub(super) fn foliage(scale: Scale) -> Self {
        Self::five_by_five(Mesh::bush(scale.pick(2000, 24)))
    }

    /// A thick layer of spheres.
    pub(super) fn spheres(scale: Scale) -> Self {
        let count = scale.pick(50_000, 100);
        let (mut random, reach) = (Random::new(3), 0.25 * (count as f32).sqrt());
        let sphere = |_| in_layer(&mut random, reach).extend(random.between(0.15, 0.4));
        Self { spheres: (0..count).map(sphere).collect(), ..Self::ground(over_layer(reach)) }
    }

    fn five_by_five(model: Mesh) -> Self {
        let mut random = Random::new(1);
        let size = Vec3::splat(if model.cut_out { 1.6 } else { 1.0 });
        let pose = |index: i32| {
            let place = vec3(2.7 * (index % 5 - 2) as f32, 1.4, 2.7 * (index / 5 - 2) as f32);
            Affine3A::from_scale_rotation_translation(size, random_turn(&mut random), place)
        };
        Self::of(model, (0..25).map(pose), vec3(2.5, 7.0, 8.5))
    }

    fn of(model: Mesh, poses: impl IntoIterator<Item = Affine3A>, eye: Vec3) -> Self {
        let mut scene = Self::ground(eye);
        scene.meshes.push(model);
        let place = |transform| Placement { mesh: Self::MODEL, transform, hit_group: 0 };
        scene.placements.extend(poses.into_iter().map(place));
        scene
    }

    fn ground(eye: Vec3) -> Self {
        let forward = (Vec3::Y - eye).normalize();
        let right = forward.cross(Vec3::Y).normalize();
        Self {
            meshes: vec![Mesh::ground()],
            placements: vec![Placement { mesh: 0, transform: Affine3A::IDENTITY, hit_group: 0 }],
            spheres: Vec::new(),
            camera: [eye, 2.8 * forward, right, forward.cross(right)].map(|it| it.extend(0.0)),
        }
    }
}

fn in_layer(random: &mut Random, reach: f32) -> Vec3 {
    vec3(random.between(-reach, reach), random.between(0.5, 4.0), random.between(-reach, reach))
}

fn over_layer(reach: f32) -> Vec3 {
    vec3(0.2 * reach, 4.0 + 0.5 * reach, 0.7 * reach)
}
