//! The arrival of a call from checked code, and the judgement of each of its lanes.

mod descriptor;
mod image;
mod memory;
mod printf;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tuff_descriptor::{Bindings, Descriptor};
use tuff_host::{Report, ReportKind};
use tuff_ir::frame::{frame_size, word_offset};
use tuff_memory::handle::{OFFSET_BITS, look_up};
use tuff_ray::Query;
use tuff_spirv::{AccessKind, ShaderStage};

use crate::finding::{Culprit, Verdict, ensure, finding};
use crate::shadow::member;
use crate::site::{Event, Object, Site, Target, Text, verb};
use crate::{Checker, Recorder, Spot};

/// Every frame starts with whether the lane takes part, and the three words of its invocation.
const HEADER_SLOTS: usize = 4;

/// The event's values follow. A `debugPrintfEXT` loses the components that do not fit.
pub(crate) const FRAME_SLOTS: usize = HEADER_SLOTS + 64;

/// One lane's part in a call.
#[derive(Clone, Copy)]
pub(crate) struct Lane<'a> {
    pub checker: &'a Checker,
    pub recorder: &'a Recorder,
    pub bindings: &'a Bindings,
    pub site: &'static Site,
    /// Whether the descriptor of the call is known to be good.
    is_vetted: &'a Cell<bool>,
    /// Whether an earlier lane of the call writes something that is watched.
    pub has_written: &'a Cell<bool>,
    frame: &'a [u32],
    index: usize,
}

impl Lane<'_> {
    pub fn invocation(&self) -> [u32; 3] {
        [1, 2, 3].map(|slot| self.slot(slot) as u32)
    }

    fn slot(&self, slot: usize) -> u64 {
        let [low, high] = [0, 1].map(|half| {
            let position = word_offset(self.site.lanes, slot, half) as usize / 4 + self.index;
            self.frame.get(position).map_or(0, |&word| u64::from(word))
        });
        high << 32 | low
    }

    /// A 32-bit value.
    pub fn word(&self, value: usize) -> u32 {
        self.wide(value) as u32
    }

    /// A 64-bit value.
    pub fn wide(&self, value: usize) -> u64 {
        self.slot(HEADER_SLOTS + usize::from(self.site.event.has_window()) + value)
    }

    /// The width and the height of the grid of teams, which a call for a window passes first.
    fn grid(&self) -> [u32; 2] {
        let both = self.slot(HEADER_SLOTS);
        [both as u32, (both >> 32) as u32]
    }

    fn judge(&self) -> Verdict {
        match self.site.event {
            Event::Memory { target, kind, bytes, .. } => self.judge_memory(target, kind, bytes),
            Event::Image { target, usage } => self.judge_image(target, usage),
            Event::Conflict { target, kind } => {
                let spot = matches!(target, Target::Image(..)).then(|| Spot::Around(self.wide(1)));
                self.judge_conflict(kind).map_err(|finding| finding.at(spot))
            }
            Event::Divergence => {
                let [count, all] = [self.word(0), self.word(1)];
                let rule = "divergent-barrier";
                Err(finding!(
                    rule,
                    "only {count} of the workgroup's {all} invocations reach this barrier"
                ))
            }
            Event::Index { length } => {
                let index = self.word(0) as i32;
                Err(finding!("array-index", "index {index}, but the length is {length}"))
            }
            Event::Walked => {
                let query = std::ptr::with_exposed_provenance_mut::<Query>(self.wide(0) as usize);
                // SAFETY: it belongs to the routine that waits for this call.
                let fault = unsafe { (*query).take_fault() };
                fault.map_or(Ok(()), |fault| Err(finding!(fault.rule(), "{fault}")))
            }
            Event::Synchronize(_) | Event::Print(_) | Event::Start | Event::Trace(_) => {
                self.print();
                Ok(())
            }
        }
    }

    /// Prints what the event has to say, if it is no mistake.
    fn print(&self) {
        let text = |Text { format, arguments }: &Text| {
            printf::format(format, arguments, (0..).map(|value| self.wide(value)))
        };
        match &self.site.event {
            Event::Print(line) => {
                let report = Report::new(ReportKind::Print, "printf", text(line));
                let culprit = Culprit::invocation(self.invocation());
                self.checker.submit(self.site.place(report, culprit), None);
            }
            Event::Start => self.trace_start(),
            Event::Trace(value) => self.trace(value.as_ref().map(text)),
            _ => {}
        }
    }

    fn judge_conflict(&self, kind: AccessKind) -> Verdict {
        let (cell, verb) = (self.word(2), verb(kind));
        ensure!(
            cell != 0,
            "uninitialized-shared",
            "{verb} of bytes that no invocation has written yet"
        );
        let (other, member) = member::describe(cell);
        let rival = match member {
            _ if self.site.shader.stage == ShaderStage::Fragment => {
                "another fragment at this pixel".into()
            }
            Some(index) if self.site.shader.member_planes < 2 => {
                format!("local invocation {index}")
            }
            _ => "another invocation of the workgroup".into(),
        };
        Err(finding!("data-race", "this {verb} races with the {other} of {rival}"))
    }

    /// The descriptor of the lane's element, whatever it holds.
    fn raw_descriptor(&self, target: Target) -> Option<Descriptor> {
        Some(target.variable()?.place.descriptor(self.bindings, self.word(0)))
    }

    fn element(&self) -> u32 {
        match self.site.event.access() {
            Some((Target::Device, _)) | None => 0,
            Some(_) => self.word(0),
        }
    }

    pub fn object(&self) -> Object {
        let target = self.site.event.access().map(|(target, _)| target);
        let handle = target.and_then(|target| match target {
            Target::Device => Some(look_up(self.wide(0) >> OFFSET_BITS << OFFSET_BITS)?.handle),
            _ => Some(self.raw_descriptor(target)?.handle),
        });
        Object { target, element: self.element(), handle: handle.unwrap_or(0) }
    }
}

