//! Triangles. Most are binned as they are; the rest are clipped one by one.

use ash::vk::{self, DepthBiasRepresentationEXT as Representation};
use glam::{Vec2, Vec4, Vec4Swizzles, ivec4};
use smallvec::SmallVec;

use super::clip::clip_triangle;
use super::cull::{Culler, Kept, Measures, WIDTH};
use super::{Corner, Point, Projected, Rules, Setup, Visible};
use crate::Primitive;
use crate::samples::PIXEL;
use crate::shape::{Outline, Planes, Source};
use crate::simd::{Doubles, Kernel, vectorized};

/// Sets up filled triangles in the first viewport.
struct Filled<'a, 'b> {
    setup: &'a mut Setup<'b>,
    triangles: &'a [Primitive],
}

impl Kernel for Filled<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<D: Doubles>(self) {
        let Self { setup, triangles } = self;
        let (culler, mut measures) = (Culler::<D::Words>::new(setup.rules), Measures::default());
        let mut padded;
        for triangles in triangles.chunks(WIDTH) {
            let vector = match triangles.as_array() {
                Some(vector) => vector,
                None => {
                    padded = [triangles[0]; WIDTH];
                    padded[..triangles.len()].copy_from_slice(triangles);
                    &padded
                }
            };
            let present = (1 << triangles.len()) - 1;
            let kept = culler.cull(vector, &setup.block, &mut measures);
            let Kept { plain, awkward, outside } =
                kept.unwrap_or(Kept { awkward: present, ..Kept::default() });
            setup.clipped += (outside & present).count_ones() as usize;
            let mut plain = plain & present;
            // Shapes keep their order, so each awkward triangle follows the plain ones before it.
            for lane in Lanes(awkward & present) {
                setup.fill(vector, &measures, Lanes(plain & ((1 << lane) - 1)));
                plain &= u32::MAX << lane;
                setup.any_triangle(&vector[lane]);
            }
            if plain != 0 {
                setup.fill(vector, &measures, Lanes(plain));
            }
        }
    }
}

/// Some lanes of a vector of triangles, a bit each.
#[derive(Clone, Copy)]
struct Lanes(u32);

impl Lanes {
    /// Takes the lowest out.
    #[inline(always)]
    fn pop(&mut self) -> usize {
        let lane = self.0.trailing_zeros() as usize % WIDTH;
        self.0 &= self.0.wrapping_sub(1);
        lane
    }
}

impl Iterator for Lanes {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        (self.0 != 0).then(|| self.pop())
    }
}

impl Setup<'_> {
    pub(super) fn triangles(&mut self, triangles: &[Primitive]) {
        let rules = self.rules;
        match rules.state.polygon_mode == vk::PolygonMode::FILL && rules.viewports.len() == 1 {
            true => vectorized(Filled { setup: self, triangles }),
            false => triangles.iter().for_each(|triangle| self.any_triangle(triangle)),
        }
    }

    /// Draws a triangle that may need clipping, in any viewport and polygon mode.
    #[inline(never)]
    fn any_triangle(&mut self, triangle: &Primitive) {
        let Some(mut triangle) = self.visible(triangle.vertices, triangle.id) else { return };
        let polygon = self.clip_polygon(&triangle).unwrap_or_default();
        if polygon.len() < 3 {
            self.clipped += 1;
            return;
        }
        let fan = polygon[1..].windows(2).map(|pair| [polygon[0], pair[0], pair[1]]);
        let fan = fan.map(|points| (points, signed_area(points.map(|point| point.projected))));
        let area: f64 = fan.clone().map(|(_, area)| area).sum();
        if self.rules.culls(area) {
            return;
        }
        triangle.source.back_facing = self.rules.is_back_facing(area);
        // Snapping can turn a sliver of the fan over; it would then cover pixels a second time.
        let fan = fan.filter(|(_, part)| part * area > 0.0);
        let bias = self.rules.state.depth_bias.enable.then(|| {
            // A sliver's slope is mostly the error of snapping, so the largest part speaks for all.
            let corner = |point: Point| Corner::new(&point.projected, Vec2::ZERO);
            let largest = fan.clone().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let planes = largest.map(|(points, area)| planes(&points.map(corner), area as f32));
            depth_bias(self.rules, &planes.unwrap_or_default(), polygon.iter().copied().map(corner))
        });
        match self.rules.state.polygon_mode {
            vk::PolygonMode::POINT => self.triangle_points(&triangle, bias.unwrap_or(0.0)),
            vk::PolygonMode::LINE => self.triangle_lines(&triangle, bias.unwrap_or(0.0)),
            _ if area == 0.0 => self.fill_degenerate(&triangle, &polygon, bias.unwrap_or(0.0)),
            _ => fan.for_each(|(points, area)| self.fill_part(&triangle, points, area, bias)),
        }
    }

    /// Bins a triangle without area as the line between its outermost points, which only
    /// overestimation makes visible. All its values are those of the provoking vertex.
    fn fill_degenerate(&mut self, triangle: &Visible<'_>, polygon: &[Point], bias: f32) {
        let places = || polygon.iter().map(|point| (point.projected.x, point.projected.y));
        let (true, Some(from), Some(to)) =
            (self.rules.keeps_degenerate(), places().min(), places().max())
        else {
            return;
        };
        let outline =
            Outline { x: [from.0, to.0, from.0, from.0], y: [from.1, to.1, from.1, from.1] };
        let origin = Corner::new(&polygon[0].projected, Vec2::ZERO).values + Vec4::X * bias;
        let planes = Planes { origin, ddx: Vec4::ZERO, ddy: Vec4::ZERO };
        self.binner.add(planes, outline, triangle.source, self.bounds(&outline, triangle));
    }

    fn clip_polygon(&self, triangle: &Visible<'_>) -> Option<SmallVec<[Point; 8]>> {
        let Visible { indices, viewport, planes, .. } = *triangle;
        if planes == 0 {
            return Some((0..3).map(|which| self.whole_vertex(triangle, which)).collect());
        }
        let vertices = [0, 1, 2].map(|which| self.block.clip_vertex(indices, which));
        clip_triangle(&vertices, planes, viewport)
            .iter()
            .map(|vertex| vertex.project(viewport))
            .collect()
    }

    /// Bins a part of a triangle's fan, whose signed `area` is not zero.
    fn fill_part(
        &mut self,
        triangle: &Visible<'_>,
        points: [Point; 3],
        area: f64,
        bias: Option<f32>,
    ) {
        let (corners, source) = self.rebase(triangle, points);
        let (mut planes, outline) = (planes(&corners, area as f32), outline(&corners, area));
        if let Some(bias) = bias {
            planes.origin.x += bias;
        }
        self.binner.add(planes, outline, source, self.bounds(&outline, triangle));
    }

    /// Bins the plain triangles in some lanes of a vector.
    #[inline(never)]
    fn fill(&mut self, triangles: &[Primitive; WIDTH], measures: &Measures, lanes: Lanes) {
        let Self { rules, block, .. } = *self;
        let (common, layers) = (self.common_source(), self.binner.layers());
        let back_facing = match rules.is_back_facing(1.0) {
            true => !measures.counter_clockwise,
            false => measures.counter_clockwise,
        };
        let address = block.addresses();
        let mut remaining = lanes;
        let shapes = self.binner.extend(lanes.0.count_ones() as usize, |shape| {
            let lane = remaining.pop();
            let Primitive { vertices, id, .. } = triangles[lane];
            let (vertices, back_facing) = (vertices.map(address), back_facing >> lane & 1 != 0);
            measures.describe(lane, shape);
            shape.source = Source { vertices, primitive_id: id, back_facing, ..common };
        });
        if rules.layout.has_primitive_outputs {
            for (shape, lane) in shapes.iter_mut().zip(lanes) {
                let provoking = triangles[lane].vertices[0];
                shape.source = block.with_outputs(shape.source, provoking, self.view_layer, layers);
            }
        }
        if rules.state.depth_bias.enable {
            let corner = |index: u32| Corner::new(&block.projected[index as usize], Vec2::ZERO);
            for (shape, lane) in shapes.iter_mut().zip(lanes) {
                let corners = triangles[lane].vertices.map(corner);
                shape.planes.origin.x += depth_bias(rules, &shape.planes, corners);
            }
        }
    }
}

