//! Branches, loops, unrolling and calls.

use harness::Shader;
use tuff_spirv::{Module, ShaderStage};

use super::{assembly, check, check_shader, program};

pub const TANGLED: &str = "
    uint steps(uint n, inout uint calls) {
        calls++;
        for (uint count = 0;; count++) {
            if (n <= 1) return count;
            if (n % 2 == 0) { n /= 2; continue; }
            if (count > 12) break;
            n = 3 * n + 1;
        }
        return 99;
    }
    uint test(uint i) {
        uint calls = 0, sum = 0;
        switch (i % 4) {
            case 0: sum += steps(i, calls);
            case 1: sum += steps(i + 1, calls); break;
            case 2: return 7;
            default: do sum += 5; while (sum < i);
        }
        return sum * 10 + calls;
    }";

#[test]
fn lanes_take_their_own_paths_through_switches_loops_and_calls() {
    let steps = |mut n: u32| {
        for count in 0.. {
            match n {
                ..=1 => return count,
                _ if n.is_multiple_of(2) => n /= 2,
                _ if count > 12 => break,
                _ => n = 3 * n + 1,
            }
        }
        99
    };
    check(TANGLED, |i| match i % 4 {
        0 => (steps(i) + steps(i + 1)) * 10 + 2,
        1 => steps(i + 1) * 10 + 1,
        2 => 7,
        _ => i.next_multiple_of(5) * 10,
    });
}

/// A short loop that swaps two `OpPhi`s, and has two exits after which its results are used.
pub fn swapping_loop() -> Shader {
    let body = "
        OpBranch %header
        %header = OpLabel
        %k = OpPhi %uint %zero %entry %next %latch
        %a = OpPhi %uint %i %entry %b %latch
        %b = OpPhi %uint %four %entry %a %latch
        %goes_on = OpULessThan %bool %k %four
        OpLoopMerge %merge %latch None
        OpBranchConditional %goes_on %body %merge
        %body = OpLabel
        %found = OpIEqual %bool %k %i
        OpBranchConditional %found %merge %latch
        %latch = OpLabel
        %next = OpIAdd %uint %k %one
        OpBranch %header
        %merge = OpLabel
        %scaled = OpIMul %uint %a %four
        %result = OpIAdd %uint %scaled %k";
    assembly("", body)
}

#[test]
fn a_result_of_an_unrolled_loop_is_that_of_the_iteration_that_left() {
    check_shader(&swapping_loop(), |i| {
        let k = i.min(4);
        (if k % 2 == 0 { i } else { 4 }) * 4 + k
    });
}

#[test]
fn a_loop_that_outlasts_its_apparent_trip_count_goes_on() {
    let source = "
        uint test(uint i) {
            uint runs = 0;
            for (int k = 0; k < 3; k++) {
                if (runs < i) k--;
                runs++;
            }
            return runs;
        }";
    check(source, |i| i + 3);
}

pub const REGISTER_TILE: &str = "
    layout(constant_id = 0) const uint SIDE = 2;
    uint test(uint i) {
        uint tile[SIDE * SIDE];
        for (uint n = 0; n < SIDE * SIDE; n++) tile[n] = n;
        for (uint row = 0; row < SIDE; row++) {
            const uint first = row * SIDE;
            for (uint k = 0; k < i; k++)
                for (uint column = 0; column < SIDE; column++) tile[first + column] += row * k;
        }
        uint sum = 0;
        for (uint n = SIDE * SIDE; n > 0; n--) sum += tile[n - 1];
        return sum;
    }";

#[test]
fn specialization_constants_size_arrays_and_loops() {
    let shader = program(REGISTER_TILE).specialized(&[3]);
    check_shader(&shader, |i| 36 + 9 * (0..i).sum::<u32>());
}

#[test]
fn loops_have_no_iteration_cap() {
    let source = "uint test(uint i) {
        uint count = 0;
        if (i == 0) for (uint k = 0; k < results[0] + 100000; k++) count++;
        return count;
    }";
    check(source, |i| if i == 0 { 100_000 } else { 0 });
}

#[test]
fn short_loops_are_unrolled_unless_they_call_something_large() {
    let has_loops = |statements: usize| {
        let source = format!(
            "uint work(uint x) {{ {} return x; }}
            uint test(uint i) {{ for (int k = 0; k < 8; k++) i = work(i); return i; }}",
            "x = x * x + 1;".repeat(statements)
        );
        let module = Module::new(&program(&source).words).unwrap();
        let shader = tuff_spirv::Shader::new(&module, ShaderStage::Compute, "main", &[]);
        shader.unwrap().reflection().uses.loops
    };
    assert!(!has_loops(1));
    assert!(has_loops(100));
}
