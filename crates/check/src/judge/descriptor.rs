//! Judging descriptors, and finding the memory behind them.

use std::ops::Range;

use tuff_descriptor::{Descriptor, Place};
use tuff_format::Format;
use tuff_image::ViewTable;
use tuff_memory::SPARSE_BLOCK_SIZE;
use tuff_memory::handle::{OFFSET_BITS, is_live, look_up};
use tuff_texture::{ViewKey, ViewState};

use super::Lane;
use crate::emit::texel_granule;
use crate::finding::{Finding, Verdict, ensure};
use crate::shadow::View;
use crate::site::{Event, ImageUse, Target, Variable};

/// The table of a live descriptor, if it is an image's.
pub(super) fn table_of(descriptor: &Descriptor) -> Option<&ViewTable> {
    let view = descriptor.live_view();
    // SAFETY: a live image descriptor holds the address of its view's table.
    (view != ViewKey::NULL && !ViewState::from(view).is_buffer)
        .then(|| unsafe { &*(descriptor.address as *const ViewTable) })
}

/// The host addresses that a descriptor leads to. Those of a partially resident image may be any.
fn bytes_of(descriptor: &Descriptor) -> Range<u64> {
    match table_of(descriptor) {
        Some(_) if ViewState::from(descriptor.view).sparse.is_some() => 0..u64::MAX,
        Some(table) => table.base + table.offsets().start..table.base + table.offsets().end,
        None => descriptor.address..descriptor.address.saturating_add(descriptor.size.into()),
    }
}

impl Lane<'_> {
    /// The lane's descriptor, unless it is a valid null one or the target has none. It must also
    /// pass a `test`. All lanes of a call for device memory have the same, and share the work.
    pub(super) fn descriptor(
        &self,
        target: Target,
        test: impl FnOnce(&Descriptor) -> Verdict,
    ) -> Result<Option<Descriptor>, Finding> {
        let descriptor = self.raw_descriptor(target);
        if let Some((variable, descriptor)) = target.variable().zip(descriptor)
            && !self.is_vetted.get()
            && self.is_usable(variable, &descriptor)?
        {
            test(&descriptor)?;
        }
        self.is_vetted.set(true);
        Ok(descriptor.filter(|it| is_live(it.handle)))
    }

    /// Whether there is a resource. It fails unless there is one, or there need be none.
    fn is_usable(&self, variable: Variable, descriptor: &Descriptor) -> Result<bool, Finding> {
        let (count, element, handle) = (variable.place.count, self.word(0), descriptor.handle);
        ensure!(count > 0, "missing-binding", "the pipeline layout has no such binding");
        ensure!(
            element < count,
            "descriptor-index",
            "index {element}, but the binding has {count} descriptors"
        );
        if handle == 0 && self.checker.robustness.null_descriptors {
            return Ok(false);
        }
        ensure!(
            handle != 0,
            "unwritten-descriptor",
            "the descriptor is null or unwritten, or its set is not bound"
        );
        ensure!(is_live(handle), "destroyed-resource", "the descriptor's resource was destroyed");
        let Some(subject) = self.checker.subject(handle) else { return Ok(true) };
        ensure!(
            !subject.has_freed_memory(),
            "destroyed-resource",
            "the memory of the descriptor's resource was freed"
        );
        ensure!(
            !subject.lacks_memory(),
            "unbound-memory",
            "the resource has unbound blocks, but was created without SPARSE_RESIDENCY"
        );
        Ok(true)
    }

    /// What the lane's access needs a window on.
    pub(super) fn view(&self) -> Option<View> {
        let base = self.wide(1);
        let (bytes, granule) = match self.site.event {
            Event::Memory { target: Target::Device, granule, .. } => {
                let buffer = look_up(self.wide(0) >> OFFSET_BITS << OFFSET_BITS);
                (base..base + buffer.map_or(0, |buffer| buffer.size), granule)
            }
            Event::Memory { granule, .. } => (base..base + u64::from(self.word(3)), granule),
            Event::Image { target, usage } => {
                let descriptor = self.raw_descriptor(target)?;
                let state = ViewState::from(descriptor.live_view());
                let format = Format::of(state.format).filter(|_| usage != ImageUse::Query);
                let plane =
                    format.and_then(|it| it.ycbcr().map_or(format, |it| it.planes().next()));
                match plane.map(|plane| texel_granule(plane.block_size)) {
                    None => (0..0, 1),
                    Some(granule) if state.sparse.is_some() => {
                        (base..base + SPARSE_BLOCK_SIZE, granule)
                    }
                    Some(granule) => (bytes_of(&descriptor), granule),
                }
            }
            _ => return None,
        };
        let may_be_written = self.site.racer.is_some() && self.may_be_written(&bytes);
        Some(View {
            object: self.object(),
            base,
            bytes,
            granule,
            may_be_written,
            grid: self.grid(),
        })
    }

    /// Whether the shader has any descriptor through which it may write some of these bytes.
    fn may_be_written(&self, bytes: &Range<u64>) -> bool {
        let overlaps = |place: &Place| {
            let mut all = (0..place.count).map(|it| bytes_of(&place.descriptor(self.bindings, it)));
            all.any(|written| written.start < bytes.end && bytes.start < written.end)
        };
        let writes = self.site.event.access().is_some_and(|(_, kind)| kind.writes());
        writes || self.site.shader.written.as_ref().is_none_or(|it| it.iter().any(overlaps))
    }
}
