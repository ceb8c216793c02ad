//! Hazards between the commands of one queue.
//!
//! Each byte remembers its last write and the reads since (`shadow`). When a command has touched
//! it anew (`footprint`), the barriers in between must order the two (`dependency`).

mod dependency;
mod footprint;
mod scope;
mod shadow;

use std::ops::Range;
use std::rc::Rc;

use ash::vk::AccessFlags2 as Type;
use tuff_host::{Report, ReportKind};

pub use self::dependency::Edge;
pub use self::footprint::Footprint;
pub(crate) use self::footprint::ShaderFootprints;
pub use self::scope::Scope;
use self::shadow::Shadow;
use crate::Checker;

/// How many barriers, and how many ranges of bytes, are remembered. Past either, all is forgotten.
const MAX_BARRIERS: usize = 1 << 14;
const MAX_RANGES: usize = 1 << 21;

/// A command, as reports name it.
pub struct Actor {
    /// The command, with its labels.
    pub description: String,
    /// The number of its render pass instance, if it is in one.
    pub pass: Option<u64>,
}

/// A footprint of a command that has run.
struct Use {
    actor: Rc<Actor>,
    footprint: Footprint,
    /// How many barrier commands came before it.
    time: usize,
}

impl Use {
    /// Whether the two need no barrier, or might not. Within a render pass instance there are
    /// rasterization order and interlocks, and an instance may resume another's attachments.
    fn is_exempt_with(&self, other: &Self) -> bool {
        let attachments = Type::COLOR_ATTACHMENT_READ
            | Type::COLOR_ATTACHMENT_WRITE
            | Type::DEPTH_STENCIL_ATTACHMENT_READ
            | Type::DEPTH_STENCIL_ATTACHMENT_WRITE;
        let both = [&self.footprint, &other.footprint];
        both.iter().all(|it| it.is_atomic)
            || both.iter().all(|it| it.scope.access.intersects(attachments))
            || self.actor.pass.is_some() && self.actor.pass == other.actor.pass
    }

    /// The report of its hazard with an earlier use.
    fn hazard_after(&self, earlier: &Self) -> Report {
        let [before, after] = [earlier, self].map(|it| it.footprint.scope);
        let execution = |scope| Scope { access: Type::NONE, ..scope };
        let (rule, does, did, [from, to]) = match (after.writes(), before.writes()) {
            (false, _) => ("read-after-write", "reads", "writes", [before, after]),
            (true, true) => ("write-after-write", "overwrites", "writes", [before, after]),
            (true, false) => {
                ("write-after-read", "overwrites", "reads", [before, after].map(execution))
            }
        };
        let (this, that) = (&self.actor.description, &earlier.actor.description);
        Report {
            kind: ReportKind::Error,
            rule,
            message: format!(
                "{this} {does} what {that} {did}, with no barrier from {from} to {to}"
            ),
            object: self.footprint.object.clone(),
            source: self.footprint.source.to_string(),
            invocation: String::new(),
        }
    }
}

#[derive(Clone, Default)]
struct History {
    write: Option<Rc<Use>>,
    /// The latest in each stage since then. What waits for that waits for the earlier ones too.
    reads: Vec<Rc<Use>>,
}

impl History {
    /// The uses that a new one must follow. A write that follows a read follows what that read.
    fn rivals(&self, later: &Use) -> &[Rc<Use>] {
        match later.footprint.scope.writes() && !self.reads.is_empty() {
            true => &self.reads,
            false => self.write.as_slice(),
        }
    }
}

/// What a queue's commands have done since the last point that is known to order everything.
#[derive(Default)]
pub struct Hazards {
    shadow: Shadow<History>,
    /// By command.
    barriers: Vec<Vec<Edge>>,
}

impl Hazards {
    /// Notes the barriers of one command.
    pub fn add_barriers(&mut self, edges: Vec<Edge>) {
        self.barriers.push(edges);
    }

    /// Reports the hazards of a command that has run, and remembers its accesses.
    pub fn add_command(&mut self, checker: &Checker, actor: Actor, footprints: Vec<Footprint>) {
        if self.barriers.len() > MAX_BARRIERS || self.shadow.len() > MAX_RANGES {
            *self = Self::default();
        }
        let (actor, time) = (Rc::new(actor), self.barriers.len());
        let mut uses = Vec::from_iter(footprints.into_iter().map(|mut footprint| {
            let ranges = footprint.take_ranges();
            (Rc::new(Use { actor: Rc::clone(&actor), footprint, time }), ranges)
        }));
        // Writes come last, to be what the bytes remember. The rest makes reports repeatable.
        uses.sort_by_cached_key(|(it, _)| {
            let Footprint { scope, source, object, .. } = &it.footprint;
            (scope.writes(), source.clone(), object.clone())
        });
        for (later, ranges) in &uses {
            if let Some(earlier) = ranges.iter().find_map(|bytes| self.unordered(later, bytes)) {
                checker.reports.submit(later.hazard_after(&earlier));
            }
        }
        for (later, ranges) in &uses {
            ranges.iter().for_each(|bytes| self.remember(later, bytes));
        }
    }

    /// An earlier use of some bytes that `later` must follow, but need not.
    fn unordered(&mut self, later: &Use, bytes: &Range<u64>) -> Option<Rc<Use>> {
        self.shadow.pieces(bytes).find_map(|(piece, history)| {
            let is_unordered = |earlier: &&Rc<Use>| {
                let sides = [earlier.footprint.side(), later.footprint.side()];
                let orders = |at| dependency::orders(&self.barriers[earlier.time..], sides, at);
                !(earlier.is_exempt_with(later) || orders(piece.start) && orders(piece.end - 1))
            };
            history.rivals(later).iter().find(is_unordered).cloned()
        })
    }

    fn remember(&mut self, latest: &Rc<Use>, bytes: &Range<u64>) {
        let scope = latest.footprint.scope;
        if scope.writes() {
            self.shadow.set(bytes, History { write: Some(Rc::clone(latest)), reads: Vec::new() });
            return;
        }
        for (_, history) in self.shadow.pieces(bytes) {
            history.reads.retain(|read| read.footprint.scope.stages != scope.stages);
            history.reads.push(Rc::clone(latest));
        }
    }
}
