//! A block of shaded vertices, and their places in the framebuffer.

use glam::Vec4;

use super::clip::{ClipVertex, MAX_DISTANCES};
use super::viewport::{Projected, Viewport, outcode};
use super::{Rules, VERTEX_WEIGHTS};
use crate::MAX_VIEWPORTS;
use crate::shape::Source;
use crate::simd::with_wide_vectors;

/// Shaded vertices, with their projections through the first viewport.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub rules: &'a Rules,
    pub words: &'a [u32],
    pub projected: &'a [Projected],
    /// Whether any of them is outside a plane.
    pub reaches_outside: bool,
}

/// The projections of the latest block's vertices.
#[derive(Default)]
pub(crate) struct Projections {
    vertices: Vec<Projected>,
    outcodes: u32,
}

impl Projections {
    /// Replaces them with those of the vertices in `words`.
    pub fn project(&mut self, rules: &Rules, words: &[u32]) {
        let vertices = words.chunks_exact(rules.layout.stride as usize);
        self.vertices.resize(vertices.len(), Projected::default());
        with_wide_vectors(
            #[inline(always)]
            || {
                let (viewport, mut outcodes) = (rules.viewports[0], 0);
                for (vertex, projected) in vertices.clone().zip(&mut self.vertices) {
                    *projected = project(rules, vertex, &viewport);
                    outcodes |= projected.outcode;
                }
                self.outcodes = outcodes;
            },
        );
    }
}

impl<'a> Block<'a> {
    pub fn new(rules: &'a Rules, words: &'a [u32], projections: &'a Projections) -> Self {
        let reaches_outside = projections.outcodes != 0;
        Self { rules, words, projected: &projections.vertices, reaches_outside }
    }

    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.projected.len() as u32
    }

    #[inline(always)]
    pub fn vertex(&self, index: u32) -> &[u32] {
        &self.words[index as usize * self.rules.layout.stride as usize..]
    }

    #[inline(always)]
    pub fn word(&self, index: u32, word: u32) -> u32 {
        self.vertex(index)[word as usize]
    }

    /// Tells where the fragment routine finds the vertex with an index.
    #[inline(always)]
    pub fn addresses(&self) -> impl Fn(u32) -> u64 + Copy + use<> {
        let (first, stride) = (self.words.as_ptr() as u64, u64::from(self.rules.layout.stride) * 4);
        move |index| first + u64::from(index) * stride
    }

    /// A source with what its provoking vertex says of it, in a rendering with some `layers`.
    /// Its layer may be the first that is out of range.
    pub fn with_outputs(
        &self,
        source: Source,
        provoking: u32,
        view_layer: Option<u32>,
        layers: u32,
    ) -> Source {
        let layout = &self.rules.layout;
        let output = |word: Option<u32>| word.map(|word| self.word(provoking, word));
        // As in OpenGL, `Layer` means nothing to a rendering without layers.
        let layer = view_layer.or(output(layout.layer).filter(|_| layers > 1));
        let viewport = output(layout.viewport_index).filter(|&index| index < MAX_VIEWPORTS as u32);
        Source {
            primitive_id: output(layout.primitive_id).unwrap_or(source.primitive_id),
            layer: layer.unwrap_or(0).min(layers) as u16,
            viewport: viewport.unwrap_or(0) as u8,
            ..source
        }
    }

    /// The vertex as seen through one of the draw's viewports.
    pub fn projected_by(&self, index: u32, viewport: &Viewport) -> Projected {
        match std::ptr::eq(viewport, &self.rules.viewports[0]) {
            true => self.projected[index as usize],
            false => project(self.rules, self.vertex(index), viewport),
        }
    }

    /// One of the three vertices of a primitive, ready to be clipped.
    pub fn clip_vertex(&self, indices: [u32; 3], which: usize) -> ClipVertex {
        let vertex = self.vertex(indices[which]);
        let mut distances = [0.0; MAX_DISTANCES];
        for (distance, &bits) in distances.iter_mut().zip(&vertex[self.rules.layout.clip.clone()]) {
            *distance = f32::from_bits(bits).clamp(f32::MIN, f32::MAX).into();
        }
        let weights = VERTEX_WEIGHTS[which].as_dvec2();
        ClipVertex { position: position(vertex).as_dvec4(), weights, distances }
    }
}

#[inline(always)]
fn position(vertex: &[u32]) -> Vec4 {
    Vec4::from_slice(bytemuck::cast_slice(&vertex[..4]))
}

#[inline(always)]
fn project(rules: &Rules, vertex: &[u32], viewport: &Viewport) -> Projected {
    let mut projected = viewport.project(position(vertex));
    projected.outcode &= rules.planes;
    if rules.layout.clip.start != rules.layout.cull.end {
        projected.outcode |= distance_outcode(&vertex[rules.layout.clip.clone()], outcode::CLIP)
            | distance_outcode(&vertex[rules.layout.cull.clone()], outcode::CULL);
    }
    projected
}

fn distance_outcode(distances: &[u32], first_bit: u32) -> u32 {
    let bit = |(&bits, bit)| match f32::from_bits(bits) {
        distance if distance.is_nan() => outcode::INVALID,
        distance => u32::from(distance < 0.0) << bit,
    };
    distances.iter().take(MAX_DISTANCES).zip(first_bit..).map(bit).fold(0, |all, bit| all | bit)
}
