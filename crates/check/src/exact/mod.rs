//! Data races in a dispatch whose atomics may order its accesses, as with locks and flags.
//!
//! Cells know only barriers. So here each access to memory that may be written calls out, and the
//! workgroups run one after another.
//!
//! Each word remembers its latest writer and two readers. An access races with one of those unless
//! that happens before it (`graph`), through barriers, or releases and acquires (`workgroup`).

mod graph;
mod workgroup;

use rustc_hash::FxHashMap;
use tuff_descriptor::Bindings;
use tuff_spirv::{AccessKind, Reflection, Synchronization};

use self::graph::{Graph, Point};
use self::workgroup::Workgroup;
use crate::Checker;
use crate::finding::{Verdict, finding};
use crate::judge::Lane;
use crate::site::{Target, verb};

/// How many words of device memory, and how many points, are remembered. When there are more, all
/// are forgotten.
const MAX_REMEMBERED: usize = 1 << 20;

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
    graph: Graph,
    workgroup: Workgroup,
    finished_workgroups: u32,
    shared: FxHashMap<u64, History>,
    device: FxHashMap<u64, History>,
}

impl Session {
    fn new(workgroup_size: [u32; 3]) -> Self {
        let (mut graph, shared, device) = Default::default();
        let workgroup = Workgroup::new(&mut graph, workgroup_size.iter().product::<u32>() as usize);
        Self { workgroup_size, graph, workgroup, finished_workgroups: 0, shared, device }
    }

    fn local_index(&self, invocation: [u32; 3]) -> usize {
        let axes = invocation.into_iter().zip(self.workgroup_size);
        axes.rfold(0, |index, (id, size)| index * size + id % size) as usize
    }

    fn end_workgroup(&mut self) {
        self.finished_workgroups += 1;
        self.shared.clear();
        self.forget_if_full();
        let size = self.workgroup_size.iter().product::<u32>() as usize;
        self.workgroup = Workgroup::new(&mut self.graph, size);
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

    /// Some invocations of one vector execute an instruction together.
    fn synchronize(&mut self, how: Synchronization, invocations: impl Iterator<Item = [u32; 3]>) {
        self.forget_if_full();
        let indices = Vec::from_iter(invocations.map(|it| self.local_index(it)));
        let Self { graph, workgroup, .. } = self;
        match how {
            Synchronization::Release => {
                indices.iter().for_each(|&index| workgroup.resume(graph, index).release(graph))
            }
            Synchronization::Acquire => {
                indices.iter().for_each(|&index| workgroup.resume(graph, index).acquire(graph))
            }
            // In a shader with such barriers, a vector is a subgroup.
            Synchronization::Subgroup => workgroup.meet(graph, &indices),
            Synchronization::Workgroup => indices.iter().for_each(|&it| workgroup.wait(graph, it)),
        }
    }

    fn touch(
        &mut self,
        target: Target,
        key: u64,
        invocation: [u32; 3],
        kind: AccessKind,
    ) -> Verdict {
        self.forget_if_full();
        let index = self.local_index(invocation);
        let own = self.workgroup.resume(&mut self.graph, index);
        let workgroup = self.finished_workgroups;
        let now = Touch { invocation, workgroup, phase: own.phase, point: own.now, kind };
        let words = if target == Target::Shared { &mut self.shared } else { &mut self.device };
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
        Err(finding!(
            "data-race",
            "this {this} races with the {other} of invocation ({x}, {y}, {z})"
        ))
    }
}

/// A dispatch whose workgroups run one after another.
pub struct Serial<'a> {
    checker: &'a Checker,
    key: u64,
}

impl<'a> Serial<'a> {
    /// Whether a shader's dispatches need one. That keeps printed lines in their order too.
    pub fn is_needed(shader: &Reflection) -> bool {
        shader.signals.pass() || shader.uses.printing
    }

    pub(crate) fn new(checker: &'a Checker, bindings: &Bindings, shader: &Reflection) -> Self {
        let key = bindings.address();
        checker.sessions.lock().insert(key, Session::new(shader.modes.workgroup_size));
        Self { checker, key }
    }

    /// Call it after each workgroup.
    pub fn end_workgroup(&self) {
        self.checker
            .sessions
            .lock()
            .get_mut(&self.key)
            .into_iter()
            .for_each(Session::end_workgroup);
    }
}

impl Drop for Serial<'_> {
    fn drop(&mut self) {
        self.checker.sessions.lock().remove(&self.key);
    }
}

impl Checker {
    /// Notes a barrier or a fence of some invocations.
    pub(crate) fn synchronize(
        &self,
        bindings: &Bindings,
        how: Synchronization,
        invocations: impl Iterator<Item = [u32; 3]>,
    ) {
        if let Some(session) = self.sessions.lock().get_mut(&bindings.address()) {
            session.synchronize(how, invocations);
        }
    }
}

impl Lane<'_> {
    /// Notes an access, if it is one of those that are followed exactly.
    pub(crate) fn touch(
        &self,
        target: Target,
        address: u64,
        bytes: u32,
        kind: AccessKind,
    ) -> Verdict {
        let may_race = self.site.racer.is_some() || target == Target::Shared;
        if !may_race || !self.site.shader.is_exact(target) {
            return Ok(());
        }
        let mut sessions = self.checker.sessions.lock();
        let Some(session) = sessions.get_mut(&self.bindings.address()) else { return Ok(()) };
        // Parts of words are remembered byte by byte, under the complement of their address.
        let is_whole = (address | u64::from(bytes)).is_multiple_of(4);
        let starts = (address..address + u64::from(bytes)).step_by(if is_whole { 4 } else { 1 });
        let keys = starts.map(|start| if is_whole { start } else { !start });
        keys.map(|key| session.touch(target, key, self.invocation(), kind))
            .fold(Ok(()), Result::and)
    }
}
