//! The IR through which a shader reaches its `Call`s, and the host.

use std::mem::offset_of;

use rustc_hash::FxHashMap;
use tuff_ir::{Address, Builder, Type, Val, Words};
use tuff_ray::{Property, QueryRef, Which};
use tuff_spirv::{
    BuiltIn, Passed, RayStage, Region, Reported, ShaderCall, ShaderStage, Slot, Stage, Varying,
    Verdict,
};

use crate::call::{Call, Row};
use crate::schedule::{execute_callable, report_intersection, trace_ray};

/// The stage around a shader of a ray tracing pipeline.
pub struct Invocation<'b> {
    b: &'b Builder,
    stage: ShaderStage,
    incoming: Val<'b>,
    outgoing: Val<'b>,
    /// The inputs that have been read, so that the words of a vector or matrix share one load.
    properties: FxHashMap<BuiltIn, Words<'b>>,
}

impl<'b> Invocation<'b> {
    /// Takes the uniform addresses of the call that runs the shader, and of the one that it makes.
    pub fn new(stage: ShaderStage, incoming: Val<'b>, outgoing: Val<'b>) -> Self {
        Self { b: incoming.builder(), stage, incoming, outgoing, properties: FxHashMap::default() }
    }

    /// The lane's word in one of the rows that start at an offset.
    fn word(&self, base: Val<'b>, offset: usize, row: u32) -> Address<'b> {
        Address::new(base, self.b.lane() * 4 + (offset + row as usize * size_of::<Row>()))
    }

    fn load_incoming(&self, offset: usize, row: u32) -> Val<'b> {
        self.b.load(Type::I32, self.word(self.incoming, offset, row))
    }

    fn passed(&self, passed: Passed, index: u32) -> Address<'b> {
        let payload = |call| self.b.field(Type::I64, call, offset_of!(Call, payload_address));
        match passed {
            Passed::Incoming => self.word(payload(self.incoming), 0, index),
            Passed::Outgoing => self.word(payload(self.outgoing), 0, index),
            Passed::Attributes => self.word(self.incoming, offset_of!(Call, attributes), index),
        }
    }

    /// Calls the host with the active lanes of a `Call`.
    fn call_host(&self, function: *const (), call: Val<'b>, argument: u32) -> Val<'b> {
        let b = self.b;
        b.call(b.pointer(function), &[call, b.bool(true).ballot(), b.u32(argument)])
    }
}

fn query(call: Val<'_>) -> QueryRef<'_> {
    QueryRef::at(call + offset_of!(Call, queries))
}

fn property(built_in: BuiltIn) -> Option<Property> {
    Some(match built_in {
        BuiltIn::WorldRayOriginKHR => Property::WorldOrigin,
        BuiltIn::WorldRayDirectionKHR => Property::WorldDirection,
        BuiltIn::RayTminKHR => Property::TMin,
        BuiltIn::CullMaskKHR => Property::CullMask,
        BuiltIn::HitKindKHR => Property::HitKind,
        BuiltIn::PrimitiveId => Property::PrimitiveIndex,
        BuiltIn::RayGeometryIndexKHR => Property::GeometryIndex,
        BuiltIn::InstanceId => Property::InstanceId,
        BuiltIn::InstanceCustomIndexKHR => Property::CustomIndex,
        BuiltIn::ObjectRayOriginKHR => Property::ObjectOrigin,
        BuiltIn::ObjectRayDirectionKHR => Property::ObjectDirection,
        BuiltIn::ObjectToWorldKHR => Property::ObjectToWorld,
        BuiltIn::WorldToObjectKHR => Property::WorldToObject,
        BuiltIn::HitTriangleVertexPositionsKHR => Property::VertexPositions,
        _ => return None,
    })
}

impl<'b> Stage<'b> for Invocation<'b> {
    fn input(&mut self, input: &Varying, _vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        let Slot::BuiltIn { built_in, index } = input.slot else { return None };
        let which = match self.stage {
            ShaderStage::AnyHit | ShaderStage::Intersection => Which::Candidate,
            _ => Which::Committed,
        };
        let read = |property| query(self.incoming).read(which, property);
        Some(match built_in {
            BuiltIn::LaunchIdKHR if index < 3 => {
                self.load_incoming(offset_of!(Call, launch_id), index)
            }
            BuiltIn::LaunchSizeKHR if index < 3 => {
                let offset = offset_of!(Call, launch_size) + 4 * index as usize;
                self.b.field(Type::I32, self.incoming, offset)
            }
            // What is in the queries of these two is left from earlier rays.
            _ if matches!(self.stage, ShaderStage::RayGeneration | ShaderStage::Callable) => {
                return None;
            }
            BuiltIn::IncomingRayFlagsKHR => self.load_incoming(offset_of!(Call, operands.flags), 0),
            BuiltIn::RayTmaxKHR if self.stage == ShaderStage::AnyHit => read(Property::T)[0],
            BuiltIn::RayTmaxKHR => read(Property::TMax)[0],
            _ => {
                let property = property(built_in)?;
                let words = self.properties.entry(built_in).or_insert_with(|| read(property));
                *words.get(index as usize)?
            }
        })
    }

    fn rays(&mut self) -> Option<&mut dyn RayStage<'b>> {
        Some(self)
    }
}

impl<'b> RayStage<'b> for Invocation<'b> {
    fn load_word(&mut self, passed: Passed, index: u32) -> Val<'b> {
        self.b.load(Type::I32, self.passed(passed, index))
    }

    fn store_word(&mut self, passed: Passed, index: u32, word: Val<'b>) {
        self.b.store(self.passed(passed, index), word);
    }

    fn shader_record(&mut self) -> Region<'b> {
        let [low, high] =
            [0, 1].map(|it| self.load_incoming(offset_of!(Call, records.address), it));
        Region { base: low.pack(high), size: self.load_incoming(offset_of!(Call, records.size), 0) }
    }

    fn call(&mut self, call: &ShaderCall<'_, 'b>, words: u32) -> QueryRef<'b> {
        let store = |offset, word| self.b.store(self.word(self.outgoing, offset, 0), word);
        let function = match *call {
            ShaderCall::Trace { ray, record_offset, record_stride, miss_index } => {
                query(self.outgoing).initialize(ray);
                store(offset_of!(Call, operands.flags), ray.flags);
                store(offset_of!(Call, operands.record_offset), record_offset & 0xf);
                store(offset_of!(Call, operands.record_stride), record_stride & 0xf);
                store(offset_of!(Call, operands.index), miss_index & 0xffff);
                trace_ray as *const ()
            }
            ShaderCall::Callable(index) => {
                store(offset_of!(Call, operands.index), index);
                execute_callable as *const ()
            }
        };
        self.call_host(function, self.outgoing, words);
        query(self.outgoing)
    }

    fn report(&mut self, t: Val<'b>, kind: Val<'b>) -> Reported<'b> {
        query(self.incoming).set_candidate(t, kind & 0xff);
        let lanes = self.call_host(report_intersection as *const (), self.incoming, 0);
        let [is_accepted, is_last] =
            [lanes.low(), lanes.high()].map(|bits| (bits >> self.b.lane() & 1).ne(0));
        Reported { is_accepted, is_last }
    }

    fn decide(&mut self, verdict: Verdict) {
        let place = self.word(self.incoming, offset_of!(Call, verdicts), 0);
        self.b.store(place, self.b.u32(verdict as u32));
    }
}
