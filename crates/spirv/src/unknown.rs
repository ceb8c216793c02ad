//! Surroundings for a shader whose real ones are not known.

use tuff_ir::{Address, Builder, Type, Val};
use tuff_ray::QueryRef;

use crate::observer::AtomicKind;
use crate::ray_stage::{Passed, RayStage, Reported, ShaderCall, Verdict};
use crate::reflection::{Heap, NumericKind, Varying};
use crate::resources::{
    Descriptor, Image, ImageSize, Region, Resources, Sample, Texel, TexelPosition,
};
use crate::stage::{InterpolateAt, Stage, TileImage};

/// A stage and resources whose every answer is a new value that nothing is known about.
pub struct Unknown<'b>(pub &'b Builder);

impl<'b> Unknown<'b> {
    fn value(&self, ty: Type) -> Val<'b> {
        self.0.load(ty, Address::new(self.0.argument(0), 0))
    }

    fn values<const N: usize>(&self, ty: Type) -> [Val<'b>; N] {
        std::array::from_fn(|_| self.value(ty))
    }

    fn region(&self) -> Region<'b> {
        Region { base: self.0.argument(1), size: self.value(Type::I32) }
    }

    fn texel(&self, image: Image<'b>) -> Texel<'b> {
        self.values(match image.ty.kind {
            NumericKind::Float => Type::F32,
            _ if image.ty.wide => Type::I64,
            _ => Type::I32,
        })
    }
}

impl<'b> Resources<'b> for Unknown<'b> {
    fn buffer(&mut self, _: Descriptor<'b>) -> Region<'b> {
        Region { base: self.value(Type::I64), ..self.region() }
    }

    fn push_constants(&mut self) -> Region<'b> {
        self.region()
    }

    fn heap(&mut self, _: Heap) -> Region<'b> {
        self.region()
    }

    fn device_memory(&mut self, address: Val<'b>) -> Region<'b> {
        Region { base: address, ..self.region() }
    }

    fn cancel_flag(&mut self) -> Val<'b> {
        self.0.argument(2)
    }

    fn structure(&mut self, _: Descriptor<'b>) -> Val<'b> {
        self.value(Type::I64)
    }

    fn tracer(&mut self) -> Val<'b> {
        self.0.argument(2)
    }

    fn sample(&mut self, image: Image<'b>, _: Descriptor<'b>, _: &Sample<'b>) -> Texel<'b> {
        self.texel(image)
    }

    fn samples_unbound(&mut self, _: Image<'b>, _: Descriptor<'b>, _: &Sample<'b>) -> [Val<'b>; 4] {
        self.values(Type::I32).map(|word| word.ne(0))
    }

    fn is_unbound(&mut self, _: Image<'b>, _: &TexelPosition<'b>) -> Val<'b> {
        self.value(Type::I32).ne(0)
    }

    fn query_lod(&mut self, _: Image<'b>, _: Descriptor<'b>, _: [Val<'b>; 3]) -> [Val<'b>; 2] {
        self.values(Type::F32)
    }

    fn read(&mut self, image: Image<'b>, _: &TexelPosition<'b>) -> Texel<'b> {
        self.texel(image)
    }

    fn write(&mut self, _: Image<'b>, _: &TexelPosition<'b>, _: Texel<'b>, _: Val<'b>) {}

    fn texel_address(
        &mut self,
        _: Image<'b>,
        _: &TexelPosition<'b>,
        _: AtomicKind,
        _: Val<'b>,
    ) -> Address<'b> {
        Address::new(self.0.argument(1), 0)
    }

    fn size(&mut self, _: Image<'b>, _: Val<'b>) -> ImageSize<'b> {
        ImageSize { extent: self.values(Type::I32), layers: self.value(Type::I32) }
    }

    fn levels(&mut self, _: Image<'b>) -> Val<'b> {
        self.value(Type::I32)
    }

    fn samples(&mut self, _: Image<'b>) -> Val<'b> {
        self.value(Type::I32)
    }
}

impl<'b> Stage<'b> for Unknown<'b> {
    fn input(&mut self, _: &Varying, _: Option<Val<'b>>) -> Option<Val<'b>> {
        Some(self.value(Type::I32))
    }

    fn shared_memory(&mut self) -> Option<Val<'b>> {
        Some(self.0.argument(3))
    }

    fn task_payload(&mut self) -> Option<Val<'b>> {
        Some(self.0.argument(3))
    }

    fn load_output(&mut self, _: &Varying, _: Option<Val<'b>>) -> Option<Val<'b>> {
        Some(self.value(Type::I32))
    }

    fn is_helper(&mut self) -> Option<Val<'b>> {
        Some(self.value(Type::I32).ne(0))
    }

    fn interpolate(&mut self, _: &Varying, _: InterpolateAt<'b>) -> Option<Val<'b>> {
        Some(self.value(Type::F32))
    }

    fn tile_image(&mut self, _: TileImage<'b>, _: Option<Val<'b>>) -> Option<[Val<'b>; 4]> {
        Some(self.values(Type::I32))
    }

    fn attachment_position(&mut self) -> Option<[Val<'b>; 3]> {
        Some(self.values(Type::I32))
    }

    fn rays(&mut self) -> Option<&mut dyn RayStage<'b>> {
        Some(self)
    }
}

impl<'b> RayStage<'b> for Unknown<'b> {
    fn load_word(&mut self, _: Passed, _: u32) -> Val<'b> {
        self.value(Type::I32)
    }

    fn store_word(&mut self, _: Passed, _: u32, _: Val<'b>) {}

    fn shader_record(&mut self) -> Region<'b> {
        self.region()
    }

    fn call(&mut self, _: &ShaderCall<'_, 'b>, _: u32) -> QueryRef<'b> {
        QueryRef::at(self.0.argument(3))
    }

    fn report(&mut self, _: Val<'b>, _: Val<'b>) -> Reported<'b> {
        let [is_accepted, is_last] = self.values(Type::I32).map(|word| word.ne(0));
        Reported { is_accepted, is_last }
    }

    fn decide(&mut self, _: Verdict) {}
}
