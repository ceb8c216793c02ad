//! The threads that share a dispatch, a draw or a copy.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use parking_lot::Mutex;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tuff_host::log;
use tuff_os::spawn_thread;

use crate::job::{Claim, Job};
use crate::record::{RECORDED_CORES, Timer};

/// A private thread pool. It starts on first use, and its threads are joined on drop.
///
/// The calling thread always takes part, as worker 0, and never waits for a helper to wake up.
/// Within one call, no two threads have the same worker index. Each call has a name for what its
/// tasks do, which a [`Record`](crate::Record) shows.
#[derive(Debug)]
pub struct Workers {
    count: usize,
    cores: usize,
    pool: OnceLock<Option<ThreadPool>>,
    threads: Mutex<Vec<JoinHandle<()>>>,
}

impl Workers {
    /// Workers that use `count` threads, the caller included, as if each had a core.
    pub fn new(count: usize) -> Self {
        Self::on_cores(count, count)
    }

    /// The same for threads that share some cores.
    pub fn on_cores(count: usize, cores: usize) -> Self {
        let (count, threads) = (count.max(1), Mutex::default());
        Self { count, cores: cores.clamp(1, count), pool: OnceLock::new(), threads }
    }

    /// The number of workers. Every worker index is below it.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of workers that can run at the same time.
    pub fn cores(&self) -> usize {
        self.cores
    }

    /// Calls `work(index, worker)` for each index below `count`, and returns when all are done.
    ///
    /// Indices are claimed one by one in rising order, so each should be worth a microsecond or
    /// more. A single index runs inline. A panic in `work` resumes on the calling thread.
    pub fn for_each(&self, name: &str, count: usize, work: impl Fn(usize, usize) + Sync) {
        self.for_each_while(name, count, || true, work);
    }

    /// As [`Self::for_each`], but no index is claimed once `goes_on` says no. Gives the number of
    /// those that were.
    pub fn for_each_while(
        &self,
        name: &str,
        count: usize,
        goes_on: impl Fn() -> bool + Sync,
        work: impl Fn(usize, usize) + Sync,
    ) -> usize {
        let next = AtomicUsize::new(0);
        let claim = || goes_on().then(|| next.fetch_add(1, Ordering::Relaxed));
        Timer::stage(name, self.count, |timer| {
            self.share(count, &|worker| {
                while let Some(index) = claim().filter(|&index| index < count) {
                    timer.task(worker, || work(index, worker));
                }
            });
        });
        next.into_inner().min(count)
    }

    /// The results of `work` on each item, in their order. Items are shared as by [`Self::for_each`].
    pub fn map<T: Sync, R: Send>(
        &self,
        name: &str,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        let results: Vec<_> = items.iter().map(|_| Mutex::new(None)).collect();
        self.for_each(name, items.len(), |index, _| {
            *results[index].lock() = Some(work(&items[index]))
        });
        results.into_iter().filter_map(Mutex::into_inner).collect()
    }

    /// Calls `work(range, worker)` for ranges that together cover `0..count`.
    ///
    /// Each range but the last is a multiple of `grain` long, and they shrink as the end nears so
    /// that workers finish together. At most `grain` items run inline, as one range.
    pub fn for_each_range(
        &self,
        name: &str,
        count: usize,
        grain: usize,
        work: impl Fn(Range<usize>, usize) + Sync,
    ) {
        self.claim_ranges(name, count, [grain.max(1), usize::MAX], &work);
    }

    /// As [`Self::for_each`], for items whose neighbours are close in memory. Each worker takes
    /// runs of up to `longest`, so that it does not prefetch what another is about to write.
    pub fn for_each_in_runs(
        &self,
        name: &str,
        count: usize,
        longest: usize,
        work: impl Fn(usize, usize) + Sync,
    ) {
        self.claim_ranges(name, count, [1, longest], &|run, worker| {
            run.for_each(|index| work(index, worker))
        });
    }

