//! The bytes that one command has really touched.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use rustc_hash::FxHashMap;
use tuff_memory::handle::OFFSET_BITS;
use tuff_spirv::{AccessKind, AtomicKind, Dim, ShaderStage};

use super::Scope;
use super::dependency::Side;
use crate::event::{Event, Lane, Target};

/// The accesses of one kind that a command, or an instruction of its shaders, makes to one object.
pub struct Footprint {
    /// Where several types of access are named, it is one of them.
    pub(super) scope: Scope,
    pub(super) object: String,
    pub(super) source: Arc<str>,
    pub(super) is_atomic: bool,
    has_vulkan_memory_model: bool,
    /// Host addresses.
    ranges: Vec<Range<u64>>,
}

impl Footprint {
    /// Accesses of a fixed function, so far to no bytes.
    pub fn new(scope: Scope, object: String) -> Self {
        let (source, is_atomic, has_vulkan_memory_model, ranges) = Default::default();
        Self { scope, object, source, is_atomic, has_vulkan_memory_model, ranges }
    }

    pub(super) fn side(&self) -> Side {
        Side { scope: self.scope, is_coherent: self.is_atomic || self.has_vulkan_memory_model }
    }

    /// Adds some bytes.
    pub fn add(&mut self, bytes: Range<u64>) {
        match self.ranges.last_mut() {
            _ if bytes.is_empty() => {}
            Some(last) if (last.start..=last.end).contains(&bytes.start) => {
                last.end = last.end.max(bytes.end)
            }
            _ => {
                if self.ranges.len() == self.ranges.capacity() {
                    self.merge();
                    self.ranges.reserve(self.ranges.len());
                }
                self.ranges.push(bytes);
            }
        }
    }

    fn merge(&mut self) {
        self.ranges.sort_unstable_by_key(|range| range.start);
        self.ranges.dedup_by(|next, last| {
            let touches = next.start <= last.end;
            if touches {
                last.end = last.end.max(next.end);
            }
            touches
        });
    }

    /// Takes out its bytes, in rising order.
    pub(super) fn take_ranges(&mut self) -> Vec<Range<u64>> {
        self.merge();
        std::mem::take(&mut self.ranges)
    }
}

/// The footprints of a command's shaders: by instruction, object, and whether they write.
pub(crate) type ShaderFootprints = FxHashMap<(usize, u64, bool), Footprint>;

fn pipeline_stage(stage: ShaderStage) -> Stage {
    match stage {
        ShaderStage::Vertex => Stage::VERTEX_SHADER,
        ShaderStage::TessellationControl => Stage::TESSELLATION_CONTROL_SHADER,
        ShaderStage::TessellationEvaluation => Stage::TESSELLATION_EVALUATION_SHADER,
        ShaderStage::Geometry => Stage::GEOMETRY_SHADER,
        ShaderStage::Fragment => Stage::FRAGMENT_SHADER,
        ShaderStage::Compute => Stage::COMPUTE_SHADER,
        ShaderStage::Task => Stage::TASK_SHADER_EXT,
        ShaderStage::Mesh => Stage::MESH_SHADER_EXT,
        _ => Stage::RAY_TRACING_SHADER_KHR,
    }
}

fn read_type(event: &Event) -> Type {
    match event {
        Event::Image { ty, .. } if ty.dim == Dim::DimSubpassData => Type::INPUT_ATTACHMENT_READ,
        Event::Image { ty, .. } if !ty.storage => Type::SHADER_SAMPLED_READ,
        Event::Memory { target: Target::Buffer(_), .. } => {
            Type::UNIFORM_READ | Type::SHADER_STORAGE_READ
        }
        Event::Memory { target: Target::SomeBuffer, .. } => {
            Type::SHADER_STORAGE_READ | Type::SHADER_BINDING_TABLE_READ_KHR
        }
        _ => Type::SHADER_STORAGE_READ,
    }
}

impl Lane<'_> {
    /// Adds an access to device memory to the footprints of its command.
    pub(crate) fn leave_footprint(&self, address: u64, bytes: u32, kind: AccessKind) {
        let mut commands = self.checker.footprints.lock();
        let Some(footprints) = commands.get_mut(&self.bindings.address()) else { return };
        let site = self.site;
        let object = match site.event {
            Event::Memory { target: Target::Device, .. } => self.wide(0) >> OFFSET_BITS,
            Event::Memory { target: Target::SomeBuffer, .. } => 0,
            _ => self.word(0).into(),
        };
        let reads = !matches!(kind, AccessKind::Store | AccessKind::Atomic(AtomicKind::Store));
        let read = reads.then(|| read_type(&site.event));
        for access in read.into_iter().chain(kind.writes().then_some(Type::SHADER_STORAGE_WRITE)) {
            let scope = Scope::new(pipeline_stage(site.shader.stage), access);
            let new = || Footprint {
                source: Arc::clone(&site.source),
                is_atomic: matches!(kind, AccessKind::Atomic(_)),
                has_vulkan_memory_model: site.shader.has_vulkan_memory_model,
                ..Footprint::new(scope, self.object(&site.event))
            };
            let key = (std::ptr::from_ref(site).addr(), object, scope.writes());
            footprints.entry(key).or_insert_with(new).add(address..address + u64::from(bytes));
        }
    }
}
