//! What setup makes of any primitive: a convex outline, and planes to interpolate with.

use glam::Vec4;
use tuff_memory::prefetch;

use crate::grid::tiles_key;
use crate::rect::{PackedRect, Rect};
use crate::samples::SUBPIXEL_BITS;
use crate::stamp::Stamp;

/// The components of [`Planes`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Plane {
    /// Framebuffer depth.
    Depth,
    /// 1/w.
    InverseW,
    /// The weight of the second vertex, over w.
    Weight1,
    /// The weight of the third vertex, over w.
    Weight2,
}

/// Four functions that are linear in framebuffer space, one for each [`Plane`].
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Planes {
    /// The values at the outline's first corner.
    pub origin: Vec4,
    /// Their change from one subpixel to the next in x.
    pub ddx: Vec4,
    /// Their change in y.
    pub ddy: Vec4,
}

/// Four corners in subpixels, clockwise on the screen. A triangle ends with its first again.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Outline {
    pub x: [i32; 4],
    pub y: [i32; 4],
}

impl Outline {
    /// The smallest rectangle of subpixels around the corners.
    pub fn extent(&self) -> Rect {
        let least = |at: [i32; 4]| at[0].min(at[1]).min(at[2]).min(at[3]);
        let greatest = |at: [i32; 4]| at[0].max(at[1]).max(at[2]).max(at[3]);
        Rect {
            left: least(self.x),
            top: least(self.y),
            right: greatest(self.x),
            bottom: greatest(self.y),
        }
    }
}

/// Where a shape comes from.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Source {
    /// The addresses of the vertices that the planes weigh. The first has the flat inputs.
    pub vertices: [u64; 3],
    pub primitive_id: u32,
    pub layer: u16,
    pub viewport: u8,
    pub back_facing: bool,
}

/// A binned triangle, line, dash or point, or the rectangle of an attachment clear.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Shape {
    pub planes: Planes,
    pub outline: Outline,
    pub source: Source,
    /// No pixel outside these is covered, whatever the outline. The scissor is part of them.
    pub bounds: PackedRect,
    pub stamp: Stamp,
}

impl Shape {
    /// About how many pixels it covers.
    #[inline(always)]
    pub fn rough_area(&self) -> u32 {
        let ([x0, x1, x2, x3], [y0, y1, y2, y3]) = (self.outline.x, self.outline.y);
        let product = |a: i32, b: i32| i64::from(a) * i64::from(b);
        let twice = product(x2 - x0, y3 - y1) - product(x3 - x1, y2 - y0);
        let bounds = Rect::from(self.bounds);
        (twice.abs() >> (2 * SUBPIXEL_BITS + 1)).min(product(bounds.width(), bounds.height()))
            as u32
    }

    /// The [key](tiles_key) of the tiles that it meets, and its layer.
    #[inline(always)]
    pub fn place(&self) -> (u64, u16) {
        (tiles_key(self.bounds), self.source.layer)
    }

    /// Where the fragment routine finds it.
    #[inline(always)]
    pub fn address(&self) -> u64 {
        std::ptr::from_ref(self) as u64
    }

    /// Asks for both cache lines of a shape that may follow it in its list.
    #[inline(always)]
    pub fn prefetch_later(&self, distance: usize) {
        let later = std::ptr::from_ref(self).wrapping_add(distance);
        prefetch(later);
        prefetch(later.wrapping_byte_add(64));
    }

    /// Asks for the start of each shaded vertex.
    #[inline(always)]
    pub fn prefetch_vertices(&self) {
        self.source.vertices.iter().for_each(|&vertex| prefetch(vertex as *const u32));
    }
}
