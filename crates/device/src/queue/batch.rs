//! A batch: waits, command buffers and signals.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use smallvec::SmallVec;
use tuff_host::{log, panic_message};

use super::Progress;
use crate::{Commands, Device, Execution, Fence, Point, Result};

/// What a queue runs as a unit, in the order of these members.
#[derive(Default)]
pub struct Batch {
    /// The semaphores to wait for.
    pub waits: SmallVec<[Point; 2]>,
    /// The contents of command buffers.
    pub commands: SmallVec<[Commands; 2]>,
    /// The semaphores to signal.
    pub signals: SmallVec<[Point; 2]>,
    /// The fence to signal.
    pub fence: Option<Arc<Fence>>,
}

impl Batch {
    /// Waits, and runs the commands. If they fail or panic, the device is lost.
    pub(super) fn run(&self, device: &Arc<Device>, progress: &Progress) {
        if device.wait(u64::MAX, || self.waits.iter().all(Point::is_reached)).is_err() {
            return;
        }
        progress.resume();
        match catch_unwind(AssertUnwindSafe(|| self.execute(device, progress))) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => device.lose(error),
            Err(panic) => device.lose(format_args!("internal error: {}", panic_message(&*panic))),
        }
        progress.pause();
    }

    fn execute(&self, device: &Arc<Device>, progress: &Progress) -> Result {
        if self.commands.is_empty() {
            return Ok(());
        }
        let mut execution = Execution::new(device, progress);
        let result = self.commands.iter().try_for_each(|commands| execution.run(commands));
        let result = result.and_then(|()| execution.finish_drawing());
        execution.end_lap();
        if progress.is_overdue() {
            let seconds = device.settings.timeout.unwrap_or_default().as_secs_f64();
            let culprit = execution.describe_pipeline();
            log!("the device is lost: {culprit} ran for more than TUFF_TIMEOUT={seconds} seconds");
        }
        result
    }

    pub(super) fn signal(&self, device: &Device) {
        self.signals.iter().for_each(|point| point.signal(device));
        if let Some(fence) = &self.fence {
            fence.signal(device);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use ash::vk;

    use crate::{Batch, Commands, Device, Instance, Object, Queue};

    #[test]
    fn a_panic_in_a_command_loses_the_device_and_ends_waits() {
        let instance = Instance::new(vk::API_VERSION_1_3, &[]).unwrap();
        let device = Device::new(&instance, &[], Default::default()).unwrap();
        let queue = Arc::new(Queue::new(Arc::new(device)));
        let mut batch = Batch::default();
        batch.commands.push(Commands::single(|_| panic!("on purpose")));
        queue.submit(batch).unwrap();
        let lost = Err(vk::Result::ERROR_DEVICE_LOST.into());
        assert_eq!(queue.device.wait(u64::MAX, || false).map(drop), lost);
        assert_eq!(queue.submit(Batch::default()), lost);
        queue.destroy();
    }
}
