//! What the host does for a shader that traces a ray, reports a hit, or calls another.

use std::convert::Infallible;

use tuff_ir::WIDE_LANES;
use tuff_ray::{Fault, Found, Lanes, RayFlags};

use tuff_spirv::Verdict;

use crate::call::{Call, MAX_NESTING, MAX_RECURSION, Row, copy_attributes};
use crate::group::Group;
use crate::launch::Launch;
use crate::table::{Record, TableKind};

/// The stack that a shader may need, to be compiled and to run, and that of a new segment.
const STACK_RESERVE: usize = 256 << 10;
const STACK_SEGMENT: usize = 4 << 20;

/// Does the work of one of the three functions below, which generated code calls.
///
/// # Safety
///
/// `call` must be an argument of the routine that waits for this.
unsafe fn serve(call: &mut Call, work: impl FnOnce(&Launch<'_>, &mut Call) -> u64) -> u64 {
    // SAFETY: a call does not outlive its launch.
    let launch: &Launch<'_> = unsafe { &*std::ptr::with_exposed_provenance(call.launch as usize) };
    let work = || stacker::maybe_grow(STACK_RESERVE, STACK_SEGMENT, || work(launch, call));
    launch.runtime.loss.contain("trace rays", || Ok::<_, Infallible>(work())).unwrap_or(0)
}

/// `OpTraceRayKHR`, with a payload of `words`.
pub unsafe extern "C" fn trace_ray(call: &mut Call, lanes: u64, words: u64, _: u64) -> u64 {
    let work = |launch: &Launch<'_>, call: &mut Call| {
        call.depth += 1;
        launch.trace(call, Lanes(lanes as u32), words as usize);
        call.depth -= 1;
        0
    };
    // SAFETY: only generated code calls this.
    unsafe { serve(call, work) }
}

/// `OpExecuteCallableKHR`, with data of `words`.
pub unsafe extern "C" fn execute_callable(call: &mut Call, lanes: u64, words: u64, _: u64) -> u64 {
    let work = |launch: &Launch<'_>, call: &mut Call| {
        let lanes = call.enter(Lanes(lanes as u32), words as usize);
        launch.run_records(call, lanes, TableKind::Callable, operand_index, |group| group.main);
        0
    };
    // SAFETY: only generated code calls this.
    unsafe { serve(call, work) }
}

/// `OpReportIntersectionKHR`. It gives the lanes that accept, and above them those that are done.
pub unsafe extern "C" fn report_intersection(call: &mut Call, lanes: u64, _: u64, _: u64) -> u64 {
    let work = |launch: &Launch<'_>, call: &mut Call| {
        let lanes = Lanes(lanes as u32);
        let in_range = call.lanes_where(lanes, |query| query.is_candidate_in_range());
        let (accepted, words) =
            (launch.confirm(call, in_range, Found::Box), launch.pipeline.attribute_words);
        for lane in accepted {
            copy_attributes(&call.attributes, &mut call.reported_attributes, lane, words);
        }
        u64::from(call.lanes_where(accepted, |query| query.is_done()).0) << 32
            | u64::from(accepted.0)
    };
    // SAFETY: only generated code calls this.
    unsafe { serve(call, work) }
}

impl Call {
    /// Clears what the caller's payload does not cover, and gives the lanes that may go on.
    fn enter(&mut self, lanes: Lanes, words: usize) -> Lanes {
        self.payload[words..].fill(Row::default());
        if self.nesting <= MAX_NESTING {
            return lanes;
        }
        lanes.for_each(|lane| self.queries[lane].note(Fault::Nesting(MAX_NESTING)));
        Lanes::default()
    }

    /// "Indexing Rules" of the shader binding table, for a hit.
    fn hit_index(&self, lane: usize, hit: &tuff_ray::Hit) -> u32 {
        let (offset, stride) = (&self.operands.record_offset, &self.operands.record_stride);
        hit.geometry
            .saturating_mul(stride.0[lane])
            .saturating_add(hit.record_offset + offset.0[lane])
    }
}

fn operand_index(call: &Call, lane: usize) -> u32 {
    call.operands.index.0[lane]
}

fn candidate_index(call: &Call, lane: usize) -> u32 {
    call.hit_index(lane, &call.queries[lane].candidate)
}

fn committed_index(call: &Call, lane: usize) -> u32 {
    call.hit_index(lane, &call.queries[lane].committed)
}

