//! Rectangles of pixels.

use ash::vk;

/// The largest width and height of a rendering.
pub const MAX_EXTENT: i32 = 16384;

/// The pixels from `left` and `top` up to, but without, `right` and `bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    #[inline(always)]
    pub fn width(self) -> i32 {
        self.right - self.left
    }

    #[inline(always)]
    pub fn height(self) -> i32 {
        self.bottom - self.top
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        (self.left >= self.right) | (self.top >= self.bottom)
    }

    #[inline(always)]
    pub fn intersect(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    /// The same pixels, counted from the upper left corner of `frame`.
    #[inline(always)]
    pub fn relative_to(self, frame: Self) -> Self {
        Self {
            left: self.left - frame.left,
            top: self.top - frame.top,
            right: self.right - frame.left,
            bottom: self.bottom - frame.top,
        }
    }
}

impl From<vk::Rect2D> for Rect {
    fn from(vk::Rect2D { offset, extent }: vk::Rect2D) -> Self {
        let limit = |edge: i32| edge.clamp(0, MAX_EXTENT);
        Self {
            left: limit(offset.x),
            top: limit(offset.y),
            right: limit(offset.x.saturating_add_unsigned(extent.width)),
            bottom: limit(offset.y.saturating_add_unsigned(extent.height)),
        }
    }
}

/// A [`Rect`] within [`MAX_EXTENT`], in half the space.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PackedRect(pub [u16; 4]);

impl From<Rect> for PackedRect {
    #[inline(always)]
    fn from(rect: Rect) -> Self {
        Self([rect.left as u16, rect.top as u16, rect.right as u16, rect.bottom as u16])
    }
}

impl From<PackedRect> for Rect {
    #[inline(always)]
    fn from(PackedRect([left, top, right, bottom]): PackedRect) -> Self {
        Self { left: left.into(), top: top.into(), right: right.into(), bottom: bottom.into() }
    }
}
