//! The sRGB transfer function, as polynomials that the host and generated code both evaluate.
//!
//! Square roots make each power nearly straight, so five terms reach a relative error of 4·10⁻⁵.
//! The polynomials are in `root - 1` and end in 1, so white stays exactly white.

/// Encoded values up to this one are on the straight segment.
pub const ENCODED_KNEE: f32 = 0.04045;
/// Linear values up to this one are on the straight segment.
pub const LINEAR_KNEE: f32 = 0.003_130_8;
/// The straight segment's slope.
pub const SLOPE: f32 = 12.92;
/// The curved segment's scale.
pub const SCALE: f32 = 1.055;

/// t^0.4 as a polynomial in √t - 1, highest power first.
pub const DECODE: [f32; 6] =
    [0.098_208_74, 0.084_406_95, 0.077_791_46, -0.071_511_276, 0.800_504_8, 1.0];

/// 1.055·x^(1/2.4) - 0.055 as a polynomial in ∜x - 1, highest power first.
pub const ENCODE: [f32; 6] =
    [-0.084_742_665, -0.083_629_75, -0.122_843_52, 0.572_764_16, 1.757_310_2, 1.0];

/// Encodes a linear value between 0 and 1.
pub fn from_linear(linear: f32) -> f32 {
    if linear <= LINEAR_KNEE {
        return linear * SLOPE;
    }
    let x = linear.sqrt().sqrt() - 1.0;
    ENCODE[1..].iter().fold(ENCODE[0], |sum, &coefficient| libm::fmaf(sum, x, coefficient))
}

#[cfg(test)]
mod tests {
    #[test]
    fn encoding_follows_the_curve() {
        for step in 13..=4096 {
            let linear = f64::from(step) / 4096.0;
            let exact = 1.055 * linear.powf(1.0 / 2.4) - 0.055;
            assert!((f64::from(super::from_linear(linear as f32)) - exact).abs() < 5e-5);
        }
        assert_eq!(super::from_linear(1.0), 1.0);
    }
}
