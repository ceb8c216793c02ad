//! Small versions of the benchmark's workloads give the same bits on all engines and thread counts.

use harness::Setup;
use workloads::{KERNELS, SCENES, Scale, Workload};

fn check(workloads: &[Workload]) {
    let outputs = Setup::new().same_bits(|gpu| {
        let run = |workload: &Workload| {
            let job = (workload.prepare)(gpu, Scale::Small);
            gpu.execute(job.commands).unwrap();
            job.output.words(gpu)
        };
        workloads.iter().map(run).collect::<Vec<_>>()
    });
    for (workload, output) in workloads.iter().zip(outputs) {
        assert!(output.iter().any(|&word| word != output[0]), "{} is blank", workload.name);
    }
}

#[test]
fn kernels_give_the_same_bits_everywhere() {
    check(KERNELS);
}

#[test]
fn scenes_give_the_same_bits_everywhere() {
    check(SCENES);
}
