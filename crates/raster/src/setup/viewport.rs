//! The view volume and the viewport transform.

use ash::vk;
use glam::{Vec4, vec4};

use crate::PrimitiveClass;
use crate::rect::Rect;
use crate::samples::PIXEL;
use crate::simd::nearest;

/// No corner is further than this many pixels from the origin. Subpixel coordinates then have
/// 25 bits, and products of their differences are exact in an `f64`.
const MAX_COORDINATE: f32 = 49152.0;
/// How far the guard band reaches, in normalized device coordinates. It has room for the usual
/// full-screen triangle, and no more: the error of a plane grows with its shape's length squared.
const GUARD_BAND: f32 = 4.0;
/// The pixels that it reaches in any case, around a tiny viewport.
const LEAST_GUARD_BAND: f32 = 256.0;
/// The limit of `viewportBoundsRange`.
const VIEWPORT_BOUNDS: f32 = 32768.0;

/// The planes that a vertex is outside of, a bit each.
pub(crate) mod outcode {
    /// The first of the bits for x, y and z above their upper limits.
    pub const ABOVE: u32 = 0;
    /// The first of the bits for x, y, z and w below their lower limits.
    pub const BELOW: u32 = 4;
    /// The first of the bits for negative clip distances.
    pub const CLIP: u32 = 8;
    /// The first of the bits for negative cull distances.
    pub const CULL: u32 = 16;
    /// The planes that primitives are cut by.
    pub const CUTTING: u32 = (1 << CULL) - 1;
    /// The near and far planes.
    pub const DEPTH: u32 = 4 << ABOVE | 4 << BELOW;
    /// A coordinate or a distance is not a finite number.
    pub const INVALID: u32 = 1 << 31;
}

/// A vertex in framebuffer space. Unless `outcode` is clear of cutting planes, the rest is noise.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Projected {
    pub x: i32,
    pub y: i32,
    pub depth: f32,
    pub inverse_w: f32,
    pub outcode: u32,
}

/// A viewport and its scissor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewport {
    scale: Vec4,
    offset: Vec4,
    /// The lower limit of each clip coordinate, as a multiple of w.
    pub lower: Vec4,
    /// The upper limits.
    pub upper: Vec4,
    /// The pixels that may be drawn.
    pub scissor: Rect,
}

impl Viewport {
    /// `near` is the lower limit of z/w: 0 or -1.
    ///
    /// Triangles are cut only at the guard band, and the scissor does the rest. Lines and points
    /// are cut at the view volume, and only a wide point may then reach out of the viewport.
    pub fn new(viewport: &vk::Viewport, scissor: Rect, near: f32, drawn: PrimitiveClass) -> Self {
        let (x, y) =
            (Axis::new(viewport.x, viewport.width), Axis::new(viewport.y, viewport.height));
        let depth_scale = (viewport.max_depth - viewport.min_depth) / (1.0 - near);
        let (reach_x, reach_y) = match drawn {
            PrimitiveClass::Triangle => (x.guard_band(), y.guard_band()),
            _ => (1.0, 1.0),
        };
        let ([left, right], [top, bottom]) = (x.pixels(), y.pixels());
        let scissor = match drawn {
            PrimitiveClass::Point => scissor,
            _ => scissor.intersect(Rect { left, top, right, bottom }),
        };
        let pixel = PIXEL as f32;
        let depth_offset = viewport.min_depth - near * depth_scale;
        Self {
            scale: vec4(x.half * pixel, y.half * pixel, depth_scale, 1.0),
            offset: vec4(x.center * pixel, y.center * pixel, depth_offset, 0.0),
            lower: vec4(-reach_x, -reach_y, near, 0.0),
            upper: vec4(reach_x, reach_y, 1.0, 1.0),
            scissor,
        }
    }

    /// Transforms a clip-space position, and tests it against the planes of the view volume.
    #[inline(always)]
    pub fn project(&self, position: Vec4) -> Projected {
        let w = Vec4::splat(position.w);
        let framebuffer = position.with_w(1.0) / w * self.scale + self.offset;
        let above = position.cmpgt(self.upper * w).bitmask();
        let below = position.cmplt((self.lower * w).with_w(f32::MIN_POSITIVE)).bitmask();
        let invalid = if position.is_finite() { 0 } else { outcode::INVALID };
        Projected {
            x: nearest(framebuffer.x.into()),
            y: nearest(framebuffer.y.into()),
            depth: framebuffer.z,
            inverse_w: framebuffer.w,
            outcode: above << outcode::ABOVE | below << outcode::BELOW | invalid,
        }
    }
}

/// A viewport's extent along x or y.
struct Axis {
    center: f32,
    /// Half the extent: negative for a flipped viewport.
    half: f32,
}

impl Axis {
    fn new(start: f32, extent: f32) -> Self {
        let bound =
            |at: f32| if at.is_nan() { 0.0 } else { at.clamp(-VIEWPORT_BOUNDS, VIEWPORT_BOUNDS) };
        let (start, end) = (bound(start), bound(start + extent));
        Self { center: (start + end) / 2.0, half: (end - start) / 2.0 }
    }

    /// The range of pixels whose centres are inside.
    fn pixels(&self) -> [i32; 2] {
        [-1.0, 1.0].map(|side| (self.center + side * self.half.abs() - 0.5).ceil() as i32)
    }

    /// The guard band in normalized device coordinates.
    fn guard_band(&self) -> f32 {
        let half = self.half.abs().max(1.0);
        let pixels = (GUARD_BAND * half).max(LEAST_GUARD_BAND);
        pixels.min(MAX_COORDINATE - self.center.abs()) / half
    }
}
