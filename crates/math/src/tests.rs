//! Checks the functions against Vulkan's precisions, through the builder's constant folding.

use std::f64::consts::PI;

use tuff_ir::{Builder, Type, Val};

use crate::Rounding;

type Function = for<'b> fn(Val<'b>) -> Val<'b>;

fn number(value: Val<'_>) -> f32 {
    f32::from_bits(value.constant().expect("constants fold") as u32)
}

fn evaluate(function: Function, x: f32) -> f32 {
    number(function(Builder::new("test", 8).f32(x)))
}

fn ulp(x: f64) -> f64 {
    (x.abs().log2().floor() - 23.0).exp2()
}

/// Checks evenly spread inputs against a tolerance that depends on the input and the true result.
fn check(
    function: Function,
    exact: fn(f64) -> f64,
    (low, high): (f64, f64),
    tolerance: impl Fn(f64, f64) -> f64,
) {
    const STEPS: u32 = 2003;
    for step in 0..=STEPS {
        let x = (low + (high - low) * f64::from(step) / f64::from(STEPS)) as f32;
        let (got, expected) = (f64::from(evaluate(function, x)), exact(x.into()));
        let error = (got - expected).abs();
        assert!(error <= tolerance(x.into(), expected), "at {x}: {got}, not {expected}");
    }
}

#[test]
fn exponentials_are_within_three_ulp_plus_twice_the_argument() {
    let tolerance = |x: f64, y| (3.0 + 2.0 * x.abs()) * ulp(y);
    for range in [(-1.0, 1.0), (-87.0, 88.7)] {
        check(crate::exp2, f64::exp2, range, tolerance);
        check(crate::exp, f64::exp, range, tolerance);
    }
}

#[test]
fn logarithms_are_within_three_ulp_or_an_absolute_bound_near_one() {
    let tolerance = |x, y| if (0.5..=2.0).contains(&x) { 2f64.powi(-21) } else { 3.0 * ulp(y) };
    for range in [(0.001, 5.0), (1e-37, 1e-35), (1e30, 3e38)] {
        check(crate::log2, f64::log2, range, tolerance);
        check(crate::log, f64::ln, range, tolerance);
    }
}

#[test]
fn powers_of_two_are_exact() {
    for exponent in -126..128 {
        assert_eq!(evaluate(crate::exp2, exponent as f32), 2f32.powi(exponent));
        assert_eq!(evaluate(crate::log2, 2f32.powi(exponent)), exponent as f32);
    }
}

#[test]
fn special_values_follow_ieee() {
    assert_eq!(evaluate(crate::exp2, 128.0), f32::INFINITY);
    assert_eq!(evaluate(crate::exp2, f32::NEG_INFINITY), 0.0);
    assert_eq!(evaluate(crate::log2, 0.0), f32::NEG_INFINITY);
    assert_eq!(evaluate(crate::log2, f32::INFINITY), f32::INFINITY);
    assert_eq!(evaluate(crate::tanh, 1e30), 1.0);
    let diagonal = evaluate(|x| crate::atan2(x, x), f32::INFINITY);
    assert!((diagonal - std::f32::consts::FRAC_PI_4).abs() < 1e-6);
    assert!(evaluate(crate::asin, f32::INFINITY).is_nan());
    assert!(evaluate(crate::log2, -1.0).is_nan());
    for function in [crate::exp2, crate::log2, crate::sin, crate::atan, crate::asin, crate::acos] {
        assert!(evaluate(function, f32::NAN).is_nan());
    }
}

#[test]
fn sine_and_cosine_are_accurate_and_never_above_one() {
    for range in [(-PI, PI), (-1000.0, 1000.0)] {
        check(crate::sin, f64::sin, range, |_, _| 2e-7);
        check(crate::cos, f64::cos, range, |_, _| 2e-7);
    }
    let peak = std::f32::consts::FRAC_PI_2.to_bits();
    let near_peak = (peak - 6000..peak + 10).map(f32::from_bits);
    assert!(near_peak.chain([1e10, 3e38]).all(|x| evaluate(crate::sin, x).abs() <= 1.0));
    assert_eq!(evaluate(crate::cos, 0.0), 1.0);
}

#[test]
fn sine_and_cosine_stay_accurate_far_from_zero() {
    for (limit, tolerance) in [(3e5, 4e-7), (1e7, 4e-7), (1e8, 1e-6), (1e10, 1e-4)] {
        check(crate::sin, f64::sin, (-limit, limit), |_, _| tolerance);
        check(crate::cos, f64::cos, (-limit, limit), |_, _| tolerance);
    }
}

/// Singles of every size, whose sums and products are often inexact, tiny or too large.
const AWKWARD: [f32; 12] =
    [0.0, 1.0, -1.0, 0.1, -0.7, 3.0, 1.000_000_1, 1e-44, -3e-39, 7e-20, -2e19, f32::MAX];

/// The single that is next toward zero from the sum of two doubles.
fn truncated(a: f64, b: f64) -> u32 {
    let nearest = ((a + b) as f32).clamp(f32::MIN, f32::MAX);
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    let error = (large - f64::from(nearest)) + small;
    nearest.to_bits() - u32::from(error * f64::from(nearest).signum() < 0.0)
}

