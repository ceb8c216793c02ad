//! Broken rules, and the choice of the one invocation that a report names.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use tuff_host::{Report, ReportKind};

use crate::site::{Object, Site};
use crate::{Checker, Spot};

/// A broken rule, before it is placed in a shader and an invocation. A mistake may be made a
/// million times, so only the one that is reported gets its message written.
pub(crate) struct Finding {
    pub rule: &'static str,
    pub message: Box<dyn FnOnce() -> String + Send>,
    pub spot: Option<Spot>,
}

impl Finding {
    /// The same, about a spot in an image unless it is about one already.
    pub fn at(self, spot: Option<Spot>) -> Self {
        Self { spot: self.spot.or(spot), ..self }
    }
}

/// The outcome of judging one lane.
pub(crate) type Verdict = Result<(), Finding>;

/// A finding whose message has the arguments of `format!`.
macro_rules! finding {
    ($rule:expr, $($argument:tt)*) => {
        $crate::finding::Finding {
            rule: $rule,
            message: Box::new(move || format!($($argument)*)),
            spot: None,
        }
    };
}

/// Fails with a [`finding`] unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($argument:tt)*) => {
        if !$condition {
            return Err($crate::finding::finding!($($argument)*));
        }
    };
}
pub(crate) use {ensure, finding};

/// Who made a mistake.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Culprit {
    /// By z, y and x, which is the order of a dispatch.
    Invocation([u32; 3]),
    Workgroup([u32; 3]),
    Unknown,
}

impl Culprit {
    pub fn invocation([x, y, z]: [u32; 3]) -> Self {
        Self::Invocation([z, y, x])
    }

    pub fn name(self) -> Option<String> {
        match self {
            Self::Invocation([z, y, x]) => Some(format!("invocation ({x}, {y}, {z})")),
            Self::Workgroup([z, y, x]) => Some(format!("workgroup ({x}, {y}, {z})")),
            Self::Unknown => None,
        }
    }
}

/// The findings of one command. Of each kind it keeps that of the first invocation, so that it does
/// not matter which thread came first.
#[derive(Default)]
pub(crate) struct Findings(FxHashMap<(usize, Object, &'static str), Placed>);

struct Placed {
    site: &'static Site,
    culprit: Culprit,
    finding: Finding,
}

impl Findings {
    pub fn add(&mut self, site: &'static Site, object: Object, culprit: Culprit, finding: Finding) {
        let kind = (site.address(), object, finding.rule);
        if self.0.get(&kind).is_none_or(|known| culprit < known.culprit) {
            self.0.insert(kind, Placed { site, culprit, finding });
        }
    }

    /// Reports them, in the order of the shader.
    pub fn submit(self, checker: &Checker) {
        let mut reports = BTreeMap::new();
        for ((_, object, rule), Placed { site, culprit, finding }) in self.0 {
            let report = Report::new(ReportKind::Error, rule, (finding.message)());
            let report = Report { object: object.name(checker), ..site.place(report, culprit) };
            let rank = (site.shader.stage as u8, site.order, culprit, rule, report.object.clone());
            reports.insert(rank, (report, finding.spot));
        }
        reports.into_values().for_each(|(report, spot)| checker.submit(report, spot));
    }
}
