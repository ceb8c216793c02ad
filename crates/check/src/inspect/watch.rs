//! The writes to a watched texel or word.
//!
//! A shader calls out before it writes, so the new value is read when the next thing happens.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use tuff_host::{Report, ReportKind};
use tuff_spirv::AccessKind;

use super::Inspection;
use crate::finding::Culprit;
use crate::judge::Lane;
use crate::{Checker, Footprint, Spot};

/// A texel of an image, or a word of a buffer.
pub trait Watched: Send + Sync {
    /// The kind and the debug name of its resource.
    fn resource(&self) -> String;

    /// Where in that it is.
    fn place(&self) -> String;

    /// Its host addresses, in all planes and samples.
    fn bytes(&self) -> Vec<Range<u64>>;

    /// What it holds, if it has memory.
    fn value(&self) -> Option<String>;
}

/// Something that is watched, with the value that was last reported of it.
pub struct Watch {
    subject: Box<dyn Watched>,
    known: Mutex<Option<String>>,
}

impl Watch {
    /// Its first value is reported at the next submission.
    pub fn new(subject: impl Watched + 'static) -> Arc<Self> {
        Arc::new(Self { subject: Box::new(subject), known: Mutex::default() })
    }

    /// Reports its value after the `cause` that a report's message names. Unless that `is_news`
    /// by itself, the value must have changed.
    pub(super) fn tell(&self, checker: &Checker, cause: Report, is_news: bool) {
        let Some(new) = self.subject.value() else { return };
        let (resource, place) = (self.subject.resource(), self.subject.place());
        let change = match self.known.lock().replace(new.clone()) {
            None => format!("starts as {new}"),
            Some(old) if old != new => format!("goes from {old} to {new} {}", cause.message),
            Some(_) if is_news => format!("stays {new} {}", cause.message),
            Some(_) => return,
        };
        let report = Report { message: format!("{place} of {resource} {change}"), ..cause };
        checker.submit(report, self.subject.bytes().first().map(|it| Spot::Texel(it.start)));
    }
}

/// A report of what changed a value, or might have.
pub(super) fn cause(message: String) -> Report {
    Report::new(ReportKind::Print, "watch", message)
}

/// A watch during one batch.
pub(super) struct Followed {
    watch: Arc<Watch>,
    bytes: Vec<Range<u64>>,
    /// The write that a shader is about to make or has just made, and how many more lanes join it.
    pending: Option<(Report, u32)>,
}

impl Followed {
    pub fn new(watch: Arc<Watch>) -> Self {
        Self { bytes: watch.subject.bytes(), watch, pending: None }
    }

    fn overlaps(&self, other: &Range<u64>) -> bool {
        self.bytes.iter().any(|bytes| bytes.start < other.end && other.start < bytes.end)
    }
}

impl Inspection {
    /// Whether some host addresses are watched.
    pub fn watches(&self, bytes: &Range<u64>) -> bool {
        self.followed.iter().any(|followed| followed.overlaps(bytes))
    }

    /// Reports the pending writes of shaders, and then what else the command has written.
    pub(super) fn settle_writes(&mut self, checker: &Checker, footprints: &[Footprint]) {
        for Followed { watch, bytes, pending } in &mut self.followed {
            if let Some((mut write, others)) = pending.take() {
                write.invocation.extend((others > 0).then(|| format!(" and {others} more")));
                watch.tell(checker, write, true);
            }
            let is_written = footprints.iter().any(|it| bytes.iter().any(|at| it.writes(at)));
            watch.tell(checker, cause(format!("in {}", self.command)), is_written);
        }
    }
}

impl Lane<'_> {
    /// Notes an access that is about to be made. `place` says where it is in the view or binding.
    pub(crate) fn watch(&self, bytes: Range<u64>, kind: AccessKind, place: impl Fn() -> String) {
        if !kind.writes() || !self.checker.watches {
            return;
        }
        let inspection = &mut *self.recorder.inspection.lock();
        if inspection.watches(&bytes) && !self.has_written.replace(true) {
            inspection.settle_writes(self.checker, &[]);
        }
        for followed in inspection.followed.iter_mut().filter(|it| it.overlaps(&bytes)) {
            if let Some((_, others)) = &mut followed.pending {
                *others += 1;
                continue;
            }
            let write = if kind == AccessKind::Store { "a store" } else { "an atomic" };
            let message = format!("after {write} at {} in {}", place(), inspection.command);
            let report = self.site.place(cause(message), Culprit::invocation(self.invocation()));
            let object = self.object().name(self.checker);
            followed.pending = Some((Report { object, ..report }, 0));
        }
    }
}
