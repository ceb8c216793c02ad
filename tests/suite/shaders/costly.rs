//! Shaders that are costly to compile: with many calls, deep nesting or sheer size.

use std::thread;

use ash::vk;
use harness::{Setup, messages};

use super::{check, program};

/// `f0` to `f{levels}`, each of which calls the one before it twice.
fn doubling(signature: &str, leaf: &str, body: &str, levels: u32) -> String {
    let function = |level: u32| {
        let body =
            level.checked_sub(1).map_or(leaf.into(), |it| body.replace('@', &format!("f{it}")));
        format!("{} {{ {body} }}\n", signature.replace('@', &format!("f{level}")))
    };
    (0..=levels).map(function).collect()
}

#[test]
fn calls_that_would_be_too_many_to_inline_compile() {
    let functions = doubling("uint @(uint x)", "return x * 3 + 1;", "return @(@(x));", 30);
    check(&format!("{functions} uint test(uint i) {{ return i > 99 ? f30(i) : f11(i); }}"), |i| {
        (0..1 << 11).fold(i, |x, _| x.wrapping_mul(3).wrapping_add(1))
    });
}

#[test]
fn a_real_call_passes_every_kind_of_value_in_the_lanes_that_make_it() {
    let functions = doubling(
        "bool @(inout uint64_t sum, out vec2 last, uint x, bool adds)",
        "last = vec2(x, 0.5); if (!adds) return false; sum += uint64_t(x) << 31; return true;",
        "bool first = @(sum, last, x, adds); return @(sum, last, x + 1, first);",
        10,
    );
    let test = "uint test(uint i) {
        uint64_t sum = 0; vec2 last = vec2(7);
        bool adds = i % 3 != 0 && f10(sum, last, i, i % 2 == 0);
        return uint(sum >> 31) + uint(last.x * 2 + last.y * 2) + uint(adds);
    }";
    check(&format!("{functions} {test}"), |i| match (i % 3, i % 2) {
        (0, _) => 28,
        (_, 0) => (1024 * i + 10 * 512) + (2 * (i + 10) + 1) + 1,
        _ => 2 * (i + 10) + 1,
    });
}

#[test]
fn calls_without_end_lose_the_device() {
    let functions = doubling("uint @(uint x)", "return x * x + 1;", "return @(@(x));", 50);
    let shader = program(&format!("{functions} uint test(uint i) {{ return f50(i); }}"));
    Setup::new().unvalidated().setting("TUFF_TIMEOUT", 0.2).once(|gpu| {
        let pipeline = gpu.compute(&shader, &[gpu.zeroed_buffer(1024).storage()]);
        let (result, _) = messages(|| gpu.try_submit(|it| it.dispatch(pipeline, [1; 3])));
        assert_eq!(result, Err(vk::Result::ERROR_DEVICE_LOST));
    });
}

#[test]
fn the_timeout_ends_compiling() {
    let shader = program(
        "struct Large { uint words[50000]; };
        layout(binding = 1) buffer Copies { Large from, to; };
        uint test(uint i) { Large copy = from; copy.words[i] = 5; to = copy; return i; }",
    );
    let setup = Setup::new().alone().unvalidated().setting("TUFF_DEBUG", "ir");
    setup.setting("TUFF_TIMEOUT", 0.01).once(|gpu| {
        let buffer = gpu.zeroed_buffer(400_000).storage();
        let pipeline = gpu.compute(&shader, &[buffer.clone(), buffer]);
        let (result, lines) = messages(|| gpu.try_submit(|it| it.dispatch(pipeline, [1; 3])));
        assert_eq!(result, Err(vk::Result::ERROR_DEVICE_LOST));
        // A routine that was finished would have been printed.
        assert!(matches!(&lines[..], [line] if line.contains("TUFF_TIMEOUT")), "{lines:?}");
    });
}

#[test]
fn deep_calls_types_and_branches_compile_on_a_small_stack() {
    let chain = |level| format!("uint f{level}(uint x) {{ return f{}(x) + 1; }}\n", level - 1);
    let wrap = |level| format!("struct S{level} {{ S{} inner; }};\n", level - 1);
    let calls: String = (1..=100).map(chain).collect();
    let types: String = (1..=100).map(wrap).collect();
    let branches: String = (0..500).map(|level| format!("if (i > {level}) ")).collect();
    let sources = [
        format!("uint f0(uint x) {{ return x; }} {calls} uint test(uint i) {{ return f100(i); }}"),
        format!(
            "struct S0 {{ uint x; }}; {types} layout(binding = 1) buffer Deep {{ S100 a, b; }};
            uint test(uint i) {{ a = b; return i; }}"
        ),
        format!("uint test(uint i) {{ {branches} i++; return i; }}"),
    ];
    Setup::new().unvalidated().once(|gpu| {
        let (device, buffer) = (&gpu.device, gpu.zeroed_buffer(8).storage());
        let layout = gpu.descriptors(&[buffer.clone(), buffer]).layout;
        for source in sources {
            let created = gpu.with_stages(&[program(&source)], |stages| {
                let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(layout);
                let create = move || unsafe {
                    device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None)
                };
                let small = thread::Builder::new().stack_size(128 << 10);
                thread::scope(|scope| small.spawn_scoped(scope, create).unwrap().join().unwrap())
            });
            gpu.own(created.unwrap().unwrap()[0]);
        }
    });
}
