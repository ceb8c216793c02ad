//! One call's work, which helpers may enter until the caller closes it.
//!
//! With `--cfg loom`, the tests try every order in which a weak memory model lets that happen.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;
#[cfg(not(loom))]
use std::{sync::atomic::AtomicUsize, thread};

#[cfg(loom)]
use loom::{sync::atomic::AtomicUsize, thread};
use parking_lot::Mutex;

/// Claims and runs pieces of work until none is left. The argument is the worker's index.
pub type Claim<'a> = dyn Fn(usize) + Sync + 'a;

pub struct Job {
    claim: *const Claim<'static>,
    /// The number of helpers inside, plus [`Job::CLOSED`].
    state: AtomicUsize,
    /// The number of helpers that have ever entered.
    arrivals: AtomicUsize,
    caller: thread::Thread,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

// SAFETY: the closure behind `claim` is `Sync`, and the other fields are thread-safe.
unsafe impl Send for Job {}
// SAFETY: as for `Send`.
unsafe impl Sync for Job {}

impl Job {
    const CLOSED: usize = 1 << (usize::BITS - 1);

    /// Runs `claim` as worker 0, after `invite` has offered the job to helpers. All that those do is
    /// complete and visible when it returns, and a panic of theirs resumes here.
    pub fn run(claim: &Claim<'_>, invite: impl FnOnce(&Arc<Self>)) {
        // SAFETY: only a helper that entered the job calls `claim`, and `close` outlasts them all.
        let claim = unsafe { std::mem::transmute::<&Claim<'_>, &'static Claim<'static>>(claim) };
        let ([state, arrivals], caller) = ([0, 0].map(AtomicUsize::new), thread::current());
        let job = Arc::new(Self { claim, state, arrivals, caller, panic: Mutex::default() });
        invite(&job);
        job.work(0);
        job.close();
    }

    /// Whether there may still be work for a helper.
    pub fn is_open(&self) -> bool {
        self.state.load(Ordering::Relaxed) < Self::CLOSED
    }

    /// Takes part, unless it is too late. Helpers are numbered as they arrive, so that a job which
    /// few reach uses the same few workers' memory as the last one did.
    pub fn help(&self) {
        let enter = |state| (state < Self::CLOSED).then_some(state + 1);
        if self.state.fetch_update(Ordering::Acquire, Ordering::Relaxed, enter).is_ok() {
            self.work(self.arrivals.fetch_add(1, Ordering::Relaxed) + 1);
            if self.state.fetch_sub(1, Ordering::Release) == Self::CLOSED + 1 {
                self.caller.unpark();
            }
        }
    }

    fn work(&self, worker: usize) {
        // SAFETY: the caller keeps the closure alive until everyone has left the job.
        let claim = unsafe { &*self.claim };
        if let Err(payload) = catch_unwind(AssertUnwindSafe(|| claim(worker))) {
            *self.panic.lock() = Some(payload);
        }
    }

    fn close(&self) {
        self.state.fetch_or(Self::CLOSED, Ordering::Relaxed);
        let is_empty = || self.state.load(Ordering::Acquire) == Self::CLOSED;
        // A model has no clock to spin by.
        while !if cfg!(loom) { is_empty() } else { tuff_os::spin_until(is_empty) } {
            thread::park();
        }
        if let Some(payload) = self.panic.lock().take() {
            resume_unwind(payload);
        }
    }
}

#[cfg(all(test, loom))]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::Ordering;

    use loom::cell::UnsafeCell;

    use super::{AtomicUsize, Job, thread};

    /// Memory that loom watches for races.
    struct Pieces([UnsafeCell<u32>; 2]);

    // SAFETY: the model fails if that is not so.
    unsafe impl Sync for Pieces {}

    impl Pieces {
        fn add_one(&self, index: usize) -> u32 {
            // SAFETY: as for `Sync`.
            self.0[index].with_mut(|piece| unsafe { piece.replace(*piece + 1) })
        }
    }

    #[test]
    fn each_piece_is_done_once_and_is_visible_afterwards() {
        loom::model(|| {
            let (pieces, next) = (Pieces([0, 0].map(UnsafeCell::new)), AtomicUsize::new(0));
            let claim = |_| {
                let index = next.fetch_add(1, Ordering::Relaxed);
                (index < 2).then(|| pieces.add_one(index));
            };
            Job::run(&claim, |job| {
                for job in [Arc::clone(job), Arc::clone(job)] {
                    thread::spawn(move || job.help());
                }
            });
            let claimed = next.load(Ordering::Relaxed);
            assert_eq!([0, 1].map(|index| pieces.add_one(index)), [1, u32::from(claimed > 1)]);
        });
    }
}
