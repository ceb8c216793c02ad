//! From a mesh workgroup's outputs to the rasterizer's vertices and primitives.
//!
//! The rasterizer takes all that belongs to a primitive from its provoking vertex. If a mesh has
//! outputs for each primitive, each therefore gets a copy of that vertex, with those filled in.

use ash::vk;
use tuff_raster::Sink;
use tuff_runtime::Runtime;

use super::MeshPiece;
use super::routine::{Columns, Place, Scratch};
use crate::assembly::Primitives;
use crate::worker::OutputMemory;

/// The memory of one thread.
#[derive(Default)]
pub(crate) struct MeshWorker {
    scratch: Scratch,
    primitives: Primitives,
    /// For each primitive with a vertex of its own, the vertex that it is a copy of.
    originals: Vec<u32>,
}

/// What one workgroup has put out.
struct Mesh<'a> {
    columns: &'a Columns,
    outputs: &'a [u32],
    vertices: u32,
    primitives: u32,
}

impl MeshWorker {
    pub fn process(
        &mut self,
        runtime: &Runtime,
        MeshPiece { launch, workgroups }: &MeshPiece,
        memory: &mut OutputMemory,
        sink: &mut Sink<'_>,
    ) {
        let Self { scratch, primitives, originals } = self;
        let (view, routine) = (&launch.snapshot.view, &launch.snapshot.mesh);
        let (columns, payload) = (&routine.columns, launch.payload.address());
        for index in workgroups.clone() {
            let place = Place { grid: launch.grid, index, draw_index: launch.draw_index };
            // SAFETY: a launch's payload is large enough, and a mesh shader only reads it.
            let [vertices, count, _] =
                unsafe { routine.run(view.context(), place, payload, scratch) };
            let mesh = Mesh {
                columns,
                outputs: &scratch.outputs,
                vertices: vertices.min(columns.modes.max_vertices),
                primitives: count.min(columns.modes.max_primitives),
            };
            if let Some(checker) = runtime.checker()
                && let Some((rule, message)) = mesh.mistake([vertices, count])
            {
                checker.report_workgroup(rule, message, launch.grid.id(index));
            }
            mesh.assemble(primitives);
            memory.totals.mesh_invocations += u64::from(routine.invocations);
            memory.totals.mesh_primitives += primitives.count() as u64;
            memory.totals.streams[0].generated += primitives.count() as u64;
            if primitives.count() == 0 {
                continue;
            }
            mesh.separate_provoking_vertices(primitives, view.provoking_vertex, originals);
            let total = mesh.vertices as usize + originals.len();
            memory.rasterize(view, sink, total, primitives, |block| {
                mesh.store_vertices(block);
                mesh.store_copies(block, originals, &primitives.ids);
            });
        }
    }
}

impl Mesh<'_> {
    fn column(&self, index: usize, length: u32) -> &[u32] {
        &self.outputs[index * self.columns.rows..][..length as usize]
    }

    /// The primitives that the shader does not cull, each with its number.
    fn unculled<const CORNERS: usize>(&self) -> impl Iterator<Item = (u32, [u32; CORNERS])> {
        let indices: [_; CORNERS] = std::array::from_fn(|corner| {
            self.column(self.columns.words() + corner, self.primitives)
        });
        let flags = self.column(self.columns.culled(), self.primitives).iter().enumerate();
        let kept = flags.filter(|&(_, &is_culled)| is_culled == 0);
        kept.map(move |(row, _)| (row as u32, indices.map(|column| column[row])))
    }

    /// Lists the primitives. One that names a vertex past the last is dropped.
    fn assemble(&self, primitives: &mut Primitives) {
        primitives.reset(self.columns.modes.corners);
        match primitives.size {
            1 => self.append::<1>(primitives),
            2 => self.append::<2>(primitives),
            _ => self.append::<3>(primitives),
        }
    }

    fn append<const CORNERS: usize>(&self, primitives: &mut Primitives) {
        for (id, corners) in self.unculled::<CORNERS>() {
            if corners.iter().all(|&corner| corner < self.vertices) {
                primitives.corners.extend_from_slice(&corners);
                primitives.ids.push(id);
            }
        }
    }

    /// Points each primitive at a new vertex, if it has outputs of its own.
    fn separate_provoking_vertices(
        &self,
        primitives: &mut Primitives,
        mode: vk::ProvokingVertexModeEXT,
        originals: &mut Vec<u32>,
    ) {
        originals.clear();
        if !self.columns.of_primitives.is_empty() {
            let is_last = mode == vk::ProvokingVertexModeEXT::LAST_VERTEX;
            let first = if is_last { primitives.size - 1 } else { 0 };
            let provoking = primitives.corners[first..].iter_mut().step_by(primitives.size);
            let copies = provoking.zip(self.vertices..);
            originals.extend(copies.map(|(corner, copy)| std::mem::replace(corner, copy)));
        }
    }

    /// Turns columns into vertices.
    fn store_vertices(&self, block: &mut [u32]) {
        let words = self.columns.words();
        for word in 0..words {
            let vertices = block.chunks_exact_mut(words);
            for (vertex, &value) in vertices.zip(self.column(word, self.vertices)) {
                vertex[word] = value;
            }
        }
    }

    /// Appends the vertex of each of the primitives `rows`.
    fn store_copies(&self, block: &mut [u32], originals: &[u32], rows: &[u32]) {
        let words = self.columns.words();
        let (vertices, copies) = block.split_at_mut(self.vertices as usize * words);
        for ((copy, &original), &row) in copies.chunks_exact_mut(words).zip(originals).zip(rows) {
            copy.copy_from_slice(&vertices[original as usize * words..][..words]);
            for &word in &self.columns.of_primitives {
                copy[word] = self.column(word, self.primitives)[row as usize];
            }
        }
    }

    /// For checked mode: the first rule that the mesh breaks, if the shader set these counts.
    fn mistake(&self, [vertices, primitives]: [u32; 2]) -> Option<(&'static str, String)> {
        let modes = self.columns.modes;
        if vertices > modes.max_vertices || primitives > modes.max_primitives {
            let message = format!(
                "a mesh has {vertices} vertices and {primitives} primitives, \
                 but its shader declares at most {} and {}",
                modes.max_vertices, modes.max_primitives
            );
            return Some(("mesh-count", message));
        }
        self.unculled::<3>().find_map(|(id, corners)| {
            let wild = corners[..modes.corners as usize].iter().find(|&&it| it >= vertices)?;
            let message =
                format!("primitive {id} names vertex {wild}, but the mesh has {vertices}");
            Some(("mesh-index", message))
        })
    }
}
