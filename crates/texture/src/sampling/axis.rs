//! From one coordinate to the texel indices along its axis.
//!
//! Whatever the coordinate, NaN included, every index that comes out is below the level's size.
//! The one exception is a texel without weight just past a row, where there is always memory.

use ash::vk::SamplerAddressMode as Mode;
use tuff_format::Numeric;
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

/// The texels that a filter reads along one axis: the first alone if it is nearest.
#[derive(Clone, Copy)]
pub(super) struct Taps<'b> {
    /// The first index, before wrapping.
    pub unwrapped: Val<'b>,
    pub indices: [Val<'b>; 2],
    /// False where the border colour replaces the texel.
    pub inside: [Val<'b>; 2],
    /// The low byte is the weight of the second texel.
    pub weight: Val<'b>,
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

    /// The taps of a linear filter that stops at the edges. Clamping the position takes all weight
    /// off the second texel there, so along x it may as well be the next in memory, unless that
    /// could be infinite or NaN.
    fn clamped_taps(&self, position: Val<'b>, axis: usize, last: Val<'b>) -> Taps<'b> {
        let position = position.clamp_signed(0, last << WEIGHT_BITS);
        let first = position >> WEIGHT_BITS;
        let is_finite = !matches!(self.texture.format.numeric, Numeric::Sfloat | Numeric::Ufloat);
        let second = if axis == 0 && is_finite { first + 1 } else { (first + 1).min(last) };
        let inside = [self.texture.b.bool(true); 2];
        Taps { unwrapped: first, indices: [first, second], inside, weight: position }
    }

    /// The taps of a [reduced](Self::reduce) lookup, on a level that is `size` texels long.
    pub(super) fn taps(
        &self,
        lookup: &Lookup<'b>,
        axis: usize,
        size: Val<'b>,
        filtering: Filtering<'b>,
    ) -> Taps<'b> {
        let (b, s) = (self.texture.b, lookup.coordinates[axis]);
        let scale =
            if self.state.unnormalized { b.f32(1.0) } else { size.signed_to_float(Type::F32) };
        let nearest = || (s * scale).floor().float_to_signed(Type::I32);
        let position = |s: Val<'b>| s.mul_add(scale * WHOLE, -0.5 * WHOLE as f32).round_to_signed();
        let (mode, last, linear) = (self.address_mode(lookup, axis), size - 1, || position(s));
        if let (Filtering::Linear, None, None) = (filtering, lookup.offset, lookup.face) {
            match mode {
                Mode::CLAMP_TO_EDGE => return self.clamped_taps(linear(), axis, last),
                Mode::MIRRORED_REPEAT => return self.clamped_taps(position(s.abs()), axis, last),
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
        let unwrapped = lookup.offset.map_or(first, |offset| first + offset[axis]);
        let both = [unwrapped, unwrapped + 1];
        let indices = match (mode, lookup.offset) {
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
        Taps { unwrapped, indices, inside, weight }
    }
}
