//! Hazards between commands.
//!
//! Each byte remembers its last write and the reads since (`range_map`). When a command has touched
//! it anew (`footprint`), what its queue has done in between (`track`) must order the two: barriers
//! (`dependency`), or the semaphores and fences that tell of whole batches (`timeline`).

mod dependency;
mod footprint;
mod range_map;
mod scope;
mod timeline;
mod track;

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_host::{Report, ReportKind};

pub use self::dependency::Edge;
pub use self::footprint::Footprint;
pub(crate) use self::footprint::{append, within};
use self::range_map::RangeMap;
pub use self::scope::Scope;
pub use self::timeline::{Batch, Clock, Timeline, Usage, User};
use self::track::{Moment, Track};
use crate::{Checker, Spot};

/// How many ranges of bytes are remembered. Past that, all are forgotten.
const MAX_RANGES: usize = 1 << 21;
/// Sampling leaves many small gaps, so reads are filed under their outlines. This is the largest gap.
const READ_GAP: u64 = 1 << 16;
/// How many reads with gaps a byte remembers.
const MAX_READS: usize = 8;

const COUNTER_ACCESSES: [Type; 2] =
    [Type::TRANSFORM_FEEDBACK_COUNTER_READ_EXT, Type::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT];

/// A command, as hazards see it.
pub struct Actor {
    /// The command and its batch.
    pub user: User,
    /// Counts the submissions to all queues.
    pub submission: u64,
    /// The number of its render pass instance on its queue, if it is in one.
    pub pass: Option<u64>,
}

/// A footprint of a command that has run.
struct Use {
    actor: Arc<Actor>,
    footprint: Footprint,
    moment: Moment,
}

impl Use {
    fn queue(&self) -> usize {
        self.moment.batch.queue
    }

    /// Whether it and a later one need no barrier, or might not.
    fn is_exempt_with(&self, other: &Self) -> bool {
        let (both, is_one_queue) =
            ([&self.footprint, &other.footprint], self.queue() == other.queue());
        let is_one_pass =
            is_one_queue && self.actor.pass.is_some() && self.actor.pass == other.actor.pass;
        // A pass's accesses to its attachments are all noted at its start, so their order is unknown.
        is_one_pass && both.iter().any(|it| it.scope.is_of_attachment() || it.orders_itself)
            || is_one_queue && both.iter().all(|it| it.scope == Scope::TRANSITION)
            || both.iter().all(|it| it.is_atomic)
            // Transform feedback ends after it has begun.
            || is_one_pass && both.map(|it| it.scope.access) == COUNTER_ACCESSES
    }

    /// The report of its hazard with a use that ran earlier. Queues run side by side, so it is
    /// the order of submission that decides which one is to blame.
    fn hazard_with(&self, other: &Self) -> Report {
        let is_later = self.actor.submission >= other.actor.submission;
        let (later, earlier) = if is_later { (self, other) } else { (other, self) };
        let missing = match later.queue() == earlier.queue() {
            true => missing_barrier([earlier, later].map(|it| it.footprint.scope)),
            false => "no semaphore between their queues that holds it back".into(),
        };
        hazard(&later.actor.user.description, &later.footprint, earlier, &missing)
    }
}

fn missing_barrier([before, after]: [Scope; 2]) -> String {
    let needed =
        |scope: Scope| if before.writes() { scope } else { Scope { access: Type::NONE, ..scope } };
    format!("no barrier from {} to {}", needed(before), needed(after))
}

fn hazard(this: &str, footprint: &Footprint, earlier: &Use, missing: &str) -> Report {
    let (rule, does, did) = match (footprint.scope.writes(), earlier.footprint.scope.writes()) {
        (false, _) => ("read-after-write", "reads", "writes"),
        (true, true) => ("write-after-write", "overwrites", "writes"),
        (true, false) => ("write-after-read", "overwrites", "reads"),
    };
    let that = &earlier.actor.user.description;
    let message = format!("{this} {does} what {that} {did}, with {missing}");
    let (object, source) = (footprint.object.clone(), footprint.source.to_string());
    let line = footprint.line.clone();
    Report { object, source, line, ..Report::new(ReportKind::Error, rule, message) }
}

#[derive(Clone, Default)]
struct History {
    write: Option<Arc<Use>>,
    /// Those since then whose outlines have these bytes.
    reads: Vec<Arc<Use>>,
}

impl History {
    /// The uses that a new one of some bytes must follow, each with a range that both touch. A write
    /// that follows a read follows what that read.
    fn rivals(&self, later: &Footprint, piece: &Range<u64>) -> Vec<(&Arc<Use>, Range<u64>)> {
        let reads = self.reads.iter().filter(|_| later.scope.writes());
        let reads =
            Vec::from_iter(reads.filter_map(|it| Some((it, it.footprint.first_within(piece)?))));
        match reads.is_empty() {
            true => Vec::from_iter(self.write.as_ref().zip(later.first_within(piece))),
            false => reads,
        }
    }

