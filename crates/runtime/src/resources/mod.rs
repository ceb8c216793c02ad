//! The descriptors and push constants of a shader that is being translated.
//!
//! An image instruction on a constant element is emitted inline, for the view and sampler in the
//! key. So is one on a dynamic element, if the lanes agree on that and its descriptor is as the key
//! guessed. Otherwise it goes through a call, once for each kind of view and sampler among the lanes.

mod indirect;
mod request;
mod trie;

use tuff_check::{ImageAccess, ImageUse, Reach, Watcher};
use tuff_descriptor::{
    DescriptorKey, Expectation, Interface, Located, Locator, Part, device_memory,
};
use tuff_ir::{Address, Builder, Val};
use tuff_spirv::{
    AccessKind, AtomicKind, Descriptor, Dim, Heap, Image, ImageSize, Observer, Region, Resources,
    Sample, Texel, TexelPosition,
};
use tuff_texture::{SamplerKey, ViewKey, ViewState, is_in_hole};

pub(crate) use self::indirect::ImageRoutines;
use self::indirect::Spread;
use self::request::{Keys, Operation, Request};
use crate::Runtime;

/// Where a texel is, its coordinates if they are integers, and the lanes that access it.
type WatchedTexel<'b> = (Reach<'b>, Option<TexelPosition<'b>>, Val<'b>);

/// What [`Shader::translate`](tuff_spirv::Shader::translate) needs to reach a shader's resources.
pub struct ShaderResources<'a, 'b> {
    b: &'b Builder,
    locator: Locator<'a, 'b>,
    key: &'a DescriptorKey,
    runtime: &'a Runtime,
    /// The frame that all calls share, if any are foreseen.
    frame: Option<Val<'b>>,
    watcher: Option<Watcher<'a, 'b>>,
}

impl<'a, 'b> ShaderResources<'a, 'b> {
    /// The resources of a variant for `key`. `bindings` is a uniform [`Bindings::address`](tuff_descriptor::Bindings::address).
    pub fn new(
        b: &'b Builder,
        interface: &'a Interface,
        key: &'a DescriptorKey,
        bindings: Val<'b>,
        runtime: &'a Runtime,
    ) -> Self {
        Self::located_by(Locator { interface, bindings, record: Region::empty(b) }, key, runtime)
    }

    /// The same, for a shader that may have a shader record.
    pub fn located_by(
        locator: Locator<'a, 'b>,
        key: &'a DescriptorKey,
        runtime: &'a Runtime,
    ) -> Self {
        let b = locator.bindings.builder();
        let frame = locator.interface.guesses(key).then(|| indirect::frame(b));
        let watcher = runtime.checker().map(|checker| Watcher::new(checker, locator));
        Self { b, locator, key, runtime, frame, watcher }
    }

    /// In checked mode, shows an image instruction to the watcher. `reach` finds its texel.
    fn watch(&self, image: Image<'b>, usage: ImageUse, reach: impl FnOnce() -> WatchedTexel<'b>) {
        let Some(watcher) = &self.watcher else { return };
        let (view, (reach, position, enabled)) =
            (self.expect(image.descriptor, Part::View), reach());
        let is_uniform = view.is_certain && ViewState::from(ViewKey(view.key)).sparse.is_none();
        watcher.image(&ImageAccess { image, usage, reach, position, enabled, is_uniform });
    }

    fn watch_query(&self, image: Image<'b>) {
        self.watch(image, ImageUse::Query, || (Reach::nowhere(self.b), None, self.b.bool(true)));
    }

    fn watch_texel(
        &self,
        image: Image<'b>,
        kind: AccessKind,
        position: &TexelPosition<'b>,
        enabled: Val<'b>,
    ) {
        self.watch(image, ImageUse::Texel(kind), || {
            let request = Request::at(Operation::Locate, image.ty, position);
            (self.access(image.descriptor, None, &request).into(), Some(*position), enabled)
        });
    }

    fn query(&self, image: Image<'b>, request: &Request<'b>) -> [Val<'b>; 4] {
        self.watch_query(image);
        self.access(image.descriptor, None, request)
    }