/// Called by generated code. An access to device memory gets the offset of its window in return.
///
/// # Safety
///
/// The arguments must be as a [`Watcher`](crate::Watcher) passes them. A site lasts as long as its
/// checker, and so for longer than anything that keeps it here.
pub(crate) unsafe extern "C" fn arrive(
    site: &'static Site,
    bindings: &Bindings,
    frame: *const u32,
    key: u64,
) -> u64 {
    // SAFETY: the routine that calls is running with these bindings.
    let recorder = unsafe { Recorder::of(bindings) };
    let words = frame_size(site.lanes, FRAME_SLOTS) as usize / 4;
    // SAFETY: that is the size of the frame, which the routine leaves alone during the call.
    let frame = unsafe { std::slice::from_raw_parts(frame, words) };
    let judge_lanes = || {
        let (checker, is_vetted, has_written) =
            (&*recorder.checker, &Cell::new(false), &Cell::new(false));
        let first =
            Lane { checker, recorder, bindings, site, is_vetted, has_written, frame, index: 0 };
        let active = (0..site.lanes as usize).filter(|&index| frame[index] != 0);
        let lanes = active.map(|index| Lane { index, ..first });
        let opener = lanes.clone().min_by_key(Lane::element);
        let element = opener.map_or(u32::MAX, |lane| lane.element());
        let has_window = site.event.has_window();
        let known = has_window.then(|| recorder.find(site, key, element)).flatten();
        is_vetted.set(known.is_some());
        if let Event::Synchronize(how) = site.event {
            checker.synchronize(bindings, how, lanes.clone().map(|lane| lane.invocation()));
        }
        for (lane, verdict) in lanes.map(|lane| (lane, lane.judge())) {
            if let Err(finding) = verdict {
                let culprit = Culprit::invocation(lane.invocation());
                recorder.findings.lock().add(site, lane.object(), culprit, finding);
            }
        }
        // A bad descriptor gets no window, so that every use of it comes here.
        let opener = opener.filter(|_| has_window && is_vetted.get());
        known.or_else(|| Some(recorder.open(site, key, opener?.view()?)))
    };
    // The panic has been printed, and a check that failed is no reason to stop the shader.
    catch_unwind(AssertUnwindSafe(judge_lanes)).ok().flatten().unwrap_or(0).into()
}
