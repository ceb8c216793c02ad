//! How a tessellation level divides an edge ("Tessellator Spacing").

/// The largest tessellation level: `maxTessellationGenerationLevel`.
pub const MAX_TESSELLATION_LEVEL: u32 = 64;

/// The length of an edge in fixed point. Every multiple of its reciprocal up to 1 is an exact
/// `f32`, so `1 - x` is exact and neighbouring patches meet without cracks.
pub(super) const ONE: u32 = 1 << 24;

/// Fractional segments keep this length, so that no two vertices of an edge coincide.
const SHORTEST_SEGMENT: u32 = ONE >> 16;

/// The spacing execution modes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spacing {
    /// Any number of equal segments.
    #[default]
    Equal,
    /// An even number of segments, two of which grow with the level.
    FractionalEven,
    /// An odd number of segments, two of which grow with the level.
    FractionalOdd,
}

impl From<tuff_spirv::Spacing> for Spacing {
    fn from(mode: tuff_spirv::Spacing) -> Self {
        match mode {
            tuff_spirv::Spacing::Equal => Self::Equal,
            tuff_spirv::Spacing::FractionalEven => Self::FractionalEven,
            tuff_spirv::Spacing::FractionalOdd => Self::FractionalOdd,
        }
    }
}

/// A divided edge. Vulkan leaves the lengths and places of fractional segments open, but programs
/// and conformance tests count on Direct3D's: each vertex moves evenly from its place among two
/// segments fewer to its place among all, and new vertices split off older ones in turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Edge {
    pub segments: u32,
    /// The clamped level, which is above `segments - 2`.
    level: f32,
}

impl Spacing {
    /// Clamps and rounds `level`. NaN counts as the lowest level.
    pub(super) fn divide(self, level: f32) -> Edge {
        let (lowest, highest) = match self {
            Self::Equal => (1, MAX_TESSELLATION_LEVEL),
            Self::FractionalEven => (2, MAX_TESSELLATION_LEVEL),
            Self::FractionalOdd => (1, MAX_TESSELLATION_LEVEL - 1),
        };
        let level = level.max(lowest as f32).min(highest as f32);
        let whole = level.ceil() as u32;
        match self {
            Self::Equal => Edge { segments: whole, level: whole as f32 },
            Self::FractionalEven => Edge { segments: whole.next_multiple_of(2), level },
            Self::FractionalOdd => Edge { segments: whole | 1, level },
        }
    }

    /// Divides by an inner level of a patch that has an interior, where 1 counts as 1 + ε.
    ///
    /// With odd spacing, the two short segments then have no length. The inner vertices thus lie
    /// on the patch's edge, and the triangles inside it do not depend on the outer levels.
    pub(super) fn divide_inner(self, level: f32) -> Edge {
        match self.divide(level) {
            Edge { segments: 1, level } if self == Self::FractionalOdd => {
                Edge { segments: 3, level }
            }
            Edge { segments: 1, .. } => self.divide(2.0),
            edge => edge,
        }
    }
}

impl Edge {
    /// The fixed-point position of vertex `index`, from 0 to `segments`.
    pub fn position(self, index: u32) -> u32 {
        let mirrored = self.segments - index;
        if index > mirrored {
            return ONE - self.position(mirrored);
        }
        if index == 0 || self.level == 1.0 {
            return 0;
        }
        if index == mirrored {
            return ONE / 2;
        }
        let segments = f64::from(self.segments);
        let shortest = segments * f64::from(SHORTEST_SEGMENT) / f64::from(ONE);
        let growth = (1.0 - (segments - f64::from(self.level)) / 2.0).max(shortest);
        let earlier_index = index - u32::from(index > self.short_segment());
        let earlier = f64::from(earlier_index) / (segments - 2.0).max(1.0);
        let place = earlier * (1.0 - growth) + f64::from(index) / segments * growth;
        (place * f64::from(ONE) + 0.5) as u32
    }

    /// The number of the short segment in the first half: 0, then 1, then 1 3, then 1 3 5 7, ...
    fn short_segment(self) -> u32 {
        let older = self.segments / 2 - 1;
        older.checked_ilog2().map_or(0, |top| 2 * (older - (1 << top)) + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::{ONE, Spacing};

    fn lengths(spacing: Spacing, level: f32) -> Vec<f32> {
        let edge = spacing.divide(level);
        let length = |index| (edge.position(index + 1) - edge.position(index)) as f32 / ONE as f32;
        (0..edge.segments).map(length).collect()
    }

    #[test]
    fn levels_are_clamped_and_rounded_up() {
        let segments = |spacing: Spacing| {
            [f32::NAN, -1.0, 1.0, 2.0, 2.1, 1e9].map(|level| spacing.divide(level).segments)
        };
        assert_eq!(segments(Spacing::Equal), [1, 1, 1, 2, 3, 64]);
        assert_eq!(segments(Spacing::FractionalEven), [2, 2, 2, 2, 4, 64]);
        assert_eq!(segments(Spacing::FractionalOdd), [1, 1, 1, 3, 3, 63]);
    }

    #[test]
    fn fractional_spacing_has_two_symmetric_short_segments() {
        let in_parts = |spacing, level, parts: f32| -> Vec<u32> {
            lengths(spacing, level).iter().map(|length| (length * parts).round() as u32).collect()
        };
        assert_eq!(in_parts(Spacing::FractionalOdd, 4.0, 30.0), [8, 3, 8, 3, 8]);
        assert_eq!(in_parts(Spacing::FractionalEven, 3.0, 8.0), [3, 1, 1, 3]);
        assert_eq!(in_parts(Spacing::FractionalEven, 5.0, 24.0), [5, 2, 5, 5, 2, 5]);
        assert_eq!(in_parts(Spacing::FractionalEven, 7.0, 48.0), [7, 7, 7, 3, 3, 7, 7, 7]);
    }

    #[test]
    fn no_segment_is_empty() {
        for spacing in [Spacing::Equal, Spacing::FractionalEven, Spacing::FractionalOdd] {
            for level in (1..64).map(|whole| (whole as f32).next_up()) {
                assert!(lengths(spacing, level).iter().all(|&length| length > 0.0));
            }
        }
    }
}
