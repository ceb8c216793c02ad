//! The code beside each access of a checked shader.
//!
//! It only has to notice that something may be wrong, and then calls out. Accesses to device
//! memory also leave their trace in its shadow (`device`), and those of one workgroup are compared
//! with each other as they happen (`members`).

mod device;
mod members;
mod reach;

use std::cell::Cell;
use std::sync::Arc;

use tuff_descriptor::{Locator, Part, Place, device_memory};
use tuff_host::SourceLine;
use tuff_ir::frame::{frame_size, store_slot};
use tuff_ir::{Builder, Type, Val};
use tuff_memory::handle::OFFSET_BITS;
use tuff_ray::QueryRef;
use tuff_spirv::{
    AccessKind, Descriptor, DescriptorKind, Dim, Identity, Image, MemoryAccess, Observed, Observer,
    Origin, Space, Synchronization, TexelPosition,
};

use self::device::Access;
pub(crate) use self::device::directory;
use self::members::Members;
pub use self::members::workgroup_bytes;
pub use self::reach::Reach;
pub(crate) use self::reach::texel_granule;
use crate::Checker;
use crate::inspect::is_traced_stage;
use crate::judge::{FRAME_SLOTS, arrive};
use crate::shadow::Directory;
use crate::site::{Event, Habits, ImageUse, Site, Target, Text, Variable};

/// One image instruction.
pub struct ImageAccess<'b> {
    /// The descriptor and its type.
    pub image: Image<'b>,
    /// What it does.
    pub usage: ImageUse,
    /// Where its texel is.
    pub reach: Reach<'b>,
    /// The texel's coordinates, unless it samples.
    pub position: Option<TexelPosition<'b>>,
    /// The lanes that make it (`Bool`), whether in bounds or not.
    pub enabled: Val<'b>,
    /// Whether all lanes are sure to have the same descriptor and base.
    pub is_uniform: bool,
}

/// Emits the checks of one shader.
pub struct Watcher<'a, 'b> {
    checker: &'a Checker,
    locator: Locator<'a, 'b>,
    frame: Val<'b>,
    /// It is known from the shader's first instruction on.
    probe: Option<Probe<'a, 'b>>,
}

/// The same, for one translation of the shader.
struct Probe<'a, 'b> {
    b: &'b Builder,
    checker: &'a Checker,
    locator: Locator<'a, 'b>,
    frame: Val<'b>,
    shader: Arc<Habits>,
    identity: Identity<'b>,
    members: Members<'b>,
    /// For each descriptor variable, whether it is a uniform buffer.
    are_uniform: Vec<bool>,
    /// The current instruction's place in the source.
    source: Arc<str>,
    line: Option<Arc<SourceLine>>,
    /// Whether each lane is the traced invocation, if the shader's stage is the traced one.
    is_traced: Option<Val<'b>>,
    sites: Cell<u32>,
    racers: Cell<u32>,
}

impl<'a, 'b> Watcher<'a, 'b> {
    /// A watcher for the shader whose descriptors `locator` finds.
    pub fn new(checker: &'a Checker, locator: Locator<'a, 'b>) -> Self {
        let b = locator.bindings.builder();
        let frame = b.private(frame_size(b.lanes(), FRAME_SLOTS));
        Self { checker, locator, frame, probe: None }
    }

    /// Comes before each use of an acceleration structure's descriptor.
    pub fn structure(&self, descriptor: Descriptor<'b>) {
        self.probe.iter().for_each(|probe| probe.structure(descriptor));
    }

    /// Comes before each image instruction.
    pub fn image(&self, access: &ImageAccess<'b>) {
        self.probe.iter().for_each(|probe| probe.image(access));
    }
}

