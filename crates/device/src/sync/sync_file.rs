//! Exported sync file descriptors.
//!
//! Only a kernel driver can make a true sync file. An `eventfd` polls like one, and can be passed
//! to another process and imported there.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Instant;

use ash::vk;
use parking_lot::Mutex;
use tuff_os::{Descriptor, event_file, spawn_thread};

use super::Monitor;
use super::payload::{Counters, Payload, Payloads};
use crate::watch::WATCHDOG_PERIOD;
use crate::{Device, Error, Point, Result};

/// Our end of an exported descriptor, which becomes ready when this is dropped.
struct Pending {
    point: Point,
    file: File,
}

impl Drop for Pending {
    fn drop(&mut self) {
        // A read takes 1 from the count, so the largest count keeps the descriptor ready for good.
        // The write fails only if the application has made it ready already.
        let _ = self.file.write_all(&(u64::MAX - 1).to_ne_bytes());
    }
}

/// The descriptors of a device that are not ready yet.
#[derive(Default)]
pub struct SyncFiles {
    pending: Mutex<Vec<Pending>>,
    sentry: Mutex<Option<JoinHandle<()>>>,
    is_closed: AtomicBool,
    closing: Monitor,
}

impl SyncFiles {
    /// A new descriptor that becomes ready when `point` is reached.
    fn export(device: &Arc<Device>, point: Point) -> Result<Descriptor> {
        Self::start_sentry(device)?;
        let exported = event_file().map_err(|_| vk::Result::ERROR_TOO_MANY_OBJECTS)?;
        let file = exported.try_clone().map_err(|_| vk::Result::ERROR_TOO_MANY_OBJECTS)?.into();
        device.sync_files.pending.lock().push(Pending { point, file });
        // The signal may have come meanwhile.
        device.sync_files.update();
        Ok(exported)
    }

    /// Makes those ready whose points are reached.
    pub(super) fn update(&self) {
        self.pending.lock().retain(|pending| !pending.point.is_reached());
    }

    /// Makes all ready, and ends the sentry. Call it when the device is destroyed.
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Release);
        self.closing.notify();
        if let Some(sentry) = self.sentry.lock().take() {
            // It has no result.
            let _ = sentry.join();
        }
        self.pending.lock().clear();
    }

    /// An application that polls a descriptor makes no call in which the watchdog could find an
    /// endless command, so a thread waits for the device in its place.
    fn start_sentry(device: &Arc<Device>) -> Result {
        let mut sentry = device.sync_files.sentry.lock();
        if sentry.is_none() {
            let device = Arc::clone(device);
            let watch = move || device.sync_files.watch(&device);
            *sentry =
                Some(spawn_thread("tuff-sentry".to_owned(), watch).map_err(Error::no_thread)?);
        }
        Ok(())
    }

    fn watch(&self, device: &Device) {
        let is_closed = || self.is_closed.load(Ordering::Acquire);
        while !self.closing.sleep(Some(Instant::now() + WATCHDOG_PERIOD), is_closed) {
            // Another device or process may have signaled a shared payload.
            self.update();
            let is_awaited = !self.pending.lock().is_empty();
            if is_awaited && device.wait(0, || false).is_err() {
                self.pending.lock().clear();
            }
        }
    }
}

impl Payloads {
    /// A new sync file descriptor for the moment at which the current payload reaches `value`, or
    /// none if that is past. The signal moves to the descriptor, and the payload stays unsignaled.
    pub fn export_signal(
        &mut self,
        device: &Arc<Device>,
        value: u64,
    ) -> Result<Option<Descriptor>> {
        device.runtime.checker().inspect(|checker| checker.timeline.open());
        let point = Point { payload: Arc::clone(self.current()), value };
        let descriptor = match &**self.current() {
            _ if point.is_reached() => None,
            Payload::SyncFile(_, file) => {
                Some(file.try_clone().map_err(|_| vk::Result::ERROR_TOO_MANY_OBJECTS)?)
            }
            _ => Some(SyncFiles::export(device, point)?),
        };
        // The queue keeps the old payload, so the pending signal and later ones cannot mix.
        if self.temporary.take().is_none() && !matches!(*self.permanent, Payload::Shared(_)) {
            self.permanent = Arc::new(Payload::Private(Counters::default(), Default::default()));
        }
        Ok(descriptor)
    }
}