impl Launch<'_> {
    fn trace(&self, call: &mut Call, lanes: Lanes, words: usize) {
        let (lanes, depth, declared) =
            (call.enter(lanes, words), call.depth, self.pipeline.declared_depth);
        // GPUs run on for as long as their stack lasts, so applications get this wrong unnoticed.
        if depth > declared.min(MAX_RECURSION) {
            lanes.for_each(|lane| call.queries[lane].note(Fault::Recursion { depth, declared }));
        }
        if depth <= MAX_RECURSION {
            lanes.for_each(|lane| call.queries[lane].ray.flags.0 |= self.pipeline.flags.0);
            self.traverse(call, lanes);
            self.shade(call, lanes);
        }
    }

    /// Walks rays to their ends, with the shaders that their candidates need.
    fn traverse(&self, call: &mut Call, mut lanes: Lanes) {
        let words = self.pipeline.attribute_words;
        loop {
            // SAFETY: a launch runs as work in flight.
            lanes = unsafe { self.runtime.tracer().proceed(&mut call.queries, lanes) };
            if lanes.is_empty() {
                return;
            }
            let boxes = call.lanes_where(lanes, |query| query.candidate_type() == Found::Box);
            let triangles = lanes.without(boxes);
            for lane in triangles {
                call.show_barycentrics(lane, call.queries[lane].candidate.barycentrics, words);
            }
            self.confirm(call, triangles, Found::Triangle);
            call.attributes[..words].fill(Row::default());
            self.run_records(call, boxes, TableKind::Hit, candidate_index, |it| it.intersection);
        }
    }

    /// Commits the candidates that are opaque or that their any-hit shaders accept, and gives those.
    fn confirm(&self, call: &mut Call, lanes: Lanes, found: Found) -> Lanes {
        call.verdicts = Row([Verdict::Accept as u32; WIDE_LANES]);
        let doubtful = call.lanes_where(lanes, |query| query.candidate.is_opaque == 0);
        self.run_records(call, doubtful, TableKind::Hit, candidate_index, |group| group.any_hit);
        let accepted = lanes.such_that(|lane| call.verdicts.0[lane] != Verdict::Ignore as u32);
        for lane in accepted {
            call.queries[lane].commit_candidate(found);
            if call.verdicts.0[lane] == Verdict::AcceptAndEnd as u32 {
                call.queries[lane].terminate();
            }
        }
        accepted
    }

    /// Runs the closest-hit and miss shaders of rays that have ended.
    fn shade(&self, call: &mut Call, lanes: Lanes) {
        let words = self.pipeline.attribute_words;
        let misses = call.lanes_where(lanes, |query| query.committed_type() == Found::Nothing);
        let hits = call
            .lanes_where(lanes.without(misses), |it| !it.ray.flags.has(RayFlags::SKIP_CLOSEST_HIT));
        for lane in hits {
            let query = &call.queries[lane];
            match query.committed_type() {
                Found::Triangle => {
                    call.show_barycentrics(lane, query.committed.barycentrics, words)
                }
                _ => copy_attributes(&call.reported_attributes, &mut call.attributes, lane, words),
            }
        }
        self.run_records(call, hits, TableKind::Hit, committed_index, |group| group.main);
        self.run_records(call, misses, TableKind::Miss, operand_index, |group| group.main);
    }

    /// Finds each lane's record in a table, and runs one shader of its group. Lanes with the same
    /// shader run together, whatever their records.
    fn run_records(
        &self,
        call: &mut Call,
        lanes: Lanes,
        table: TableKind,
        index_of: impl Fn(&Call, usize) -> u32,
        shader_of: impl Fn(&Group) -> Option<usize>,
    ) {
        let mut shaders = [0; WIDE_LANES];
        // Neighbours mostly have the same record.
        let mut last: Option<(u32, Record<'_>)> = None;
        let mut waiting = lanes.such_that(|lane| {
            let index = index_of(call, lane);
            if last.as_ref().is_none_or(|(known, _)| *known != index) {
                last = Some((index, self.tables[table as usize].record(index)));
            }
            let Some((_, Record { group, data, fault })) = &last else { return false };
            fault.iter().for_each(|&fault| call.queries[lane].note(fault));
            call.records.set(lane, *data);
            group.and_then(&shader_of).map(|shader| shaders[lane] = shader).is_some()
        });
        while let Some(first) = { waiting }.next() {
            let alike = waiting.such_that(|lane| shaders[lane] == shaders[first]);
            self.run(shaders[first], call, alike);
            waiting = waiting.without(alike);
        }
    }
}
