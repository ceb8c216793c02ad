//! Data races, uninitialized shared memory and divergent barriers, within one dispatch.
//!
//! Each word remembers its latest writer and two readers. An access races with one of those unless
//! that happens before it (`graph`), through barriers, or releases and acquires (`workgroup`).

mod graph;
mod workgroup;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tuff_spirv::{AccessKind, Synchronization};

use self::graph::{Graph, Point};
use self::workgroup::{Arrival, Workgroup};
use crate::event::Lane;
use crate::memory::verb;
use crate::{Finding, Verdict, ensure};

const SUBGROUP_SIZE: usize = 8;

/// How many words of device memory, and how many points, are remembered. When there are more, all
/// are forgotten.
const MAX_REMEMBERED: usize = 1 << 20;

/// Who can see some memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Shared,
    Device,
}

/// One access.
#[derive(Clone, Copy)]
struct Touch {
    invocation: [u32; 3],
    /// The workgroup's position in the order of execution.
    workgroup: u32,
    phase: u32,
    point: Point,
    kind: AccessKind,
}

impl Touch {
    /// Whether it is by the same invocation as `later`, or a workgroup barrier lies between them.
    fn plainly_precedes(&self, later: &Self) -> bool {
        self.invocation == later.invocation
            || self.workgroup == later.workgroup && self.phase != later.phase
    }

    fn races_with(&self, later: &Self, graph: &Graph) -> bool {
        let kinds = [self.kind, later.kind];
        kinds.iter().any(|kind| kind.writes())
            && !kinds.iter().all(|kind| matches!(kind, AccessKind::Atomic(_)))
            && !self.plainly_precedes(later)
            && !graph.precedes(self.point, later.point)
    }
}

#[derive(Default)]
struct History {
    writer: Option<Touch>,
    /// The latest reader, and an earlier one that may not be ordered before it.
    readers: [Option<Touch>; 2],
    /// What an atomic that reads the word can acquire.
    released: Option<Point>,
}

impl History {
    fn add(&mut self, now: Touch) {
        if now.kind.writes() {
            self.writer = Some(now);
        } else if let Some(last) = self.readers[0].replace(now)
            && !last.plainly_precedes(&now)
        {
            self.readers[1] = Some(last);
        }
    }
}

/// What is known of one dispatch.
pub(super) struct Session {
    workgroup_size: [u32; 3],
    is_zeroed: bool,
    graph: Graph,
    workgroup: Workgroup,
    finished_workgroups: u32,
    shared: FxHashMap<u64, History>,
    /// The words of shared memory that the workgroup has written to.
    initialized: FxHashSet<u64>,
    device: FxHashMap<u64, History>,
}

impl Session {
    pub fn new(workgroup_size: [u32; 3], is_zeroed: bool) -> Self {
        let (mut graph, shared, initialized, device) = Default::default();
        let workgroup = Workgroup::new(&mut graph, workgroup_size.iter().product::<u32>() as usize);
        let finished_workgroups = 0;
        Self {
            workgroup_size,
            is_zeroed,
            graph,
            workgroup,
            finished_workgroups,
            shared,
            initialized,
            device,
        }
    }

    fn local_index(&self, invocation: [u32; 3]) -> usize {
        let axes = invocation.into_iter().zip(self.workgroup_size);
        axes.rfold(0, |index, (id, size)| index * size + id % size) as usize
    }

    /// Gives a barrier that only some invocations reached.
    pub fn end_workgroup(&mut self) -> Option<(Finding, Arrival)> {
        self.finished_workgroups += 1;
        self.shared.clear();
        self.initialized.clear();
        self.forget_if_full();
        let size = self.workgroup_size.iter().product::<u32>() as usize;
        std::mem::replace(&mut self.workgroup, Workgroup::new(&mut self.graph, size)).divergence()
    }

    /// Forgetting can hide a race, but never invents one.
    fn forget_if_full(&mut self) {
        if self.device.len().max(self.graph.len()) >= MAX_REMEMBERED {
            self.device.clear();
            self.shared.clear();
            self.graph = Graph::default();
            self.workgroup.restart(&mut self.graph);
        }
    }

