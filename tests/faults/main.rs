//! Tests through the loader on a system that refuses memory, threads or executable pages. They
//! are a program of their own, since they replace functions of the C library.

#![cfg(target_os = "linux")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "each is a Vulkan or C library call")]

mod system;

use std::panic::{AssertUnwindSafe, catch_unwind};

use ash::vk;
use harness::{Gpu, GraphicsInfo, ImageInfo, Pass, Setup, messages};

const WORDS: usize = 1 << 10;

fn dispatch(gpu: &Gpu) {
    let words = gpu.zeroed_buffer(4 * WORDS);
    let source = "
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Words { uint words[]; };
        shared uint tile[8192];
        void main() {
            uint own[2048], i = gl_LocalInvocationIndex;
            own[i] = tile[i] = 1;
            barrier();
            words[gl_GlobalInvocationID.x] = own[i] + tile[63 - i];
        }";
    gpu.dispatch(source, &[words.storage()], [WORDS as u32 / 64, 1, 1]);
    assert!(gpu.read::<u32>(words).iter().all(|&word| word == 2));
}

/// Draws a triangle on each pixel.
fn draw(gpu: &Gpu) {
    let image = gpu.image(ImageInfo::flat(vk::Format::R8_UNORM, [128, 128]));
    let pass = Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]);
    let vertex = "void main() {
        int pixel = gl_VertexIndex / 3, corner = gl_VertexIndex % 3;
        vec2 at = vec2(pixel % 128, pixel / 128) + 1.4 * vec2(corner & 1, corner >> 1);
        gl_Position = vec4(at / 64 - 1, 0, 1);
    }";
    let fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";
    gpu.draw(&GraphicsInfo::new(vertex, fragment), &pass, &[], 3 * 128 * 128);
    assert!(gpu.download::<u8>(image, 0).iter().all(|&pixel| pixel == 255));
}

fn fill_pools(gpu: &Gpu) {
    let queries = vk::QueryPoolCreateInfo::default().query_count(1 << 16);
    gpu.own(unsafe { gpu.device.create_query_pool(&queries, None) }.unwrap());

    let (ty, count) = (vk::DescriptorType::STORAGE_BUFFER, 1 << 14);
    let binding = vk::DescriptorSetLayoutBinding::default().descriptor_type(ty);
    let bindings = [binding.descriptor_count(count)];
    let layout = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    let layouts =
        [gpu.own(unsafe { gpu.device.create_descriptor_set_layout(&layout, None) }.unwrap())];
    let sizes = [vk::DescriptorPoolSize { ty, descriptor_count: count }];
    let pool = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
    let pool = gpu.own(unsafe { gpu.device.create_descriptor_pool(&pool, None) }.unwrap());
    let sets = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
    unsafe { gpu.device.allocate_descriptor_sets(&sets) }.unwrap();

    let word = gpu.zeroed_buffer(4);
    let fill = |commands: harness::Commands<'_>, value| unsafe {
        gpu.device.cmd_fill_buffer(commands.handle, word.handle, 0, 4, value);
    };
    gpu.submit(|commands| (1..=20_000).for_each(|value| fill(commands, value)));
    assert_eq!(gpu.read::<u32>(word), [20_000]);
}

/// Lets the system run out at each point of `work` in turn. It must give the right result, or an
/// error that the harness panics with, and must leave nothing behind.
fn run_out_at_each_point(work: fn(&Gpu)) {
    const HEAP_NOISE: i64 = 64 << 10;
    let setup = Setup::new().unvalidated().threads(3);
    setup.once(|_| {
        work(&setup.open());
        for grants in 0.. {
            let [mapped, heap] = system::memory_in_use();
            let gpu = setup.open();
            let attempt = || catch_unwind(AssertUnwindSafe(|| work(&gpu)));
            let (result, ran_out) = system::with_grants(grants, attempt);
            drop(gpu);
            if let Err(panic) = result {
                let message = panic.downcast::<String>().expect("no result is wrong");
                assert!(message.contains("ERROR_OUT_OF_") || message.contains("ERROR_DEVICE_LOST"));
            }
            let after = system::memory_in_use();
            assert!(after[0] == mapped && after[1] < heap + HEAP_NOISE, "a leak at {grants}");
            if !ran_out {
                return assert!(grants > 0, "the system's functions were not replaced");
            }
        }
    });
}

fn a_dispatch_survives_running_out_of_memory_and_threads() {
    run_out_at_each_point(dispatch);
}

fn a_draw_survives_running_out_of_memory_and_threads() {
    run_out_at_each_point(draw);
}

fn pools_survive_running_out_of_memory() {
    run_out_at_each_point(fill_pools);
}

fn without_executable_memory_the_interpreter_takes_over_and_says_so_once() {
    Setup::new().unvalidated().once(|gpu| {
        let ((), lines) = messages(|| {
            system::without_executable_memory(|| {
                dispatch(gpu);
                draw(gpu);
            });
        });
        assert_eq!(lines.len(), usize::from(harness::has_jit()), "{lines:?}");
        assert!(lines.iter().all(|line| line.starts_with("no executable memory")), "{lines:?}");
    });
}

/// One test runs them all: the test runner's own threads and allocations must not be refused.
#[test]
fn the_driver_copes_with_a_system_that_refuses() {
    // The harness panics at each error, and a backtrace needs large blocks.
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
    a_dispatch_survives_running_out_of_memory_and_threads();
    a_draw_survives_running_out_of_memory_and_threads();
    pools_survive_running_out_of_memory();
    without_executable_memory_the_interpreter_takes_over_and_says_so_once();
}
