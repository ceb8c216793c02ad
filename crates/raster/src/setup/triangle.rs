//! Triangles: culled a vector at a time, and clipped one by one when they must be.

use ash::vk;
use smallvec::SmallVec;

use super::clip::clip_triangle;
use super::viewport::{Projected, outcode};
use super::{Corner, Rules, Setup, VERTEX_WEIGHTS, Visible};
use crate::Primitive;
use crate::rect::Rect;
use crate::shape::{Outline, Planes, Source};
use crate::simd::vectorized;

/// The number of triangles that are culled together.
const WIDTH: usize = 8;

/// One value for each triangle of a vector.
type Lanes<T> = [T; WIDTH];

/// What culling found out about a vector of triangles.
struct Culled {
    area: Lanes<f64>,
    /// The left, top, right and bottom of each triangle's bounds.
    bounds: [Lanes<i32>; 4],
    /// A bit for each triangle that can be binned as it is.
    whole: u32,
    /// A bit for each triangle that a plane rejects or cuts.
    crossing: u32,
}

impl Culled {
    #[inline(always)]
    fn new(triangles: &[Primitive], vertices: &[Projected], rules: &Rules) -> Self {
        let (mut x, mut y) = ([[0; WIDTH]; 3], [[0; WIDTH]; 3]);
        let mut crossing = 0;
        for (lane, triangle) in triangles.iter().enumerate().take(WIDTH) {
            let mut outcodes = 0;
            for corner in 0..3 {
                let missing = &Projected { outcode: outcode::INVALID, ..Projected::default() };
                let vertex = vertices.get(triangle.vertices[corner] as usize).unwrap_or(missing);
                (x[corner][lane], y[corner][lane]) = (vertex.x, vertex.y);
                outcodes |= vertex.outcode;
            }
            crossing |= u32::from(outcodes != 0) << lane;
        }
        let scissor = rules.viewports[0].scissor;
        let (keeps_clockwise, keeps_counter) = (!rules.culls(1.0), !rules.culls(-1.0));
        let mut culled = Self { area: [0.0; WIDTH], bounds: [[0; WIDTH]; 4], whole: 0, crossing };
        for lane in 0..WIDTH {
            let x = [x[0][lane], x[1][lane], x[2][lane]];
            let y = [y[0][lane], y[1][lane], y[2][lane]];
            let area = signed_area(x, y);
            let bounds = rules.coverage.pixels_within(extent(x, y)).intersect(scissor);
            let is_kept = (area > 0.0) & keeps_clockwise | (area < 0.0) & keeps_counter;
            culled.area[lane] = area;
            culled.bounds[0][lane] = bounds.left;
            culled.bounds[1][lane] = bounds.top;
            culled.bounds[2][lane] = bounds.right;
            culled.bounds[3][lane] = bounds.bottom;
            culled.whole |= u32::from(is_kept & !bounds.is_empty()) << lane;
        }
        culled
    }

    #[inline(always)]
    fn bounds(&self, lane: usize) -> Rect {
        let [left, top, right, bottom] = &self.bounds;
        Rect { left: left[lane], top: top[lane], right: right[lane], bottom: bottom[lane] }
    }
}