    /// Whether a write to a texel may go ahead. An image's page table sees to that by itself.
    fn misses_holes(&mut self, image: Image<'b>, position: &TexelPosition<'b>) -> Val<'b> {
        let may_have_holes = image.ty.dim == Dim::DimBuffer && self.key.meets_holes();
        if may_have_holes { !self.is_unbound(image, position) } else { self.b.bool(true) }
    }

    fn expect(&self, descriptor: Descriptor<'b>, part: Part) -> Expectation {
        let element = descriptor.element.constant().map(|element| element as u32);
        self.locator.interface.expect(self.key, descriptor.variable, part, element)
    }

    fn access(
        &self,
        image: Descriptor<'b>,
        sampler: Option<Descriptor<'b>>,
        request: &Request<'b>,
    ) -> [Val<'b>; 4] {
        let no_sampler = Expectation { key: 0, is_certain: true };
        let view = self.expect(image, Part::View);
        let state = sampler.map_or(no_sampler, |sampler| self.expect(sampler, Part::Sampler));
        let keys = Keys { view: ViewKey(view.key), sampler: SamplerKey(state.key) };
        let positions = [
            self.locator.position(image, Part::View),
            sampler.map_or(self.b.u32(0), |sampler| self.locator.position(sampler, Part::Sampler)),
        ];
        let locate = |[first, second]: [Val<'b>; 2]| {
            let sampler = sampler.map(|it| self.locator.at(it.variable, Part::Sampler, second));
            let image = self.locator.at(image.variable, Part::View, first);
            [image, sampler.unwrap_or(Located::null(self.b))]
        };
        if view.is_certain && state.is_certain {
            let [image, sampler] = locate(positions);
            return request.perform(keys, image, sampler);
        }
        let frame = self.frame.unwrap_or_else(|| indirect::frame(self.b));
        let (routines, first) = (&self.runtime.image_routines, positions.map(Val::read_first));
        let shared = || {
            let located @ [image, sampler] = locate(first);
            let is_sampler_right = sampler.sampler_key().eq(state.key) | state.is_certain;
            self.b.choose(
                image.view_key().eq(view.key) & is_sampler_right,
                || request.perform(keys, image, sampler),
                || routines.call(request, located, Spread::Shared, frame),
            )
        };
        let each_its_own = || {
            self.for_each_kind(locate(positions), request.zeros(self.b), |located| {
                routines.call(request, located, Spread::PerLane, frame)
            })
        };
        let diverges = (positions[0].ne(first[0]) | positions[1].ne(first[1])).any();
        self.b.choose(diverges, each_its_own, shared)
    }

    /// Runs `body` once for each pair of keys that some lane's descriptors have. Lanes that wait
    /// for another turn, or are not active, stand in with the descriptors of one that is.
    fn for_each_kind(
        &self,
        located @ [image, sampler]: [Located<'b>; 2],
        zeros: [Val<'b>; 4],
        body: impl FnOnce([Located<'b>; 2]) -> [Val<'b>; 4],
    ) -> [Val<'b>; 4] {
        let (b, keys) = (self.b, [image.view_key(), sampler.sampler_key()]);
        let results = zeros.map(|zero| b.var(zero));
        b.repeat(|exit| {
            b.when(keys[0].eq(keys[0].read_first()) & keys[1].eq(keys[1].read_first()), || {
                let filled = |Located(own)| Located(b.active().select(own, own.read_first()));
                let values = body(located.map(filled));
                results.into_iter().zip(values).for_each(|(result, value)| b.set(result, value));
                b.jump(exit);
            });
        });
        results.map(|result| b.get(result))
    }
}

impl<'b> Resources<'b> for ShaderResources<'_, 'b> {
    fn observer(&mut self) -> Option<&mut dyn Observer<'b>> {
        Some(self.watcher.as_mut()?)
    }

    fn buffer(&mut self, descriptor: Descriptor<'b>) -> Region<'b> {
        self.locator.buffer(descriptor)
    }

    fn push_constants(&mut self) -> Region<'b> {
        self.locator.push_constants()
    }

    fn heap(&mut self, heap: Heap) -> Region<'b> {
        self.locator.heap(heap)
    }

    fn device_memory(&mut self, address: Val<'b>) -> Region<'b> {
        device_memory(address)
    }

    fn hole_test(&self) -> Option<fn(Address<'b>) -> Val<'b>> {
        self.key.meets_holes().then_some(is_in_hole)
    }

    fn cancel_flag(&mut self) -> Val<'b> {
        self.b.pointer(self.runtime.cancel_flag())
    }

    fn structure(&mut self, descriptor: Descriptor<'b>) -> Val<'b> {
        self.watcher.iter().for_each(|watcher| watcher.structure(descriptor));
        self.locator.structure(descriptor)
    }

    fn tracer(&mut self) -> Val<'b> {
        self.b.pointer(self.runtime.tracer())
    }

    fn sample(&mut self, image: Image<'b>, sampler: Descriptor<'b>, how: &Sample<'b>) -> Texel<'b> {
        self.watch(image, ImageUse::Sample, || {
            let request = Request::locate_sample(image.ty, how);
            (self.access(image.descriptor, Some(sampler), &request).into(), None, self.b.bool(true))
        });
        self.access(image.descriptor, Some(sampler), &Request::sample(image.ty, how))
    }

    fn samples_unbound(
        &mut self,
        image: Image<'b>,
        sampler: Descriptor<'b>,
        how: &Sample<'b>,
    ) -> [Val<'b>; 4] {
        self.access(image.descriptor, Some(sampler), &Request::samples_unbound(image.ty, how))
    }

    fn is_unbound(&mut self, image: Image<'b>, position: &TexelPosition<'b>) -> Val<'b> {
        self.access(image.descriptor, None, &Request::at(Operation::IsUnbound, image.ty, position))
            [0]
    }

    fn query_lod(
        &mut self,
        image: Image<'b>,
        sampler: Descriptor<'b>,
        coordinates: [Val<'b>; 3],
    ) -> [Val<'b>; 2] {
        self.watch_query(image);
        let request = Request::query_lod(image.ty, coordinates);
        let [level, lod, ..] = self.access(image.descriptor, Some(sampler), &request);
        [level, lod]
    }

    fn read(&mut self, image: Image<'b>, position: &TexelPosition<'b>) -> Texel<'b> {
        self.watch_texel(image, AccessKind::Load, position, self.b.bool(true));
        self.access(image.descriptor, None, &Request::at(Operation::Read, image.ty, position))
    }

    fn write(
        &mut self,
        image: Image<'b>,
        position: &TexelPosition<'b>,
        texel: Texel<'b>,
        enabled: Val<'b>,
    ) {
        self.watch_texel(image, AccessKind::Store, position, enabled);
        let enabled = enabled & self.misses_holes(image, position);
        self.access(image.descriptor, None, &Request::write(image.ty, position, texel, enabled));
    }

    fn texel_address(
        &mut self,
        image: Image<'b>,
        position: &TexelPosition<'b>,
        kind: AtomicKind,
        enabled: Val<'b>,
    ) -> Address<'b> {
        self.watch_texel(image, AccessKind::Atomic(kind), position, enabled);
        let request = Request::at(Operation::Address, image.ty, position);
        let [base, offset, is_inside, _] = self.access(image.descriptor, None, &request);
        Address { base, offset, enabled }.when(is_inside).when(self.misses_holes(image, position))
    }

    fn size(&mut self, image: Image<'b>, level: Val<'b>) -> ImageSize<'b> {
        let [extent @ .., layers] = self.query(image, &Request::size(image.ty, level));
        ImageSize { extent, layers }
    }

    fn levels(&mut self, image: Image<'b>) -> Val<'b> {
        self.query(image, &Request::new(Operation::Counts, image.ty))[0]
    }

    fn samples(&mut self, image: Image<'b>) -> Val<'b> {
        self.query(image, &Request::new(Operation::Counts, image.ty))[1]
    }
}
