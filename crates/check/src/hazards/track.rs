//! The barriers and the semaphore waits of one queue, in their order.

use std::collections::VecDeque;

use ash::vk::PipelineStageFlags2 as Stage;

use super::Edge;
use super::dependency::{self, Side};
use super::timeline::{Batch, Clock};

/// How many steps are remembered. What came before them counts as ordered.
const MAX_STEPS: usize = 1 << 14;

/// The barriers of one command, or the wait for one semaphore.
struct Step {
    edges: Vec<Edge>,
    /// What the semaphore's signal came after.
    awaited: Option<Clock>,
}

/// When an access was made.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub batch: Batch,
    /// How many steps its queue had taken.
    pub step: usize,
}

#[derive(Default)]
pub(super) struct Track {
    /// What a signal at the end of the current batch comes after.
    pub clock: Clock,
    /// What all further commands come after, whatever their stages.
    settled: Clock,
    steps: VecDeque<Step>,
    /// How many steps have been forgotten.
    forgotten: usize,
}

impl Track {
    /// Starts a batch, which the application submitted when it knew `host` to be complete.
    pub fn begin(&mut self, batch: Batch, host: &Clock, waits: Vec<(Clock, Stage)>) {
        self.settled.join(host);
        if self.settled.includes(&self.clock) {
            self.forgotten += std::mem::take(&mut self.steps).len();
        }
        self.clock.join(host);
        self.clock.add(batch);
        waits.into_iter().for_each(|(clock, stages)| self.wait(clock, stages));
    }

    /// Holds back some stages until the batches of a clock are complete.
    pub fn wait(&mut self, clock: Clock, stages: Stage) {
        self.clock.join(&clock);
        self.push(Step { edges: vec![Edge::of_wait(stages)], awaited: Some(clock) });
    }

    pub fn add_barriers(&mut self, edges: Vec<Edge>) {
        self.push(Step { edges, awaited: None });
    }

    fn push(&mut self, step: Step) {
        self.steps.push_back(step);
        if self.steps.len() > MAX_STEPS {
            self.forgotten += 1;
            self.steps
                .pop_front()
                .and_then(|step| step.awaited)
                .inspect(|it| self.settled.join(it));
        }
    }

    pub fn step(&self) -> usize {
        self.forgotten + self.steps.len()
    }

    /// Whether an earlier access to an address is ordered before one that `queue` makes now.
    pub fn orders(&self, queue: usize, earlier: Moment, sides: [Side; 2], address: u64) -> bool {
        let is_here = earlier.batch.queue == queue;
        if self.settled.covers(earlier.batch) || is_here && earlier.step < self.forgotten {
            return true;
        }
        let awaits = |step: &Step| step.awaited.as_ref().map(|clock| clock.covers(earlier.batch));
        // The barriers of this queue know of another's accesses only once it has waited for them.
        let first = match is_here {
            true => Some(earlier.step - self.forgotten),
            false => self.steps.iter().position(|step| awaits(step) == Some(true)),
        };
        let between = self.steps.range(first.unwrap_or(self.steps.len())..);
        let between = between.filter(|step| awaits(step) != Some(false));
        dependency::orders(between.map(|step| &step.edges[..]), sides, address)
    }
}