    /// What waits for a read waits for the earlier ones of its stage too, so they can go.
    fn add_read(&mut self, read: &Arc<Use>, piece: &Range<u64>) {
        let place = |it: &Use| (it.queue(), it.footprint.scope.stages);
        if read.footprint.first_within(piece).as_ref() == Some(piece) {
            self.reads.retain(|earlier| place(earlier) != place(read));
        }
        if self.reads.len() == MAX_READS {
            self.reads.remove(0);
        }
        self.reads.push(Arc::clone(read));
    }
}

/// What the commands of a device have done.
#[derive(Default)]
pub struct Hazards {
    bytes: RangeMap<History>,
    /// By queue.
    tracks: Vec<Track>,
}

impl Hazards {
    fn track(&mut self, queue: usize) -> &mut Track {
        self.tracks.resize_with(self.tracks.len().max(queue + 1), Track::default);
        &mut self.tracks[queue]
    }

    /// Starts a batch, which the application submitted when it knew `host` to be complete. Each of
    /// its semaphores holds back some stages until the batches of a clock are.
    pub fn begin_batch(&mut self, batch: Batch, host: &Clock, waits: Vec<(Clock, Stage)>) {
        self.track(batch.queue).begin(batch, host, waits);
    }

    /// Holds back all further commands of a queue until the batches of a clock are complete.
    pub fn wait(&mut self, queue: usize, clock: Clock) {
        self.track(queue).wait(clock, Stage::ALL_COMMANDS);
    }

    /// What a signal at the end of a queue's current batch comes after.
    pub fn clock(&mut self, queue: usize) -> Clock {
        self.track(queue).clock.clone()
    }

    /// Notes the barriers of one command.
    pub fn add_barriers(&mut self, queue: usize, edges: Vec<Edge>) {
        self.track(queue).add_barriers(edges);
    }

    /// Reports the hazards of a command that has run, and remembers its accesses.
    pub fn add_command(&mut self, checker: &Checker, actor: Actor, mut footprints: Vec<Footprint>) {
        if self.bytes.len() > MAX_RANGES {
            self.bytes = RangeMap::default();
        }
        let batch = actor.user.batch;
        let (actor, moment) =
            (Arc::new(actor), Moment { batch, step: self.track(batch.queue).step() });
        footprints.iter_mut().for_each(Footprint::merge);
        footprints.retain(|footprint| !footprint.ranges.is_empty());
        // Writes come last, to be what the bytes remember. The rest makes reports repeatable.
        fn rank(it: &Footprint) -> impl Ord {
            (it.scope.writes(), &it.source, &it.object, it.scope.stages, it.scope.access)
        }
        footprints.sort_by(|a, b| rank(a).cmp(&rank(b)));
        let new = |footprint| Arc::new(Use { actor: Arc::clone(&actor), footprint, moment });
        let uses = Vec::from_iter(footprints.into_iter().map(new));
        for later in &uses {
            let track = &self.tracks[batch.queue];
            let is_ordered = |earlier: &Use, address| {
                let sides = [earlier.footprint.side(), later.footprint.side()];
                earlier.is_exempt_with(later)
                    || track.orders(batch.queue, earlier.moment, sides, address)
            };
            if let Some((earlier, spot)) = self.unordered(&later.footprint, is_ordered) {
                checker.submit(later.hazard_with(earlier), Some(spot));
            }
        }
        uses.iter().for_each(|latest| self.remember(latest));
    }

    /// Reports the hazards of a call in which the host accesses some bytes. Later submissions come
    /// after it in any case, so it is not remembered.
    pub fn add_host_access(&self, checker: &Checker, call: &str, mut footprint: Footprint) {
        footprint.merge();
        let host = checker.timeline.host();
        let rival = self.unordered(&footprint, |it, _| host.covers(it.moment.batch));
        if let Some((earlier, spot)) = rival {
            checker.submit(hazard(call, &footprint, earlier, "no wait by the host"), Some(spot));
        }
    }

    /// An earlier use that a footprint must follow, but need not, and where the two meet.
    fn unordered(
        &self,
        later: &Footprint,
        is_ordered: impl Fn(&Use, u64) -> bool,
    ) -> Option<(&Use, Spot)> {
        let outline = later.outline(if later.scope.writes() { 0 } else { READ_GAP });
        outline.flat_map(|bytes| self.bytes.pieces(bytes)).find_map(|(piece, history)| {
            history.rivals(later, &piece).into_iter().find_map(|(earlier, both)| {
                let is_ordered =
                    is_ordered(earlier, both.start) && is_ordered(earlier, both.end - 1);
                (!is_ordered).then_some((&**earlier, Spot::Texel(both.start)))
            })
        })
    }

    fn remember(&mut self, latest: &Arc<Use>) {
        if latest.footprint.scope.writes() {
            let history = History { write: Some(Arc::clone(latest)), reads: Vec::new() };
            latest.footprint.ranges.iter().for_each(|bytes| self.bytes.set(bytes, history.clone()));
            return;
        }
        for bytes in latest.footprint.outline(READ_GAP) {
            self.bytes
                .pieces_mut(&bytes)
                .for_each(|(piece, history)| history.add_read(latest, &piece));
        }
    }
}
