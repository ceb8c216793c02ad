//! Primitive setup: from shaded vertices to binned shapes.

mod block;
mod clip;
mod cull;
mod line;
mod point;
mod rebase;
mod rules;
mod triangle;
mod viewport;

use glam::{Vec2, Vec4, vec4};

pub(crate) use self::block::{Block, Projections};
pub use self::clip::MAX_DISTANCES;
pub use self::line::MAX_LINE_WIDTH;
pub use self::point::MAX_POINT_SIZE;
pub(crate) use self::rebase::VertexMaker;
use self::rebase::{Point, starts_far_away};
pub(crate) use self::rules::{LineShape, Rules};
pub use self::rules::{MAX_EXTRA_OVERESTIMATION, OVERESTIMATION};
use self::viewport::{Projected, Viewport, outcode};
use crate::bins::Binner;
use crate::rect::Rect;
use crate::shape::{Outline, Source};
use crate::{Primitive, PrimitiveClass};

/// The weights of a primitive's second and third vertices, at each of its three.
const VERTEX_WEIGHTS: [Vec2; 3] = [Vec2::ZERO, Vec2::X, Vec2::Y];

/// A point of a primitive in subpixels, with the value of each plane there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    x: i32,
    y: i32,
    values: Vec4,
}

impl Corner {
    #[inline(always)]
    fn new(vertex: &Projected, weights: Vec2) -> Self {
        let Projected { x, y, depth, inverse_w, .. } = *vertex;
        Self {
            x,
            y,
            values: vec4(depth, inverse_w, inverse_w, inverse_w)
                * vec4(1.0, 1.0, weights.x, weights.y),
        }
    }
}

/// Sets up the primitives of one block of vertices.
pub(crate) struct Setup<'a> {
    pub rules: &'a Rules,
    pub block: Block<'a>,
    pub binner: Binner<'a>,
    pub maker: VertexMaker<'a>,
    /// The layer of a view of multiview, which replaces the `Layer` output.
    pub view_layer: Option<u32>,
    /// How far into its stipple pattern the current line strip is, in pixels.
    pub stipple: &'a mut f64,
    /// The number of primitives so far that were wholly clipped away.
    pub clipped: usize,
}

/// A primitive whose vertices exist, and which is not wholly outside any plane.
struct Visible<'a> {
    /// The indices of its vertices, the provoking one first.
    indices: [u32; 3],
    source: Source,
    viewport: &'a Viewport,
    /// The outcode bits of the planes that cut it.
    planes: u32,
    /// Whether its shapes get vertices of their own.
    needs_rebasing: bool,
}

impl<'a> Setup<'a> {
    /// Clips, culls and bins `primitives`.
    pub fn run(&mut self, primitives: &[Primitive]) {
        match self.rules.class {
            PrimitiveClass::Point => primitives.iter().for_each(|point| self.point(point)),
            PrimitiveClass::Line => primitives.iter().for_each(|line| self.line(line)),
            PrimitiveClass::Triangle => self.triangles(primitives),
        }
    }

    /// The trivial tests of a primitive with these vertices, of which the last may be repeats.
    fn visible(&mut self, indices: [u32; 3], id: u32) -> Option<Visible<'a>> {
        let exists = indices.iter().all(|&index| index < self.block.count());
        let source = exists.then(|| self.source(indices, id)).flatten()?;
        let viewport = &self.rules.viewports[usize::from(source.viewport)];
        let projected = indices.map(|index| self.block.projected_by(index, viewport));
        let [a, b, c] = projected.map(|vertex| vertex.outcode);
        if a & b & c != 0 || (a | b | c) & outcode::INVALID != 0 {
            self.clipped += 1;
            return None;
        }
        // A cut at one plane can move a point across another, so all sides are then tested.
        let planes = match (a | b | c) & outcode::CUTTING {
            0 => 0,
            crossed => crossed | self.rules.planes & ((1 << outcode::CLIP) - 1),
        };
        let needs_rebasing = planes != 0 || starts_far_away(projected.each_ref());
        Some(Visible { indices, source, viewport, planes, needs_rebasing })
    }

    /// One of the three vertices of a primitive that no plane cuts.
    fn whole_vertex(&self, primitive: &Visible<'_>, which: usize) -> Point {
        let projected = self.block.projected_by(primitive.indices[which], primitive.viewport);
        Point { projected, weights: VERTEX_WEIGHTS[which].as_dvec2() }
    }

    /// What all primitives' sources have, unless their vertices say otherwise.
    #[inline(always)]
    fn common_source(&self) -> Source {
        Source { layer: self.view_layer.unwrap_or(0) as u16, ..Source::default() }
    }

    /// The source of a primitive. There is none for a layer out of range.
    #[inline(always)]
    fn source(&self, indices: [u32; 3], primitive_id: u32) -> Option<Source> {
        let (vertices, layers) = (indices.map(self.block.addresses()), self.binner.layers());
        let mut source = Source { vertices, primitive_id, ..self.common_source() };
        if self.rules.layout.has_primitive_outputs {
            source = self.block.with_outputs(source, indices[0], self.view_layer, layers);
        }
        (u32::from(source.layer) < layers).then_some(source)
    }

    /// The pixels of the scissor in which `outline` may cover a sample.
    fn bounds(&self, outline: &Outline, primitive: &Visible<'_>) -> Rect {
        self.rules.coverage.pixels_within(outline.extent()).intersect(primitive.viewport.scissor)
    }
}
