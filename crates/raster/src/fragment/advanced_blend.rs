//! The advanced blend operations, from multiply to HSL luminosity.

use ash::vk::{BlendOp, BlendOverlapEXT};
use tuff_ir::Val;

use super::blend::{ALPHA, Color};
use crate::AdvancedBlend;

type Rgb<'b> = [Val<'b>; 3];

/// Blends `source` onto `destination`.
pub(super) fn blend<'b>(
    op: BlendOp,
    state: AdvancedBlend,
    source: Color<'b>,
    destination: Color<'b>,
) -> Color<'b> {
    let base = |color: Color<'b>, is_premultiplied: bool| {
        let rgb = [color[0], color[1], color[2]];
        if is_premultiplied { divide_by_alpha(rgb, color[ALPHA]) } else { rgb }
    };
    let (cs, cd) =
        (base(source, state.src_premultiplied), base(destination, state.dst_premultiplied));
    let [both, source_only, destination_only] =
        weights(state.overlap, source[ALPHA], destination[ALPHA]);
    let mixed = match op {
        BlendOp::HSL_HUE_EXT => with_luminosity(with_saturation(cs, cd), cd),
        BlendOp::HSL_SATURATION_EXT => with_luminosity(with_saturation(cd, cs), cd),
        BlendOp::HSL_COLOR_EXT => with_luminosity(cs, cd),
        BlendOp::HSL_LUMINOSITY_EXT => with_luminosity(cd, cs),
        _ => [0, 1, 2].map(|component| separable(op, cs[component], cd[component])),
    };
    let alpha = both + source_only + destination_only;
    let rgb = [0, 1, 2].map(|i| mixed[i] * both + cs[i] * source_only + cd[i] * destination_only);
    let [r, g, b] = if state.dst_premultiplied { rgb } else { divide_by_alpha(rgb, alpha) };
    [r, g, b, alpha]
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
        _ => cs,
    }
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
