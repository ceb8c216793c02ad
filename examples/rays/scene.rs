//! What is in the picture.

use glam::{Mat4, Quat, Vec3, vec3, vec4};
use harness::{Gpu, Random};

use crate::shapes::Shape;

#[derive(Clone, Copy)]
pub enum Material {
    Matte,
    Lacquer,
    Metal,
    Glass,
    Lamp,
}

impl Material {
    /// In the order of the variants.
    pub const SHADERS: [&str; 5] =
        ["matte.rchit", "lacquer.rchit", "metal.rchit", "glass.rchit", "lamp.rchit"];
}

#[derive(Clone, Copy)]
pub struct Object {
    pub shape: Shape,
    pub place: Mat4,
    pub material: Material,
    pub color: [f32; 3],
    pub roughness: f32,
}

impl Object {
    fn new(shape: Shape, place: Mat4, (material, color, roughness): Finish) -> Self {
        Self { shape, place, material, color, roughness }
    }

    /// The rows of its matrix.
    pub fn rows(&self) -> [[f32; 4]; 3] {
        [0, 1, 2].map(|row| self.place.row(row).to_array())
    }
}

/// A material, a colour and a roughness.
type Finish = (Material, [f32; 3], f32);

const PAPER: Finish = (Material::Matte, [0.42, 0.44, 0.48], 0.0);
const GOLD: Finish = (Material::Metal, [1.0, 0.72, 0.3], 0.1);
const STEEL: Finish = (Material::Metal, [0.85, 0.87, 0.9], 0.0);
const GLASS: Finish = (Material::Glass, [0.97, 0.99, 1.0], 0.0);
const EMBER: Finish = (Material::Lacquer, [0.75, 0.1, 0.02], 0.0);
const TEAL: Finish = (Material::Lacquer, [0.01, 0.25, 0.3], 0.0);
const IVORY: Finish = (Material::Lacquer, [0.85, 0.8, 0.68], 0.0);
const BASALT: Finish = (Material::Lacquer, [0.015, 0.015, 0.02], 0.0);

/// The lamp's place. Its columns are the two half sides, the normal and the centre.
const LAMP: Mat4 = Mat4::from_cols(
    vec4(1.6, 1.2, 0.0, 0.0),
    vec4(0.0, 0.0, 1.6, 0.0),
    vec4(0.6, -0.8, 0.0, 0.0),
    vec4(-4.2, 5.6, 1.6, 1.0),
);
const LIGHT: [f32; 3] = [14.0, 12.4, 10.2];

/// The block `Lamp` in `paths.rgen`.
pub fn lamp_uniform() -> Vec<f32> {
    [&LAMP.to_cols_array()[..], &LIGHT, &[0.0]].concat()
}

/// A ball on the floor: x, z, the radius and the finish.
type Ball = (f32, f32, f32, Finish);

const BALLS: [Ball; 5] = [
    (-2.0, 0.9, 0.8, GLASS),
    (2.15, 0.1, 0.85, EMBER),
    (-2.5, -1.7, 0.7, TEAL),
    (1.05, 1.8, 0.42, STEEL),
    (3.6, -2.0, 0.55, IVORY),
];

pub fn still_life(gpu: &Gpu) -> Vec<Object> {
    let ball = Shape::ball(gpu);
    let resting = |(x, z, radius, finish)| {
        let place =
            Mat4::from_translation(vec3(x, radius, z)) * Mat4::from_scale(Vec3::splat(radius));
        Object::new(ball, place, finish)
    };
    let (size, turn) = (Vec3::splat(1.45), Quat::from_rotation_y(-0.3));
    let knot = Mat4::from_scale_rotation_translation(size, turn, vec3(0.0, 1.25, -0.4));
    let others = [
        Object::new(Shape::backdrop(gpu), Mat4::IDENTITY, PAPER),
        Object::new(Shape::knot(gpu), knot, GOLD),
        Object::new(Shape::square(gpu), LAMP, (Material::Lamp, LIGHT, 0.0)),
    ];
    with_marbles(BALLS.into()).into_iter().map(resting).chain(others).collect()
}

/// Strews small balls where there is room.
fn with_marbles(mut balls: Vec<Ball>) -> Vec<Ball> {
    let mut random = Random::new(7);
    for _ in 0..110 {
        let (x, z) = (random.between(-5.0, 5.0), random.between(-3.0, 3.6));
        let radius = random.between(0.06, 0.17);
        let finish = random.pick(&[GOLD, STEEL, GLASS, EMBER, TEAL, IVORY, BASALT]);
        let clear_of = |ball: &Ball| (ball.0 - x).hypot(ball.1 - z) > ball.2 + radius + 0.1;
        let under_knot = x.hypot(z + 0.4) < 1.3;
        if balls.iter().all(clear_of) && !under_knot {
            balls.push((x, z, radius, finish));
        }
    }
    balls
}
