//! The logical device: its shared resources, its waits, and its loss.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering, fence};
use std::time::{Duration, Instant};

use ash::vk;
use tuff_check::{Checker, Clock};
use tuff_descriptor::SamplerTable;
use tuff_engine::Engine;
use tuff_host::{Journal, Reports, Settings};
use tuff_os::spin_until;
use tuff_runtime::Runtime;
use tuff_transfer::Transfers;
use tuff_workers::Workers;

use crate::address::AddressBook;
use crate::capability::{Feature, FeatureSet};
use crate::catalog::Catalog;
use crate::descriptor::checker;
use crate::exec::IdleRenderers;
use crate::memory::Heap;
use crate::sync::{Monitor, SyncFiles};
use crate::watch::{Activity, Awaited, Standstill, WATCHDOG_PERIOD, Watchdog};
use crate::{Error, Instance, Interface, Point, Result};

/// How often a sleeping thread looks for signals of other devices and processes, which cannot wake it.
const OUTSIDE_PERIOD: Duration = Duration::from_micros(250);

/// From this timeout on, in nanoseconds, the application means to wait for ever.
const ENDLESS: u64 = i64::MAX as u64;

/// A logical device.
pub struct Device {
    /// The user's settings.
    pub settings: Settings,
    /// The version and the extensions, the instance's included, that the application uses.
    pub interface: Interface,
    /// The threads that share the work of a command.
    pub workers: Arc<Workers>,
    /// What compiles and runs routines.
    pub engine: Arc<Engine>,
    /// What the routines of shaders share.
    pub runtime: Arc<Runtime>,
    /// Where the findings of checked mode go, if it is on.
    pub reports: Option<Arc<Reports>>,
    /// The source of device memory.
    pub heap: Arc<Heap>,
    /// The compiled blits and resolves.
    pub transfers: Arc<Transfers>,
    /// What `tuff run` is told.
    pub journal: Journal,
    /// The samplers that have been written to descriptor heaps.
    pub heap_samplers: SamplerTable,
    pub(crate) address_book: AddressBook,
    pub(crate) catalog: Option<Arc<Catalog>>,
    /// How many buffers and images have been created.
    pub(crate) buffer_count: AtomicU64,
    pub(crate) image_count: AtomicU64,
    pub(crate) idle_renderers: IdleRenderers,
    pub(crate) activity: Activity,
    pub(crate) watchdog: Watchdog,
    pub(crate) sync_files: SyncFiles,
    features: FeatureSet,
    monitor: Monitor,
    has_outside_signals: AtomicBool,
    submissions: AtomicU64,
}

impl Device {
    /// A device with the named `extensions` and the `features` enabled.
    pub fn new(instance: &Instance, extensions: &[String], features: FeatureSet) -> Result<Self> {
        let mut interface = instance.interface.clone();
        interface.enable(&instance.device_extensions(), extensions)?;
        let is_missing =
            |&&feature: &&Feature| features.contains(feature) && !feature.is_supported();
        if let Some(missing) = Feature::ALL.iter().find(is_missing) {
            let code = vk::Result::ERROR_FEATURE_NOT_PRESENT;
            return Err(Error::new(code, format_args!("the feature {missing:?} is not offered")));
        }
        let settings = instance.settings.clone();
        let engine = Arc::new(Engine::new(&settings));

        let catalog = settings.instruments().then(Arc::default);
        let checker = instance.reports.clone().zip(catalog.clone());
        let checker =
            checker.map(|(reports, catalog)| self::checker(reports, catalog, &settings, &features));
        Ok(Self {
            interface,
            runtime: Arc::new(Runtime::new(Arc::clone(&engine), checker)),
            heap_samplers: SamplerTable::default(),
            address_book: AddressBook::default(),
            catalog,
            buffer_count: AtomicU64::new(0),
            image_count: AtomicU64::new(0),
            transfers: Arc::new(Transfers::new(Arc::clone(&engine))),
            idle_renderers: IdleRenderers::default(),
            workers: Arc::new(Workers::on_cores(settings.threads, settings.cores)),
            reports: instance.reports.clone(),
            heap: Arc::clone(&instance.heap),
            journal: Journal::for_device(&settings),
            activity: Activity::default(),
            watchdog: Watchdog::new(settings.timeout),
            sync_files: SyncFiles::default(),
            features,
            monitor: Monitor::default(),
            has_outside_signals: AtomicBool::new(false),
            submissions: AtomicU64::new(0),
            engine,
            settings,
        })
    }

    /// Ends what outlasts the queues. Call it when the application destroys the device.
    pub fn close(&self) {
        self.sync_files.close();
        if self.submissions.load(Ordering::Relaxed) > 0 {
            self.warn_of_missed_targets();
        }
    }