impl<'b> Probe<'_, 'b> {
    fn site(&self, event: Event, racer: Option<u32>) -> Val<'b> {
        let site = Site {
            event,
            source: Arc::clone(&self.source),
            line: self.line.clone(),
            order: self.sites.replace(self.sites.get() + 1),
            racer,
            shader: Arc::clone(&self.shader),
            lanes: self.b.lanes(),
        };
        self.b.pointer(self.checker.sites.intern(site))
    }

    /// Calls out if the traced invocation is among the active lanes.
    fn trace(&self, event: Event, values: &[Val<'b>]) {
        self.is_traced.into_iter().for_each(|lanes| self.tell(event.clone(), lanes, values));
    }

    /// The lanes among some that are not helpers.
    fn observed(&self, lanes: Val<'b>) -> Val<'b> {
        lanes & !self.identity.is_helper
    }

    /// Calls out for some lanes.
    fn call(&self, site: Val<'b>, lanes: Val<'b>, values: &[Val<'b>], key: Val<'b>) -> Val<'b> {
        let header = [self.b.active() & lanes].into_iter().chain(self.identity.invocation);
        for (slot, value) in header.chain(values.iter().copied()).take(FRAME_SLOTS).enumerate() {
            store_slot(self.frame, slot, value);
        }
        let function = self.b.pointer(arrive as *const ());
        self.b.call(function, &[site, self.locator.bindings, self.frame, key])
    }

    /// Calls out for the lanes in which a condition holds, if there are any.
    fn tell(&self, event: Event, condition: Val<'b>, values: &[Val<'b>]) {
        let (site, lanes) = (self.site(event, None), self.observed(condition));
        if lanes.constant() != Some(0) {
            self.b.rarely(lanes.any(), || _ = self.call(site, lanes, values, self.b.u64(0)));
        }
    }

    /// The variable of a descriptor, and the position of its element.
    fn variable(&self, descriptor: Descriptor<'b>) -> (Variable, Val<'b>) {
        let place = match self.locator.interface.place(descriptor.variable, Part::View) {
            missing @ Place { count: 0, .. } => Place { set: descriptor.set, ..missing },
            place => place,
        };
        let position = self.locator.position(descriptor, Part::View);
        (Variable { place, binding: descriptor.binding }, position)
    }

    fn structure(&self, descriptor: Descriptor<'b>) {
        let (b, (variable, element)) = (self.b, self.variable(descriptor));
        let target = Target::Structure(variable);
        if target.is_device_memory() {
            // Its first word stands for all of it.
            let region = device_memory(self.locator.structure(descriptor));
            let reach =
                Reach { base: region.base, is_inside: region.size.ge(4), ..Reach::nowhere(b) };
            let size = region.size.min(4);
            self.access_device(&Access {
                event: Event::Memory { target, kind: AccessKind::Load, bytes: 0, granule: 4 },
                root: element,
                identity: self.locator.locate(descriptor, Part::View).identity(),
                is_uniform: false,
                reach,
                granules: 1,
                enabled: b.bool(true),
                is_suspect: b.bool(false),
                values: &[region.base, size, b.u64(0)],
            });
        }
    }

    fn image(&self, access: &ImageAccess<'b>) {
        let &ImageAccess { image, usage, reach, position, enabled, is_uniform } = access;
        let (b, (variable, element)) = (self.b, self.variable(image.descriptor));
        let robustness = self.checker.robustness;
        let is_robust =
            if image.ty.dim == Dim::DimBuffer { robustness.buffers } else { robustness.images };
        let is_suspect = match usage {
            ImageUse::Query => b.bool(false),
            ImageUse::Sample => reach.may_be_undefined,
            ImageUse::Texel(kind) => {
                !reach.is_inside & !is_robust | reach.may_be_undefined & kind.needs_contents()
            }
        };
        let position =
            position.map(|TexelPosition { coordinates: [x, y, z], layer, level, sample }| {
                [x, y, z + layer, level, sample]
            });
        self.access_device(&Access {
            event: Event::Image { target: Target::Image(variable, image.ty), usage },
            root: element,
            identity: self.locator.locate(image.descriptor, Part::View).identity(),
            is_uniform,
            reach,
            granules: (usage != ImageUse::Query).into(),
            enabled,
            is_suspect,
            values: &Vec::from_iter(
                [reach.is_inside.select(reach.index, u32::MAX)]
                    .into_iter()
                    .chain(position.into_iter().flatten()),
            ),
        });
    }

    fn memory(&self, access: &MemoryAccess<'b>) {
        let &MemoryAccess { space, region, offset, address, bytes, granule, kind, enabled } =
            access;
        let (b, mut reach) = (self.b, Reach::of_bytes(address, granule));
        let (target, root, identity) = match space {
            Space::Buffer(descriptor) => {
                let (variable, element) = self.variable(descriptor);
                let is_uniform = self.are_uniform[descriptor.variable];
                let target =
                    if is_uniform { Target::Uniform(variable) } else { Target::Storage(variable) };
                (target, element, self.locator.locate(descriptor, Part::View).identity())
            }
            // One window serves all the addresses in a buffer.
            Space::Device(pointer) => {
                let start = pointer >> OFFSET_BITS << OFFSET_BITS;
                reach.base = device_memory(start).base;
                reach.index = (pointer.low() + address.offset) / granule;
                (Target::Device, pointer, start)
            }
            Space::SomeBuffer => (Target::SomeBuffer, b.u32(0), region.size.zero_extend()),
            Space::PushConstants => (Target::PushConstants, b.u32(0), b.u64(0)),
            Space::Shared => (Target::Shared, b.u32(0), b.u64(0)),
            Space::TaskPayload => (Target::TaskPayload, b.u32(0), b.u64(0)),
        };
        let (event, is_outside) =
            (Event::Memory { target, kind, bytes, granule }, !address.enabled);
        if !target.is_device_memory() {
            let condition =
                enabled & (is_outside | (target == Target::Shared && self.shader.is_exact(target)));
            self.tell(event, condition, &[root, region.base, region.base, region.size, offset]);
            if target == Target::Shared {
                self.access_shared(address, bytes, kind);
            }
            return;
        }
        let is_robust = self.checker.robustness.buffers && target != Target::Device;
        self.access_device(&Access {
            event,
            root,
            identity,
            is_uniform: target.variable().is_some() && root.constant().is_some(),
            reach,
            granules: bytes / granule,
            enabled,
            is_suspect: is_outside & !is_robust | reach.may_be_undefined & kind.needs_contents(),
            values: &[region.base, region.size, offset],
        });
    }
}

