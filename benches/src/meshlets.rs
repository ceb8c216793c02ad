//! The workloads that draw with mesh shaders.

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{Binding, Gpu, GraphicsInfo};
use libm::{cosf as cos, hypotf as hypot, sinf as sin};

use crate::Tolerance::Pixels;
use crate::scenes::{one_pass, screen, with_depth};
use crate::{Job, Scale, Workload};

/// Every scene of meshlets.
pub const MESH_SCENES: &[Workload] = &[
    Workload {
        name: "meshlets-coarse",
        tolerance: Pixels,
        prepare: |gpu, scale| field(gpu, scale, scale.pick([20, 10], [2, 1]), None),
    },
    Workload {
        name: "meshlets-1m",
        tolerance: Pixels,
        prepare: |gpu, scale| field(gpu, scale, scale.pick([144, 72], [4, 2]), None),
    },
    Workload {
        name: "meshlets-culled",
        tolerance: Pixels,
        prepare: |gpu, scale| field(gpu, scale, scale.pick([288, 144], [12, 6]), Some(4.0)),
    },
];

/// The vertices along each side of a meshlet, which then has 98 triangles.
const SIDE: u32 = 8;
const CELLS: u32 = SIDE - 1;

/// The meshlets of a height field, the positions, and the meshlets' vertices and triangles.
fn meshlets(gpu: &Gpu, [columns, rows]: [u32; 2]) -> [Binding; 4] {
    let (pitch, height) = (columns * CELLS + 1, rows * CELLS + 1);
    let position = |index: u32| {
        let (u, v) = (
            (index % pitch) as f32 / (pitch - 1) as f32,
            (index / pitch) as f32 / (height - 1) as f32,
        );
        [2.0 * u - 1.0, 2.0 * v - 1.0, 0.5 + 0.5 * sin(20.0 * u) * cos(12.0 * v), 1.0]
    };
    let positions: Vec<[f32; 4]> = (0..pitch * height).map(position).collect();
    let (mut meshlets, mut members, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
    for (x, y) in (0..columns * rows).map(|index| (index % columns, index / columns)) {
        let centre = |cell: u32, count: u32| (2 * cell + 1) as f32 / count as f32 - 1.0;
        let radius = hypot(1.0 / columns as f32, 1.0 / rows as f32);
        let circle = [centre(x, columns), centre(y, rows), radius, 0.0].map(f32::to_bits);
        let lists = [members.len() as u32, SIDE * SIDE, triangles.len() as u32, 2 * CELLS * CELLS];
        meshlets.push([circle, lists]);
        let corner = (y * pitch + x) * CELLS;
        members.extend((0..SIDE * SIDE).map(|index| corner + index / SIDE * pitch + index % SIDE));
        for first in (0..CELLS * CELLS).map(|cell| cell + cell / CELLS) {
            let halves = [[0, SIDE, 1, 0], [1, SIDE, SIDE + 1, 0]];
            triangles.extend(halves.map(|half| half.map(|offset| (first + offset) as u8)));
        }
    }
    [gpu.buffer(&meshlets), gpu.buffer(&positions), gpu.buffer(&members), gpu.buffer(&triangles)]
        .map(|buffer| buffer.storage())
}

/// With a `zoom`, most meshlets are outside the picture, and a task shader drops them.
fn field(gpu: &Gpu, scale: Scale, size: [u32; 2], zoom: Option<f32>) -> Job {
    let switch = if zoom.is_some() { "#define CULLS\n" } else { "" };
    let source = |main| [switch, shader!("scenes/meshlet.glsl"), main].concat();
    let mut info =
        GraphicsInfo::meshes(&source(shader!("scenes/meshlet.mesh")), shader!("scenes/shade.frag"));
    let mut groups = size[0] * size[1];
    if zoom.is_some() {
        info = info.stage(Stage::TASK_EXT, &source(shader!("scenes/meshlet.task")));
        groups = groups.div_ceil(32);
    }
    let (image, pass) = screen(gpu, scale.screen());
    let target = (image, with_depth(gpu, pass, 1));
    one_pass(
        gpu,
        target,
        &info.depth(vk::CompareOp::LESS),
        &meshlets(gpu, size),
        |commands, pipeline| {
            commands.push(pipeline, &[zoom.unwrap_or(1.0)]);
            commands.draw_meshes(gpu, pipeline, [groups, 1, 1]);
        },
    )
}
