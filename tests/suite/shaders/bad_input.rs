//! Malformed, unsupported and oversized modules are refused with a line that says why.

use harness::{Setup, Shader, messages};

use super::{assembly, program};

/// Checks that a pipeline cannot be created, and that the message has all the given parts.
fn assert_refused(shader: &Shader, parts: &[&str]) {
    Setup::new().unvalidated().once(|gpu| {
        let descriptors = gpu.descriptors(&[gpu.zeroed_buffer(256).storage()]);
        let (created, lines) = messages(|| gpu.try_compute(shader, descriptors));
        assert!(created.is_err());
        assert!(lines.len() == 1 && parts.iter().all(|part| lines[0].contains(part)), "{lines:?}");
    });
}

#[test]
fn operands_of_the_wrong_type_name_the_instruction() {
    assert_refused(&assembly("", "%result = OpFAdd %uint %i %i"), &["malformed", "OpFAdd"]);
}

#[test]
fn an_unsupported_instruction_is_named() {
    assert_refused(
        &assembly("", "%result = OpSizeOf %uint %results"),
        &["unsupported", "OpSizeOf"],
    );
}

#[test]
fn a_value_must_dominate_its_use() {
    let body = "
        %is_first = OpIEqual %bool %i %zero
        OpSelectionMerge %merge None
        OpBranchConditional %is_first %then %merge
        %then = OpLabel
        %result = OpIAdd %uint %i %one
        OpBranch %merge
        %merge = OpLabel";
    assert_refused(&assembly("", body), &["defined here", "OpStore"]);
}

#[test]
fn a_loop_with_two_entries_is_refused() {
    let body = "
        %result = OpCopyObject %uint %i
        %is_first = OpIEqual %bool %i %zero
        OpBranchConditional %is_first %a %b
        %a = OpLabel
        OpBranch %b
        %b = OpLabel
        OpBranchConditional %is_first %a %end
        %end = OpLabel";
    assert_refused(&assembly("", body), &["not structured"]);
}

#[test]
fn a_truncated_module_is_refused() {
    let mut shader = assembly("", "%result = OpCopyObject %uint %i");
    shader.words.truncate(shader.words.len() - 3);
    assert_refused(&shader, &["word count", "OpStore"]);
}

#[test]
fn recursion_meets_the_limit_on_nesting() {
    let body = "%result = OpCopyObject %uint %i\n%nothing = OpFunctionCall %void %main";
    assert_refused(&assembly("", body), &["nested calls", "OpFunctionCall"]);
}

#[test]
fn calls_that_multiply_meet_the_limit_on_inlined_size() {
    let doubling = |level| format!("void f{level}() {{ f{0}(); f{0}(); }}\n", level - 1);
    let source = format!(
        "void f0() {{ uint big[30000]; big[0] = 1; }}
        {}
        uint test(uint i) {{ f40(); return i; }}",
        (1..=40).map(doubling).collect::<String>()
    );
    assert_refused(&program(&source), &["past a limit", "after inlining"]);
}

#[test]
fn a_huge_local_array_is_refused() {
    let source = "uint test(uint i) { uint huge[1 << 28]; huge[i] = i; return huge[0]; }";
    assert_refused(&program(source), &["past a limit", "OpVariable"]);
}
