//! Batches as vector clocks: what semaphores and fences tell queues and the host of each other.

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;
use tuff_host::{Report, ReportKind, Reports};

/// One batch of one queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Batch {
    /// The queue's number among those of its device.
    pub queue: usize,
    /// Counts the queue's batches, from 1.
    pub number: u64,
}

/// For each queue, how many of its batches are known to be complete.
#[derive(Clone, Debug, Default)]
pub struct Clock(Vec<u64>);

impl Clock {
    pub(super) fn covers(&self, batch: Batch) -> bool {
        self.0.get(batch.queue).is_some_and(|&count| count >= batch.number)
    }

    pub(super) fn add(&mut self, batch: Batch) {
        self.0.resize(self.0.len().max(batch.queue + 1), 0);
        self.0[batch.queue] = self.0[batch.queue].max(batch.number);
    }

    fn batches(&self) -> impl Iterator<Item = Batch> {
        let latest = self.0.iter().enumerate().map(|(queue, &number)| Batch { queue, number });
        latest.filter(|batch| batch.number > 0)
    }

    pub(super) fn join(&mut self, other: &Self) {
        other.batches().for_each(|batch| self.add(batch));
    }

    pub(super) fn includes(&self, other: &Self) -> bool {
        other.batches().all(|batch| self.covers(batch))
    }
}

#[derive(Default)]
struct Knowledge {
    queues: usize,
    started: Clock,
    host: Clock,
    /// Whether the application can learn of progress in ways that the device does not see.
    is_open: bool,
}

/// What has run on a device, and how much of that the application has waited for.
pub struct Timeline {
    reports: Arc<Reports>,
    knowledge: Mutex<Knowledge>,
}

impl Timeline {
    pub(crate) fn new(reports: Arc<Reports>) -> Self {
        Self { reports, knowledge: Mutex::default() }
    }

    /// The number for one more queue.
    pub fn add_queue(&self) -> usize {
        let mut knowledge = self.knowledge.lock();
        knowledge.queues += 1;
        knowledge.queues - 1
    }

    /// Notes that a batch starts to run.
    pub fn start(&self, batch: Batch) {
        self.knowledge.lock().started.add(batch);
    }

    /// All batches that have started. It stands in for a signal of unknown origin.
    pub fn started(&self) -> Clock {
        self.knowledge.lock().started.clone()
    }

    /// What the application knows to be complete.
    pub fn host(&self) -> Clock {
        let Knowledge { started, host, is_open, .. } = &*self.knowledge.lock();
        if *is_open { started } else { host }.clone()
    }

    /// Notes that the application has seen a signal.
    pub fn tell_host(&self, clock: &Clock) {
        self.knowledge.lock().host.join(clock);
    }

    /// From now on, takes the application to know of all that has run.
    pub fn open(&self) {
        self.knowledge.lock().is_open = true;
    }
}

/// A command that uses some objects.
#[derive(Clone)]
pub struct User {
    /// That of its device.
    pub timeline: Arc<Timeline>,
    /// The batch that it is in.
    pub batch: Batch,
    /// The command, with its labels.
    pub description: Arc<str>,
}

/// The latest command on each queue that has used an object. Outside checked mode it stays empty.
#[derive(Default)]
pub struct Usage(Mutex<Vec<User>>);

impl fmt::Debug for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Usage").finish_non_exhaustive()
    }
}

impl Usage {
    /// Notes a use.
    pub fn note(&self, user: &User) {
        let mut users = self.0.lock();
        match users.iter_mut().find(|known| known.batch.queue == user.batch.queue) {
            Some(known) => known.clone_from(user),
            None => users.push(user.clone()),
        }
    }

    /// Reports the object's destruction if the application has not waited for every use.
    pub fn end(&self, object: impl FnOnce() -> String) {
        let users = std::mem::take(&mut *self.0.lock());
        if let Some(user) = users.iter().find(|user| !user.timeline.host().covers(user.batch)) {
            let command = &user.description;
            let message = format!("it is destroyed with no wait for {command}, which uses it");
            let report = Report::new(ReportKind::Error, "destroyed-resource", message);
            user.timeline.reports.submit(Report { object: object(), ..report });
        }
    }
}
