//! Checked mode for shaders: it reports what Tuff would otherwise make harmless in silence.
//!
//! The shader runs as ever, but before each access it calls out with the operands (`watcher`).
//! Plain Rust then judges them lane by lane (`memory`, `image`, `races`), or prints them (`printf`).
//! What a whole command has touched is judged against earlier commands (`hazards`).

mod event;
mod hazards;
mod image;
mod memory;
mod printf;
mod races;
mod watcher;

use std::fmt;
use std::sync::{Arc, Weak};

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tuff_host::{Interner, Report, ReportKind, Reports};

use self::event::{Site, Variable};
use self::hazards::ShaderFootprints;
pub use self::hazards::{Actor, Edge, Footprint, Hazards, Scope};
use self::races::Session;
pub use self::watcher::Watcher;
use tuff_descriptor::{Bindings, Descriptor};

/// A resource, as reports describe it.
pub trait Subject: Send + Sync {
    /// What keeps its descriptors live.
    fn handle(&self) -> &GenerationalHandle;

    /// Its kind and its debug name.
    fn name(&self) -> String;

    /// Whether it is sparse and must be bound completely, but is not.
    fn lacks_memory(&self) -> bool {
        false
    }

    /// Whether the memory that it is bound to has been freed.
    fn has_freed_memory(&self) -> bool {
        false
    }

    /// The type of an image view.
    fn view_type(&self) -> Option<vk::ImageViewType> {
        None
    }

    /// The layout of some part of an image view that is not in the `expected` one.
    fn other_layout(&self, _expected: vk::ImageLayout) -> Option<vk::ImageLayout> {
        None
    }
}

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

/// A broken rule, before it is placed in a shader and an invocation.
struct Finding {
    rule: &'static str,
    message: String,
}

/// The outcome of judging one lane.
type Verdict = Result<(), Finding>;

/// Fails with a finding, whose message has the arguments of `format!`, unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $rule:literal, $($argument:tt)*) => {
        if !$condition {
            return Err(Finding { rule: $rule, message: format!($($argument)*) });
        }
    };
}
use ensure;
use tuff_memory::handle::{GenerationalHandle, is_live};

/// The checks of one device.
pub struct Checker {
    reports: Arc<Reports>,
    robustness: Robustness,
    /// By their handles.
    subjects: Mutex<FxHashMap<u64, Weak<dyn Subject>>>,
    sites: Interner<Site>,
    /// The running dispatches, by the address of their bindings.
    sessions: Mutex<FxHashMap<u64, Session>>,
    /// What the shaders of each running command have touched, by the same key.
    footprints: Mutex<FxHashMap<u64, ShaderFootprints>>,
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("robustness", &self.robustness).finish_non_exhaustive()
    }
}

impl Checker {
    /// Findings and printed lines go to `reports`.
    pub fn new(reports: Arc<Reports>, robustness: Robustness) -> Self {
        let (subjects, sites, sessions, footprints) = Default::default();
        Self { reports, robustness, subjects, sites, sessions, footprints }
    }

    /// Runs a command, and gives what its shaders touch. `bindings` is the address of theirs.
    pub fn follow<T>(&self, bindings: u64, run: impl FnOnce() -> T) -> (T, Vec<Footprint>) {
        self.footprints.lock().insert(bindings, ShaderFootprints::default());
        let result = run();
        let footprints = self.footprints.lock().remove(&bindings).unwrap_or_default();
        (result, footprints.into_values().collect())
    }

    /// Lets reports describe a resource.
    pub fn register(&self, subject: &Arc<dyn Subject>) {
        let mut subjects = self.subjects.lock();
        if subjects.len() == subjects.capacity() {
            subjects.retain(|_, subject| subject.strong_count() > 0);
        }
        subjects.insert(subject.handle().bits(), Arc::downgrade(subject));
    }