impl Setup<'_> {
    pub(super) fn triangles(&mut self, triangles: &[Primitive]) {
        let rules = self.rules;
        if rules.state.polygon_mode != vk::PolygonMode::FILL || rules.viewports.len() > 1 {
            return triangles.iter().for_each(|triangle| self.any_triangle(triangle));
        }
        vectorized(
            #[inline(always)]
            || {
                for vector in triangles.chunks(WIDTH) {
                    self.triangle_vector(vector);
                }
            },
        );
    }

    #[inline(always)]
    fn triangle_vector(&mut self, triangles: &[Primitive]) {
        let vertices = self.block.projected;
        let culled = Culled::new(triangles, vertices, self.rules);
        let mut remaining = culled.whole | culled.crossing;
        while remaining != 0 {
            let lane = remaining.trailing_zeros() as usize % WIDTH;
            remaining &= remaining - 1;
            let triangle = &triangles[lane];
            if culled.crossing >> lane & 1 != 0 {
                self.any_triangle(triangle);
            } else if let Some(source) = self.source(triangle.vertices, triangle.id) {
                let [a, b, c] = triangle.vertices;
                let corners = [
                    Corner::new(&vertices[a as usize], VERTEX_WEIGHTS[0]),
                    Corner::new(&vertices[b as usize], VERTEX_WEIGHTS[1]),
                    Corner::new(&vertices[c as usize], VERTEX_WEIGHTS[2]),
                ];
                self.fill(&corners, culled.area[lane], source, culled.bounds(lane));
            }
        }
    }

    /// Draws a triangle that may need clipping, in any viewport and polygon mode.
    #[inline(never)]
    fn any_triangle(&mut self, triangle: &Primitive) {
        let Some(mut triangle) = self.visible(triangle.vertices, triangle.id) else { return };
        let polygon = self.clip_polygon(&triangle).unwrap_or_default();
        if polygon.len() < 3 {
            return self.clipped += 1;
        }
        let fan = polygon[1..].windows(2).map(|pair| [polygon[0], pair[0], pair[1]]);
        let fan =
            fan.map(|corners| (corners, signed_area(corners.map(|c| c.x), corners.map(|c| c.y))));
        let area: f64 = fan.clone().map(|(_, area)| area).sum();
        if self.rules.culls(area) {
            return;
        }
        triangle.source.back_facing = self.rules.is_back_facing(area);
        // Snapping can turn a sliver of the fan over; it would then cover pixels a second time.
        let fan = fan.filter(|(_, part)| part * area > 0.0);
        let bias = || {
            let largest = fan.clone().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let planes = largest.map(|(corners, area)| planes(&corners, area)).unwrap_or_default();
            depth_bias(self.rules, &planes, &polygon)
        };
        match self.rules.state.polygon_mode {
            vk::PolygonMode::POINT => self.triangle_points(&triangle, bias()),
            vk::PolygonMode::LINE => self.triangle_lines(&triangle, bias()),
            _ => fan.for_each(|(corners, area)| {
                let bounds = self.bounds(&outline(&corners, area), &triangle);
                self.fill(&corners, area, triangle.source, bounds);
            }),
        }
    }

    fn clip_polygon(&self, triangle: &Visible<'_>) -> Option<SmallVec<[Corner; 8]>> {
        let Visible { indices, viewport, planes, .. } = *triangle;
        if planes == 0 {
            let corner =
                |(index, weights)| Corner::new(&self.block.projected_by(index, viewport), weights);
            return Some(indices.into_iter().zip(VERTEX_WEIGHTS).map(corner).collect());
        }
        let vertices = [0, 1, 2].map(|which| self.block.clip_vertex(indices, which));
        clip_triangle(&vertices, planes, viewport)
            .iter()
            .map(|vertex| vertex.project(viewport))
            .collect()
    }

    /// Bins a filled triangle whose signed `area` is not zero.
    #[inline(always)]
    fn fill(&mut self, corners: &[Corner; 3], area: f64, mut source: Source, bounds: Rect) {
        let mut planes = planes(corners, area);
        if self.rules.state.depth_bias.enable {
            planes.origin.x += depth_bias(self.rules, &planes, corners);
        }
        source.back_facing = self.rules.is_back_facing(area);
        self.binner.add(planes, outline(corners, area), source, bounds);
    }
}

/// Twice the area of a triangle, exactly. It is positive if the corners run clockwise.
#[inline(always)]
fn signed_area(x: [i32; 3], y: [i32; 3]) -> f64 {
    let from_first = |at: [i32; 3], corner: usize| f64::from(at[corner].wrapping_sub(at[0]));
    from_first(x, 1) * from_first(y, 2) - from_first(x, 2) * from_first(y, 1)
}

#[inline(always)]
fn extent(x: [i32; 3], y: [i32; 3]) -> Rect {
    Outline { x: [x[0], x[1], x[2], x[0]], y: [y[0], y[1], y[2], y[0]] }.extent()
}

#[inline(always)]
fn outline([a, b, c]: &[Corner; 3], area: f64) -> Outline {
    let (b, c) = if area > 0.0 { (b, c) } else { (c, b) };
    Outline { x: [a.x, b.x, c.x, a.x], y: [a.y, b.y, c.y, a.y] }
}

#[inline(always)]
fn planes([a, b, c]: &[Corner; 3], area: f64) -> Planes {
    let inverse_area = 1.0 / area;
    let scaled = |offset: i32| (f64::from(offset) * inverse_area) as f32;
    let (to_b, to_c) = (b.values - a.values, c.values - a.values);
    Planes {
        origin: a.values,
        ddx: to_b * scaled(c.y - a.y) - to_c * scaled(b.y - a.y),
        ddy: to_c * scaled(b.x - a.x) - to_b * scaled(c.x - a.x),
    }
}

/// The offset of a polygon's depth, as "Depth Bias Computation" defines it.
fn depth_bias(rules: &Rules, planes: &Planes, corners: &[Corner]) -> f32 {
    let state = &rules.state.depth_bias;
    if !state.enable {
        return 0.0;
    }
    // Two steps keep depths distinct however they round.
    let steps = if state.exact { 1.0 } else { 2.0 };
    let fixed_point = |bits: u32| steps / (1u32 << bits) as f32;
    let resolvable = match (state.representation, rules.depth_format) {
        (vk::DepthBiasRepresentationEXT::FLOAT, _) => 1.0,
        (_, vk::Format::D16_UNORM) => fixed_point(16),
        (
            vk::DepthBiasRepresentationEXT::LEAST_REPRESENTABLE_VALUE_FORMAT,
            vk::Format::D32_SFLOAT,
        ) => {
            let deepest =
                corners.iter().fold(0.0, |depth, corner| corner.values.x.abs().max(depth));
            let power_of_two = f32::from_bits(deepest.to_bits() & f32::INFINITY.to_bits());
            power_of_two * f32::EPSILON
        }
        _ => fixed_point(24),
    };
    let slope = planes.ddx.x.abs().max(planes.ddy.x.abs()) * crate::samples::PIXEL as f32;
    let bias = slope * state.slope_factor + resolvable * state.constant_factor;
    match state.clamp {
        clamp if clamp > 0.0 => bias.min(clamp),
        clamp if clamp < 0.0 => bias.max(clamp),
        _ => bias,
    }
}
