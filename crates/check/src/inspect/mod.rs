//! Where a value came from: the writes to a watched texel, and the lines of a traced invocation.
//!
//! Both work on one thread, so that things are heard of in the order in which they happen.

mod fragments;
mod trace;
mod watch;

use std::sync::Arc;

pub use self::fragments::{Fate, Fragments};
use self::trace::Line;
pub(crate) use self::trace::is_traced_stage;
use self::watch::Followed;
pub use self::watch::{Watch, Watched};
use crate::shadow::Directory;
use crate::{Footprint, Recorder};

/// The place of a watched texel in the attachments of a rendering.
pub struct Drawn {
    /// The texel.
    pub watch: Arc<Watch>,
    /// What reports call the attachment's view.
    pub view: String,
    /// The x, the y and the layer.
    pub pixel: [u32; 3],
}

/// What one queue is watching and tracing.
#[derive(Default)]
pub(crate) struct Inspection {
    /// What reports call the running command.
    command: String,
    followed: Vec<Followed>,
    drawn: Option<Drawn>,
    /// The line that the traced invocation is on, and how many it has run in this command.
    line: Option<Line>,
    lines: usize,
}

impl Recorder {
    /// Starts a batch, in which some texels or words are watched.
    pub fn watch(&self, watches: Vec<Arc<Watch>>) {
        let mut inspection = self.inspection.lock();
        inspection.command = "the time before this submission, by the host".into();
        inspection.followed = watches.into_iter().map(Followed::new).collect();
        inspection.settle_writes(&self.checker, &[]);
    }

    /// Starts a rendering.
    pub fn watch_fragments(&self, drawn: Option<Drawn>) {
        self.directory.set(Directory::PIXEL, &drawn.as_ref().map_or([u32::MAX; 3], |it| it.pixel));
        self.inspection.lock().drawn = drawn;
    }

    /// Starts a command, whose pipeline may be the traced one.
    pub fn begin_inspected(&self, command: String, is_traced: bool) {
        self.directory.set(Directory::IS_TRACED, &[is_traced.into()]);
        let mut inspection = self.inspection.lock();
        (inspection.command, inspection.lines) = (command, 0);
    }

    /// Reports what is left to say of a command, whose fixed functions have some footprints.
    pub fn end_inspected(&self, footprints: &[Footprint]) {
        let mut inspection = self.inspection.lock();
        inspection.end_line(&self.checker);
        inspection.settle_writes(&self.checker, footprints);
    }
}
