//! From one coordinate to the texel indices along its axis.
//!
//! Whatever the coordinate, NaN included, every index that comes out is below the level's size.

use ash::vk::SamplerAddressMode as Mode;
use tuff_ir::{Type, Val};

use super::{Lookup, Sampling, WEIGHT_BITS, WHOLE};

/// A normalized coordinate past this is outside the image, whatever its texel offset.
const FAR: f32 = 128.0;

/// The filter within a level.
#[derive(Clone, Copy)]
pub(super) enum Filtering<'b> {
    Nearest,
    Linear,
    /// The texels of a linear filter, of which each counts whatever its weight.
    Gather,
    /// Linear, but with all the weight on the nearest texel in the lanes where this holds.
    NearestWhere(Val<'b>),
    /// One part of a cubic filter. The lanes that are neither cubic nor nearest are linear.
    Cubic {
        is_cubic: Val<'b>,
        is_nearest: Val<'b>,
    },
}

impl Filtering<'_> {
    pub fn is_nearest(self) -> bool {
        matches!(self, Self::Nearest)
    }
}

/// Where a filter starts along one axis of a level.
#[derive(Clone, Copy)]
pub(super) struct Position<'b> {
    /// The first index, before wrapping.
    pub first: Val<'b>,
    /// The low byte is the weight of the second texel.
    pub weight: Val<'b>,
    /// The level's last index.
    pub last: Val<'b>,
    /// Whether `first` is already within the level, and has all the weight if it is the last.
    pub is_clamped: bool,
}

/// The texels that a filter reads along one axis: the first alone if it is nearest.
#[derive(Clone, Copy)]
pub(super) struct Taps<'b> {
    pub indices: [Val<'b>; 2],
    /// False where the border colour replaces the texel.
    pub inside: [Val<'b>; 2],
}

/// `index` modulo `period`, never negative.
fn modulo<'b>(index: Val<'b>, period: Val<'b>) -> Val<'b> {
    let periods = (index.signed_to_float(Type::F32) + 0.5) / period.signed_to_float(Type::F32);
    index - periods.floor().float_to_signed(Type::I32) * period
}

impl<'b> Sampling<'b> {
    fn address_mode(&self, lookup: &Lookup<'b>, axis: usize) -> Mode {
        match (self.state.address_modes[axis], self.state.unnormalized) {
            _ if lookup.face.is_some() && !self.state.non_seamless => Mode::CLAMP_TO_EDGE,
            (Mode::REPEAT | Mode::MIRRORED_REPEAT, true) => Mode::CLAMP_TO_EDGE,
            (mode, _) => mode,
        }
    }

    /// Brings the coordinates near the image without changing the texels that they name. This part
    /// of wrapping serves all levels, and keeps fixed-point positions from overflowing.
    pub(super) fn reduce(&self, lookup: &Lookup<'b>) -> Lookup<'b> {
        let mut reduced = *lookup;
        for (axis, s) in reduced.coordinates.iter_mut().enumerate().take(self.axes()) {
            *s = match self.address_mode(lookup, axis) {
                Mode::REPEAT => *s - s.floor(),
                Mode::MIRRORED_REPEAT => (*s * 0.5).round_even().mul_add(-2.0, *s),
                // Overflow toward the negative gives the lowest integer, which is as good.
                _ => s.min(if self.state.unnormalized { FAR * 16384.0 } else { FAR }),
            };
        }
        reduced
    }

    /// The position of a [reduced](Self::reduce) lookup, on a level that is `size` texels long.
    pub(super) fn position(
        &self,
        lookup: &Lookup<'b>,
        axis: usize,
        size: Val<'b>,
        filtering: Filtering<'b>,
    ) -> Position<'b> {
        let (b, s) = (self.texture.b, lookup.coordinates[axis]);
        let scale =
            if self.state.unnormalized { b.f32(1.0) } else { size.signed_to_float(Type::F32) };
        let nearest = || (s * scale).floor().float_to_signed(Type::I32);
        let position = |s: Val<'b>| s.mul_add(scale * WHOLE, -0.5 * WHOLE as f32).round_to_signed();
        let (mode, last, linear) = (self.address_mode(lookup, axis), size - 1, || position(s));
        // Clamping the position of a linear filter takes all weight off a texel past the edge.
        let clamped = |position: Val<'b>| {
            let weight = position.clamp_signed(0, last << WEIGHT_BITS);
            Position { first: weight >> WEIGHT_BITS, weight, last, is_clamped: true }
        };
        if let (Filtering::Linear, None, None) = (filtering, lookup.offset, lookup.face) {
            match mode {
                Mode::CLAMP_TO_EDGE => return clamped(linear()),
                Mode::MIRRORED_REPEAT => return clamped(position(s.abs())),
                _ => {}
            }
        }
        let split = |fixed: Val<'b>| (fixed.shr_signed(WEIGHT_BITS), fixed);
        let (first, weight) = match filtering {
            // A coordinate far below zero must not wrap around when an offset is added.
            Filtering::Nearest if lookup.offset.is_some() => {
                (nearest().max_signed(-1 << 23), b.u32(0))
            }
            Filtering::Nearest => (nearest(), b.u32(0)),
            Filtering::Linear | Filtering::Gather => split(linear()),
            Filtering::NearestWhere(is_nearest) | Filtering::Cubic { is_nearest, .. } => {
                split(is_nearest.select(nearest().max_signed(-1 << 23) << WEIGHT_BITS, linear()))
            }
        };
        let first = lookup.offset.map_or(first, |offset| first + offset[axis]);
        Position { first, weight, last, is_clamped: false }
    }

    /// Wraps the two indices that start at a position.
    pub(super) fn taps(
        &self,
        lookup: &Lookup<'b>,
        axis: usize,
        position: Position<'b>,
    ) -> Taps<'b> {
        let Position { first: unwrapped, last, is_clamped, .. } = position;
        let (b, mode, size) = (self.texture.b, self.address_mode(lookup, axis), last + 1);
        let both = [unwrapped, unwrapped + 1];
        let indices = match (mode, lookup.offset) {
            _ if is_clamped => [unwrapped, both[1].min(last)],
            (Mode::REPEAT, offset) => {
                // Without an offset only -1 is out of place, and as an unsigned number it clamps.
                let first = if offset.is_some() { modulo(unwrapped, size) } else { unwrapped };
                let first = first.min(last);
                [first, first.eq(last).select(b.u32(0), first + 1)]
            }
            (Mode::MIRRORED_REPEAT, Some(_)) => both.map(|index| {
                let index = modulo(index, size * 2);
                index.min(size + last - index).min(last)
            }),
            (Mode::MIRRORED_REPEAT | Mode::MIRROR_CLAMP_TO_EDGE, _) => {
                both.map(|index| (index ^ index.shr_signed(31)).min(last))
            }
            _ => both.map(|index| index.clamp_signed(0, last)),
        };
        let has_border = mode == Mode::CLAMP_TO_BORDER;
        let inside = both.map(|index| if has_border { index.lt(size) } else { b.bool(true) });
        Taps { indices, inside }
    }
}
