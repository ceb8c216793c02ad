//! Dispatch: every invocation runs once with the right IDs, however lanes are laid out.

use harness::{Setup, Shader, each_engine};

/// Records the IDs of each invocation. `EXTRA` can make the shader observe its workgroup.
const RECORD_IDS: &str = "
    layout(local_size_x_id = 0, local_size_y_id = 1, local_size_z_id = 2) in;
    layout(binding = 0) buffer Records { uvec4 records[]; };
    uint pack(uvec3 id) { return id.x | id.y << 10 | id.z << 20; }
    void main() {
        EXTRA
        uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize;
        uvec3 at = gl_GlobalInvocationID;
        records[(at.z * size.y + at.y) * size.x + at.x] +=
            uvec4(pack(gl_WorkGroupID), pack(gl_LocalInvocationID), gl_LocalInvocationIndex, 1);
    }";

fn expected_records(size: [u32; 3], count: [u32; 3]) -> Vec<[u32; 4]> {
    let [width, height, depth] = [0, 1, 2].map(|axis| size[axis] * count[axis]);
    let pack = |[x, y, z]: [u32; 3]| x | y << 10 | z << 20;
    let record = |index: u32| {
        let at = [index % width, index / width % height, index / width / height];
        let workgroup = [0, 1, 2].map(|axis| at[axis] / size[axis]);
        let local @ [x, y, z] = [0, 1, 2].map(|axis| at[axis] % size[axis]);
        [pack(workgroup), pack(local), (z * size[1] + y) * size[0] + x, 1]
    };
    (0..width * height * depth).map(record).collect()
}

#[test]
fn every_invocation_runs_once_with_its_own_ids() {
    let sizes = [[1, 1, 1], [3, 5, 2], [8, 8, 1], [4, 4, 4], [32, 2, 1], [100, 1, 1], [1, 1, 9]];
    let count = [5, 3, 2];
    for extra in ["", "barrier();"] {
        let shader = Shader::compute(&RECORD_IDS.replace("EXTRA", extra));
        Setup::new().threads(3).run(|gpu| {
            for size in sizes {
                let expected = expected_records(size, count);
                let records = gpu.zeroed_buffer(size_of_val(&expected[..]));
                let pipeline =
                    gpu.compute(&shader.clone().specialized(&size), &[records.storage()]);
                gpu.run(pipeline, count);
                assert!(gpu.read::<[u32; 4]>(records) == expected, "{size:?} {extra}");
            }
        });
    }
}

#[test]
fn a_barrier_lets_a_workgroup_of_any_size_exchange_values() {
    let shader = Shader::compute(
        "layout(local_size_x_id = 0) in;
        layout(binding = 0) buffer Values { uint values[]; };
        shared uint exchange[gl_WorkGroupSize.x];
        void main() {
            exchange[gl_LocalInvocationIndex] = gl_GlobalInvocationID.x;
            barrier();
            values[gl_GlobalInvocationID.x] = exchange[gl_WorkGroupSize.x - 1 - gl_LocalInvocationIndex];
        }",
    );
    each_engine(|gpu| {
        for size in [1, 7, 8, 24, 61, 1024] {
            let values = gpu.zeroed_buffer(3 * 4 * size as usize);
            gpu.run(
                gpu.compute(&shader.clone().specialized(&[size]), &[values.storage()]),
                [3, 1, 1],
            );
            let expected: Vec<_> =
                (0..3).flat_map(|group| (group * size..(group + 1) * size).rev()).collect();
            assert_eq!(gpu.read::<u32>(values), expected);
        }
    });
}

/// Runs 40 workgroups of each size, whose last invocations do `body` on `cells`.
fn run_waiting(body: &str, expected: &[u32]) {
    let shader = Shader::compute(&format!(
        "layout(local_size_x_id = 0, local_size_y_id = 1) in;
        layout(binding = 0) coherent volatile buffer Cells {{ uint cells[]; }};
        void main() {{
            if (gl_LocalInvocationID.xy != gl_WorkGroupSize.xy - 1) return;
            uint group = gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x;
            {body}
        }}"
    ));
    for threads in [1, 3] {
        Setup::new().unvalidated().threads(threads).setting("TUFF_TIMEOUT", 60).run(|gpu| {
            for size in [[1, 1], [3, 1], [2, 2], [20, 3]] {
                let cells = gpu.zeroed_buffer(size_of_val(expected));
                let pipeline = gpu.compute(&shader.clone().specialized(&size), &[cells.storage()]);
                gpu.run(pipeline, [10, 4, 1]);
                assert_eq!(gpu.read::<u32>(cells), expected, "{size:?}");
            }
        });
    }
}

#[test]
fn a_workgroup_can_wait_for_an_earlier_one() {
    for read in ["atomicOr(cells[group - 1], 0)", "cells[group - 1]"] {
        let body = format!(
            "uint before = 0;
            while (group > 0 && before == 0) before = {read};
            cells[group] = before + 1;"
        );
        run_waiting(&body, &Vec::from_iter(1..=40));
    }
}

#[test]
fn workgroups_can_take_turns_at_a_lock() {
    let body = "
        while (atomicCompSwap(cells[0], 0, 1) != 0) {}
        cells[1] += group;
        memoryBarrierBuffer();
        atomicExchange(cells[0], 0);";
    run_waiting(body, &[0, (0..40).sum()]);
}
