//! Query pools, and the forms of their results.

use ash::vk::{self, QueryResultFlags as Flags};
use harness::{FULL_SCREEN, GraphicsInfo, ImageInfo, Pass, Setup, messages};

use super::{counter, query_pool};

#[test]
fn a_query_counts_only_what_happens_while_it_is_active() {
    Setup::new().once(|gpu| unsafe {
        let (pipeline, pool) =
            (counter(gpu).1, query_pool(gpu, vk::QueryType::PIPELINE_STATISTICS, 2));
        gpu.submit(|commands| {
            commands.dispatch(pipeline, [1, 1, 1]);
            commands.barrier();
            gpu.device.cmd_begin_query(commands.handle, pool, 0, Default::default());
            commands.dispatch(pipeline, [3, 2, 1]);
            gpu.device.cmd_end_query(commands.handle, pool, 0);
        });
        // The value of an unavailable query is left as it was, and only its availability is written.
        let mut results = [[99u32; 2]; 2];
        let status =
            gpu.device.get_query_pool_results(pool, 0, &mut results, Flags::WITH_AVAILABILITY);
        assert_eq!((status, results), (Err(vk::Result::NOT_READY), [[6, 1], [99, 0]]));
    });
}

#[test]
fn an_occlusion_query_is_copied_with_its_stride() {
    Setup::new().once(|gpu| unsafe {
        let image = gpu.image(ImageInfo::flat(vk::Format::R8_UNORM, [7, 5]));
        let pass = Pass::new().cleared(gpu.view(image.whole()), [0.0f32; 4]);
        let fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";
        let pipeline = gpu.graphics(&GraphicsInfo::new(FULL_SCREEN, fragment), &pass, &[]);
        let (pool, results) =
            (query_pool(gpu, vk::QueryType::OCCLUSION, 2), gpu.buffer(&[9u64; 4]));
        gpu.submit(|commands| {
            commands.render(&pass, || {
                for query in 0..2 {
                    let precise = vk::QueryControlFlags::PRECISE;
                    gpu.device.cmd_begin_query(commands.handle, pool, query, precise);
                    commands.draw(pipeline, 3, query + 1);
                    gpu.device.cmd_end_query(commands.handle, pool, query);
                }
            });
            let (handle, flags) = (commands.handle, Flags::WAIT | Flags::TYPE_64);
            gpu.device.cmd_copy_query_pool_results(
                handle,
                pool,
                0,
                2,
                results.handle,
                0,
                16,
                flags,
            );
        });
        assert_eq!(gpu.read::<u64>(results), [35, 9, 70, 9]);
    });
}

#[test]
fn timestamps_rise_and_short_results_are_their_low_bits() {
    Setup::new().once(|gpu| unsafe {
        let pool = query_pool(gpu, vk::QueryType::TIMESTAMP, 2);
        let stage = vk::PipelineStageFlags::BOTTOM_OF_PIPE;
        for query in 0..2 {
            gpu.submit(|it| gpu.device.cmd_write_timestamp(it.handle, stage, pool, query));
        }
        let (mut long, mut short) = ([0u64; 2], [0u32; 2]);
        gpu.device.get_query_pool_results(pool, 0, &mut long, Flags::TYPE_64).unwrap();
        gpu.device.get_query_pool_results(pool, 0, &mut short, Flags::empty()).unwrap();
        assert!(long[0] < long[1]);
        assert_eq!(short, long.map(|time| time as u32));
    });
}

#[test]
fn queries_outside_their_pool_are_refused() {
    Setup::new().unvalidated().once(|gpu| unsafe {
        let pool = query_pool(gpu, vk::QueryType::TIMESTAMP, 2);
        let read = || gpu.device.get_query_pool_results(pool, 1, &mut [0u32; 2], Flags::WAIT);
        let (status, lines) = messages(read);
        assert_eq!(status, Err(vk::Result::ERROR_VALIDATION_FAILED_EXT));
        assert!(lines[0].contains("queries 1..3 are outside their pool of 2"));
    });
}
