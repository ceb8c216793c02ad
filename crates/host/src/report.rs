//! What checked mode finds, and where that goes: stderr, a JSON-lines file, and listeners.

use std::collections::BTreeSet;
use std::fmt::{self, Write as _};
use std::fs::File;
use std::io::Write as _;
use std::path::Path;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use crate::{Journal, JournalEntry, Picture, Settings, SourceLine, Suppressions, log};

/// How many of a process's reports get a picture.
const MAX_PICTURES: usize = 50;

/// The word that stands for undefined contents in checked mode. As a float it is a NaN.
pub const POISON: u32 = 0xffba_dbad;

/// The name of every rule.
pub(crate) const RULES: &[&str] = &[
    "array-index",
    "damaged-structure",
    "data-race",
    "descriptor-index",
    "destroyed-resource",
    "divergent-barrier",
    "generated-command",
    "image-layout",
    "invalid-primitive",
    "invalid-ray",
    "mesh-count",
    "mesh-index",
    "missing-binding",
    "out-of-bounds",
    "printf",
    "read-after-write",
    "recursion-depth",
    "scratch-size",
    "serialized-structure",
    "shader-record",
    "structure-size",
    "structure-type",
    "structure-update",
    "trace",
    "unbound-memory",
    "unbuilt-structure",
    "undefined-contents",
    "uninitialized-memory",
    "uninitialized-shared",
    "unwritten-descriptor",
    "vertex-index",
    "view-format",
    "view-type",
    "watch",
    "wild-address",
    "write-after-read",
    "write-after-write",
];

/// Whether a report is of a mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportKind {
    /// The application broke a rule.
    Error,
    /// A shader called `debugPrintfEXT`, or something that is watched or traced has happened.
    Print,
}

/// One finding. The parts that do not apply are empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// Whether it is of a mistake.
    pub kind: ReportKind,
    /// The short name of the rule.
    pub rule: &'static str,
    /// What happened, with the numbers.
    pub message: String,
    /// The object concerned, by its debug name.
    pub object: String,
    /// The place in the shader's source.
    pub source: String,
    /// The invocation.
    pub invocation: String,
    /// The line that `source` names, if it names one.
    pub line: Option<Arc<SourceLine>>,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = [&self.object, &self.source, &self.invocation].map(String::as_str);
        let places = Vec::from_iter(places.into_iter().filter(|place| !place.is_empty()));
        write!(f, "{}: {}", self.rule, self.message)?;
        if places.is_empty() { Ok(()) } else { write!(f, " ({})", places.join(", ")) }
    }
}

impl Report {
    /// A report that names no object and no place.
    pub fn new(kind: ReportKind, rule: &'static str, message: String) -> Self {
        let (object, source, invocation, line) = Default::default();
        Self { kind, rule, message, object, source, invocation, line }
    }

    fn json_line(&self) -> String {
        format!("{{{}}}\n", self.json_members())
    }

    /// The same object with the source's text and a picture, for the journal.
    fn detailed(&self, picture: Option<Picture>) -> String {
        let text = |text: &str| format!("\"{}\"", JsonText(text));
        let excerpt = self.line.iter().flat_map(|line| &line.excerpt);
        let excerpt =
            Vec::from_iter(excerpt.map(|(number, line)| format!("[{number},{}]", text(line))));
        let picture = picture.map_or("null".into(), |it| format!("{{{}}}", it.json_members(text)));
        format!(
            "{{{},\"excerpt\":[{}],\"picture\":{picture}}}",
            self.json_members(),
            excerpt.join(",")
        )
    }

    fn json_members(&self) -> String {
        let members = [
            ("kind", if self.kind == ReportKind::Error { "error" } else { "print" }),
            ("rule", self.rule),
            ("message", &self.message),
            ("object", &self.object),
            ("source", &self.source),
            ("invocation", &self.invocation),
        ];
        let members = members.map(|(name, text)| format!("\"{name}\":\"{}\"", JsonText(text)));
        members.join(",")
    }
}

/// An object's name without creation numbers, lest each frame's new buffer make a new report.
fn without_numbers(object: &str) -> String {
    let parts = object.split("(unnamed) #");
    parts.map(|part| part.trim_start_matches(|it: char| it.is_ascii_digit())).collect()
}

/// Displays a text as the inside of a JSON string.
struct JsonText<'a>(&'a str);

impl fmt::Display for JsonText<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '"' | '\\' => write!(f, "\\{character}"),
            _ if character.is_control() => write!(f, "\\u{:04x}", u32::from(character)),
            _ => f.write_char(character),
        })
    }
}

/// Something of the application's that wants to hear of reports.
pub trait Listener: Send + Sync {
    /// Takes a report, on one of the application's own threads.
    fn hear(&self, report: &Report);
}

