//! ASTC's narrower decode modes, from the half floats of the default one.
//!
//! Every mode truncates the same 16-bit result, and a half float keeps more of its leading bits
//! than the others need. Truncating twice is therefore exact.

use tuff_format::DecodeMode;
use tuff_ir::{Type, Val};

/// A texel of `decode_float16` as `mode` gives it.
pub fn narrow(mode: DecodeMode, texel: [Val<'_>; 4]) -> [Val<'_>; 4] {
    match mode {
        DecodeMode::Float16 => texel,
        DecodeMode::Unorm8 => texel.map(top_byte),
        DecodeMode::SharedExponent => share_exponent(texel),
    }
}

fn top_byte(component: Val<'_>) -> Val<'_> {
    (component * 256.0).floor().clamp(0.0, 255.0) / 255.0
}

/// Keeps nine bits of each colour, from the leading bit of the largest down. Only an HDR block of
/// one colour can be negative or infinite.
fn share_exponent([red, green, blue, alpha]: [Val<'_>; 4]) -> [Val<'_>; 4] {
    const EXPONENT: u32 = 0x7f80_0000;
    const SMALLEST: f32 = 1.0 / 65536.0;
    let [red, green, blue] = [red, green, blue].map(|color| color.clamp(0.0, 65504.0));
    let largest = red.max(green).max(blue).max(SMALLEST);
    let step = (largest.to_bits() & EXPONENT).bitcast(Type::F32) / 256.0;
    let [red, green, blue] = [red, green, blue].map(|color| (color / step).floor() * step);
    [red, green, blue, alpha.like(1)]
}
