//! Subgroup operations, in subgroups of 8 of which the last is not full.

use std::ops::Range;

use super::{INVOCATIONS, check, check_expression};

fn subgroup_of(i: u32) -> Range<u32> {
    i / 8 * 8..INVOCATIONS.min(i / 8 * 8 + 8)
}

#[test]
fn reductions_and_scans_cover_the_active_invocations() {
    check_expression("subgroupAdd(i)", |i| subgroup_of(i).sum());
    check_expression("subgroupExclusiveMax(-int(i))", |i| match i % 8 {
        0 => i32::MIN as u32,
        _ => (i / 8 * 8).wrapping_neg(),
    });
    check_expression("subgroupClusteredOr(1u << i, 4)", |i| {
        (0xf << (i / 4 * 4)) & ((1 << INVOCATIONS) - 1)
    });
}

pub const DIVERGENT_SCAN: &str = "
    uint test(uint i) {
        uint total = 0;
        for (uint k = 0; k < i % 3; k++) total += subgroupInclusiveAdd(1);
        return total * 256 + subgroupBallot(true).x;
    }";

#[test]
fn invocations_reconverge_in_each_iteration_and_after_the_loop() {
    check(DIVERGENT_SCAN, |i| {
        let in_iteration =
            |k| (subgroup_of(i).start..=i).filter(|other| k < other % 3).count() as u32;
        (0..i % 3).map(in_iteration).sum::<u32>() * 256 + (1 << subgroup_of(i).len()) - 1
    });
}

#[test]
fn the_first_active_invocation_is_elected_and_broadcast() {
    let source = "uint test(uint i) {
        if (i % 8 < 2) return 0;
        return subgroupBroadcastFirst(i) * 2 + uint(subgroupElect());
    }";
    check(source, |i| if i % 8 < 2 { 0 } else { (i / 8 * 8 + 2) * 2 + u32::from(i % 8 == 2) });
}