#[derive(Debug, Default)]
struct State {
    /// The rule, object and source of each error so far.
    seen: BTreeSet<(&'static str, String, String)>,
    listeners: Vec<Weak<dyn Listener>>,
    undelivered: Vec<Report>,
    pictures: usize,
}

/// Collects the reports of an instance.
#[derive(Debug)]
pub struct Reports {
    file: Option<File>,
    /// `tuff run` counts errors here, since it may be unable to read the file.
    journal: Journal,
    suppressions: Suppressions,
    /// Whether errors are wanted, and not just what is watched or traced.
    checks: bool,
    has_page: bool,
    state: Mutex<State>,
}

impl Reports {
    /// Reports that are also appended to the file that the settings name.
    pub fn new(settings: &Settings) -> Self {
        let open = |path: &Path| {
            let file = File::options().create(true).append(true).open(path);
            file.inspect_err(|error| log!("cannot write reports to {}: {error}", path.display()))
                .ok()
        };
        let file = settings.report.as_deref().and_then(open);
        let (suppressions, complaints) =
            settings.suppressions.as_deref().map(Suppressions::read).unwrap_or_default();
        complaints.iter().for_each(|complaint| log!("{complaint}"));
        let (journal, checks) = (Journal::open(settings), settings.check.is_some());
        let has_page = settings.html.is_some() && journal.is_open();
        Self { file, journal, suppressions, checks, has_page, state: Mutex::default() }
    }

    /// Reports a finding, unless it is suppressed, or an error that repeats one of the same rule,
    /// object and source.
    pub fn submit(&self, report: Report) {
        self.submit_with(report, || None);
    }

    /// The same for a report that may be about an image. `picture` is asked only for a page.
    pub fn submit_with(&self, report: Report, picture: impl FnOnce() -> Option<Picture>) {
        debug_assert!(RULES.contains(&report.rule), "{} is not listed", report.rule);
        let mut state = self.state.lock();
        let identity = || (report.rule, without_numbers(&report.object), report.source.clone());
        let is_error = report.kind == ReportKind::Error;
        let is_repeat = is_error && !state.seen.insert(identity());
        if is_repeat || is_error && !self.checks || self.suppressions.cover(&report) {
            return;
        }
        if is_error {
            self.journal.note(JournalEntry::Reported);
        }
        if self.has_page {
            let picture = (state.pictures < MAX_PICTURES).then(picture).flatten();
            state.pictures += usize::from(picture.is_some());
            self.journal.note(JournalEntry::Detailed(&report.detailed(picture)));
        }
        log!("{report}");
        if let Some(Err(error)) =
            self.file.as_ref().map(|mut file| file.write_all(report.json_line().as_bytes()))
        {
            log!("cannot write the report to its file: {error}");
        }
        state.listeners.retain(|listener| listener.strong_count() > 0);
        if !state.listeners.is_empty() {
            state.undelivered.push(report);
        }
    }

    /// Adds a listener, for as long as it exists.
    pub fn listen(&self, listener: &Arc<impl Listener + 'static>) {
        self.state.lock().listeners.push(Arc::downgrade(listener) as Weak<_>);
    }

    /// Hands new reports to the listeners. Only the application's own threads may call it.
    pub fn deliver(&self) {
        let mut state = self.state.lock();
        let reports = std::mem::take(&mut state.undelivered);
        let listeners: Vec<_> = state.listeners.iter().filter_map(Weak::upgrade).collect();
        drop(state);
        for report in &reports {
            listeners.iter().for_each(|listener| listener.hear(report));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use parking_lot::Mutex;

    use super::{Listener, Report, ReportKind, Reports, Settings};

    fn report(kind: ReportKind, message: &str) -> Report {
        Report { object: "\"a\"".into(), ..Report::new(kind, "printf", message.into()) }
    }

    impl Listener for Mutex<Vec<String>> {
        fn hear(&self, report: &Report) {
            self.lock().push(report.message.clone());
        }
    }

    #[test]
    fn repeated_errors_are_folded_and_prints_are_not() {
        let settings = Settings { check: Some(crate::Checking::Plain), ..Settings::default() };
        let (reports, heard) = (Reports::new(&settings), Arc::new(Mutex::new(Vec::new())));
        reports.listen(&heard);
        for (kind, message) in [ReportKind::Error, ReportKind::Print].repeat(2).into_iter().zip(1..)
        {
            reports.submit(report(kind, &format!("{message}")));
        }
        reports.deliver();
        assert_eq!(*heard.lock(), ["1", "2", "4"]);
    }

    #[test]
    fn a_json_line_escapes_quotes_and_control_characters() {
        let line = report(ReportKind::Error, "é\\\n").json_line();
        let start = r#"{"kind":"error","rule":"printf","message":"é\\\u000a","object":"\"a\"","#;
        assert!(line.starts_with(start) && line.ends_with("}\n"), "{line}");
    }
}
