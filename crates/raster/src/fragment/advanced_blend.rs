//! The advanced blend operations, all of them, in the specification's three families.

use ash::vk::{BlendOp, BlendOverlapEXT};
use tuff_format::{Format, Numeric};
use tuff_ir::Val;

use super::blend::Color;
use crate::AdvancedBlend;

type Rgb<'b> = [Val<'b>; 3];

/// Blends `source` onto `destination`, which comes from a texel of `format`.
pub(super) fn blend<'b>(
    format: &Format,
    op: BlendOp,
    state: AdvancedBlend,
    source: Color<'b>,
    destination: Color<'b>,
) -> Color<'b> {
    let source = Operand::new(source, state.src_premultiplied);
    let destination = Operand::new(destination, state.dst_premultiplied);
    let (rgb, alpha) = match op.as_raw() >= BlendOp::PLUS_EXT.as_raw() {
        true => additional(op, &source, &destination),
        false => by_overlap(format, op, state.overlap, &source, &destination),
    };
    let [r, g, b] = if state.dst_premultiplied { rgb } else { divide_by_alpha(rgb, alpha) };
    [r, g, b, alpha]
}

/// A colour in both its forms.
struct Operand<'b> {
    base: Rgb<'b>,
    premultiplied: Rgb<'b>,
    alpha: Val<'b>,
}

impl<'b> Operand<'b> {
    fn new([r, g, b, alpha]: Color<'b>, is_premultiplied: bool) -> Self {
        let rgb = [r, g, b];
        match is_premultiplied {
            true => Self { base: divide_by_alpha(rgb, alpha), premultiplied: rgb, alpha },
            false => {
                Self { base: rgb, premultiplied: rgb.map(|component| component * alpha), alpha }
            }
        }
    }
}

/// The operations that mix the colours where both cover the pixel, and keep or drop each elsewhere.
fn by_overlap<'b>(
    format: &Format,
    op: BlendOp,
    overlap: BlendOverlapEXT,
    source: &Operand<'b>,
    destination: &Operand<'b>,
) -> (Rgb<'b>, Val<'b>) {
    let (cs, cd) = (source.base, destination.base);
    let mixed = match op {
        BlendOp::HSL_HUE_EXT => with_luminosity(with_saturation(cs, cd), cd),
        BlendOp::HSL_SATURATION_EXT => with_luminosity(with_saturation(cd, cs), cd),
        BlendOp::HSL_COLOR_EXT => with_luminosity(cs, cd),
        BlendOp::HSL_LUMINOSITY_EXT => with_luminosity(cd, cs),
        BlendOp::HARDMIX_EXT => [0, 1, 2].map(|i| hard_mix(format, i, cs[i] + cd[i])),
        _ => [0, 1, 2].map(|component| separable(op, cs[component], cd[component])),
    };
    let (weights, kept) = (weights(overlap, source.alpha, destination.alpha), kept_parts(op));
    let [both, source_only, destination_only] = [0, 1, 2].map(|part| weights[part] * kept[part]);
    let rgb = [0, 1, 2].map(|i| mixed[i] * both + cs[i] * source_only + cd[i] * destination_only);
    (rgb, both + source_only + destination_only)
}

/// The specification's X, Y and Z: which of the parts in [`weights`] an operation keeps.
fn kept_parts(op: BlendOp) -> [u32; 3] {
    match op {
        BlendOp::ZERO_EXT => [0, 0, 0],
        BlendOp::SRC_EXT | BlendOp::DST_ATOP_EXT => [1, 1, 0],
        BlendOp::DST_EXT
        | BlendOp::SRC_ATOP_EXT
        | BlendOp::INVERT_EXT
        | BlendOp::INVERT_RGB_EXT => [1, 0, 1],
        BlendOp::SRC_IN_EXT | BlendOp::DST_IN_EXT => [1, 0, 0],
        BlendOp::SRC_OUT_EXT => [0, 1, 0],
        BlendOp::DST_OUT_EXT => [0, 0, 1],
        BlendOp::XOR_EXT => [0, 1, 1],
        _ => [1, 1, 1],
    }
}

