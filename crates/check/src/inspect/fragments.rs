//! What becomes of the fragments over a watched texel.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tuff_descriptor::Bindings;
use tuff_host::Report;
use tuff_ir::{Type, Val};

use super::Drawn;
use super::watch::cause;
use crate::Recorder;
use crate::emit::directory;
use crate::shadow::Directory;

/// How the way of a fragment ends. It is told after all that the fragment writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// A discard rectangle or the pipeline's sample mask takes it away.
    Masked,
    /// Its shader discards it.
    Discarded,
    /// Its shader's sample mask or its alpha leaves it no sample.
    Uncovered,
    /// It fails the depth bounds test.
    DepthBounds,
    /// It fails the stencil test.
    Stencil,
    /// It fails the depth test.
    Depth,
    /// It is drawn.
    Passed,
}

const WORDS: [&str; 7] = [
    "is taken away by a discard rectangle or the sample mask",
    "is discarded by its shader",
    "is left no sample by its shader's sample mask or its alpha",
    "fails the depth bounds test",
    "fails the stencil test",
    "fails the depth test",
    "passes its tests",
];

/// A vector of fragments of one primitive.
pub struct Fragments<'b> {
    /// The address of their [`Bindings`].
    pub bindings: Val<'b>,
    /// The x, the y and the layer of each.
    pub pixel: [Val<'b>; 3],
    /// Their `PrimitiveId`.
    pub primitive: Val<'b>,
}

impl<'b> Fragments<'b> {
    /// Calls out if the watched pixel is among some lanes. A `sample` has a fate of its own.
    pub fn meet(&self, fate: Fate, lanes: Val<'b>, sample: Option<Val<'b>>) {
        let (b, directory) = (lanes.builder(), directory(self.bindings));
        let is_there = (0..3).fold(lanes, |all, axis| {
            let watched = b.field(Type::I32, directory, Directory::PIXEL as usize + 4 * axis);
            all & self.pixel[axis].eq(watched)
        });
        b.rarely(is_there.any(), || {
            let (fate, sample) = (b.u32(fate as u32), sample.unwrap_or(b.u32(u32::MAX)));
            b.call(b.pointer(tell as *const ()), &[self.bindings, fate, self.primitive, sample]);
        });
    }
}

/// # Safety
///
/// The bindings must be those of the routine that calls.
unsafe extern "C" fn tell(bindings: &Bindings, fate: usize, primitive: u32, sample: i32) -> u64 {
    // SAFETY: passed on.
    let recorder = unsafe { Recorder::of(bindings) };
    let tell = || {
        let inspection = recorder.inspection.lock();
        let Some(Drawn { watch, view, pixel: [x, y, layer] }) = &inspection.drawn else { return };
        let part = if sample < 0 { String::new() } else { format!("sample {sample} of ") };
        let (fate, command) = (WORDS[fate], &inspection.command);
        let message = format!("as {part}a fragment of primitive {primitive} {fate} in {command}");
        let (object, invocation) = (view.clone(), format!("invocation ({x}, {y}, {layer})"));
        watch.tell(&recorder.checker, Report { object, invocation, ..cause(message) }, true);
    };
    catch_unwind(AssertUnwindSafe(tell)).is_ok().into()
}
