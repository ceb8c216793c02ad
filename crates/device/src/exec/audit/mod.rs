//! Checked mode's look at commands: it tells [`Hazards`](tuff_check::Hazards) of their barriers
//! and their accesses.

mod attachments;
mod barriers;
mod buffers;
mod inspection;
mod lifetimes;
mod structures;
mod transfers;

use std::fmt::Display;
use std::mem::discriminant;
use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use tuff_check::{Actor, Batch, Checker, Clock, Edge, Footprint, Recorder, Scope, User, Watch};
use tuff_memory::Span;

use self::attachments::Pass;
pub(crate) use self::structures::NotedReach;
pub(crate) use self::transfers::texel_box;
use super::Execution;
use crate::command::Command;
use crate::image::Image;
use crate::{Device, Result, invalid};

/// What is known of the commands that a queue runs.
pub(crate) struct Audit {
    checker: Arc<Checker>,
    recorder: Box<Recorder>,
    batch: Batch,
    /// Counts the submissions to all queues, up to the current batch.
    submission: u64,
    /// The debug labels that are open.
    pub(super) labels: Vec<String>,
    /// The render pass instance that is under way, and how many have begun.
    pass: Option<Pass>,
    passes: u64,
    /// The commands that have run and are yet to be judged: one, or draws that only read.
    pending: Option<Pending>,
    /// The accesses of their fixed functions.
    footprints: Vec<Footprint>,
    /// What is watched in the current batch, with its image if it is a texel.
    watches: Vec<(Arc<Watch>, Option<Arc<Image>>)>,
}

struct Pending {
    kind: std::mem::Discriminant<Command>,
    user: User,
}

/// The host addresses of some bytes.
pub(crate) fn addresses(bytes: Span<'_>) -> Range<u64> {
    bytes.address()..bytes.address() + bytes.size()
}

impl Audit {
    /// The record of a new queue.
    pub fn new(checker: &Arc<Checker>) -> Result<Self> {
        let recorder = Recorder::new(Arc::clone(checker));
        let recorder = recorder.map_err(|error| invalid!("no memory for checked mode: {error}"))?;
        Ok(Self {
            checker: Arc::clone(checker),
            recorder,
            batch: Batch { queue: checker.timeline.add_queue(), number: 0 },
            submission: 0,
            labels: Vec::new(),
            pass: None,
            passes: 0,
            pending: None,
            footprints: Vec::new(),
            watches: Vec::new(),
        })
    }

    /// Starts a batch, as [`Hazards::begin_batch`](tuff_check::Hazards::begin_batch) does. A signal
    /// from outside the device may have come after anything.
    pub fn begin_batch(
        &mut self,
        device: &Device,
        submission: u64,
        host: &Clock,
        waits: impl Iterator<Item = (Option<Clock>, vk::PipelineStageFlags2)>,
    ) {
        let timeline = &self.checker.timeline;
        let waits = waits.map(|(it, stages)| (it.unwrap_or_else(|| timeline.started()), stages));
        let waits = Vec::from_iter(waits);
        (self.batch.number, self.submission) = (self.batch.number + 1, submission);
        self.checker.timeline.start(self.batch);
        self.checker.hazards.lock().begin_batch(self.batch, host, waits);
        self.recorder.trim();
        self.find_watches(device);
    }

    /// What a signal at the end of the current batch comes after.
    pub fn clock(&self) -> Clock {
        self.checker.hazards.lock().clock(self.batch.queue)
    }

    /// What the bindings of the queue's shaders must name.
    pub(super) fn recorder(&self) -> u64 {
        self.recorder.address()
    }

    /// The accesses of one kind that the pending commands make to an object.
    pub(super) fn footprint(&mut self, scope: Scope, object: &str) -> &mut Footprint {
        const SEARCHED: usize = 64;
        let recent =
            self.footprints.iter().rev().take(SEARCHED).position(|it| it.is_like(scope, object));
        if recent.is_none() {
            self.footprints.push(Footprint::new(scope, object.into()));
        }
        let index = self.footprints.len() - 1 - recent.unwrap_or(0);
        &mut self.footprints[index]
    }

