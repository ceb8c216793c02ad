//! A batch: waits, command buffers and signals.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ash::vk::PipelineStageFlags2 as Stage;
use smallvec::SmallVec;
use tuff_check::Clock;
use tuff_host::{BatchTasks, Journal, JournalEntry, describe_panic};
use tuff_workers::Record;

use crate::command::Commands;
use crate::exec::{Audit, Execution};
use crate::watch::Progress;
use crate::{Device, Point, Result};

/// What a queue runs as a unit, in the order of these members.
#[derive(Default)]
pub struct Batch {
    /// The semaphores to wait for.
    pub waits: SmallVec<[Point; 2]>,
    /// The stages that each holds back. Those that are not listed hold back all.
    pub wait_stages: SmallVec<[Stage; 2]>,
    /// The contents of command buffers.
    pub commands: SmallVec<[Commands; 2]>,
    /// The semaphores to signal.
    pub signals: SmallVec<[Point; 2]>,
    /// The fence to signal.
    pub fence: Option<Point>,
}

impl Batch {
    /// Waits, and runs the commands. If they fail or panic, the device is lost.
    pub(super) fn run(
        &self,
        device: &Arc<Device>,
        progress: &Progress,
        audit: Option<(&mut Audit, (u64, Clock))>,
    ) {
        let is_ready = || self.waits.iter().all(Point::is_reached);
        if progress.blocked(|| device.wait(u64::MAX, is_ready)).is_err() {
            return;
        }
        let audit = audit.map(|(audit, (submission, host))| {
            let stages =
                self.wait_stages.iter().copied().chain(std::iter::repeat(Stage::ALL_COMMANDS));
            audit.begin_batch(
                device,
                submission,
                &host,
                self.waits.iter().map(Point::clock).zip(stages),
            );
            audit
        });
        progress.resume();
        let execute = || catch_unwind(AssertUnwindSafe(|| self.execute(device, progress, audit)));
        let is_recorded = device.settings.tasks && !self.commands.is_empty();
        match if is_recorded { record_tasks(&device.journal, execute) } else { execute() } {
            Ok(Ok(())) => {}
            Ok(Err(error)) => device.lose(error),
            Err(panic) => device.lose(describe_panic(&*panic)),
        }
        progress.pause();
    }

    fn execute(
        &self,
        device: &Arc<Device>,
        progress: &Progress,
        audit: Option<&mut Audit>,
    ) -> Result {
        if self.commands.is_empty() {
            return Ok(());
        }

        let mut execution = Execution::new(device, progress, audit);
        let result = self.commands.iter().try_for_each(|commands| execution.run(commands));
        let result =
            result.and(execution.judge_pending()).and_then(|()| execution.finish_drawing());
        execution.end_lap();
        if progress.is_overdue() {
            let seconds = device.settings.timeout.unwrap_or_default().as_secs_f64();
            let culprit = execution.describe_pipeline();
            let cause = format!("{culprit} ran for more than TUFF_TIMEOUT={seconds} seconds");
            device.runtime.loss.explain(cause);
        }
        result
    }

    pub(super) fn signal(&self, device: &Device, clock: Option<Clock>) {
        let points = self.signals.iter().chain(&self.fence);
        points.for_each(|point| point.signal_after(device, clock.clone()));
    }
}

/// Runs a batch, and writes its tasks to the journal.
fn record_tasks<T>(journal: &Journal, batch: impl FnOnce() -> T) -> T {
    let start = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    let (result, record) = Record::of(batch);
    let record = &record.to_string();
    journal.note(JournalEntry::Ran(BatchTasks { process: std::process::id(), start, record }));
    result
}
