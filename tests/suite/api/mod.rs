//! Devices, memory, queues, synchronization, queries and pipeline objects.

mod allocation;
mod capabilities;
mod capture;
mod command_trace;
mod commands;
mod early_destruction;
mod endless_waits;
#[cfg(unix)]
mod external;
#[cfg(target_os = "linux")]
mod footprint;
mod guest;
#[cfg(target_os = "linux")]
mod mappings;
mod pipelines;
mod queries;
mod reports;
mod sparse;
#[cfg(unix)]
mod sync_files;
mod synchronization;

use ash::vk;
use harness::{Buffer, Gpu, Pipeline, Shader};

/// Long enough for any machine, and short enough to end a test that has failed.
const PATIENCE: u64 = 60_000_000_000;

/// A word, and a pipeline whose every workgroup adds 1 to it.
fn counter(gpu: &Gpu) -> (Buffer, Pipeline) {
    let word = gpu.buffer(&[0u32]);
    (word, gpu.compute(&counter_shader(), &[word.storage()]))
}

/// A pipeline whose workgroups never end.
fn spinner(gpu: &Gpu) -> Pipeline {
    let source = "
        layout(binding = 0) coherent buffer B { uint stop, turns; };
        void main() { while (stop == 0) atomicAdd(turns, 1); }";
    gpu.compute(&Shader::compute(source), &[gpu.zeroed_buffer(8).storage()])
}

fn counter_shader() -> Shader {
    Shader::compute("layout(binding = 0) buffer B { uint n; }; void main() { atomicAdd(n, 1); }")
}

fn fence(gpu: &Gpu) -> vk::Fence {
    gpu.own(unsafe { gpu.device.create_fence(&Default::default(), None) }.unwrap())
}

fn timeline(gpu: &Gpu, value: u64) -> vk::Semaphore {
    let kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
    let mut kind = kind.initial_value(value);
    let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
    gpu.own(unsafe { gpu.device.create_semaphore(&info, None) }.unwrap())
}

fn signal(gpu: &Gpu, semaphore: vk::Semaphore, value: u64) {
    let info = vk::SemaphoreSignalInfo::default().semaphore(semaphore).value(value);
    unsafe { gpu.device.signal_semaphore(&info) }.unwrap();
}

/// A pool of queries that are all reset.
fn query_pool(gpu: &Gpu, kind: vk::QueryType, count: u32) -> vk::QueryPool {
    let info = vk::QueryPoolCreateInfo::default()
        .query_type(kind)
        .query_count(count)
        .pipeline_statistics(vk::QueryPipelineStatisticFlags::COMPUTE_SHADER_INVOCATIONS);
    let pool = gpu.own(unsafe { gpu.device.create_query_pool(&info, None) }.unwrap());
    unsafe { gpu.device.reset_query_pool(pool, 0, count) };
    pool
}

/// Submits one batch, and returns its fence without waiting.
fn submit(
    gpu: &Gpu,
    waits: &[(vk::Semaphore, u64)],
    commands: &[vk::CommandBuffer],
    signals: &[(vk::Semaphore, u64)],
) -> vk::Fence {
    let point = |&(semaphore, value): &(vk::Semaphore, u64)| {
        let info = vk::SemaphoreSubmitInfo::default().semaphore(semaphore).value(value);
        info.stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
    };
    let [waits, signals] = [waits, signals].map(|points| Vec::from_iter(points.iter().map(point)));
    let buffer = |&handle| vk::CommandBufferSubmitInfo::default().command_buffer(handle);
    let commands = Vec::from_iter(commands.iter().map(buffer));
    let info = vk::SubmitInfo2::default()
        .wait_semaphore_infos(&waits)
        .command_buffer_infos(&commands)
        .signal_semaphore_infos(&signals);
    let fence = fence(gpu);
    unsafe { gpu.device.queue_submit2(gpu.queue, &[info], fence) }.unwrap();
    fence
}

fn wait(gpu: &Gpu, fence: vk::Fence, timeout: u64) -> Result<(), vk::Result> {
    unsafe { gpu.device.wait_for_fences(&[fence], true, timeout) }
}
