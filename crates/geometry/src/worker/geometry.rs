//! From input primitives to the strips that a geometry shader emits, stream by stream.

use super::Output;
use crate::MAX_STREAMS;
use crate::assembly::{Primitives, Topology};

/// One call of the routine has room for about this many vertices.
const BLOCK_VERTICES: u32 = 2048;

#[derive(Default)]
pub struct GeometryStage {
    records: Vec<u32>,
    vertices: Vec<u32>,
    streams: [Stream; MAX_STREAMS],
}

#[derive(Default)]
struct Stream {
    primitives: Primitives,
    /// The vertices of the latest strip.
    strip: Vec<u32>,
}

impl Stream {
    /// Adds a vertex, and the primitive that it completes.
    fn add(&mut self, vertex: u32, continues_strip: bool, topology: &Topology, id: u32) {
        let Self { primitives, strip } = self;
        if !continues_strip {
            strip.clear();
        }
        strip.push(vertex);
        if let Some(latest) = strip.len().checked_sub(primitives.size) {
            if latest == 0 {
                primitives.start_strip();
            }
            let corner = |element: u32| primitives.corners.push(strip[element as usize]);
            topology.for_each_corner(latest as u32, u32::MAX, corner);
            primitives.ids.push(id);
        }
    }
}

impl GeometryStage {
    /// Runs the geometry shader, or passes the primitives on if there is none.
    pub fn process(
        &mut self,
        input_vertices: &[u32],
        input: &Primitives,
        output: &mut Output<'_, '_>,
    ) {
        let Self { records, vertices, streams } = self;
        let setup = output.setup;
        let Some(routine) = &setup.program.geometry else {
            return output.accept(0, input_vertices, input);
        };
        let topology = routine.modes.output(setup.provoking_vertex);
        let invocations = routine.modes.invocations as usize;
        let per_call = BLOCK_VERTICES.div_ceil(routine.modes.amplification()).next_multiple_of(8);
        for start in (0..input.count()).step_by(per_call as usize) {
            let range = start..input.count().min(start + per_call as usize);
            output.memory.totals.geometry_invocations += (range.len() * invocations) as u64;
            vertices.clear();
            streams.iter_mut().for_each(|stream| stream.primitives.reset(topology.corners()));
            let ids =
                input.ids[start..].iter().flat_map(|&id| std::iter::repeat_n(id, invocations));
            let outputs = routine.run(setup.context(), (input_vertices, input), range, records);
            let emitted =
                outputs.zip(ids).flat_map(|(all, id)| all.map(move |vertex| (vertex, id)));
            emitted.enumerate().for_each(|(index, (vertex, id))| {
                vertices.extend_from_slice(vertex.words);
                streams[vertex.stream].add(index as u32, vertex.continues_strip, &topology, id);
            });
            for (index, Stream { primitives, .. }) in streams.iter().enumerate() {
                output.memory.totals.geometry_primitives += primitives.count() as u64;
                output.accept(index, vertices, primitives);
            }
        }
    }
}
