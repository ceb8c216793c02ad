//! Data races, uninitialized shared memory and divergent barriers, within one dispatch.
//!
//! Each word remembers its latest writer and two readers. Two accesses are ordered if a barrier
//! that both invocations share lies between them. Workgroups can also order theirs with fences and
//! atomics; once a dispatch has used both, races between workgroups are no longer reported.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tuff_spirv::{AccessKind, Synchronization};

use crate::event::Lane;
use crate::memory::verb;
use crate::{Finding, Verdict, ensure};

const SUBGROUP_SIZE: usize = 8;

/// How many words of device memory are remembered. When there are more, all are forgotten.
const MAX_WORDS: usize = 1 << 20;

/// Who can see some memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Shared,
    Device,
}

/// How many barriers an invocation has passed.
#[derive(Clone, Copy, Default)]
struct Clock {
    workgroup: u32,
    subgroup: u32,
}

/// One access.
#[derive(Clone, Copy)]
struct Touch {
    invocation: [u32; 3],
    /// The workgroup's position in the order of execution.
    workgroup: u32,
    subgroup: u8,
    kind: AccessKind,
    clock: Clock,
}

impl Touch {
    fn is_concurrent_with(&self, other: &Self) -> bool {
        let shares_barrier = self.clock.workgroup != other.clock.workgroup
            || self.subgroup == other.subgroup && self.clock.subgroup != other.clock.subgroup;
        self.invocation != other.invocation
            && !(self.workgroup == other.workgroup && shares_barrier)
    }
}

#[derive(Default)]
struct History {
    writer: Option<Touch>,
    /// The latest reader, and an earlier one that nothing orders before it.
    readers: [Option<Touch>; 2],
}

/// The invocations of a workgroup that have reached their nth barrier.
struct Meeting {
    source: Arc<str>,
    first: [u32; 3],
    /// How many came to the same instruction as the first.
    arrivals: usize,
}

/// What is known of one dispatch.
#[derive(Default)]
pub(super) struct Session {
    workgroup_size: [u32; 3],
    is_zeroed: bool,
    workgroup: u32,
    /// By local invocation index.
    clocks: Vec<Clock>,
    meetings: Vec<Meeting>,
    shared: FxHashMap<u64, History>,
    device: FxHashMap<u64, History>,
    has_fences: bool,
    has_atomics: bool,
}

impl Session {
    pub fn new(workgroup_size: [u32; 3], is_zeroed: bool) -> Self {
        let clocks = vec![Clock::default(); workgroup_size.iter().product::<u32>() as usize];
        Self { workgroup_size, is_zeroed, clocks, ..Self::default() }
    }

    fn local_index(&self, invocation: [u32; 3]) -> usize {
        let axes = invocation.into_iter().zip(self.workgroup_size);
        axes.rfold(0, |index, (id, size)| index * size + id % size) as usize
    }

    /// Gives a barrier that only some invocations reached, with its source and one of them.
    pub fn end_workgroup(&mut self) -> Option<(Finding, Arc<str>, [u32; 3])> {
        self.workgroup += 1;
        self.shared.clear();
        self.clocks.fill(Clock::default());
        let all = self.clocks.len();
        let Meeting { source, first, arrivals } =
            self.meetings.drain(..).find(|it| it.arrivals < all)?;
        let message =
            format!("only {arrivals} of the workgroup's {all} invocations reach this barrier");
        Some((Finding { rule: "divergent-barrier", message }, source, first))
    }

    fn synchronize(&mut self, how: Synchronization, invocation: [u32; 3], source: &Arc<str>) {
        let index = self.local_index(invocation);
        let clock = &mut self.clocks[index];
        match how {
            Synchronization::Fence => self.has_fences = true,
            Synchronization::Subgroup => clock.subgroup += 1,
            Synchronization::Workgroup => {
                match self.meetings.get_mut(clock.workgroup as usize) {
                    Some(meeting) => meeting.arrivals += usize::from(meeting.source == *source),
                    None => self.meetings.push(Meeting {
                        source: Arc::clone(source),
                        first: invocation,
                        arrivals: 1,
                    }),
                }
                clock.workgroup += 1;
            }
        }
    }

    fn touch(&mut self, scope: Scope, key: u64, invocation: [u32; 3], kind: AccessKind) -> Verdict {
        let index = self.local_index(invocation);
        let (workgroup, subgroup) = (self.workgroup, (index / SUBGROUP_SIZE) as u8);
        let now = Touch { invocation, workgroup, subgroup, kind, clock: self.clocks[index] };
        self.has_atomics |= kind == AccessKind::Atomic && scope == Scope::Device;
        let may_be_ordered = self.has_fences && self.has_atomics;
        if self.device.len() >= MAX_WORDS {
            self.device.clear();
        }
        let words = if scope == Scope::Shared { &mut self.shared } else { &mut self.device };
        let history = words.entry(key).or_default();
        let conflicts = |earlier: &Touch| {
            let is_benign = earlier.kind == kind && kind != AccessKind::Store;
            !is_benign
                && earlier.is_concurrent_with(&now)
                && !(may_be_ordered && earlier.workgroup != workgroup)
        };
        let rival = history.readers.into_iter().chain([history.writer]).flatten().find(conflicts);
        if kind != AccessKind::Load {
            history.writer = Some(now);
        } else if let Some(latest) =
            history.readers[0].replace(now).filter(|it| it.is_concurrent_with(&now))
        {
            history.readers[1] = Some(latest);
        }
        if let Some(Touch { kind: other, invocation: [x, y, z], .. }) = rival {
            let message = format!(
                "this {} races with the {} of invocation ({x}, {y}, {z})",
                verb(kind),
                verb(other)
            );
            return Err(Finding { rule: "data-race", message });
        }
        Ok(())
    }

    /// Whether an invocation of this workgroup has written some bytes of shared memory.
    fn is_initialized(&self, address: u64, bytes: u32) -> bool {
        let is_written =
            |key| self.shared.get(&key).is_some_and(|history| history.writer.is_some());
        let mut narrow = address..address + u64::from(bytes);
        self.is_zeroed || narrow.any(|byte| is_written(byte & !3) || is_written(!byte))
    }
}

impl Lane<'_> {
    pub(super) fn synchronize(&self, how: Synchronization) {
        if let Some(session) = self.checker.sessions.lock().get_mut(&self.bindings.address()) {
            session.synchronize(how, self.invocation(), self.source);
        }
    }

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
        // Parts of words are remembered byte by byte, under the complement of their address.
        let is_whole = (address | u64::from(bytes)).is_multiple_of(4);
        let starts = (address..address + u64::from(bytes)).step_by(if is_whole { 4 } else { 1 });
        let keys = starts.map(|start| if is_whole { start } else { !start });
        let verdicts = keys.map(|key| session.touch(scope, key, self.invocation(), kind));
        verdicts.fold(Ok(()), Result::and)?;
        let is_unwritten = scope == Scope::Shared
            && kind == AccessKind::Load
            && !session.is_initialized(address, bytes);
        ensure!(
            !is_unwritten,
            "uninitialized-shared",
            "load of bytes that no invocation has written yet"
        );
        Ok(())
    }
}
