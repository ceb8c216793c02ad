//! Scalars of every width, matrices and extended instructions.

use super::{assembly, check, check_expression, check_shader};

#[test]
fn narrow_integers_wrap_and_keep_their_sign() {
    check_expression("int(int8_t(i) * int8_t(23) / int8_t(-3) >> 1)", |i| {
        (((i as i8).wrapping_mul(23) / -3) >> 1) as u32
    });
    check_expression("max(int16_t(i * 4000), int16_t(-20000))", |i| {
        ((i * 4000) as i16).max(-20000) as u32
    });
}

#[test]
fn wide_integers_and_doubles_keep_all_their_bits() {
    check_expression("(uint64_t(i) * 0x123456789abUL / 1000003UL) >> 3", |i| {
        ((u64::from(i) * 0x123_4567_89ab / 1_000_003) >> 3) as u32
    });
    check_expression("unpackDouble2x32(sqrt(double(i))).x", |i| {
        f64::from(i).sqrt().to_bits() as u32
    });
}

#[test]
fn halves_round_after_each_operation() {
    check_expression("float16_t(i) + 2048.0hf", |i| {
        2048 + 2 * (i as f32 / 2.0).round_ties_even() as u32
    });
}

#[test]
fn a_float_saturates_as_an_unsigned_integer() {
    let expected = |i| ((f64::from(i) - 3.0) * 536_870_912.0) as u32;
    check_expression("uint((double(i) - 3) * 536870912)", expected);
    check_expression("uint((float(i) - 3) * 536870912)", expected);
    check_expression("uint8_t(float(i) * 40 - 50)", |i| ((i as f32 * 40.0 - 50.0) as u8).into());
}

#[test]
fn whole_powers_are_exact_products() {
    check_expression("pow(float(i % 4), 13.0)", |i| (i % 4).pow(13));
}

#[test]
fn signed_modulo_takes_the_sign_of_the_divisor() {
    check_expression("(int(i) - 10) % 4 * 100 + (int(i) - 10) % 3", |i| {
        let n = i as i32 - 10;
        (n.rem_euclid(4) * 100 + n.rem_euclid(3)) as u32
    });
}

#[test]
fn bit_fields_may_be_empty_or_whole() {
    check_expression("bitfieldExtract(-2, 0, int(i) * 32 / 20)", |i| match i * 32 / 20 {
        0 | 1 => 0,
        _ => -2i32 as u32,
    });
    check_expression("bitfieldInsert(0u, ~0u, 0, int(i) * 32 / 20)", |i| {
        ((1u64 << (i * 32 / 20)) - 1) as u32
    });
    check_expression("bitfieldReverse(i) + findLSB(i) + findMSB(-int(i))", |i| {
        let lowest = if i == 0 { u32::MAX } else { i.trailing_zeros() };
        let highest = i.saturating_sub(1).checked_ilog2().unwrap_or(u32::MAX);
        i.reverse_bits().wrapping_add(lowest).wrapping_add(highest)
    });
}

#[test]
fn precise_arithmetic_is_not_fused() {
    let source = "uint test(uint i) {
        float x = 1.0 + float(i) / 8192.0;
        precise float difference = x * x - 1.0;
        return floatBitsToUint(difference);
    }";
    check(source, |i| {
        let x = 1.0 + i as f32 / 8192.0;
        (x * x - 1.0).to_bits()
    });
}

pub const MATRICES: &str = "
    uint test(uint i) {
        float x = float(i);
        mat4 m = mat4(2, 0, 0, 1,  x, 1, 0, 0,  0, 3, 4, 0,  1, 0, x, 8);
        vec4 back = inverse(m) * (m * vec4(1, 2, 3, 4));
        mat2x3 tall = outerProduct(vec3(1, 2, 3), vec2(x, 1));
        return uint(round(dot(back, vec4(1, 10, 100, 1000)) + (transpose(tall) * tall)[0][1]));
    }";

#[test]
fn a_matrix_times_its_inverse_changes_nothing() {
    check(MATRICES, |i| 4321 + 14 * i);
}

#[test]
fn packing_rounds_to_the_nearest_field() {
    check_expression("packUnorm4x8(vec4(float(i) / 17.0, -1, 2, 0.2))", |i| {
        u32::from_le_bytes([(15 * i).min(255) as u8, 0, 255, 51])
    });
    check_expression("packSnorm2x16(unpackSnorm2x16(0x80000000u + i * 999))", |i| {
        0x8001_0000 + i * 999
    });
}

#[test]
fn a_half_that_is_only_moved_keeps_a_signalling_nan() {
    check_expression("packFloat2x16(unpackFloat2x16(0x7c01u + i).yx)", |i| (0x7c01 + i) << 16);
}

#[test]
fn degrees_of_a_half_multiplies_by_a_half() {
    // 1008 times 57.28125 is 57739.5, whose nearest multiple of 32 is 1804 times that.
    check_expression("packFloat2x16(degrees(unpackFloat2x16(0x03f0u + i / 1000u)))", |_| 0x1b0c);
}

#[test]
fn an_exact_minimum_puts_negative_zero_first() {
    let body = "
        %plus = OpBitcast %float %zero
        %minus = OpFNegate %float %plus
        %least = OpExtInst %float %glsl FMin %minus %plus
        %result = OpBitcast %uint %least";
    check_shader(&assembly("OpDecorate %least NoContraction", body), |_| (-0f32).to_bits());
}

#[test]
fn dot_products_of_packed_bytes_heed_the_signs_of_each_side() {
    // The first words have the extreme bytes.
    let words = |i: u32| {
        [0x8080_ff7f ^ i.wrapping_mul(0x3d4d_51cb), 0x80ff_8080 ^ (i / 2).wrapping_mul(0x9e37_79b9)]
    };
    let declarations = "OpCapability DotProduct
        OpCapability DotProductInput4x8BitPacked
        OpExtension \"SPV_KHR_integer_dot_product\"
        %first = OpConstant %uint 0x8080ff7f
        %second = OpConstant %uint 0x80ff8080
        %first_step = OpConstant %uint 0x3d4d51cb
        %second_step = OpConstant %uint 0x9e3779b9";
    for (op, signs) in [("UDot", [false; 2]), ("SUDot", [true, false]), ("SDot", [true; 2])] {
        let body = format!(
            "%half = OpShiftRightLogical %uint %i %one
            %x = OpIMul %uint %i %first_step
            %y = OpIMul %uint %half %second_step
            %a = OpBitwiseXor %uint %x %first
            %b = OpBitwiseXor %uint %y %second
            %result = Op{op} %uint %a %b PackedVectorFormat4x8Bit"
        );
        check_shader(&assembly(declarations, &body), |i| {
            let widen = |side: usize| {
                let value =
                    |byte: u8| if signs[side] { i32::from(byte as i8) } else { byte.into() };
                words(i)[side].to_le_bytes().map(value)
            };
            std::iter::zip(widen(0), widen(1)).map(|(a, b)| a * b).sum::<i32>() as u32
        });
    }
}