#[test]
fn arithmetic_toward_zero_never_overshoots() {
    let toward_zero = Rounding::TowardZero;
    for (x, y) in AWKWARD.into_iter().flat_map(|x| AWKWARD.map(|y| (x, y))) {
        let builder = Builder::new("test", 8);
        let ((a, b), (p, q)) = ((builder.f32(x), builder.f32(y)), (f64::from(x), f64::from(y)));
        let bits = |value| number(value).to_bits();
        assert_eq!(bits(toward_zero.add(a, b)), truncated(p, q), "{x} + {y}");
        assert_eq!(bits(toward_zero.sub(a, b)), truncated(p, -q), "{x} - {y}");
        assert_eq!(bits(toward_zero.mul(a, b)), truncated(p * q, -0.0), "{x} * {y}");
        assert!(y == 0.0 || bits(toward_zero.div(a, b)) == truncated(p / q, -0.0), "{x} / {y}");
        for z in AWKWARD {
            let result = bits(toward_zero.mul_add(a, b, builder.f32(z)));
            assert_eq!(result, truncated(p * q, z.into()), "{x} * {y} + {z}");
        }
    }
}

#[test]
fn a_fused_double_rounds_toward_zero_at_any_scale() {
    let b = Builder::new("test", 8);
    let fused = |x, y, z| {
        let result = Rounding::TowardZero.mul_add(b.f64(x), b.f64(y), b.f64(z));
        result.constant().map(f64::from_bits).expect("constants fold")
    };
    assert_eq!(fused(1e-300, -1e-300, 1.0), 1f64.next_down());
    assert_eq!(fused(1e-300, 1e-300, 1.0), 1.0);
    assert_eq!(fused(f64::MAX, 2.0, -f64::MAX), f64::MAX);
    assert_eq!(fused(f64::MAX, -2.0, 1.0), f64::MIN);
    assert_eq!(fused(f64::from_bits(3), 0.5, 0.0), f64::from_bits(1));
    assert_eq!(fused(f64::INFINITY, 2.0, 1.0), f64::INFINITY);
    assert_eq!(fused(3.0, 2.0, f64::NEG_INFINITY), f64::NEG_INFINITY);
}

#[test]
fn conversions_toward_zero_drop_the_low_digits() {
    let (b, toward_zero) = (Builder::new("test", 8), Rounding::TowardZero);
    let below = |power: i32| 2f32.powi(power).next_down();
    assert_eq!(number(toward_zero.unsigned_to_float(b.u32(u32::MAX), Type::F32)), below(32));
    assert_eq!(number(toward_zero.unsigned_to_float(b.u64(u64::MAX), Type::F32)), below(64));
    assert_eq!(number(toward_zero.signed_to_float(b.i32(-i32::MAX), Type::F32)), -below(31));
    assert_eq!(number(toward_zero.signed_to_float(b.i32(i32::MIN), Type::F32)), i32::MIN as f32);
    assert_eq!(number(toward_zero.resize(b.f64(1e300), Type::F32)), f32::MAX);
    assert_eq!(number(toward_zero.ldexp(b.f32(-1.75), b.i32(-149))), -f32::from_bits(1));
}

#[test]
fn inverse_circular_functions_are_within_16_ulp() {
    let tolerance = |_, y| 16.0 * ulp(y);
    check(crate::atan, f64::atan, (-50.0, 50.0), tolerance);
    check(crate::asin, f64::asin, (-1.0, 1.0), tolerance);
    check(crate::acos, f64::acos, (-1.0, 1.0), tolerance);
}

#[test]
fn ldexp_undoes_frexp() {
    let b = Builder::new("test", 8);
    for x in [0.0, -0.75, 1.0, f32::MAX, f32::MIN_POSITIVE, f32::from_bits(5)] {
        let (significand, exponent) = crate::frexp(b.f32(x));
        assert!(x == 0.0 || (0.5..1.0).contains(&number(significand).abs()));
        assert_eq!(number(crate::ldexp(significand, exponent)), x);
    }
}

#[test]
fn ldexp_rounds_once() {
    let b = Builder::new("test", 8);
    for x in [f32::from_bits(6), f32::from_bits(0x7f_ffff), -1.75, 1.0 + f32::EPSILON, f32::MAX] {
        for exponent in (-300..300).chain([i32::MIN, i32::MAX]) {
            let exact = f64::from(x) * 2f64.powi(exponent.clamp(-400, 400));
            let result = number(crate::ldexp(b.f32(x), b.u32(exponent.cast_unsigned())));
            assert_eq!(result.to_bits(), (exact as f32).to_bits(), "{x:e}, {exponent}");
        }
    }
}

#[test]
fn a_double_rounds_once_on_its_way_to_a_half() {
    let b = Builder::new("test", 8);
    let just_above_a_tie = 1.0 + 2f64.powi(-11) + 2f64.powi(-40);
    let half = Rounding::NearestEven.to_half(crate::round_to_odd_single(b.f64(just_above_a_tie)));
    assert_eq!(number(half), 1.0 + 2f32.powi(-10));
}
