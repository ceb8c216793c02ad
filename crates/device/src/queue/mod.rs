//! Queues. Each has a thread, started by its first submission, that runs batches in order.

mod batch;
mod present;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::JoinHandle;

use ash::vk;
use parking_lot::Mutex;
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

/// A queue.
pub struct Queue {
    /// Its device.
    pub device: Arc<Device>,
    /// Each with the device's [`host_looks`](Device::host_looks) when it was submitted.
    pending: Mutex<VecDeque<(Batch, u64)>>,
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
        self.pending.lock().push_back((batch, self.device.host_looks()));
        self.submitted.fetch_add(1, Ordering::Release);
        self.arrivals.notify();
        Ok(())
    }

    /// Waits until all that has been submitted is complete.
    pub fn wait_idle(&self) -> Result {
        let submitted = self.submitted.load(Ordering::Acquire);
        self.device.host_wait(u64::MAX, || self.completed.load(Ordering::Acquire) >= submitted)?;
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
        let mut audit = self.device.runtime.checker().map(|_| Audit::default());
        let mut last_looks = 0;
        while spin_until(has_news) || self.arrivals.sleep(None, has_news) {
            let Some((mut batch, looks)) = self.pending.lock().pop_front() else { return };
            // A wait of the host's, or for a semaphore, may have been for any earlier batch.
            let has_waited =
                std::mem::replace(&mut last_looks, looks) != looks || !batch.waits.is_empty();
            audit.iter_mut().filter(|_| has_waited).for_each(Audit::settle);
            batch.run(&self.device, &progress, audit.as_mut());
            // Whoever sees the signals may record anew, and can then reuse the commands' memory.
            batch.commands.clear();
            // Under the lock, so that `destroy` finds the queue idle once its signals are seen.
            let _signaling = self.pending.lock();
            batch.signal(&self.device);
            self.completed.fetch_add(1, Ordering::Release);
            self.device.notify();
        }
    }
}
