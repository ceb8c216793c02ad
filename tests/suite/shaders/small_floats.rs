//! bfloat16, and atomics on halves.

use harness::{Setup, Shader};

use super::{assembly, check_with};

#[test]
fn bfloat16_rounds_to_the_nearest_even() {
    // The assembler knows neither the capability nor the encoding, so they are numbers.
    let declarations = "
        OpCapability !5116
        OpExtension \"SPV_KHR_bfloat16\"
        !0x00040016 %bfloat 16 0
        %start = OpConstant %uint 0x3f800000
        %step = OpConstant %uint 0x4000";
    let body = "
        %offset = OpIMul %uint %i %step
        %bits = OpIAdd %uint %start %offset
        %single = OpBitcast %float %bits
        %narrow = OpFConvert %bfloat %single
        %wide = OpFConvert %float %narrow
        %result = OpBitcast %uint %wide";
    let setup = Setup::new().extension(c"VK_KHR_shader_bfloat16");
    let steps = |i: u32| (f64::from(i) / 4.0).round_ties_even() as u32;
    check_with(&setup, &assembly(declarations, body), |i| 0x3f80_0000 + (steps(i) << 16));
}

#[test]
fn an_atomic_on_a_half_leaves_its_neighbour_alone() {
    let source = "
        #extension GL_EXT_shader_explicit_arithmetic_types : require
        #extension GL_EXT_shader_atomic_float2 : require
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer Halves { float16_t sum, greatest, least, untouched; };
        void main() {
            atomicAdd(sum, 0.5hf);
            atomicMax(greatest, float16_t(gl_GlobalInvocationID.x + 1));
            atomicMin(least, -float16_t(gl_LocalInvocationIndex + 1));
        }";
    let halves = Setup::new().extension(c"VK_EXT_shader_atomic_float2").same_bits(|gpu| {
        let halves = gpu.buffer(&[0u16, 0, 0, 0x1234]);
        gpu.run(gpu.compute(&Shader::compute(source), &[halves.storage()]), [16, 1, 1]);
        gpu.read::<u16>(halves)
    });
    // 128, 256 and -16.
    assert_eq!(halves, [0x5800, 0x5c00, 0xcc00, 0x1234]);
}
