//! Results that Vulkan leaves open, and that shader authors rely on all the same.

use super::{check, check_expression};

/// Checks that a float is zero. `x` and `y` are equal, and so are `a` and `-b`, but only at run time.
fn check_zero(expression: &str) {
    let source = format!(
        "uint test(uint i) {{
            float x = 0.1 + float(i), y = 0.1 + float(i % 32), a = 500.3 + x, b = -500.3 - y;
            float kept = i < 32 ? y * a : 0.0;
            return floatBitsToUint(abs({expression}));
        }}"
    );
    check(&source, |_| 0);
}

#[test]
fn equal_products_cancel() {
    for expression in [
        "x * a - y * a",
        "x * a + y * b",
        "x * a - kept",
        "-kept + x * a",
        "kept + -x * a",
        "dot(vec3(x, 0, y), vec3(a, x, b))",
        "(mat2(x, x, y, y) * vec2(a, b)).y",
        "determinant(mat2(x, a, y, -b))",
        "cross(vec3(x, a, 0), vec3(y, -b, 0)).z",
    ] {
        check_zero(expression);
    }
}

#[test]
fn a_running_sum_is_fused() {
    let source = "uint test(uint i) {
        float sum = 1.0;
        for (uint k = 0; k <= i; k++) sum += (float(k) / 7.0) * 0.3;
        return floatBitsToUint(sum);
    }";
    check(source, |i| (0..=i).fold(1.0, |sum, k| libm::fmaf(k as f32 / 7.0, 0.3, sum)).to_bits());
}

#[test]
fn a_remainder_of_a_near_multiple_is_not_negative() {
    check_expression("mod(float(i + 1), 0.1) >= 0.0", |_| 1);
}

#[test]
fn minimum_and_maximum_drop_a_nan() {
    let calls = [
        "min(nan, x)",
        "min(x, nan)",
        "max(nan, x)",
        "max(x, nan)",
        "max(5.0, nan) - 5.0 + x",
        "clamp(nan, x, 99.0)",
        "clamp(x, nan, nan)",
        "max(double(x), double(nan))",
        "min(float16_t(x), float16_t(nan))",
    ];
    for call in calls {
        let source = format!(
            "uint test(uint i) {{
                float x = float(i), nan = uintBitsToFloat(0x7fc00000u + i);
                return uint({call});
            }}"
        );
        check(&source, |i| i);
    }
}

#[test]
fn sine_and_cosine_hold_far_from_zero() {
    let angle = |i: u32| f64::from(9_000_000 + 300_006 * i);
    let hundredths = |value: f64| (value * 100.0 + 100.0).round() as u32;
    check_expression("round(sin(float(9000000 + 300006 * i)) * 100 + 100)", |i| {
        hundredths(angle(i).sin())
    });
    check_expression("round(cos(-float(9000000 + 300006 * i)) * 100 + 100)", |i| {
        hundredths(angle(i).cos())
    });
}

#[test]
fn a_float_saturates_as_a_signed_integer() {
    let number = |i: u32| (i as f32 - 10.0) * 536_870_912.0;
    check_expression("int((float(i) - 10) * 536870912)", |i| number(i) as i32 as u32);
    check_expression("int((double(i) - 10) * 536870912)", |i| number(i) as i32 as u32);
    check_expression("int(int8_t((float(i) - 10) * 20))", |i| {
        ((i as f32 - 10.0) * 20.0) as i8 as u32
    });
    check_expression("int(uintBitsToFloat(0x7fc00000u + i))", |_| 0);
}

#[test]
fn a_narrow_shift_count_wraps_at_the_type_s_width() {
    check_expression("uint8_t(3) << uint8_t(i)", |i| 3u8.wrapping_shl(i).into());
}