    fn claim_ranges(
        &self,
        name: &str,
        count: usize,
        [grain, longest]: [usize; 2],
        work: &(dyn Fn(Range<usize>, usize) + Sync),
    ) {
        Timer::stage(name, self.count, |timer| {
            let end_of = |start: usize, cores: usize| {
                let share = longest.min((count - start) / (4 * cores)) / grain * grain;
                count.min(start.saturating_add(share.max(grain)))
            };
            let next = AtomicUsize::new(0);
            let advance = |start| (start < count).then(|| end_of(start, self.cores()));
            // A record has the shorter tasks that more cores would claim, each run in its usual place.
            let cores = if timer.is_recording() { RECORDED_CORES } else { self.cores() };
            let claim = || next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, advance);
            self.share(count.div_ceil(grain), &|worker| {
                while let Ok(mut start) = claim() {
                    let end = end_of(start, self.cores());
                    while start < end {
                        let task = start..end.min(end_of(start, cores));
                        start = task.end;
                        timer.task(worker, || work(task, worker));
                    }
                }
            });
        });
    }

    /// Runs `claim` here, and on as many helpers as are free and can get one of the `pieces`.
    fn share(&self, pieces: usize, claim: &Claim<'_>) {
        let helpers = pieces.min(self.count).saturating_sub(1);
        let Some(pool) = (helpers > 0).then(|| self.pool()).flatten() else {
            return claim(0);
        };
        let at_once = helpers.min(self.cores() - 1);
        Job::run(claim, |job| {
            invite(job, at_once, |helper| pool.spawn(helper));
            invite_slowly(job, helpers - at_once, |helper| pool.spawn(helper));
        });
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let builder = ThreadPoolBuilder::new().num_threads(self.count - 1);
            let builder = builder.spawn_handler(|thread| {
                let name = format!("tuff-worker-{}", thread.index() + 1);
                self.threads.lock().push(spawn_thread(name, || thread.run())?);
                Ok(())
            });
            builder.build().inspect_err(|error| log!("running without workers: {error}")).ok()
        };
        self.pool.get_or_init(start).as_ref()
    }
}

/// How many helpers one thread wakes.
pub(crate) const FAN_OUT: usize = 4;

/// Invites `count` helpers to a job: a few itself, and each of those its share of the rest. The
/// caller then starts to work sooner, and a short job wakes no more threads than it can use.
fn invite(job: &Arc<Job>, count: usize, spawn: impl Fn(Box<dyn FnOnce() + Send>)) {
    for index in 0..count.min(FAN_OUT) {
        let (job, followers) = (Arc::clone(job), (count - 1 - index) / FAN_OUT);
        spawn(Box::new(move || {
            if followers > 0 && job.is_open() {
                invite(&job, followers, rayon::spawn);
            }
            job.help();
        }));
    }
}

/// How long a job must last for each helper that has no core of its own.
const CROWDING_DELAY: Duration = Duration::from_micros(500);

/// Invites helpers one after another, for as long as the job lasts. They can only take turns with
/// those that are at work, which pays if some of those wait, and is waste in a short job.
fn invite_slowly(job: &Arc<Job>, count: usize, spawn: impl Fn(Box<dyn FnOnce() + Send>)) {
    if count > 0 {
        let job = Arc::clone(job);
        spawn(Box::new(move || {
            std::thread::sleep(CROWDING_DELAY);
            if job.is_open() {
                invite_slowly(&job, count - 1, rayon::spawn);
                job.help();
            }
        }));
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        drop(self.pool.take());
        for thread in self.threads.get_mut().drain(..) {
            // Jobs catch their own panics, so there is no result to report.
            let _ = thread.join();
        }
    }
}

#[cfg(all(test, not(loom)))]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::Workers;

    #[test]
    fn every_index_is_visited_once() {
        for (threads, count) in [(1, 10), (2, 0), (2, 1), (3, 1000), (7, 4099)] {
            let workers = Workers::new(threads);
            let visits: Vec<_> = (0..count).map(|_| AtomicU32::new(0)).collect();
            let visit = |index: usize| _ = visits[index].fetch_add(1, Ordering::Relaxed);
            workers.for_each("test", count, |index, _| visit(index));
            workers.for_each_range("test", count, 8, |range, _| {
                assert_eq!(range.start % 8, 0);
                range.for_each(visit);
            });
            assert!(visits.iter().all(|visits| visits.load(Ordering::Relaxed) == 2));
        }
    }

    #[test]
    fn concurrent_workers_have_distinct_indices() {
        for (count, cores) in [(3, 2), (5, 5), (6, 2), (23, 23), (23, 6)] {
            let (meeting, seen) = (Barrier::new(count), AtomicU32::new(0));
            Workers::on_cores(count, cores).for_each("test", count, |_, worker| {
                meeting.wait();
                seen.fetch_or(1 << worker, Ordering::Relaxed);
            });
            assert_eq!(seen.into_inner(), (1 << count) - 1);
        }
    }

    #[test]
    fn a_helper_s_panic_reaches_the_caller() {
        let (workers, meeting) = (Workers::new(2), Barrier::new(2));
        let work = |_, worker| {
            meeting.wait();
            assert_eq!(worker, 0);
        };
        assert!(catch_unwind(AssertUnwindSafe(|| workers.for_each("test", 2, work))).is_err());
    }
}
