//! How the invocations of the running workgroup synchronize: "Synchronizes-With" in the
//! specification's memory model. Scopes and storage classes are taken to be wide enough.

use tuff_spirv::AtomicKind;

use super::graph::{Graph, Point};

pub(super) struct Invocation {
    pub now: Point,
    /// How many workgroup barriers it has reached.
    pub phase: u32,
    /// What its atomic writes pass on: all that came before its last release.
    released: Option<Point>,
    /// What its atomic reads were passed, which its next acquire will put before it.
    observed: Option<Point>,
    /// Whether it has done nothing since the last workgroup barrier.
    is_waiting: bool,
}

impl Invocation {
    fn new(graph: &mut Graph, phase: u32) -> Self {
        Self { now: graph.after([]), phase, released: None, observed: None, is_waiting: false }
    }

    pub fn release(&mut self, graph: &mut Graph) {
        self.released = Some(self.now);
        self.now = graph.after([self.now]);
    }

    pub fn acquire(&mut self, graph: &mut Graph) {
        if let Some(observed) = self.observed.take() {
            self.now = graph.after([self.now, observed]);
        }
    }

    /// An atomic on a word that passes on `carried`.
    pub fn communicate(
        &mut self,
        graph: &mut Graph,
        kind: AtomicKind,
        carried: &mut Option<Point>,
    ) {
        if kind != AtomicKind::Store {
            self.observed = graph.join(self.observed, *carried);
        }
        *carried = match kind {
            AtomicKind::Load => *carried,
            AtomicKind::Store => self.released,
            // These continue a release sequence.
            AtomicKind::Exchange | AtomicKind::Update => graph.join(*carried, self.released),
        };
    }
}

/// A control barrier, as its invocations arrive and leave. It acquires, and if one of them has
/// released it releases for all: that is how one invocation comes to publish a group's results.
#[derive(Default)]
struct Meeting {
    arrived: Vec<Point>,
    releases: bool,
    joined: Option<Point>,
}

impl Meeting {
    fn arrive(&mut self, invocation: &mut Invocation) {
        self.arrived.extend([invocation.now].into_iter().chain(invocation.observed.take()));
        self.releases |= invocation.released.is_some();
    }

    fn leave(&mut self, graph: &mut Graph, invocation: &mut Invocation) {
        let joined =
            *self.joined.get_or_insert_with(|| graph.after(std::mem::take(&mut self.arrived)));
        invocation.now = graph.after([joined]);
        invocation.released = self.releases.then_some(joined);
    }
}

pub(super) struct Workgroup {
    /// By local invocation index.
    invocations: Vec<Invocation>,
    /// The end of each phase.
    barriers: Vec<Meeting>,
}

impl Workgroup {
    pub fn new(graph: &mut Graph, size: usize) -> Self {
        let invocations = (0..size).map(|_| Invocation::new(graph, 0)).collect();
        Self { invocations, barriers: Vec::new() }
    }

    /// Carries on in a new graph.
    pub fn restart(&mut self, graph: &mut Graph) {
        for invocation in &mut self.invocations {
            let is_waiting = invocation.is_waiting;
            *invocation = Invocation { is_waiting, ..Invocation::new(graph, invocation.phase) };
        }
        self.barriers.fill_with(Meeting::default);
    }

    /// An invocation that is about to act. So all others have reached the barrier that it waits at.
    pub fn resume(&mut self, graph: &mut Graph, index: usize) -> &mut Invocation {
        let invocation = &mut self.invocations[index];
        if std::mem::take(&mut invocation.is_waiting) {
            self.barriers[invocation.phase as usize - 1].leave(graph, invocation);
        }
        invocation
    }

    /// Some invocations of one subgroup pass a barrier together.
    pub fn meet(&mut self, graph: &mut Graph, indices: &[usize]) {
        let mut meeting = Meeting::default();
        indices.iter().for_each(|&index| meeting.arrive(self.resume(graph, index)));
        indices.iter().for_each(|&index| meeting.leave(graph, &mut self.invocations[index]));
    }

    /// An invocation reaches a workgroup barrier.
    pub fn wait(&mut self, graph: &mut Graph, index: usize) {
        let phase = self.resume(graph, index).phase as usize;
        if phase == self.barriers.len() {
            self.barriers.push(Meeting::default());
        }
        let invocation = &mut self.invocations[index];
        self.barriers[phase].arrive(invocation);
        invocation.phase += 1;
        invocation.is_waiting = true;
    }
}