/// Twice the area of a triangle, exactly. It is positive if the corners run clockwise.
fn signed_area([a, b, c]: [Projected; 3]) -> f64 {
    f64::from(b.x - a.x) * f64::from(c.y - a.y) - f64::from(c.x - a.x) * f64::from(b.y - a.y)
}

fn outline([a, b, c]: &[Corner; 3], area: f64) -> Outline {
    let ordered = |a, b, c| if area > 0.0 { [a, b, c, a] } else { [a, c, b, a] };
    Outline { x: ordered(a.x, b.x, c.x), y: ordered(a.y, b.y, c.y) }
}

pub(super) fn planes([a, b, c]: &[Corner; 3], area: f32) -> Planes {
    let offsets = ivec4(b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y).as_vec4() / area;
    let (to_b, to_c) = (b.values - a.values, c.values - a.values);
    Planes {
        origin: a.values,
        ddx: to_b * offsets.wwww() - to_c * offsets.yyyy(),
        ddy: to_c * offsets.xxxx() - to_b * offsets.zzzz(),
    }
}

/// The offset of a polygon's depth, as "Depth Bias Computation" defines it.
fn depth_bias(rules: &Rules, planes: &Planes, corners: impl IntoIterator<Item = Corner>) -> f32 {
    let state = &rules.state.depth_bias;
    let deepest = corners.into_iter().fold(0.0, |depth, corner| corner.values.x.abs().max(depth));
    // One step of fixed-point depth can round away, so there is one to spare unless it is unwanted.
    let factor = state.constant_factor;
    let spare = if state.exact { 0.0 } else { factor.clamp(-1.0, 1.0) };
    let fixed_point = |bits: u32| (factor + spare) / (1u32 << bits) as f32;
    let constant = match (state.representation, rules.depth_format) {
        (Representation::FLOAT, _) => factor,
        (_, vk::Format::D16_UNORM) => fixed_point(16),
        (Representation::LEAST_REPRESENTABLE_VALUE_FORMAT, vk::Format::D32_SFLOAT) => {
            let power_of_two = f32::from_bits(deepest.to_bits() & f32::INFINITY.to_bits());
            factor * power_of_two * f32::EPSILON
        }
        _ => fixed_point(24),
    };
    let slope = planes.ddx.x.abs().max(planes.ddy.x.abs()) * PIXEL as f32;
    let bias = slope * state.slope_factor + constant;
    match state.clamp {
        clamp if clamp > 0.0 => bias.min(clamp),
        clamp if clamp < 0.0 => bias.max(clamp),
        _ => bias,
    }
}