    /// Some invocations execute an instruction together. `number` tells it from others.
    pub fn synchronize(
        &mut self,
        how: Synchronization,
        number: u32,
        source: &Arc<str>,
        invocations: &[[u32; 3]],
    ) {
        self.forget_if_full();
        let indices = Vec::from_iter(invocations.iter().map(|&it| self.local_index(it)));
        let Self { graph, workgroup, .. } = self;
        match how {
            Synchronization::Release => {
                indices.iter().for_each(|&index| workgroup.resume(graph, index).release(graph))
            }
            Synchronization::Acquire => {
                indices.iter().for_each(|&index| workgroup.resume(graph, index).acquire(graph))
            }
            Synchronization::Subgroup => {
                let subgroups = indices.chunk_by(|a, b| a / SUBGROUP_SIZE == b / SUBGROUP_SIZE);
                subgroups.for_each(|subgroup| workgroup.meet(graph, subgroup));
            }
            Synchronization::Workgroup => {
                for (&index, &invocation) in indices.iter().zip(invocations) {
                    let source = Arc::clone(source);
                    workgroup.wait(graph, index, Arrival { barrier: number, source, invocation });
                }
            }
        }
    }

    fn touch(&mut self, scope: Scope, key: u64, invocation: [u32; 3], kind: AccessKind) -> Verdict {
        self.forget_if_full();
        let index = self.local_index(invocation);
        let own = self.workgroup.resume(&mut self.graph, index);
        let workgroup = self.finished_workgroups;
        let now = Touch { invocation, workgroup, phase: own.phase, point: own.now, kind };
        let words = if scope == Scope::Shared { &mut self.shared } else { &mut self.device };
        let history = words.entry(key).or_default();
        let mut earlier = history.readers.into_iter().chain([history.writer]).flatten();
        let rival = earlier.find(|it| it.races_with(&now, &self.graph));
        history.add(now);
        match kind {
            AccessKind::Atomic(kind) => {
                own.communicate(&mut self.graph, kind, &mut history.released)
            }
            AccessKind::Store => history.released = None,
            AccessKind::Load => {}
        }
        let Some(Touch { kind: other, invocation: [x, y, z], .. }) = rival else { return Ok(()) };
        let (this, other) = (verb(kind), verb(other));
        let message = format!("this {this} races with the {other} of invocation ({x}, {y}, {z})");
        Err(Finding { rule: "data-race", message })
    }

    /// Notes an access to shared memory, and judges whether it needs what nothing has written.
    fn initialize(&mut self, bytes: Range<u64>, kind: AccessKind) -> Verdict {
        let words = (bytes.start & !3..bytes.end).step_by(4);
        let is_written =
            self.is_zeroed || words.clone().any(|word| self.initialized.contains(&word));
        if kind.writes() {
            self.initialized.extend(words);
        }
        ensure!(
            is_written || !kind.needs_contents(),
            "uninitialized-shared",
            "{} of bytes that no invocation has written yet",
            verb(kind)
        );
        Ok(())
    }
}

impl Lane<'_> {
    /// Notes an access, if it belongs to a dispatch.
    pub(super) fn touch(
        &self,
        scope: Scope,
        address: u64,
        bytes: u32,
        kind: AccessKind,
    ) -> Verdict {
        let mut sessions = self.checker.sessions.lock();
        let Some(session) = sessions.get_mut(&self.bindings.address()) else { return Ok(()) };
        let range = address..address + u64::from(bytes);
        // Parts of words are remembered byte by byte, under the complement of their address.
        let is_whole = (address | u64::from(bytes)).is_multiple_of(4);
        let starts = range.clone().step_by(if is_whole { 4 } else { 1 });
        let keys = starts.map(|start| if is_whole { start } else { !start });
        let verdicts = keys.map(|key| session.touch(scope, key, self.invocation(), kind));
        let verdict = verdicts.fold(Ok(()), Result::and);
        match scope {
            Scope::Shared => verdict.and(session.initialize(range, kind)),
            Scope::Device => verdict,
        }
    }
}
