//! Checked mode: it reports what Tuff would otherwise make harmless in silence.
//!
//! | Part | Module |
//! |---|---|
//! | The code beside each access of a shader, which marks shadow memory and looks for trouble | `emit` |
//! | What that code calls if it finds any, to put it into words | `judge` |
//! | The shadow memory, and the sweep after a command that finds its races and its footprints | `shadow` |
//! | Happens-before, for the shaders that synchronize through atomics | `exact` |
//! | Footprints against those of earlier commands, and the barriers between them | `hazards` |
//! | The writes to a watched texel, and the lines of a traced invocation | `inspect` |

mod emit;
mod exact;
mod finding;
mod hazards;
mod inspect;
mod judge;
mod shadow;
mod site;
mod subject;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tuff_descriptor::Bindings;
use tuff_host::{Interner, Report, ReportKind, Reports, Settings, TraceTarget};
use tuff_memory::Allocation;
use tuff_spirv::Reflection;

pub use self::emit::{ImageAccess, Reach, Watcher, workgroup_bytes};
pub use self::exact::Serial;
use self::exact::Session;
pub use self::hazards::{
    Actor, Batch, Clock, Edge, Footprint, Hazards, Scope, Timeline, Usage, User,
};
pub use self::inspect::{Drawn, Fate, Fragments, Watch, Watched};
pub use self::shadow::{Recorded, Recorder};
pub use self::site::ImageUse;
use self::site::Site;
pub use self::subject::{Painter, Spot, Subject};

/// The enabled features that make an access valid.
#[derive(Clone, Copy, Debug)]
pub struct Robustness {
    /// `robustBufferAccess`.
    pub buffers: bool,
    /// `robustImageAccess` or `robustImageAccess2`.
    pub images: bool,
    /// `nullDescriptor`.
    pub null_descriptors: bool,
}

/// The checks of one device.
pub struct Checker {
    /// Which batches have run, and which of them the host knows to be complete.
    pub timeline: Arc<Timeline>,
    /// What the commands of all queues have touched.
    pub hazards: Mutex<Hazards>,
    reports: Arc<Reports>,
    painter: Arc<dyn Painter>,
    robustness: Robustness,
    /// Whether any texel or word is to be watched.
    watches: bool,
    trace: Option<TraceTarget>,
    has_traced: AtomicBool,
    /// By their handles.
    subjects: Mutex<FxHashMap<u64, Weak<dyn Subject>>>,
    /// All device memory, by its first address.
    memory: Mutex<BTreeMap<u64, Weak<Allocation>>>,
    sites: Interner<Site>,
    /// The running dispatches that are followed exactly, by the address of their bindings.
    sessions: Mutex<FxHashMap<u64, Session>>,
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("robustness", &self.robustness).finish_non_exhaustive()
    }
}

impl Checker {
    /// Findings and printed lines go to `reports`.
    pub fn new(
        reports: Arc<Reports>,
        painter: Arc<dyn Painter>,
        settings: &Settings,
        robustness: Robustness,
    ) -> Self {
        Self {
            timeline: Arc::new(Timeline::new(Arc::clone(&reports))),
            hazards: Mutex::default(),
            reports,
            painter,
            robustness,
            watches: settings.watch.is_some(),
            trace: settings.trace.clone(),
            has_traced: AtomicBool::new(false),
            subjects: Mutex::default(),
            memory: Mutex::default(),
            sites: Interner::default(),
            sessions: Mutex::default(),
        }
    }

    /// Submits a report, which may be about a spot in an image.
    pub fn submit(&self, report: Report, spot: Option<Spot>) {
        self.reports.submit_with(report, || self.painter.paint(spot?));
    }

    /// Whether the traced invocation has run.
    pub fn has_traced(&self) -> bool {
        self.has_traced.load(Ordering::Relaxed)
    }

    /// Lets reports describe a resource.
    pub fn register(&self, subject: &Arc<dyn Subject>) {
        let mut subjects = self.subjects.lock();
        if subjects.len() == subjects.capacity() {
            subjects.retain(|_, subject| subject.strong_count() > 0);
        }
        subjects.insert(subject.handle().bits(), Arc::downgrade(subject));
    }

    /// Gives shadow memory to an allocation, once a shader touches it.
    pub fn register_memory(&self, allocation: &Arc<Allocation>) {
        let (mut memory, bytes) = (self.memory.lock(), allocation.span());
        // What starts inside it is gone, unless the application has imported one range twice.
        let inside = bytes.address()..bytes.address() + bytes.size();
        memory.extract_if(inside, |_, other| other.strong_count() == 0).for_each(drop);
        memory.insert(bytes.address(), Arc::downgrade(allocation));
    }

    /// What follows a dispatch, if its workgroups must run one after another.
    pub fn serialize(&self, bindings: &Bindings, shader: &Reflection) -> Option<Serial<'_>> {
        Serial::is_needed(shader).then(|| Serial::new(self, bindings, shader))
    }

    /// The features that make an access valid.
    pub fn robustness(&self) -> Robustness {
        self.robustness
    }

    /// Reports a mistake that a command makes with an object.
    pub fn report_use(&self, rule: &'static str, message: String, object: String) {
        self.reports.submit(Report { object, ..Report::new(ReportKind::Error, rule, message) });
    }

    /// Reports a mistake in the arguments of a command.
    pub fn report_command(&self, rule: &'static str, message: String) {
        self.report_use(rule, message, String::new());
    }

    /// Reports a mistake that shows only in what a whole workgroup has put out.
    pub fn report_workgroup(&self, rule: &'static str, message: String, [x, y, z]: [u32; 3]) {
        let invocation = format!("workgroup ({x}, {y}, {z})");
        self.reports.submit(Report { invocation, ..Report::new(ReportKind::Error, rule, message) });
    }

    fn subject(&self, handle: u64) -> Option<Arc<dyn Subject>> {
        self.subjects.lock().get(&handle)?.upgrade()
    }

    /// The device memory that a host address lies in.
    fn memory_at(&self, address: u64) -> Option<Arc<Allocation>> {
        let (start, allocation) = {
            let memory = self.memory.lock();
            let (&start, allocation) = memory.range(..=address).next_back()?;
            (start, allocation.upgrade()?)
        };
        (address - start < allocation.span().size()).then_some(allocation)
    }
}
