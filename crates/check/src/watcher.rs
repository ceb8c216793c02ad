//! The calls that checked code makes.

use tuff_ir::Val;
use tuff_ray::QueryRef;
use tuff_spirv::{
    AccessKind, Image, MemoryAccess, Observed, Observer, Origin, ShaderStage, Space,
    Synchronization, TexelPosition,
};

use crate::Checker;
use crate::event::{Event, FRAME_SLOTS, ImageUse, Site, Target, Variable, arrive};
use tuff_descriptor::{Locator, Part, Place, Storage};
use tuff_ir::frame::{frame_size, store_slot};

/// Emits the calls of one shader.
pub struct Watcher<'a, 'b> {
    checker: &'a Checker,
    locator: Locator<'a, 'b>,
    frame: Val<'b>,
    shader: Observed,
    invocation: [Val<'b>; 3],
    is_observed: Val<'b>,
    /// The current instruction's word, file and line.
    origin: (u32, String, Option<u32>),
    synchronizations: u32,
}

impl<'a, 'b> Watcher<'a, 'b> {
    pub fn new(checker: &'a Checker, locator: Locator<'a, 'b>) -> Self {
        let b = locator.bindings.builder();
        let frame = b.private(frame_size(FRAME_SLOTS));
        let (invocation, is_observed) = ([b.u32(0); 3], b.bool(true));
        let (origin, synchronizations) = Default::default();
        // `begin` tells the real one.
        let shader = Observed { stage: ShaderStage::Compute, has_vulkan_memory_model: false };
        Self { checker, locator, frame, shader, invocation, is_observed, origin, synchronizations }
    }

    fn emit(&self, event: Event, enabled: Option<Val<'b>>, values: &[Val<'b>]) {
        let b = self.frame.builder();
        let takes_part = b.active() & self.is_observed & enabled.unwrap_or(b.bool(true));
        let all = [takes_part].into_iter().chain(self.invocation).chain(values.iter().copied());
        for (slot, value) in all.take(FRAME_SLOTS).enumerate() {
            store_slot(self.frame, slot, value);
        }
        let source = match &self.origin {
            (_, file, Some(line)) => format!("{file}:{line}"),
            (word, ..) => format!("SPIR-V word {word}"),
        };
        let site =
            Site { event, source: source.into(), shader: self.shader, lanes: b.lanes() as usize };
        let site = b.pointer(self.checker.sites.intern(site));
        b.call(
            b.pointer(arrive as *const ()),
            &[b.pointer(self.checker), site, self.locator.bindings, self.frame],
        );
    }

    /// The variable of a descriptor, and the position of its element.
    fn variable(&self, descriptor: tuff_spirv::Descriptor<'b>) -> (Variable, Val<'b>) {
        let place = match self.locator.interface.place(descriptor.variable, Part::View) {
            missing @ Place { count: 0, .. } => Place { set: descriptor.set, ..missing },
            place => place,
        };
        let position = self.locator.position(descriptor, Part::View);
        (Variable { place, binding: descriptor.binding }, position)
    }

    fn image(
        &self,
        image: Image<'b>,
        usage: ImageUse,
        enabled: Option<Val<'b>>,
        values: &[Val<'b>],
    ) {
        let (variable, position) = self.variable(image.descriptor);
        let event = Event::Image { variable, ty: image.ty, usage };
        self.emit(event, enabled, &[&[position], values].concat());
    }

    pub fn structure(&self, descriptor: tuff_spirv::Descriptor<'b>) {
        let (variable, position) = self.variable(descriptor);
        if variable.place.storage != Storage::Inline {
            self.emit(Event::Structure(variable), None, &[position]);
        }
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
    fn begin(&mut self, shader: Observed, invocation: [Val<'b>; 3], is_helper: Val<'b>) {
        (self.shader, self.invocation, self.is_observed) = (shader, invocation, !is_helper);
        self.synchronizations = 0;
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
                let (variable, position) = self.variable(descriptor);
                (Target::Buffer(variable), position)
            }
            Space::Device(address) => (Target::Device, address),
            Space::SomeBuffer => (Target::SomeBuffer, offset),
            Space::PushConstants => (Target::PushConstants, offset),
            Space::Shared => (Target::Shared, offset),
            Space::TaskPayload => (Target::TaskPayload, offset),
        };
        let values = [root, region.base, region.size, offset];
        self.emit(Event::Memory { target, kind, bytes }, Some(enabled), &values);
    }

    fn index(&mut self, index: Val<'b>, length: u32) {
        let is_outside = index.ge(length);
        index.builder().when(is_outside, || self.emit(Event::Index { length }, None, &[index]));
    }

    fn synchronize(&mut self, how: Synchronization) {
        self.emit(Event::Synchronize(how, self.synchronizations), None, &[]);
        self.synchronizations += 1;
    }

    fn walked(&mut self, query: QueryRef<'b>) {
        let tell = || self.emit(Event::Walked, None, &[query.address()]);
        self.frame.builder().when(query.has_fault(), tell);
    }

    fn print(&mut self, format: &str, arguments: &[Vec<Val<'b>>]) {
        let event = Event::Print {
            format: format.into(),
            arguments: arguments.iter().map(Vec::len).collect(),
        };
        self.emit(event, None, &arguments.concat());
    }
}
