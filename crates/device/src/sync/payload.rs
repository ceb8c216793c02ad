//! The payload of a fence or a semaphore: its state, which other devices and processes may share.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use parking_lot::Mutex;
use tuff_check::Clock;
use tuff_memory::Allocation;
use tuff_os::{BorrowedDescriptor, Descriptor, is_readable, lend};

use crate::memory::export;
use crate::{Device, Error, Result, invalid};

/// Whether a new payload can be exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// Only its device sees it.
    Private,
    /// It lives in shared memory.
    Exportable,
}

/// A kind of file descriptor that stands for a payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncHandleType {
    /// A reference to a payload of Tuff's.
    Opaque,
    /// A Linux sync file: one signal, pending or past. No descriptor at all means a past one.
    SyncFile,
}

/// How long an imported payload stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permanence {
    /// Until a wait on the semaphore, or a reset of the fence.
    Temporary,
    /// For good.
    Permanent,
}

/// A payload to import. The descriptor stays the caller's.
#[derive(Clone, Copy, Debug)]
pub struct Import<'a> {
    /// What the descriptor is.
    pub handle_type: SyncHandleType,
    /// The descriptor, unless it is -1.
    pub descriptor: Option<BorrowedDescriptor<'a>>,
    /// How long the payload stays.
    pub permanence: Permanence,
}

#[derive(Debug, Default)]
#[repr(C)]
pub(super) struct Counters {
    pub value: AtomicU64,
    /// The number of signals submitted so far, if the payload is a binary semaphore's.
    pub submitted: AtomicU64,
}

/// In checked mode, the value of each recent signal and what it came after.
#[derive(Debug, Default)]
pub(super) struct Signals(Mutex<VecDeque<(u64, Clock)>>);

impl Signals {
    /// How many are kept. A wait for an older one counts as a wait for the oldest of these.
    const KEPT: usize = 64;

    fn add(&self, value: u64, clock: Clock) {
        let mut signals = self.0.lock();
        // A fence is signaled with the same value again and again.
        signals.retain(|&(earlier, _)| earlier < value);
        signals.push_back((value, clock));
        if signals.len() > Self::KEPT {
            signals.pop_front();
        }
    }
}

#[derive(Debug)]
pub(super) enum Payload {
    Private(Counters, Signals),
    Shared(Allocation),
    /// Its value goes from 0 to 1 when the file becomes readable.
    SyncFile(Counters, Descriptor),
}

impl Payload {
    fn import(Import { handle_type, descriptor, .. }: Import<'_>) -> std::io::Result<Self> {
        let one_signal = |value: u64| Counters { value: value.into(), submitted: 1.into() };
        match (handle_type, descriptor.map(|it| it.try_clone_to_owned()).transpose()?) {
            (SyncHandleType::Opaque, None) => Err(std::io::ErrorKind::InvalidInput.into()),
            (SyncHandleType::Opaque, Some(file)) => {
                Allocation::import(file.into(), size_of::<Counters>() as u64).map(Self::Shared)
            }
            (SyncHandleType::SyncFile, None) => {
                Ok(Self::Private(one_signal(1), Signals::default()))
            }
            (SyncHandleType::SyncFile, Some(file)) => Ok(Self::SyncFile(one_signal(0), file)),
        }
    }

    pub fn counters(&self) -> &Counters {
        match self {
            Self::Private(counters, _) | Self::SyncFile(counters, _) => counters,
            // SAFETY: the pages are aligned and large enough, and any bits make atomics.
            Self::Shared(memory) => unsafe { &*memory.span().as_ptr().cast() },
        }
    }

    pub fn value(&self) -> u64 {
        if let Self::SyncFile(counters, file) = self
            && is_readable(lend(file), 0)
        {
            counters.value.fetch_max(1, Ordering::Release);
        }
        self.counters().value.load(Ordering::Acquire)
    }
}

/// A value that a payload will reach.
#[derive(Clone, Debug)]
pub struct Point {
    pub(super) payload: Arc<Payload>,
    pub(super) value: u64,
}

impl Point {
    /// Whether the payload is at this point, or past it.
    pub fn is_reached(&self) -> bool {
        self.payload.value() >= self.value
    }

    /// In checked mode, what the signal that reached it came after, if the device has seen that.
    pub(crate) fn clock(&self) -> Option<Clock> {
        let Payload::Private(_, signals) = &*self.payload else { return None };
        let signals = signals.0.lock();
        let first =
            signals.iter().find(|(value, _)| *value >= self.value).map(|(_, it)| it.clone());
        if self.value == 0 { Some(Clock::default()) } else { first }
    }

    /// Brings the payload to this point from the host, and wakes those who wait for it.
    pub fn signal(&self, device: &Device) {
        self.signal_after(device, device.runtime.checker().map(|checker| checker.timeline.host()));
    }

    /// The same from anywhere. In checked mode, `clock` says what the signal comes after.
    pub(crate) fn signal_after(&self, device: &Device, clock: Option<Clock>) {
        if let (Payload::Private(_, signals), Some(clock)) = (&*self.payload, clock) {
            signals.add(self.value, clock);
        }
        self.payload.counters().value.fetch_max(self.value, Ordering::Release);
        device.sync_files.update();
        device.notify();
    }
}

/// The payloads of one fence or semaphore.
#[derive(Debug)]
pub(super) struct Payloads {
    pub permanent: Arc<Payload>,
    pub temporary: Option<Arc<Payload>>,
}

impl Payloads {
    pub fn new(device: &Device, sharing: Sharing, value: u64) -> Result<Self> {
        let payload = match sharing {
            Sharing::Private => Payload::Private(Counters::default(), Signals::default()),
            Sharing::Exportable => {
                device.expect_outside_signals();
                let memory = Allocation::exportable(size_of::<Counters>() as u64);
                Payload::Shared(memory.map_err(|_| vk::Result::ERROR_OUT_OF_HOST_MEMORY)?)
            }
        };
        payload.counters().value.store(value, Ordering::Relaxed);
        Ok(Self { permanent: Arc::new(payload), temporary: None })
    }

    pub fn current(&self) -> &Arc<Payload> {
        self.temporary.as_ref().unwrap_or(&self.permanent)
    }

    pub fn import(&mut self, device: &Device, import: Import<'_>) -> Result {
        let payload = Arc::new(Payload::import(import).map_err(Error::bad_import)?);
        if !matches!(*payload, Payload::Private(..)) {
            device.expect_outside_signals();
        }
        match import.permanence {
            Permanence::Temporary => self.temporary = Some(payload),
            Permanence::Permanent => *self = Self { permanent: payload, temporary: None },
        }
        Ok(())
    }

    /// A new opaque descriptor for the current payload.
    pub fn export(&self) -> Result<Descriptor> {
        match &**self.current() {
            Payload::Shared(memory) => export(memory),
            _ => Err(invalid!("the fence or semaphore was not created for export")),
        }
    }
}
