//! Ends a compilation that nobody waits for any more.
//!
//! A huge shader can compile for seconds, in steps that have no way to fail. They look at a flag
//! now and then, and unwind to where it was set up.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

/// The steps of a sweep between two looks at the flag.
const INTERVAL: usize = 4096;

thread_local! {
    /// It is empty between calls, and without a destructor it still works in exit handlers.
    static FLAG: ManuallyDrop<RefCell<Option<Arc<AtomicU32>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
}

/// The work was given up.
#[derive(Debug, thiserror::Error)]
#[error("compiling was interrupted")]
pub struct Interrupted;

/// Runs `work`, which builds and compiles functions on this thread, until `flag` is not zero.
pub fn unless<T>(flag: &Arc<AtomicU32>, work: impl FnOnce() -> T) -> Result<T, Interrupted> {
    let outer = FLAG.with(|it| it.replace(Some(Arc::clone(flag))));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    FLAG.with(|it| it.replace(outer));
    outcome.map_err(|payload| *payload.downcast().unwrap_or_else(|other| resume_unwind(other)))
}

/// Gives an interruption its chance, at one step of a sweep.
#[inline]
pub fn check_at(step: usize) {
    if step % INTERVAL == INTERVAL - 1 {
        check();
    }
}

#[cold]
fn check() {
    let flag = FLAG.with(|it| it.borrow().clone());
    if flag.is_some_and(|flag| flag.load(Ordering::Relaxed) != 0) {
        resume_unwind(Box::new(Interrupted));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::AtomicU32;

    use crate::Builder;

    #[test]
    fn a_set_flag_ends_long_work_alone() {
        let build = |size| {
            let b = Builder::new("long", 8);
            (0..size).for_each(|number| _ = b.u32(number));
        };
        let [clear, set] = [0, 1].map(|flag| Arc::new(AtomicU32::new(flag)));
        assert!(super::unless(&set, || build(10_000)).is_err());
        assert!(super::unless(&set, || build(100)).is_ok());
        assert!(super::unless(&clear, || build(10_000)).is_ok());
        build(10_000);
    }
}
