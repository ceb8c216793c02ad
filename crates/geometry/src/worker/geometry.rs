//! From input primitives to the strips that a geometry shader emits, stream by stream.

use super::Output;
use crate::MAX_STREAMS;
use crate::assembly::{Primitives, Topology};
use crate::routine::Tag;

/// One call of the routine has room for about this many vertices.
const BLOCK_VERTICES: u32 = 1024;

#[derive(Default)]
pub struct GeometryStage {
    records: Vec<u32>,
    vertices: Vec<u32>,
    pattern: Pattern,
    /// The `PrimitiveId` of each invocation that has followed the pattern, and is in no stream yet.
    ids: Vec<u32>,
    streams: [Primitives; MAX_STREAMS],
}

/// The primitives that one invocation emitted. Most invocations repeat those of the one before.
#[derive(Default)]
struct Pattern {
    tags: Vec<Tag>,
    /// Those of each stream, with corners that count from the invocation's first vertex.
    streams: [Primitives; MAX_STREAMS],
    /// The vertices of each stream's latest strip.
    strips: [Vec<u32>; MAX_STREAMS],
}

impl Pattern {
    fn assemble(&mut self, tags: &[Tag], topology: &Topology) {
        tags.clone_into(&mut self.tags);
        self.streams.iter_mut().for_each(|stream| stream.reset(topology.corners()));
        for (vertex, tag) in (0..).zip(tags) {
            let (strip, list) = (&mut self.strips[tag.stream()], &mut self.streams[tag.stream()]);
            if !tag.continues_strip() {
                strip.clear();
            }
            strip.push(vertex);
            let Some(latest) = (strip.len() as u32).checked_sub(topology.corners()) else {
                continue;
            };
            if latest == 0 {
                list.start_strip();
            }
            let corner = |element: u32| list.corners.push(strip[element as usize]);
            topology.for_each_corner(latest, u32::MAX, corner);
            list.identify(0);
        }
    }

    /// Appends its primitives for each of some invocations, whose vertices end at `end`.
    fn append(&self, ids: &[u32], end: usize, streams: &mut [Primitives]) {
        let (step, first) = (self.tags.len() as u32, (end - ids.len() * self.tags.len()) as u32);
        for (list, own) in streams.iter_mut().zip(&self.streams) {
            list.append_copies(own, ids, first, step);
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
        let Self { records, vertices, pattern, ids, streams } = self;
        let snapshot = output.snapshot;
        let Some(routine) = &snapshot.routines.geometry else {
            return output.accept(0, input_vertices, input);
        };
        let (modes, words) = (routine.modes, routine.words);
        let topology = modes.output(snapshot.view.provoking_vertex);
        let per_call = BLOCK_VERTICES.div_ceil(modes.amplification()).next_multiple_of(8) as usize;
        pattern.assemble(&[], &topology);
        for start in (0..input.count()).step_by(per_call) {
            let range = start..input.count().min(start + per_call);
            streams.iter_mut().for_each(|stream| stream.reset(topology.corners()));
            let (source, mut count) = ((input_vertices, input), 0);
            let invocations = routine.run(output.context, source, range, (vertices, records));
            for (index, tags) in (0u32..).zip(invocations) {
                if tags != pattern.tags {
                    pattern.append(ids, count, streams);
                    ids.clear();
                    pattern.assemble(tags, &topology);
                }
                ids.push(input.ids[start + (index / modes.invocations) as usize]);
                // Close the gaps left by invocations that emitted less than they might.
                let first = (index * modes.max_vertices) as usize;
                if first != count {
                    vertices
                        .copy_within(first * words..(first + tags.len()) * words, count * words);
                }
                count += tags.len();
                output.memory.totals.geometry_invocations += 1;
            }
            pattern.append(ids, count, streams);
            ids.clear();
            for (index, primitives) in streams.iter().enumerate() {
                output.memory.totals.geometry_primitives += primitives.count() as u64;
                output.accept(index, &vertices[..count * words], primitives);
            }
        }
    }
}
