//! The calls that checked code makes, and their arrival on the host.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tuff_host::ReportKind;
use tuff_ir::{Builder, Val};
use tuff_spirv::{
    AccessKind, Image, ImageType, MemoryAccess, Observer, Origin, Space, Synchronization,
    TexelPosition,
};

use super::{Checker, Finding, Verdict, ensure, printf};
use crate::frame::{Slot, frame_size, store_slot};
use crate::interface::Place;
use crate::lease::{OFFSET_BITS, resolve};
use crate::{Bindings, Interface};

/// Every frame starts with whether the lane takes part, and the three words of its invocation.
const HEADER_SLOTS: usize = 4;

/// The most values that an event has. A `debugPrintfEXT` loses the components past them.
const VALUE_SLOTS: usize = 64;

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
enum Event {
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
    Synchronize(Synchronization),
    /// The values are the components of the arguments.
    Print {
        format: String,
        arguments: Vec<usize>,
    },
}

/// An instruction that calls out.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    event: Event,
    source: Arc<str>,
    lanes: usize,
}

/// One lane's part in a call.
pub(super) struct Lane<'a> {
    pub checker: &'a Checker,
    pub bindings: &'a Bindings,
    pub source: &'a Arc<str>,
    frame: &'a [Slot; HEADER_SLOTS + VALUE_SLOTS],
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
            Event::Synchronize(how) => self.synchronize(how),
            Event::Print { ref format, ref arguments } => {
                let message =
                    printf::format(format, arguments, (0..).map(|value| self.wide(value)));
                self.report(ReportKind::Print, Finding { rule: "printf", message }, event);
            }
        }
        Ok(())
    }

    /// What a report calls the object of an event.
    fn object(&self, event: &Event) -> String {
        let name = |stamp| self.checker.subject(stamp).map(|subject| subject.name());
        match *event {
            Event::Memory { target: Target::Buffer(variable), .. }
            | Event::Image { variable, .. } => {
                let (Variable { place, binding }, element) = (variable, self.word(0));
                let name = name(place.descriptor(self.bindings, element).stamp);
                let name = name.unwrap_or_else(|| "descriptor".into());
                let element = if element < place.count && place.count > 1 {
                    format!("[{element}]")
                } else {
                    String::new()
                };
                format!("{name} at set {}, binding {binding}{element}", place.set)
            }
            Event::Memory { target: Target::Device, .. } => {
                let buffer = resolve(self.wide(0) >> OFFSET_BITS << OFFSET_BITS);
                buffer.and_then(|(stamp, _)| name(stamp)).unwrap_or_default()
            }
            Event::Memory { target: Target::Shared, .. } => "shared memory".into(),
            Event::Memory { target: Target::PushConstants, .. } => "push constants".into(),
            _ => String::new(),
        }
    }

    fn report(&self, kind: ReportKind, finding: Finding, event: &Event) {
        self.checker.report(kind, finding, self.object(event), self.source, self.invocation());
    }
}

/// Called by generated code, with the arguments that [`Watcher::emit`] passes.
extern "C" fn arrive(
    checker: &Checker,
    site: &Site,
    bindings: &Bindings,
    frame: &[Slot; HEADER_SLOTS + VALUE_SLOTS],
) -> u64 {
    let judge_lanes = || {
        for index in (0..site.lanes).filter(|&index| frame[0][0][index] != 0) {
            let lane = Lane { checker, bindings, source: &site.source, frame, index };
            if let Err(finding) = lane.judge(&site.event) {
                lane.report(ReportKind::Error, finding, &site.event);
            }
        }
    };
    // The panic has been printed, and a check that failed is no reason to stop the shader.
    catch_unwind(AssertUnwindSafe(judge_lanes)).is_ok().into()
}

/// Emits the calls of one shader.
pub(crate) struct Watcher<'a, 'b> {
    checker: &'a Checker,
    interface: &'a Interface,
    bindings: Val<'b>,
    frame: Val<'b>,
    invocation: [Val<'b>; 3],
    is_observed: Val<'b>,
    /// The current instruction's word, file and line.
    origin: (u32, String, Option<u32>),
}

impl<'a, 'b> Watcher<'a, 'b> {
    pub fn new(
        b: &'b Builder,
        checker: &'a Checker,
        interface: &'a Interface,
        bindings: Val<'b>,
    ) -> Self {
        let frame = b.private(frame_size(HEADER_SLOTS + VALUE_SLOTS));
        let (invocation, is_observed) = ([b.u32(0); 3], b.bool(true));
        Self {
            checker,
            interface,
            bindings,
            frame,
            invocation,
            is_observed,
            origin: Default::default(),
        }
    }

