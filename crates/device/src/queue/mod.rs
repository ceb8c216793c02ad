//! Queues. Each has a thread, started by its first submission, that runs batches in order.

mod batch;
mod present;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::JoinHandle;

use ash::vk;
use parking_lot::Mutex;
use tuff_check::Clock;
use tuff_os::{spawn_thread, spin_until};

pub use batch::Batch;
pub use present::Present;

use crate::exec::Audit;
use crate::sync::Monitor;
use crate::{Device, Error, Object, Result};

/// The queue families. All queues work alike; the narrower ones suit programs that look for them.
pub const QUEUE_FAMILIES: [vk::QueueFamilyProperties; 3] = {
    use vk::QueueFlags as Flags;
    let transfer = Flags::TRANSFER.as_raw() | Flags::SPARSE_BINDING.as_raw();
    let compute = transfer | Flags::COMPUTE.as_raw();
    [family(compute | Flags::GRAPHICS.as_raw()), family(compute), family(transfer)]
};

const fn family(flags: u32) -> vk::QueueFamilyProperties {
    vk::QueueFamilyProperties {
        queue_flags: vk::QueueFlags::from_raw(flags),
        queue_count: 2,
        timestamp_valid_bits: u64::BITS,
        min_image_transfer_granularity: vk::Extent3D { width: 1, height: 1, depth: 1 },
    }
}

/// In checked mode, the result of [`Device::note_submission`].
type Submission = Option<(u64, Clock)>;

/// A queue.
pub struct Queue {
    /// Its device.
    pub device: Arc<Device>,
    pending: Mutex<VecDeque<(Batch, Submission)>>,
    /// In checked mode, what its latest complete batch came after.
    clock: Mutex<Clock>,
    submitted: AtomicU64,
    completed: AtomicU64,
    is_closed: AtomicBool,
    arrivals: Monitor,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Object for Queue {
    fn destroy(&self) {
        // Work that is still pending may never end, and its resources may be gone already.
        drop(self.pending.lock());
        if !self.is_idle() {
            self.device.lose("it was destroyed while its queues still had work");
        }
        self.is_closed.store(true, Ordering::Release);
        self.arrivals.notify();
        if let Some(thread) = self.thread.lock().take() {
            // Batches catch their own panics, so there is no result to report.
            let _ = thread.join();
        }
    }
}

impl Queue {
    /// An idle queue of `device`.
    pub fn new(device: Arc<Device>) -> Self {
        Self {
            device,
            pending: Mutex::default(),
            clock: Mutex::default(),
            submitted: AtomicU64::new(0),
            completed: AtomicU64::new(0),
            is_closed: AtomicBool::new(false),
            arrivals: Monitor::default(),
            thread: Mutex::default(),
        }
    }

    /// Appends a batch, and returns at once.
    pub fn submit(self: &Arc<Self>, batch: Batch) -> Result {
        // On a lost device, this fails only once its commands have stopped.
        self.device.wait(u64::MAX, || true)?;
        self.start_thread()?;
        self.pending.lock().push_back((batch, self.device.note_submission()));
        self.submitted.fetch_add(1, Ordering::Release);
        self.arrivals.notify();
        Ok(())
    }

    /// Waits until all that has been submitted is complete.
    pub fn wait_idle(&self) -> Result {
        let submitted = self.submitted.load(Ordering::Acquire);
        self.device.host_wait(u64::MAX, || self.completed.load(Ordering::Acquire) >= submitted)?;
        self.device.runtime.checker().inspect(|it| it.timeline.tell_host(&self.clock.lock()));
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.completed.load(Ordering::Acquire) >= self.submitted.load(Ordering::Acquire)
    }

    fn start_thread(self: &Arc<Self>) -> Result {
        let mut thread = self.thread.lock();
        if thread.is_none() {
            let queue = Arc::clone(self);
            let started = spawn_thread("tuff-queue".to_owned(), move || queue.serve());
            *thread = Some(started.map_err(Error::no_thread)?);
        }
        Ok(())
    }

    fn serve(&self) {
        let progress = self.device.activity.add_queue();
        self.device.watchdog.watch(&progress);
        let has_news = || !self.is_idle() || self.is_closed.load(Ordering::Acquire);
        let audit = self.device.runtime.checker().map(Audit::new).transpose();
        let mut audit = audit.map_err(|error| self.device.lose(error)).ok().flatten();
        while spin_until(has_news) || self.arrivals.sleep(None, has_news) {
            let Some((mut batch, submission)) = self.pending.lock().pop_front() else { return };
            batch.run(&self.device, &progress, audit.as_mut().zip(submission));
            let clock = audit.as_ref().map(Audit::clock);
            clock.iter().for_each(|clock| self.clock.lock().clone_from(clock));
            // Whoever sees the signals may record anew, and can then reuse the commands' memory.
            batch.commands.clear();
            // Under the lock, so that `destroy` finds the queue idle once its signals are seen.
            let _signaling = self.pending.lock();
            batch.signal(&self.device, clock);
            self.completed.fetch_add(1, Ordering::Release);
            self.device.notify();
        }
    }
}
