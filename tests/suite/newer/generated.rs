//! Device-generated commands.

use ash::vk::{self, ShaderStageFlags as Stage};
use harness::{Gpu, Pipeline, Raw, Setup, Shader, call, messages};

use super::flagged_pipeline;

const INDIRECT_BINDABLE: u64 = 1 << 38;

fn setup() -> Setup {
    Setup::new().extension(c"VK_EXT_device_generated_commands")
}

/// Runs sequences of a pipeline's slot, a push constant and a grid. In slot 0 of three, each
/// workgroup adds the constant to the sequence's word; in slot 1 it subtracts it.
fn run(gpu: &Gpu, sequences: &[[u32; 5]], count: u32, misplace: u64) -> Vec<i32> {
    let source = "
        layout(constant_id = 0) const int SIGN = 0;
        layout(binding = 0) buffer Words { int words[]; };
        layout(push_constant) uniform Pushed { int amount, sequence; };
        void main() { atomicAdd(words[sequence], SIGN * amount); }";
    let words = gpu.buffer(&[0i32; 3]);
    let (descriptors, device) = (gpu.descriptors(&[words.storage()]), gpu.device.handle());
    let [adding, subtracting] = [1, -1i32].map(|sign| {
        let shader = Shader::compute(source).specialized(&[sign as u32]);
        flagged_pipeline(gpu, &shader, descriptors.layout, INDIRECT_BINDABLE, [None; 2]).unwrap()
    });

    let (mut set, mut layout) = (0u64, 0u64);
    let pipelines = Raw::new(1_000_572_010).and(adding).and(3u32);
    let info = Raw::new(1_000_572_003).and(0u32).and(pipelines.address());
    call!(gpu, vkCreateIndirectExecutionSetEXT(device, info.address(), 0usize, &raw mut set) -> vk::Result).result().unwrap();
    let write = Raw::new(1_000_572_008).and(1u32).and(subtracting);
    call!(gpu, vkUpdateIndirectExecutionSetPipelineEXT(device, set, 1u32, write.address()));

    let all = Stage::ALL.as_raw();
    let data = [[0, Stage::COMPUTE.as_raw(), 0], [all, 0, 4], [all, 4, 4], [0; 3]];
    let token = |(&(kind, offset), data): (&(u64, u64), &[u32; 3])| {
        [1_000_572_007, 0, kind, data.as_ptr() as u64, offset]
    };
    let tokens = Vec::from_iter([(0, 0), (1, 4), (2, 8), (9, 8)].iter().zip(&data).map(token));
    let info =
        Raw::new(1_000_572_006).and(0u32).and(Stage::COMPUTE).and(20u32).and(descriptors.layout);
    let info = info.and(tokens.len() as u32).and(tokens.as_ptr());
    call!(gpu, vkCreateIndirectCommandsLayoutEXT(device, info.address(), 0usize, &raw mut layout) -> vk::Result).result().unwrap();

    let (sequences, count) = (gpu.buffer(sequences), gpu.buffer(&[count]));
    let info = Raw::new(1_000_572_004).and(Stage::COMPUTE).and(set).and(layout);
    let info = info.and([gpu.address(sequences) + misplace, sequences.size as u64, 0, 0]);
    let info = info.and(3u32).and(gpu.address(count)).and(0u32);
    gpu.submit(|commands| {
        commands.bind(Pipeline {
            handle: adding,
            bind_point: vk::PipelineBindPoint::COMPUTE,
            descriptors,
        });
        call!(gpu, vkCmdExecuteGeneratedCommandsEXT(commands.handle, vk::FALSE, info.address()));
    });
    call!(gpu, vkDestroyIndirectCommandsLayoutEXT(device, layout, 0usize));
    call!(gpu, vkDestroyIndirectExecutionSetEXT(device, set, 0usize));
    gpu.read(words)
}

const SEQUENCES: [[u32; 5]; 3] = [[1, 10, 2, 1, 1], [0, 7, 1, 3, 1], [0, 5, 1, 1, 1]];

#[test]
fn each_sequence_picks_its_pipeline_constants_and_grid() {
    setup().run(|gpu| {
        assert_eq!(run(gpu, &SEQUENCES, 9, 0), [-20, 21, 5]);
        assert_eq!(run(gpu, &SEQUENCES, 2, 0), [-20, 21, 0]);
    });
}

#[test]
fn the_first_sequence_that_makes_no_sense_ends_the_commands() {
    let [first, _, last] = SEQUENCES;
    let cases: [(&[[u32; 5]], u64, [i32; 3], &str); 4] = [
        (&[first, [2, 7, 1, 1, 1], last], 0, [-20, 0, 0], "generated-command"),
        (&[first, [u32::MAX, 7, 1, 1, 1], last], 0, [-20, 0, 0], "generated-command"),
        (&SEQUENCES[..2], 0, [-20, 21, 0], "generated-command"),
        (&SEQUENCES, 1 << 50, [0; 3], "wild-address"),
    ];
    for (sequences, misplace, expected, rule) in cases {
        let outcome = |setup: Setup| {
            setup.unvalidated().once(|gpu| messages(|| run(gpu, sequences, 3, misplace)))
        };
        let (words, lines) = outcome(setup());
        assert_eq!((words, lines.len()), (expected.to_vec(), 1), "{lines:?}");
        let (_, lines) = outcome(setup().setting("TUFF_CHECK", 1));
        assert!(lines.iter().any(|line| line.contains(rule)), "{lines:?}");
    }
}
