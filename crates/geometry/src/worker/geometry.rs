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
    streams: [Primitives; MAX_STREAMS],
}

/// The primitives that one invocation emitted. Most invocations repeat those of the one before.
#[derive(Default)]
struct Pattern {
    tags: Vec<Tag>,
    primitives: Vec<Emitted>,
    /// The vertices of each stream's latest strip.
    strips: [Vec<u32>; MAX_STREAMS],
}

struct Emitted {
    stream: usize,
    starts_strip: bool,
    /// Counted from the invocation's first vertex.
    corners: [u32; 3],
}

impl Pattern {
    fn assemble(&mut self, tags: &[Tag], topology: &Topology) {
        tags.clone_into(&mut self.tags);
        self.primitives.clear();
        for (vertex, tag) in (0..).zip(tags) {
            let strip = &mut self.strips[tag.stream()];
            if !tag.continues_strip() {
                strip.clear();
            }
            strip.push(vertex);
            let Some(latest) = (strip.len() as u32).checked_sub(topology.corners()) else {
                continue;
            };
            let (mut corners, mut next) = ([0; 3], 0);
            topology.for_each_corner(latest, u32::MAX, |element| {
                corners[next] = strip[element as usize];
                next += 1;
            });
            self.primitives.push(Emitted {
                stream: tag.stream(),
                starts_strip: latest == 0,
                corners,
            });
        }
    }

    fn append(&self, first_vertex: u32, id: u32, streams: &mut [Primitives]) {
        for Emitted { stream, starts_strip, corners } in &self.primitives {
            let list = &mut streams[*stream];
            if *starts_strip {
                list.start_strip();
            }
            // All three at once are quicker than a loop over the one to three that count.
            list.corners.extend(corners.map(|corner| first_vertex + corner));
            list.corners.truncate(list.corners.len() + list.size - corners.len());
            list.ids.push(id);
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
        let Self { records, vertices, pattern, streams } = self;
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
                    pattern.assemble(tags, &topology);
                }
                pattern.append(
                    count as u32,
                    input.ids[start + (index / modes.invocations) as usize],
                    streams,
                );
                // Close the gaps left by invocations that emitted less than they might.
                let first = (index * modes.max_vertices) as usize;
                if first != count {
                    vertices
                        .copy_within(first * words..(first + tags.len()) * words, count * words);
                }
                count += tags.len();
                output.memory.totals.geometry_invocations += 1;
            }
            for (index, primitives) in streams.iter().enumerate() {
                output.memory.totals.geometry_primitives += primitives.count() as u64;
                output.accept(index, &vertices[..count * words], primitives);
            }
        }
    }
}