    fn add_barriers(&self, edges: Vec<Edge>) {
        self.checker.hazards.lock().add_barriers(self.batch.queue, edges);
    }

    /// A command of the current batch, under the labels that are open.
    fn user(&self, command: impl Display) -> User {
        let description = match self.labels.is_empty() {
            true => command.to_string(),
            false => format!("{command} in \"{}\"", self.labels.join(" > ")),
        };
        let timeline = Arc::clone(&self.checker.timeline);
        User { timeline, batch: self.batch, description: description.into() }
    }

    fn judge(&self, user: User, footprints: Vec<Footprint>) {
        if !footprints.is_empty() {
            let pass = self.pass.is_some().then_some(self.passes);
            let actor = Actor { user, submission: self.submission, pass };
            self.checker.hazards.lock().add_command(&self.checker, actor, footprints);
        }
    }

    /// Takes in a command that has run.
    fn add(&mut self, command: &Command) {
        match command {
            Command::BeginLabel(name) => self.labels.push(name.to_string()),
            Command::EndLabel => drop(self.labels.pop()),
            Command::PipelineBarrier(dependency) => {
                self.add_dependencies(std::slice::from_ref(dependency))
            }
            Command::WaitEvents { dependencies, .. } => self.add_event_waits(dependencies),
            Command::BeginRenderPass(instance) => self.begin_pass(instance),
            Command::NextSubpass => self.next_subpass(),
            Command::EndRenderPass => self.end_pass(),
            Command::Transfer(transfer) => {
                self.footprints.extend(transfers::footprints(transfer).unwrap_or_default())
            }
            Command::Ray(command) => self.add_ray_command(command),
            _ => self.add_buffers(command),
        }
    }
}

impl Execution<'_> {
    /// Executes a command, and judges it unless more draws may join it.
    pub(super) fn execute_audited(&mut self, command: &Command) -> Result {
        let Some(audit) = &self.audit else { return self.execute(command) };
        if command.only_binds() {
            audit.note_bound(command);
            return self.execute(command);
        }
        match self.device.settings.inspects() {
            true => self.execute_inspected(command),
            false => self.execute_noted(command),
        }
    }

    fn execute_noted(&mut self, command: &Command) -> Result {
        let kind = discriminant(command);
        let pending = self.audit.as_ref().and_then(|audit| audit.pending.as_ref());
        if pending.is_some_and(|pending| pending.kind != kind) {
            self.judge_pending()?;
        }
        if let Some(audit) = &mut self.audit {
            if audit.pending.is_none() {
                audit.pending = Some(Pending { kind, user: audit.user(command.name()) });
            }
            audit.note_resources(command);
        }
        let result = self.execute(command);
        self.audit.iter_mut().filter(|_| result.is_ok()).for_each(|audit| audit.add(command));
        if !command.is_draw() {
            self.judge_pending()?;
        }
        result
    }

    /// Completes the pending commands, and judges all that they have touched.
    pub(crate) fn judge_pending(&mut self) -> Result {
        let result = self.judge_so_far();
        self.audit.iter_mut().for_each(|audit| audit.pending = None);
        result
    }

    /// The same, in the middle of a command that goes on.
    pub(super) fn judge_so_far(&mut self) -> Result {
        if self.audit.as_ref().is_none_or(|audit| audit.pending.is_none()) {
            return Ok(());
        }
        let result = self.finish_drawing();
        if let Some(audit) = &mut self.audit
            && let Some(Pending { user, .. }) = &audit.pending
        {
            audit.recorder.end_inspected(&audit.footprints);
            // SAFETY: the queue's dispatches and launches end before they return, and its draws have.
            let mut recorded = unsafe { audit.recorder.finish(&self.device.workers) };
            recorded.subjects.iter().for_each(|subject| subject.note_use(user));
            recorded.footprints.append(&mut audit.footprints);
            audit.judge(user.clone(), recorded.footprints);
        }
        result
    }
}
