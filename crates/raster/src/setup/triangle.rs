//! Triangles. Most are binned as they are; the rest are clipped one by one.

use ash::vk::{self, DepthBiasRepresentationEXT as Representation};
use glam::{Vec4Swizzles, ivec4};
use smallvec::SmallVec;

use super::clip::clip_triangle;
use super::cull::{Culler, WIDTH};
use super::join::join;
use super::{Corner, Rules, Setup, VERTEX_WEIGHTS, Visible};
use crate::Primitive;
use crate::rect::Rect;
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
        let (culler, vertices) = (Culler::<D>::new(setup.rules), setup.block.projected);
        for triangles in triangles.chunks(WIDTH) {
            let culled = culler.cull(triangles, vertices);
            let mut remaining = culled.whole | culled.crossing;
            while remaining != 0 {
                let lane = remaining.trailing_zeros() as usize % WIDTH;
                remaining &= remaining - 1;
                let triangle = &triangles[lane];
                if culled.crossing >> lane & 1 != 0 {
                    setup.any_triangle(triangle);
                } else if let Some(source) = setup.source(triangle.vertices, triangle.id) {
                    let [a, b, c] = triangle.vertices;
                    let corners = [
                        Corner::new(&vertices[a as usize], VERTEX_WEIGHTS[0]),
                        Corner::new(&vertices[b as usize], VERTEX_WEIGHTS[1]),
                        Corner::new(&vertices[c as usize], VERTEX_WEIGHTS[2]),
                    ];
                    let (area, mut bounds) = (culled.area[lane], culled.bounds(lane));
                    let mut outline = outline(&corners, area);
                    if culled.twins >> lane & 1 != 0
                        && setup.joins
                        && let pair = [triangle.vertices, triangles[lane + 1].vertices]
                        && let Some(joined) = join(&setup.block, pair, area)
                    {
                        (outline, bounds) = (joined, bounds.union(culled.bounds(lane | 1)));
                        remaining &= remaining - 1;
                    }
                    setup.fill(&corners, area, outline, source, bounds);
                }
            }
        }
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
            depth_bias(self.rules, [planes.ddx.x, planes.ddy.x], deepest(&polygon))
        };
        match self.rules.state.polygon_mode {
            vk::PolygonMode::POINT => self.triangle_points(&triangle, bias()),
            vk::PolygonMode::LINE => self.triangle_lines(&triangle, bias()),
            _ => fan.for_each(|(corners, area)| {
                let outline = outline(&corners, area);
                self.fill(
                    &corners,
                    area,
                    outline,
                    triangle.source,
                    self.bounds(&outline, &triangle),
                );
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

    /// Bins an outline with the planes of a triangle whose signed `area` is not zero.
    #[inline(always)]
    fn fill(
        &mut self,
        corners: &[Corner; 3],
        area: f64,
        outline: Outline,
        mut source: Source,
        bounds: Rect,
    ) {
        let mut planes = planes(corners, area);
        if self.rules.state.depth_bias.enable {
            planes.origin.x +=
                depth_bias(self.rules, [planes.ddx.x, planes.ddy.x], deepest(corners));
        }
        source.back_facing = self.rules.is_back_facing(area);
        self.binner.add(planes, outline, source, bounds);
    }
}

/// Twice the area of a triangle, exactly. It is positive if the corners run clockwise.
fn signed_area(x: [i32; 3], y: [i32; 3]) -> f64 {
    let from_first = |at: [i32; 3], corner: usize| f64::from(at[corner] - at[0]);
    from_first(x, 1) * from_first(y, 2) - from_first(x, 2) * from_first(y, 1)
}

#[inline(always)]
fn outline([a, b, c]: &[Corner; 3], area: f64) -> Outline {
    let ordered = |a, b, c| if area > 0.0 { [a, b, c, a] } else { [a, c, b, a] };
    Outline { x: ordered(a.x, b.x, c.x), y: ordered(a.y, b.y, c.y) }
}

#[inline(always)]
fn planes([a, b, c]: &[Corner; 3], area: f64) -> Planes {
    let offsets = ivec4(b.x - a.x, b.y - a.y, c.x - a.x, c.y - a.y).as_vec4() / area as f32;
    let (to_b, to_c) = (b.values - a.values, c.values - a.values);
    Planes {
        origin: a.values,
        ddx: to_b * offsets.wwww() - to_c * offsets.yyyy(),
        ddy: to_c * offsets.xxxx() - to_b * offsets.zzzz(),
    }
}

#[inline(always)]
fn deepest(corners: &[Corner]) -> f32 {
    corners.iter().fold(0.0, |depth, corner| corner.values.x.abs().max(depth))
}

/// The offset of a polygon's depth, as "Depth Bias Computation" defines it.
fn depth_bias(rules: &Rules, [ddx, ddy]: [f32; 2], deepest: f32) -> f32 {
    let state = &rules.state.depth_bias;
    if !state.enable {
        return 0.0;
    }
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
    let slope = ddx.abs().max(ddy.abs()) * PIXEL as f32;
    let bias = slope * state.slope_factor + constant;
    match state.clamp {
        clamp if clamp > 0.0 => bias.min(clamp),
        clamp if clamp < 0.0 => bias.max(clamp),
        _ => bias,
    }
}