    /// Looks for races in a dispatch, until the result is dropped. Its workgroups must run one
    /// after another. `is_zeroed` tells whether their shared memory starts out initialized.
    pub fn watch(
        &self,
        bindings: &Bindings,
        workgroup_size: [u32; 3],
        is_zeroed: bool,
    ) -> Watch<'_> {
        self.sessions.lock().insert(bindings.address(), Session::new(workgroup_size, is_zeroed));
        Watch { checker: self, key: bindings.address() }
    }

    /// The features that make an access valid.
    pub fn robustness(&self) -> Robustness {
        self.robustness
    }

    /// Reports a mistake that a command makes with an object.
    pub fn report_use(&self, rule: &'static str, message: String, object: String) {
        let (kind, (source, invocation)) = (ReportKind::Error, Default::default());
        self.reports.submit(Report { kind, rule, message, object, source, invocation });
    }

    /// Reports a mistake in the arguments of a command.
    pub fn report_command(&self, rule: &'static str, message: String) {
        self.report_use(rule, message, String::new());
    }

    /// Reports a mistake that shows only in what a whole workgroup has put out.
    pub fn report_workgroup(&self, rule: &'static str, message: String, [x, y, z]: [u32; 3]) {
        let (kind, invocation) = (ReportKind::Error, format!("workgroup ({x}, {y}, {z})"));
        let (object, source) = Default::default();
        self.reports.submit(Report { kind, rule, message, object, source, invocation });
    }

    fn subject(&self, handle: u64) -> Option<Arc<dyn Subject>> {
        self.subjects.lock().get(&handle)?.upgrade()
    }

    fn report(
        &self,
        kind: ReportKind,
        finding: Finding,
        object: String,
        source: &str,
        id: [u32; 3],
    ) {
        let (Finding { rule, message }, [x, y, z]) = (finding, id);
        let (source, invocation) = (source.to_owned(), format!("invocation ({x}, {y}, {z})"));
        self.reports.submit(Report { kind, rule, message, object, source, invocation });
    }

    /// Whether a shader may use an element. A valid null descriptor gives `None`.
    fn usable(
        &self,
        bindings: &Bindings,
        variable: &Variable,
        element: u32,
    ) -> Result<Option<Descriptor>, Finding> {
        let count = variable.place.count;
        ensure!(count > 0, "missing-binding", "the pipeline layout has no such binding");
        ensure!(
            element < count,
            "descriptor-index",
            "index {element}, but the binding has {count} descriptors"
        );
        let descriptor = variable.place.descriptor(bindings, element);
        if descriptor.handle == 0 && self.robustness.null_descriptors {
            return Ok(None);
        }
        ensure!(
            descriptor.handle != 0,
            "unwritten-descriptor",
            "the descriptor is null or unwritten, or its set is not bound"
        );
        ensure!(
            is_live(descriptor.handle),
            "destroyed-resource",
            "the descriptor's resource was destroyed"
        );
        let subject = self.subject(descriptor.handle);
        ensure!(
            !subject.as_ref().is_some_and(|subject| subject.has_freed_memory()),
            "destroyed-resource",
            "the memory of the descriptor's resource was freed"
        );
        ensure!(
            !subject.is_some_and(|subject| subject.lacks_memory()),
            "unbound-memory",
            "the resource has unbound blocks, but was created without SPARSE_RESIDENCY"
        );
        Ok(Some(descriptor))
    }
}

/// A dispatch whose races are being looked for.
pub struct Watch<'a> {
    checker: &'a Checker,
    key: u64,
}

impl Watch<'_> {
    /// Call it after each workgroup.
    pub fn end_workgroup(&self) {
        let divergence =
            self.checker.sessions.lock().get_mut(&self.key).and_then(Session::end_workgroup);
        if let Some((finding, first)) = divergence {
            let object = String::new();
            self.checker.report(
                ReportKind::Error,
                finding,
                object,
                &first.source,
                first.invocation,
            );
        }
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.checker.sessions.lock().remove(&self.key);
    }
}
