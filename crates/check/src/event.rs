//! What checked code calls out about, and the arrival of such a call on the host.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tuff_host::ReportKind;
use tuff_memory::handle::{OFFSET_BITS, resolve};
use tuff_ray::Query;
use tuff_spirv::{AccessKind, ImageType, Observed, Synchronization};

use crate::{Checker, Finding, Verdict, ensure, printf};
use tuff_descriptor::{Bindings, Descriptor, Place, Storage};
use tuff_ir::frame::Slot;

/// Every frame starts with whether the lane takes part, and the three words of its invocation.
const HEADER_SLOTS: usize = 4;

/// The event's values follow. A `debugPrintfEXT` loses the components that do not fit.
pub(super) const FRAME_SLOTS: usize = HEADER_SLOTS + 64;

/// A descriptor variable. Value 0 of its events is the array element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variable {
    pub place: Place,
    pub binding: u32,
}

/// The memory of an access. Value 0 of a device access is its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Buffer(Variable),
    SomeBuffer,
    Device,
    PushConstants,
    Shared,
    TaskPayload,
}

/// What an instruction does with an image, and the values that follow the array element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ImageUse {
    /// None.
    Query,
    /// The float coordinates, and the layer.
    Sample,
    /// x, y, the slice or layer, the level and the sample.
    Texel(AccessKind),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Event {
    /// The later values are the region's base and size, and the offset.
    Memory {
        target: Target,
        kind: AccessKind,
        bytes: u32,
    },
    Image {
        variable: Variable,
        ty: ImageType,
        usage: ImageUse,
    },
    /// The value is the index.
    Index {
        length: u32,
    },
    /// The use of an acceleration structure's descriptor.
    Structure(Variable),
    /// The value is the address of the lane's [`Query`].
    Walked,
    /// The number tells it from the shader's others, even from one instruction in two calls.
    Synchronize(Synchronization, u32),
    /// The values are the components of the arguments.
    Print {
        format: String,
        arguments: Vec<usize>,
    },
}

/// An instruction that calls out.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub event: Event,
    pub source: Arc<str>,
    pub shader: Observed,
    pub lanes: usize,
}

/// One lane's part in a call.
pub(super) struct Lane<'a> {
    pub checker: &'a Checker,
    pub bindings: &'a Bindings,
    pub site: &'a Site,
    /// The element whose descriptor an earlier lane has found usable.
    vetted: &'a Cell<Option<(u32, Option<Descriptor>)>>,
    frame: &'a [Slot; FRAME_SLOTS],
    index: usize,
}