impl<'b> Observer<'b> for Watcher<'_, 'b> {
    fn begin(&mut self, shader: Observed<'_>, identity: Identity<'b>) {
        let Self { checker, locator, frame, .. } = *self;
        let habits = Habits::new(shader, locator.interface);
        let descriptors = shader.reflection.descriptors.iter();
        let trace = checker.trace.as_ref().filter(|it| is_traced_stage(it, shader.stage));
        let is_traced = trace.map(|target| {
            let flag = Directory::IS_TRACED as usize;
            let is_pipeline = frame.builder().field(Type::I32, directory(locator.bindings), flag);
            let axes = identity.invocation.into_iter().zip(target.invocation);
            axes.fold(is_pipeline.ne(0), |all, (own, traced)| all & own.eq(traced))
        });
        let probe = self.probe.insert(Probe {
            b: frame.builder(),
            checker,
            locator,
            frame,
            members: Members::new(&habits, shader.reflection, &identity, locator.bindings),
            shader: Arc::new(habits),
            identity,
            are_uniform: descriptors.map(|it| it.kind == DescriptorKind::UniformBuffer).collect(),
            source: Arc::default(),
            line: None,
            is_traced,
            sites: Cell::new(0),
            racers: Cell::new(0),
        });
        probe.trace(Event::Start, &[]);
    }

    fn instruction(&mut self, Origin { word, line, starts_line }: Origin) {
        let Some(probe) = &mut self.probe else { return };
        probe.source = match &line {
            Some(line) => format!("{}:{}", line.file, line.number).into(),
            None => format!("SPIR-V word {word}").into(),
        };
        probe.line = line;
        if starts_line {
            probe.trace(Event::Trace(None), &[]);
        }
    }

    fn traces(&self) -> bool {
        self.probe.as_ref().is_some_and(|probe| probe.is_traced.is_some())
    }

    fn value(&mut self, format: &str, arguments: &[Vec<Val<'b>>]) {
        let event = || Event::Trace(Some(text(format, arguments)));
        self.probe.iter().for_each(|probe| probe.trace(event(), &arguments.concat()));
    }

    fn access(&mut self, access: &MemoryAccess<'b>) {
        self.probe.iter().for_each(|probe| probe.memory(access));
    }

    fn index(&mut self, index: Val<'b>, length: u32) {
        self.probe
            .iter()
            .for_each(|it| it.tell(Event::Index { length }, index.ge(length), &[index]));
    }

    fn synchronize(&mut self, how: Synchronization) {
        self.probe.iter_mut().for_each(|probe| probe.synchronize(how));
    }

    fn resume(&mut self) {
        self.probe.iter().for_each(Probe::resume);
    }

    fn walked(&mut self, query: QueryRef<'b>) {
        self.probe
            .iter()
            .for_each(|it| it.tell(Event::Walked, query.has_fault(), &[query.address()]));
    }

    fn print(&mut self, format: &str, arguments: &[Vec<Val<'b>>]) {
        let Some(probe) = &self.probe else { return };
        probe.tell(Event::Print(text(format, arguments)), probe.b.bool(true), &arguments.concat());
    }
}

fn text(format: &str, arguments: &[Vec<Val<'_>>]) -> Text {
    Text { format: format.into(), arguments: arguments.iter().map(Vec::len).collect() }
}
