//! The lines that a traced invocation runs, each with the values that it loads and stores.

use std::sync::atomic::Ordering;

use tuff_host::{Report, ReportKind, TraceTarget};
use tuff_spirv::ShaderStage;

use super::Inspection;
use crate::Checker;
use crate::finding::Culprit;
use crate::judge::Lane;
use crate::site::Site;

/// The most lines that are printed of one command.
const MAX_LINES: usize = 10_000;
/// After this many values, a loop on one line goes on in another report.
const MAX_VALUES: usize = 16;

/// Whether a stage is the one that a target names.
pub(crate) fn is_traced_stage(target: &TraceTarget, stage: ShaderStage) -> bool {
    let name = match stage {
        ShaderStage::Vertex => "vertex",
        ShaderStage::TessellationControl => "control",
        ShaderStage::TessellationEvaluation => "evaluation",
        ShaderStage::Geometry => "geometry",
        ShaderStage::Task => "task",
        ShaderStage::Mesh => "mesh",
        ShaderStage::Fragment => "fragment",
        _ => return target.stage.is_none(),
    };
    name == target.stage.unwrap_or("fragment")
}

/// One run of a line.
pub(super) struct Line {
    site: &'static Site,
    values: Vec<String>,
}

fn print(message: String) -> Report {
    Report::new(ReportKind::Print, "trace", message)
}

impl Inspection {
    pub(super) fn end_line(&mut self, checker: &Checker) {
        let Some(Line { site, values }) = self.line.take() else { return };
        let text = site.line.as_ref().and_then(|line| line.text());
        let message = match (text, values.join(", ")) {
            (None, values) if values.is_empty() => "runs".into(),
            (None, values) => values,
            (Some(text), values) if values.is_empty() => text.into(),
            (Some(text), values) => format!("{text}  // {values}"),
        };
        self.lines += 1;
        checker.submit(site.place(print(message), Culprit::Unknown), None);
        if self.lines == MAX_LINES {
            checker
                .submit(print(format!("the lines after the first {MAX_LINES} are left out")), None);
        }
    }
}

impl Lane<'_> {
    /// Notes that the traced invocation starts.
    pub(crate) fn trace_start(&self) {
        let mut inspection = self.recorder.inspection.lock();
        inspection.end_line(self.checker);
        self.checker.has_traced.store(true, Ordering::Relaxed);
        if inspection.lines < MAX_LINES {
            let invocation = Culprit::invocation(self.invocation()).name().unwrap_or_default();
            let message = format!("{invocation} starts in {}", inspection.command);
            self.checker.submit(print(message), None);
        }
    }

    /// Notes that it comes to a line, perhaps with a value.
    pub(crate) fn trace(&self, value: Option<String>) {
        let inspection = &mut *self.recorder.inspection.lock();
        let goes_on =
            |it: &Line| it.site.source == self.site.source && it.values.len() < MAX_VALUES;
        if !inspection.line.as_ref().is_some_and(goes_on) {
            inspection.end_line(self.checker);
        }
        if inspection.lines < MAX_LINES {
            let line = inspection.line.get_or_insert(Line { site: self.site, values: Vec::new() });
            let news = value.filter(|value| value.contains(":=") || !line.values.contains(value));
            line.values.extend(news);
        }
    }
}