    /// Whether the application enabled `feature`.
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }

    /// The flag that loops in shaders poll. It is nonzero once the device is lost.
    pub fn cancel_flag(&self) -> &AtomicU32 {
        self.runtime.cancel_flag()
    }

    /// Whether the device is lost.
    pub fn is_lost(&self) -> bool {
        self.cancel_flag().load(Ordering::Acquire) != 0
    }

    /// Fails if the device is lost.
    pub fn check(&self) -> Result {
        if self.is_lost() { Err(vk::Result::ERROR_DEVICE_LOST.into()) } else { Ok(()) }
    }

    /// As [`check`](Self::check), for calls that the application may repeat in place of a wait.
    pub fn poll(&self) -> Result {
        self.host_wait(0, || false).map(drop)
    }

    /// As [`wait`](Self::wait), on one of the application's threads, which then hears of reports.
    pub fn host_wait(&self, timeout: u64, is_ready: impl Fn() -> bool) -> Result<bool> {
        let _endless = (timeout >= ENDLESS).then(|| self.watchdog.note_endless_wait());
        let result = self.wait(timeout, is_ready);
        self.reports.iter().for_each(|reports| reports.deliver());
        result
    }

    /// In checked mode, notes that the application has seen those of some points that are reached.
    pub fn note_reached(&self, points: impl IntoIterator<Item = Point>) {
        let Some(Checker { timeline, .. }) = self.runtime.checker().map(|it| &**it) else { return };
        for point in points.into_iter().filter(Point::is_reached) {
            timeline.tell_host(&point.clock().unwrap_or_else(|| timeline.started()));
        }
    }

    /// In checked mode, notes that the application has seen a result that tells of no batch in
    /// particular, so that it may know of any.
    pub fn note_progress_seen(&self) {
        self.runtime.checker().inspect(|it| it.timeline.tell_host(&it.timeline.started()));
    }

    /// In checked mode, the number of a new submission and what the application knows to be complete.
    pub(crate) fn note_submission(&self) -> Option<(u64, Clock)> {
        let host = self.runtime.checker()?.timeline.host();
        Some((self.submissions.fetch_add(1, Ordering::Relaxed), host))
    }

    /// Waits for `is_ready` with no timeout of the application's. If that stays hopeless for
    /// `TUFF_TIMEOUT`, the device is lost.
    pub(crate) fn wait_for(&self, awaited: Awaited, is_ready: impl Fn() -> bool) -> Result {
        let Some(timeout) = self.settings.timeout else {
            return self.wait(u64::MAX, is_ready).map(drop);
        };
        let period = timeout.min(WATCHDOG_PERIOD).as_nanos() as u64;
        let mut standstill = Standstill::default();
        while !self.wait(period, &is_ready)? {
            if standstill.measure(&self.activity, &self.watchdog, awaited) > timeout {
                let seconds = timeout.as_secs_f64();
                self.lose(format_args!("{awaited} for more than TUFF_TIMEOUT={seconds} seconds"));
            }
        }
        Ok(())
    }

    /// Waits until the commands that run now have ended, or that `is_needless`. It does not wait
    /// for a queue that is blocked, since the calling thread may be the one to unblock it.
    pub(crate) fn wait_for_running_commands(&self, is_needless: impl Fn() -> bool) {
        // Pairs with `Progress::resume`: we see the queue busy, or it sees the caller's changes.
        fence(Ordering::SeqCst);
        let have_paused = self.activity.pause_test();
        // On a lost device, this fails only once all commands have stopped.
        let _ = self.wait(u64::MAX, || is_needless() || have_paused());
    }

    /// Stops all work and ends all waits. Only the first cause is reported.
    pub fn lose(&self, cause: impl Display) {
        self.runtime.loss.lose(cause);
        self.cancel();
    }

    /// Loses the device without a word.
    pub(crate) fn cancel(&self) {
        self.runtime.loss.cancel();
        // All batches count as complete, so anything may be destroyed.
        self.runtime.checker().inspect(|checker| checker.timeline.open());
        self.notify();
    }

    /// Notes that a fence or a semaphore may be signaled from outside the device.
    pub(crate) fn expect_outside_signals(&self) {
        self.has_outside_signals.store(true, Ordering::Relaxed);
        self.runtime.checker().inspect(|checker| checker.timeline.open());
    }

    /// Makes all who [`wait`](Self::wait) look at their conditions again.
    pub fn notify(&self) {
        self.monitor.notify();
    }

    /// Waits for `is_ready` for `timeout` nanoseconds at most, and tells whether it came true.
    ///
    /// It fails if the device is lost, but not before all commands have stopped, since the
    /// application will go on to free what they use.
    pub fn wait(&self, timeout: u64, is_ready: impl Fn() -> bool) -> Result<bool> {
        let is_over = || if self.is_lost() { self.activity.is_quiet() } else { is_ready() };
        let mut is_done = if timeout == 0 { is_over() } else { spin_until(is_over) };
        let mut start = None;
        while !is_done {
            if self.watchdog.finds_overdue_command() {
                self.cancel();
            }
            let now = Instant::now();
            let deadline = start.get_or_insert(now).checked_add(Duration::from_nanos(timeout));
            if deadline.is_some_and(|deadline| deadline <= now) {
                return Ok(false);
            }
            let must_poll = self.has_outside_signals.load(Ordering::Relaxed);
            let wake = now + if must_poll { OUTSIDE_PERIOD } else { WATCHDOG_PERIOD };
            is_done =
                self.monitor.sleep(Some(deadline.map_or(wake, |time| time.min(wake))), is_over);
        }
        self.check().map(|()| true)
    }
}