impl Lane<'_> {
    pub fn invocation(&self) -> [u32; 3] {
        [1, 2, 3].map(|slot| self.frame[slot][0][self.index])
    }

    /// A 32-bit value.
    pub fn word(&self, value: usize) -> u32 {
        self.wide(value) as u32
    }

    /// A 64-bit value.
    pub fn wide(&self, value: usize) -> u64 {
        let join =
            |[low, high]: &Slot| u64::from(high[self.index]) << 32 | u64::from(low[self.index]);
        self.frame.get(HEADER_SLOTS + value).map_or(0, join)
    }

    /// [`Checker::usable`] for the lane's element, which must also pass a `test` that does not
    /// depend on the lane. Lanes mostly share their element, and then the work.
    pub fn descriptor(
        &self,
        variable: &Variable,
        test: impl FnOnce(&Descriptor) -> Verdict,
    ) -> Result<Option<Descriptor>, Finding> {
        let element = self.word(0);
        if let Some((_, descriptor)) = self.vetted.get().filter(|&(known, _)| known == element) {
            return Ok(descriptor);
        }
        let descriptor = self.checker.usable(self.bindings, variable, element)?;
        descriptor.as_ref().map_or(Ok(()), test)?;
        self.vetted.set(Some((element, descriptor)));
        Ok(descriptor)
    }

    fn judge(&self, event: &Event) -> Verdict {
        match *event {
            Event::Memory { target, kind, bytes } => return self.judge_memory(target, kind, bytes),
            Event::Image { variable, ty, usage } => return self.judge_image(&variable, ty, usage),
            Event::Index { length } => {
                let index = self.word(0) as i32;
                ensure!(
                    self.word(0) < length,
                    "array-index",
                    "index {index}, but the length is {length}"
                );
            }
            Event::Structure(variable) => {
                self.descriptor(&variable, |_| Ok(()))?;
            }
            Event::Walked => {
                let query = std::ptr::with_exposed_provenance_mut::<Query>(self.wide(0) as usize);
                // SAFETY: it belongs to the routine that waits for this call.
                if let Some(fault) = unsafe { (*query).take_fault() } {
                    return Err(Finding { rule: fault.rule(), message: fault.to_string() });
                }
            }
            // Lanes do this together.
            Event::Synchronize(..) => {}
            Event::Print { ref format, ref arguments } => {
                let message =
                    printf::format(format, arguments, (0..).map(|value| self.wide(value)));
                self.report(ReportKind::Print, Finding { rule: "printf", message }, event);
            }
        }
        Ok(())
    }

    /// What a report calls the object of an event.
    pub fn object(&self, event: &Event) -> String {
        let name = |handle| self.checker.subject(handle).map(|subject| subject.name());
        match *event {
            Event::Memory { target: Target::Buffer(variable), .. }
            | Event::Image { variable, .. }
            | Event::Structure(variable) => {
                let (Variable { place, binding }, element) = (variable, self.word(0));
                let name = name(place.descriptor(self.bindings, element).handle);
                let name = name.unwrap_or_else(|| "descriptor".into());
                if let Storage::Heap(_) = place.storage {
                    return format!("{name} at offset {element} of the resource heap");
                }
                let element = if element < place.count && place.count > 1 {
                    format!("[{element}]")
                } else {
                    String::new()
                };
                format!("{name} at set {}, binding {binding}{element}", place.set)
            }
            Event::Memory { target: Target::Device, .. } => {
                let buffer = resolve(self.wide(0) >> OFFSET_BITS << OFFSET_BITS);
                buffer.and_then(|(handle, _)| name(handle)).unwrap_or_default()
            }
            Event::Memory { target: Target::Shared, .. } => "shared memory".into(),
            Event::Memory { target: Target::TaskPayload, .. } => "the task payload".into(),
            Event::Memory { target: Target::PushConstants, .. } => "push constants".into(),
            _ => String::new(),
        }
    }

    fn report(&self, kind: ReportKind, finding: Finding, event: &Event) {
        self.checker.report(
            kind,
            finding,
            self.object(event),
            &self.site.source,
            self.invocation(),
        );
    }
}

/// Called by generated code, with the arguments that a [`Watcher`](super::Watcher) passes.
pub(super) extern "C" fn arrive(
    checker: &Checker,
    site: &Site,
    bindings: &Bindings,
    frame: &[Slot; FRAME_SLOTS],
) -> u64 {
    let judge_lanes = || {
        let active = (0..site.lanes).filter(|&index| frame[0][0][index] != 0);
        let vetted = &Cell::new(None);
        let lanes = active.map(|index| Lane { checker, bindings, site, vetted, frame, index });
        if let Event::Synchronize(how, number) = site.event
            && let Some(session) = checker.sessions.lock().get_mut(&bindings.address())
        {
            let invocations = Vec::from_iter(lanes.clone().map(|lane| lane.invocation()));
            session.synchronize(how, number, &site.source, &invocations);
        }
        for lane in lanes {
            if let Err(finding) = lane.judge(&site.event) {
                lane.report(ReportKind::Error, finding, &site.event);
            }
        }
    };
    // The panic has been printed, and a check that failed is no reason to stop the shader.
    catch_unwind(AssertUnwindSafe(judge_lanes)).is_ok().into()
}
