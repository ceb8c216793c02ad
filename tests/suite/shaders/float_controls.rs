//! The execution modes for denormals and for rounding.

use super::{assembly, check_shader};

/// Checks a float `%value`, computed from `%a` and `%b`, whose bits are `a + i` and `b`.
fn check_mode(mode: &str, [a, b]: [f32; 2], body: &str, expected: impl Fn(f32) -> f32) {
    let capability = mode.split(' ').next().unwrap();
    let declarations = format!(
        "OpCapability Float16
        OpCapability Float64
        OpCapability {capability}
        OpExtension \"SPV_KHR_float_controls\"
        OpExecutionMode %main {mode}
        %half = OpTypeFloat 16
        %double = OpTypeFloat 64
        %first_bits = OpConstant %uint {}
        %b_bits = OpConstant %uint {}",
        a.to_bits(),
        b.to_bits()
    );
    let body = format!(
        "%a_bits = OpIAdd %uint %first_bits %i
        %a = OpBitcast %float %a_bits
        %b = OpBitcast %float %b_bits
        {body}
        %result = OpBitcast %uint %value"
    );
    let shader = assembly(&declarations, &body);
    check_shader(&shader, |i| expected(f32::from_bits(a.to_bits() + i)).to_bits());
}

/// The single next toward zero from a double.
fn truncated(exact: f64) -> f32 {
    let nearest = exact as f32;
    f32::from_bits(nearest.to_bits() - u32::from(f64::from(nearest).abs() > exact.abs()))
}

const THROUGH_HALF: &str = "%narrow = OpFConvert %half %a\n %value = OpFConvert %float %narrow";

#[test]
fn denormal_results_and_operands_are_flushed_with_their_sign() {
    let (mode, product) = ("DenormFlushToZero 32", "%value = OpFMul %float %a %b");
    check_mode(mode, [f32::MIN_POSITIVE, -0.5], product, |_| -0.0);
    check_mode(mode, [1e-40, 1e30], product, |_| 0.0);
    check_mode(mode, [1e-40, 1.0], "%value = OpExtInst %float %glsl FMin %a %b", |_| 0.0);
    check_mode(mode, [f32::MIN_POSITIVE, 2.0], product, |a| a * 2.0);
}

#[test]
fn a_denormal_that_is_only_moved_is_kept() {
    check_mode("DenormFlushToZero 32", [1e-40, 0.0], "%value = OpCopyObject %float %a", |a| a);
}

#[test]
fn a_mode_holds_for_its_own_width_alone() {
    let denormal_half = 2f32.powi(-20);
    check_mode("DenormFlushToZero 16", [denormal_half, 0.0], THROUGH_HALF, |_| 0.0);
    check_mode("DenormFlushToZero 32", [denormal_half, 0.0], THROUGH_HALF, |_| denormal_half);
    check_mode("RoundingModeRTZ 64", [0.1, 0.7], "%value = OpFMul %float %a %b", |a| a * 0.7);
}

#[test]
fn arithmetic_rounds_toward_zero() {
    let (mode, b) = ("RoundingModeRTZ 32", -0.7f32);
    type Exact = fn(f64, f64) -> f64;
    let exact: [(&str, Exact); 4] = [
        ("OpFAdd", |a, b| a + b),
        ("OpFSub", |a, b| a - b),
        ("OpFMul", |a, b| a * b),
        ("OpFDiv", |a, b| a / b),
    ];
    for (op, exact) in exact {
        let body = format!("%value = {op} %float %a %b");
        check_mode(mode, [0.1, b], &body, |a| truncated(exact(a.into(), b.into())));
    }
    check_mode(mode, [3e38, 2.0], "%value = OpFMul %float %a %b", |_| f32::MAX);
}

#[test]
fn conversions_round_toward_zero() {
    let from_integer = "%value = OpConvertUToF %float %a_bits";
    check_mode("RoundingModeRTZ 32", [0.1, 0.0], from_integer, |a| truncated(a.to_bits().into()));
    check_mode("RoundingModeRTZ 16", [2049.9, 0.0], THROUGH_HALF, |_| 2048.0);
    check_mode("RoundingModeRTZ 16", [1e9, 0.0], THROUGH_HALF, |_| 65504.0);
}