    fn emit(&self, event: Event, enabled: Option<Val<'b>>, values: &[Val<'b>]) {
        let b = self.frame.builder();
        let takes_part = b.active() & self.is_observed & enabled.unwrap_or(b.bool(true));
        let all = [takes_part].into_iter().chain(self.invocation).chain(values.iter().copied());
        for (slot, value) in all.take(HEADER_SLOTS + VALUE_SLOTS).enumerate() {
            store_slot(self.frame, slot, value);
        }
        let source = match &self.origin {
            (_, file, Some(line)) => format!("{file}:{line}"),
            (word, ..) => format!("SPIR-V word {word}"),
        };
        let site = Site { event, source: source.into(), lanes: b.lanes() as usize };
        let site = b.pointer(crate::runtime::intern(&self.checker.sites, site));
        b.call(
            b.pointer(arrive as *const ()),
            &[b.pointer(self.checker), site, self.bindings, self.frame],
        );
    }

    fn variable(&self, descriptor: tuff_spirv::Descriptor<'b>) -> Variable {
        let place = Place { set: descriptor.set, ..self.interface.place(descriptor.variable) };
        Variable { place, binding: descriptor.binding }
    }

    fn image(
        &self,
        image: Image<'b>,
        usage: ImageUse,
        enabled: Option<Val<'b>>,
        values: &[Val<'b>],
    ) {
        let event = Event::Image { variable: self.variable(image.descriptor), ty: image.ty, usage };
        self.emit(event, enabled, &[&[image.descriptor.element], values].concat());
    }

    pub fn query(&self, image: Image<'b>) {
        self.image(image, ImageUse::Query, None, &[]);
    }

    pub fn sample(&self, image: Image<'b>, [s, t, r]: [Val<'b>; 3], layer: Option<Val<'b>>) {
        self.image(image, ImageUse::Sample, None, &[s, t, r, layer.unwrap_or(s.like(0))]);
    }

    pub fn texel(
        &self,
        image: Image<'b>,
        kind: AccessKind,
        at: &TexelPosition<'b>,
        enabled: Option<Val<'b>>,
    ) {
        let [x, y, z] = at.coordinates;
        self.image(
            image,
            ImageUse::Texel(kind),
            enabled,
            &[x, y, z + at.layer, at.level, at.sample],
        );
    }
}

impl<'b> Observer<'b> for Watcher<'_, 'b> {
    fn begin(&mut self, invocation: [Val<'b>; 3], is_helper: Val<'b>) {
        (self.invocation, self.is_observed) = (invocation, !is_helper);
    }

    fn instruction(&mut self, Origin { word, line }: Origin<'_>) {
        let (file, line) = line.unzip();
        (self.origin.0, self.origin.2) = (word, line);
        file.unwrap_or_default().clone_into(&mut self.origin.1);
    }

    fn access(&mut self, access: &MemoryAccess<'b>) {
        let MemoryAccess { space, region, offset, bytes, kind, enabled } = *access;
        let (target, root) = match space {
            Space::Buffer(descriptor) => {
                (Target::Buffer(self.variable(descriptor)), descriptor.element)
            }
            Space::Device(address) => (Target::Device, address),
            Space::SomeBuffer => (Target::SomeBuffer, offset),
            Space::PushConstants => (Target::PushConstants, offset),
            Space::Shared => (Target::Shared, offset),
        };
        let values = [root, region.base, region.size, offset];
        self.emit(Event::Memory { target, kind, bytes }, Some(enabled), &values);
    }

    fn index(&mut self, index: Val<'b>, length: u32) {
        let is_outside = index.ge(length);
        index.builder().when(is_outside, || self.emit(Event::Index { length }, None, &[index]));
    }

    fn synchronize(&mut self, how: Synchronization) {
        self.emit(Event::Synchronize(how), None, &[]);
    }

    fn print(&mut self, format: &str, arguments: &[Vec<Val<'b>>]) {
        let event = Event::Print {
            format: format.into(),
            arguments: arguments.iter().map(Vec::len).collect(),
        };
        self.emit(event, None, &arguments.concat());
    }
}
