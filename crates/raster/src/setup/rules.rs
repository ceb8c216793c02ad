//! The state that setup and coverage need, in the form that they use.

use std::ops::Range;

use ash::vk;
use smallvec::SmallVec;

use super::viewport::{Viewport, outcode};
use crate::coverage::EdgeRule;
use crate::rect::Rect;
use crate::samples::{PIXEL, SamplePattern};
use crate::{MAX_VIEWPORTS, PrimitiveClass, RasterizationState, State, VertexLayout};

/// The pixels by which overestimation always grows primitives: as far as snapping moves a vertex.
pub const OVERESTIMATION: f32 = 0.5 / PIXEL as f32;
/// The most pixels by which overestimation can grow primitives further.
pub const MAX_EXTRA_OVERESTIMATION: f32 = 1.0;

/// The outline of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineShape {
    /// A rectangle around the line.
    Rectangle,
    /// A rectangle with a fringe, in which coverage fades.
    Smooth,
    /// A band of equal columns or rows. Its ends are those of its bounds, not of its outline.
    Bresenham,
}

/// The words of a vertex that setup reads.
#[derive(Clone, Debug)]
pub(crate) struct Words {
    pub stride: u32,
    pub clip: Range<usize>,
    pub cull: Range<usize>,
    pub point_size: Option<u32>,
    pub layer: Option<u32>,
    pub viewport_index: Option<u32>,
    pub primitive_id: Option<u32>,
    /// Whether there is any of the last three.
    pub has_primitive_outputs: bool,
}

impl From<&VertexLayout> for Words {
    fn from(layout: &VertexLayout) -> Self {
        let words = |first: u32, count: u8| first as usize..first as usize + usize::from(count);
        Self {
            stride: layout.stride(),
            clip: words(layout.first_clip_distance(), layout.clip_distances),
            cull: words(layout.first_cull_distance(), layout.cull_distances),
            point_size: layout.point_size(),
            layer: layout.layer(),
            viewport_index: layout.viewport_index(),
            primitive_id: layout.primitive_id(),
            has_primitive_outputs: layout.has_layer
                || layout.has_viewport_index
                || layout.has_primitive_id,
        }
    }
}

/// How the primitives of a draw become shapes, and which samples those cover.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub class: PrimitiveClass,
    pub layout: Words,
    pub state: RasterizationState,
    /// The viewports that primitives can select: at least one.
    pub viewports: SmallVec<[Viewport; 1]>,
    /// The outcode bits that count.
    pub planes: u32,
    /// The shape of lines, if the draw makes any.
    pub lines: Option<LineShape>,
    /// The samples that are tested against outlines.
    pub coverage: SamplePattern,
    pub edges: EdgeRule,
    /// The format of the depth attachment, which scales depth bias.
    pub depth_format: vk::Format,
}

impl Rules {
    pub fn new(
        state: &State,
        layout: &VertexLayout,
        class: PrimitiveClass,
        area: Rect,
        depth_format: vk::Format,
    ) -> Self {
        let rasterization = state.rasterization;
        let drawn = match (class, rasterization.polygon_mode) {
            (PrimitiveClass::Triangle, vk::PolygonMode::LINE) => PrimitiveClass::Line,
            (PrimitiveClass::Triangle, vk::PolygonMode::POINT) => PrimitiveClass::Point,
            _ => class,
        };
        let lines = (drawn == PrimitiveClass::Line).then_some(match rasterization.line.mode {
            vk::LineRasterizationModeKHR::BRESENHAM => LineShape::Bresenham,
            vk::LineRasterizationModeKHR::RECTANGULAR_SMOOTH => LineShape::Smooth,
            _ => LineShape::Rectangle,
        });
        let samples = SamplePattern::new(&state.multisample);
        let growth = conservative_growth(&rasterization);
        let covers_whole_pixels =
            growth != 0.0 || lines.is_some_and(|shape| shape != LineShape::Rectangle);
        let ends = i32::from(lines != Some(LineShape::Bresenham));

        let near = if state.viewport.negative_one_to_one { -1.0 } else { 0.0 };
        let viewport = |index: usize| {
            let scissor = area.intersect(state.viewport.scissors[index].into());
            Viewport::new(&state.viewport.viewports[index], scissor, near, drawn)
        };
        let viewport_count = if layout.has_viewport_index { MAX_VIEWPORTS } else { 1 };
        let depth_clip = rasterization.depth_clip.unwrap_or(!rasterization.depth_clamp);
        Self {
            class,
            layout: layout.into(),
            state: rasterization,
            viewports: (0..viewport_count).map(viewport).collect(),
            planes: if depth_clip { u32::MAX } else { !outcode::DEPTH },
            lines,
            coverage: if covers_whole_pixels { samples.centered(growth) } else { samples },
            edges: EdgeRule { used: [1, ends, 1, ends], growth },
            depth_format,
        }
    }

    /// Whether a pixel is covered exactly if one point of it is inside the outline.
    #[inline(always)]
    pub fn has_one_point_per_pixel(&self) -> bool {
        self.coverage.fractions().len() == 1 && self.edges.growth == 0.0
    }

    /// Whether a triangle without area still covers the pixels that it touches.
    pub fn keeps_degenerate(&self) -> bool {
        self.edges.growth > 0.0 && !self.culls(0.0)
    }

    /// Whether a triangle with this signed area faces back. Positive is clockwise on the screen.
    #[inline(always)]
    pub fn is_back_facing(&self, area: f64) -> bool {
        let clockwise_in_front = self.state.front_face == vk::FrontFace::CLOCKWISE;
        if clockwise_in_front { area <= 0.0 } else { area >= 0.0 }
    }

    /// Whether a triangle with this signed area is culled.
    #[inline(always)]
    pub fn culls(&self, area: f64) -> bool {
        let back = self.is_back_facing(area);
        let side = if back { vk::CullModeFlags::BACK } else { vk::CullModeFlags::FRONT };
        self.state.cull_mode.contains(side)
    }
}

/// How far edges move out so that a pixel's centre stands for its nearest or its furthest corner.
fn conservative_growth(state: &RasterizationState) -> f64 {
    /// A pixel with a corner exactly on an edge counts as touched, and not as wholly inside.
    const SLACK: f64 = 1.0 / (PIXEL * PIXEL) as f64;
    match state.conservative_mode {
        vk::ConservativeRasterizationModeEXT::OVERESTIMATE => {
            let extra = state.extra_overestimation.clamp(0.0, MAX_EXTRA_OVERESTIMATION);
            0.5 + SLACK + f64::from(OVERESTIMATION + if extra.is_nan() { 0.0 } else { extra })
        }
        vk::ConservativeRasterizationModeEXT::UNDERESTIMATE => -0.5 - SLACK,
        _ => 0.0,
    }
}
