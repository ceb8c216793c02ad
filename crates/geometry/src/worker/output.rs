//! After the last shader: primitives are counted, captured and given to the rasterizer.

use ash::vk;
use tuff_raster::{Primitive, Sink};

use crate::assembly::Primitives;
use crate::feedback::Capture;
use crate::routine::Context;
use crate::{Totals, VertexSnapshot, View};

#[derive(Default)]
pub struct OutputMemory {
    pub totals: Totals,
    pub captures: Vec<(usize, Capture)>,
    primitives: Vec<Primitive>,
}

/// Where the primitives of one piece go.
pub struct Output<'a, 'sink> {
    pub snapshot: &'a VertexSnapshot,
    pub context: Context<'a>,
    /// The piece's place in API order, if transform feedback is active.
    pub capture: Option<usize>,
    pub sink: &'a mut Sink<'sink>,
    pub memory: &'a mut OutputMemory,
}

impl Output<'_, '_> {
    /// Whether the rasterizer takes stream 0 and whole vertices, and nothing else takes any.
    pub fn only_rasterizes(&self) -> bool {
        let VertexSnapshot { routines, view, rasterization_stream, .. } = self.snapshot;
        let takes_all =
            routines.output_words == routines.raster_words && *rasterization_stream == 0;
        takes_all && view.target.is_some() && self.capture.is_none()
    }

    /// The short way, if [`Self::only_rasterizes`]: `shade` stores straight into the bins.
    pub fn shade_in_place(
        &mut self,
        count: usize,
        primitives: &Primitives,
        shade: impl FnOnce(&mut [u32]),
    ) {
        self.memory.totals.streams[0].generated += primitives.count() as u64;
        self.memory.rasterize(&self.snapshot.view, self.sink, count, primitives, shade);
    }

    /// Takes primitives of a stream.
    pub fn accept(&mut self, stream: usize, vertices: &[u32], primitives: &Primitives) {
        if primitives.count() == 0 {
            return;
        }
        let (words, raster_words) =
            (self.snapshot.routines.output_words, self.snapshot.routines.raster_words);
        self.memory.totals.streams[stream].generated += primitives.count() as u64;
        if let Some(piece) = self.capture {
            let captured =
                |&corner: &u32| &vertices[corner as usize * words..][raster_words..words];
            let words = primitives.corners.iter().flat_map(captured).copied().collect();
            let (corners, primitives) = (primitives.size, primitives.count());
            self.memory.captures.push((piece, Capture { stream, primitives, corners, words }));
        }
        if stream == self.snapshot.rasterization_stream {
            let (view, count) = (&self.snapshot.view, vertices.len() / words);
            self.memory.rasterize(view, self.sink, count, primitives, |block| {
                match words == raster_words {
                    true => block[..vertices.len()].copy_from_slice(vertices),
                    false => {
                        (block.chunks_exact_mut(raster_words).zip(vertices.chunks_exact(words)))
                            .for_each(|(to, from)| to.copy_from_slice(&from[..raster_words]))
                    }
                }
            });
        }
    }
}

impl OutputMemory {
    /// Gives the rasterizer some primitives, and a block of `count` vertices that `fill` stores.
    pub fn rasterize(
        &mut self,
        view: &View,
        sink: &mut Sink<'_>,
        count: usize,
        primitives: &Primitives,
        fill: impl FnOnce(&mut [u32]),
    ) {
        let Some(target) = &view.target else { return };
        let Some(block) = sink.vertices(target, count) else { return };
        fill(block);
        let list = &mut self.primitives;
        let provokes_last = view.provoking_vertex == vk::ProvokingVertexModeEXT::LAST_VERTEX;
        match primitives.size {
            1 => convert(primitives, list, |[a]| [a, a, a]),
            2 => convert(primitives, list, |[a, b]| [a, b, b]),
            _ if provokes_last => convert(primitives, list, |[a, b, c]| [c, a, b]),
            _ => convert(primitives, list, |[a, b, c]| [a, b, c]),
        }
        primitives
            .strip_starts
            .iter()
            .for_each(|&start| list[start as usize].continues_strip = false);
        self.totals.rasterized_primitives += list.len() as u64;
        sink.primitives(list);
    }
}

fn convert<const SIZE: usize>(
    primitives: &Primitives,
    list: &mut Vec<Primitive>,
    arrange: impl Fn([u32; SIZE]) -> [u32; 3],
) {
    let continues_strip = !primitives.strip_starts.is_empty();
    let primitive = |(&corners, &id)| Primitive { vertices: arrange(corners), id, continues_strip };
    list.clear();
    list.extend(primitives.corners.as_chunks().0.iter().zip(&primitives.ids).map(primitive));
}