/// The "Additional RGB Blend Operations", which work on premultiplied colours.
fn additional<'b>(
    op: BlendOp,
    source: &Operand<'b>,
    destination: &Operand<'b>,
) -> (Rgb<'b>, Val<'b>) {
    let (sa, da) = (source.alpha, destination.alpha);
    let alpha = match op {
        BlendOp::PLUS_EXT => sa + da,
        BlendOp::PLUS_CLAMPED_EXT | BlendOp::PLUS_CLAMPED_ALPHA_EXT | BlendOp::PLUS_DARKER_EXT => {
            (sa + da).min(1.0)
        }
        BlendOp::MINUS_EXT => da - sa,
        BlendOp::MINUS_CLAMPED_EXT => (da - sa).max(0.0),
        BlendOp::INVERT_OVG_EXT => sa + da - sa * da,
        _ => da,
    };
    let component = |index: usize| {
        let (s, d) = (source.premultiplied[index], destination.premultiplied[index]);
        match (op, index) {
            (BlendOp::PLUS_EXT, _) => s + d,
            (BlendOp::PLUS_CLAMPED_EXT, _) => (s + d).min(1.0),
            (BlendOp::PLUS_CLAMPED_ALPHA_EXT, _) => (s + d).min(alpha),
            (BlendOp::PLUS_DARKER_EXT, _) => (alpha - ((sa - s) + (da - d))).max(0.0),
            (BlendOp::MINUS_EXT, _) => d - s,
            (BlendOp::MINUS_CLAMPED_EXT, _) => (d - s).max(0.0),
            (BlendOp::CONTRAST_EXT, _) => da * 0.5 + 2.0 * (d - da * 0.5) * (s - sa * 0.5),
            (BlendOp::INVERT_OVG_EXT, _) => sa * (1.0 - d) + (1.0 - sa) * d,
            (BlendOp::RED_EXT, 0) | (BlendOp::GREEN_EXT, 1) | (BlendOp::BLUE_EXT, 2) => s,
            _ => d,
        }
    };
    ([0, 1, 2].map(component), alpha)
}

fn divide_by_alpha<'b>(rgb: Rgb<'b>, alpha: Val<'b>) -> Rgb<'b> {
    rgb.map(|component| alpha.ne(0.0).select(component / alpha, 0.0))
}

/// The parts of a pixel that both colours, only the source and only the destination cover.
fn weights<'b>(overlap: BlendOverlapEXT, source: Val<'b>, destination: Val<'b>) -> [Val<'b>; 3] {
    let both = match overlap {
        BlendOverlapEXT::CONJOINT => source.min(destination),
        BlendOverlapEXT::DISJOINT => (source + destination - 1.0).max(0.0),
        _ => source * destination,
    };
    [both, source - both, destination - both]
}

