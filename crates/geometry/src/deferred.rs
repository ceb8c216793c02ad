//! Small draws whose snapshots a worker takes, so that the queue's thread need not.

use tuff_descriptor::Bindings;
use tuff_raster::{Canvas, Sink};

use crate::piece::{Cutter, elements};
use crate::routine::Context;
use crate::worker::{Inputs, Worker};
use crate::{DrawArguments, IndexBuffer, State, VertexSnapshot};

/// A series of [small](crate::Stages::small_weight) draws, which know their own state.
pub trait DeferredDraws: Send + Sync {
    /// Passes each of them to `drawer`, in order.
    fn run(&self, drawer: &mut Drawer<'_, '_>);
}

/// Takes whole draws straight to the bins, on one worker.
pub struct Drawer<'a, 'sink> {
    pub(crate) worker: &'a mut Worker,
    pub(crate) sink: &'a mut Sink<'sink>,
}

impl<'sink> Drawer<'_, 'sink> {
    /// The rendering that the draws must be prepared for.
    pub fn canvas(&self) -> &'sink Canvas {
        self.sink.canvas()
    }

    /// Runs a draw with the present bindings and vertex buffers, in place of the snapshot's.
    ///
    /// # Safety
    ///
    /// The bindings must give the same descriptor keys, and their sets must live until the
    /// rendering ends. `state` must have the same attributes.
    pub unsafe fn draw(
        &mut self,
        snapshot: &VertexSnapshot,
        (bindings, state, index_buffer): (&Bindings, &State, Option<&IndexBuffer>),
        arguments: DrawArguments,
    ) {
        let context = Context { bindings, view_index: snapshot.view.index };
        let inputs =
            Inputs { snapshot, context, sources: &snapshot.stages.sources(state), index_buffer };
        let mut cutter =
            Cutter::new(elements(snapshot, index_buffer, &arguments), arguments, u32::MAX);
        let mut emit = |sink: &mut Sink<'_>| {
            while let Some(piece) = cutter.cut(self.worker.totals()) {
                self.worker.process(inputs, &piece, None, sink);
            }
        };
        match &snapshot.view.target {
            // SAFETY: passed on from the caller.
            Some(target) => unsafe { self.sink.rebound(target, bindings, emit) },
            None => emit(self.sink),
        }
    }
}
