//! The shader front end. Most tests compare a GLSL or SPIR-V program with the same one in Rust.

mod arithmetic;
mod bad_input;
mod control_flow;
mod costly;
mod float_controls;
mod intuition;
mod matrices;
mod memory;
mod mutation;
mod small_floats;
mod subgroups;

use harness::{Setup, Shader};

/// The invocations of a test program: more than a vector of any engine, and not a multiple.
const INVOCATIONS: u32 = 21;

/// A compute shader that stores `test(i)` for each invocation `i`. `source` defines `test`.
fn program(source: &str) -> Shader {
    Shader::compute(&format!(
        "#version 460
        #extension GL_EXT_shader_explicit_arithmetic_types : enable
        #extension GL_EXT_control_flow_attributes : enable
        #extension GL_KHR_shader_subgroup_arithmetic : enable
        #extension GL_KHR_shader_subgroup_ballot : enable
        #extension GL_KHR_shader_subgroup_clustered : enable
        #extension GL_KHR_shader_subgroup_shuffle : enable
        #extension GL_KHR_shader_subgroup_vote : enable
        layout(local_size_x = {INVOCATIONS}) in;
        layout(binding = 0) buffer Results {{ uint results[]; }};
        {source}
        void main() {{ results[gl_LocalInvocationIndex] = test(gl_LocalInvocationIndex); }}"
    ))
}

/// The same in SPIR-V. `body` follows the first label, has `%i`, and ends having defined `%result`.
/// `declarations` may include capabilities, extensions, execution modes and decorations.
fn assembly(declarations: &str, body: &str) -> Shader {
    let mut lines: Vec<_> = declarations.lines().collect();
    let [capabilities, extensions, modes, decorations, declarations] =
        ["OpCapability", "OpExtension", "OpExecutionMode", "Decorate ", ""].map(|word| {
            Vec::from_iter(lines.extract_if(.., |line| line.contains(word))).join("\n")
        });
    let source = format!(
        "OpCapability Shader
        OpCapability VariablePointers
        {capabilities}
        {extensions}
        %glsl = OpExtInstImport \"GLSL.std.450\"
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main \"main\" %index
        OpExecutionMode %main LocalSize {INVOCATIONS} 1 1
        {modes}
        OpDecorate %index BuiltIn LocalInvocationIndex
        OpDecorate %words ArrayStride 4
        OpMemberDecorate %block 0 Offset 0
        OpDecorate %block Block
        OpDecorate %results DescriptorSet 0
        OpDecorate %results Binding 0
        {decorations}
        %void = OpTypeVoid
        %bool = OpTypeBool
        %uint = OpTypeInt 32 0
        %float = OpTypeFloat 32
        %signature = OpTypeFunction %void
        %words = OpTypeRuntimeArray %uint
        %block = OpTypeStruct %words
        %block_pointer = OpTypePointer StorageBuffer %block
        %word_pointer = OpTypePointer StorageBuffer %uint
        %input_pointer = OpTypePointer Input %uint
        %results = OpVariable %block_pointer StorageBuffer
        %index = OpVariable %input_pointer Input
        %zero = OpConstant %uint 0
        %one = OpConstant %uint 1
        %four = OpConstant %uint 4
        {declarations}
        %main = OpFunction %void None %signature
        %entry = OpLabel
        %i = OpLoad %uint %index
        {body}
        %place = OpAccessChain %word_pointer %results %zero %i
        OpStore %place %result
        OpReturn
        OpFunctionEnd"
    );
    Shader::assembly(ash::vk::ShaderStageFlags::COMPUTE, &source)
}

/// Checks each invocation's result, on each engine.
fn check_shader(shader: &Shader, expected: impl Fn(u32) -> u32) {
    check_with(&Setup::new(), shader, expected);
}

fn check_with(setup: &Setup, shader: &Shader, expected: impl Fn(u32) -> u32) {
    let expected: Vec<u32> = (0..INVOCATIONS).map(expected).collect();
    setup.run(|gpu| {
        let results = gpu.buffer(&[0u32; INVOCATIONS as usize]);
        gpu.run(gpu.compute(shader, &[results.storage()]), [1, 1, 1]);
        assert_eq!(gpu.read::<u32>(results), expected);
    });
}

fn check(source: &str, expected: impl Fn(u32) -> u32) {
    check_shader(&program(source), expected);
}

/// Checks a GLSL expression of `i`, converted to `uint`.
fn check_expression(expression: &str, expected: impl Fn(u32) -> u32) {
    check(&format!("uint test(uint i) {{ return uint({expression}); }}"), expected);
}