/// The operations that treat each component alone.
fn separable<'b>(op: BlendOp, cs: Val<'b>, cd: Val<'b>) -> Val<'b> {
    let contrast = |chooser: Val<'b>| {
        chooser.le(0.5).select(2.0 * cs * cd, 1.0 - 2.0 * (1.0 - cs) * (1.0 - cd))
    };
    match op {
        BlendOp::MULTIPLY_EXT => cs * cd,
        BlendOp::SCREEN_EXT => cs + cd - cs * cd,
        BlendOp::OVERLAY_EXT => contrast(cd),
        BlendOp::HARDLIGHT_EXT => contrast(cs),
        BlendOp::DARKEN_EXT => cs.min(cd),
        BlendOp::LIGHTEN_EXT => cs.max(cd),
        BlendOp::COLORDODGE_EXT => {
            cd.gt(0.0).select(cs.lt(1.0).select((cd / (1.0 - cs)).min(1.0), 1.0), 0.0)
        }
        BlendOp::COLORBURN_EXT => {
            cd.lt(1.0).select(cs.gt(0.0).select(1.0 - ((1.0 - cd) / cs).min(1.0), 0.0), 1.0)
        }
        BlendOp::SOFTLIGHT_EXT => {
            let lighter = cd.le(0.25).select(cd * ((16.0 * cd - 12.0) * cd + 3.0), cd.sqrt() - cd);
            cd + (2.0 * cs - 1.0) * cs.le(0.5).select(cd * (1.0 - cd), lighter)
        }
        BlendOp::DIFFERENCE_EXT => (cd - cs).abs(),
        BlendOp::EXCLUSION_EXT => cs + cd - 2.0 * cs * cd,
        BlendOp::INVERT_EXT => 1.0 - cd,
        BlendOp::INVERT_RGB_EXT => cs * (1.0 - cd),
        BlendOp::LINEARDODGE_EXT => (cs + cd).min(1.0),
        BlendOp::LINEARBURN_EXT => (cs + cd - 1.0).max(0.0),
        BlendOp::VIVIDLIGHT_EXT => {
            let burn = cs.gt(0.0).select(1.0 - ((1.0 - cd) / (2.0 * cs)).min(1.0), 0.0);
            let dodge = cs.lt(1.0).select((cd / (2.0 * (1.0 - cs))).min(1.0), 1.0);
            cs.lt(0.5).select(burn, dodge)
        }
        BlendOp::LINEARLIGHT_EXT => (2.0 * cs + cd - 1.0).clamp(0.0, 1.0),
        BlendOp::PINLIGHT_EXT => {
            let raised = 2.0 * cs - 1.0;
            raised.gt(cd).select(raised.max(0.0), cd.min(2.0 * cs))
        }
        BlendOp::DST_EXT | BlendOp::DST_OVER_EXT | BlendOp::DST_IN_EXT | BlendOp::DST_ATOP_EXT => {
            cd
        }
        _ => cs,
    }
}

/// Whether a sum reaches 1 at the attachment's precision. Otherwise a colour and its complement
/// would give 0 or 1, as the stored one happened to round.
fn hard_mix<'b>(format: &Format, component: usize, sum: Val<'b>) -> Val<'b> {
    let fixed = format.channels()[component].filter(|_| format.numeric == Numeric::Unorm);
    let slack = fixed.map_or(0.0, |channel| 0.5 / channel.largest() as f32);
    sum.lt(1.0 - slack).select(sum.like(0), 1.0)
}

fn least(rgb: Rgb<'_>) -> Val<'_> {
    rgb[0].min(rgb[1]).min(rgb[2])
}

fn greatest(rgb: Rgb<'_>) -> Val<'_> {
    rgb[0].max(rgb[1]).max(rgb[2])
}

fn luminosity(rgb: Rgb<'_>) -> Val<'_> {
    rgb[0] * 0.30 + rgb[1] * 0.59 + rgb[2] * 0.11
}

/// `base` with the saturation of `model`.
fn with_saturation<'b>(base: Rgb<'b>, model: Rgb<'b>) -> Rgb<'b> {
    let [from, to] = [base, model].map(|rgb| greatest(rgb) - least(rgb));
    base.map(|component| from.gt(0.0).select((component - least(base)) * to / from, 0.0))
}

/// `base` with the luminosity of `model`, drawn towards grey until it is within 0 to 1.
fn with_luminosity<'b>(base: Rgb<'b>, model: Rgb<'b>) -> Rgb<'b> {
    let shifted = base.map(|component| component + (luminosity(model) - luminosity(base)));
    let (grey, low, high) = (luminosity(shifted), least(shifted), greatest(shifted));
    shifted
        .map(|c| low.lt(0.0).select(grey + (c - grey) * grey / (grey - low), c))
        .map(|c| high.gt(1.0).select(grey + (c - grey) * (1.0 - grey) / (high - grey), c))
}
