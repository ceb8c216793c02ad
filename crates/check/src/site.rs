//! What is known of an instruction when its shader is compiled.

use std::sync::Arc;

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_descriptor::{Interface, Part, Place, Storage};
use tuff_host::{Report, SourceLine};
use tuff_spirv::{
    AccessKind, AtomicKind, Dim, ImageType, Observed, ShaderStage, Signals, Synchronization,
};

use crate::Checker;
use crate::finding::Culprit;

/// The longest array of descriptors that is searched for what a shader may write.
const MAX_WRITTEN_ELEMENTS: u32 = 16;

/// A descriptor variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    pub place: Place,
    pub binding: u32,
}

/// The memory of an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Uniform(Variable),
    Storage(Variable),
    Structure(Variable),
    Image(Variable, ImageType),
    SomeBuffer,
    Device,
    PushConstants,
    Shared,
    TaskPayload,
}

impl Target {
    /// The variable whose descriptor leads to it, if there is one.
    pub fn variable(self) -> Option<Variable> {
        match self {
            Self::Uniform(it) | Self::Storage(it) | Self::Structure(it) | Self::Image(it, _) => {
                Some(it).filter(|it| it.place.storage != Storage::Inline)
            }
            _ => None,
        }
    }

    /// Whether it is in a resource, which other commands can touch.
    pub fn is_device_memory(self) -> bool {
        self.variable().is_some() || matches!(self, Self::SomeBuffer | Self::Device)
    }

    /// The type of access that a read of it is. Where there are two, it is one of them.
    pub fn read_type(self) -> Type {
        match self {
            Self::Uniform(_) => Type::UNIFORM_READ,
            Self::Structure(_) => Type::ACCELERATION_STRUCTURE_READ_KHR,
            Self::Image(_, ty) if ty.dim == Dim::DimSubpassData => Type::INPUT_ATTACHMENT_READ,
            Self::Image(_, ty) if !ty.storage => Type::SHADER_SAMPLED_READ,
            Self::SomeBuffer => Type::SHADER_STORAGE_READ | Type::SHADER_BINDING_TABLE_READ_KHR,
            _ => Type::SHADER_STORAGE_READ,
        }
    }
}

/// One element of a [`Target`], while a command runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Object {
    pub target: Option<Target>,
    /// The array element, or the offset in a heap.
    pub element: u32,
    /// The resource's generational handle, if it is known.
    pub handle: u64,
}

impl Object {
    /// What a report calls it.
    pub fn name(self, checker: &Checker) -> String {
        let Self { target, element, handle } = self;
        let name = checker.subject(handle).map(|subject| subject.name());
        let Variable { place, binding } = match target {
            Some(Target::Uniform(it) | Target::Storage(it) | Target::Structure(it)) => it,
            Some(Target::Image(variable, _)) => variable,
            Some(Target::Shared) => return "shared memory".into(),
            Some(Target::TaskPayload) => return "the task payload".into(),
            Some(Target::PushConstants) => return "push constants".into(),
            Some(Target::Device | Target::SomeBuffer) | None => return name.unwrap_or_default(),
        };
        let name = name.unwrap_or_else(|| "descriptor".into());
        match place.storage {
            Storage::Heap(_) => format!("{name} at offset {element} of the resource heap"),
            _ if element < place.count && place.count > 1 => {
                format!("{name} at set {}, binding {binding}[{element}]", place.set)
            }
            _ => format!("{name} at set {}, binding {binding}", place.set),
        }
    }
}

/// What an instruction does with an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImageUse {
    /// It touches no texel.
    Query,
    /// It filters or gathers.
    Sample,
    /// It accesses one texel.
    Texel(AccessKind),
}

/// Why generated code calls out, and the values that it passes. The first two of an event with a
/// target are the array element or the device address, and the host address that the access counts
/// from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Event {
    /// Then come the region's base and size, and the offset in it.
    Memory {
        target: Target,
        kind: AccessKind,
        bytes: u32,
        granule: u32,
    },
    /// Then come the granule's index, and for a texel x, y, the slice or layer, the level and the sample.
    Image {
        target: Target,
        usage: ImageUse,
    },
    /// Then comes the [member cell](crate::shadow::member) that the access has found.
    Conflict {
        target: Target,
        kind: AccessKind,
    },
    /// The values are how many invocations came to a workgroup barrier, and how many there are.
    Divergence,
    /// The value is the index.
    Index {
        length: u32,
    },
    /// The value is the address of the lane's [`Query`](tuff_ray::Query).
    Walked,
    Synchronize(Synchronization),
    Print(Text),
    /// The traced invocation starts.
    Start,
    /// It comes to a line, or has a value to show there.
    Trace(Option<Text>),
}

/// A format of `debugPrintfEXT`. The values of its event are the components of the arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Text {
    pub format: String,
    /// How many components each has.
    pub arguments: Vec<usize>,
}

impl Event {
    /// Whether it asks for a window.
    pub fn has_window(&self) -> bool {
        matches!(self, Self::Memory { target, .. } | Self::Image { target, .. } if target.is_device_memory())
    }

    /// What it accesses, and how.
    pub fn access(&self) -> Option<(Target, AccessKind)> {
        match *self {
            Self::Memory { target, kind, .. }
            | Self::Conflict { target, kind }
            | Self::Image { target, usage: ImageUse::Texel(kind) } => Some((target, kind)),
            Self::Image { target, .. } => Some((target, AccessKind::Load)),
            _ => None,
        }
    }
}

/// What a report calls an access.
pub(crate) fn verb(kind: AccessKind) -> &'static str {
    match kind {
        AccessKind::Load => "load",
        AccessKind::Store => "store",
        AccessKind::Atomic(_) => "atomic",
    }
}

/// Whether an access looks at the old contents.
pub(crate) fn reads(kind: AccessKind) -> bool {
    !matches!(kind, AccessKind::Store | AccessKind::Atomic(AtomicKind::Store))
}

/// An instruction that may call out.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub event: Event,
    pub source: Arc<str>,
    pub line: Option<Arc<SourceLine>>,
    /// Counts the sites of its shader.
    pub order: u32,
    /// Counts those that may take part in a race on device memory, if it is one of them.
    pub racer: Option<u32>,
    pub shader: Arc<Habits>,
    pub lanes: u32,
}

impl Site {
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// A report that names this instruction, and who ran it.
    pub fn place(&self, report: Report, culprit: Culprit) -> Report {
        let (source, line) = (self.source.to_string(), self.line.clone());
        Report { source, line, invocation: culprit.name().unwrap_or_default(), ..report }
    }
}

/// What decides how a shader's accesses are judged.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Habits {
    pub stage: ShaderStage,
    pub has_vulkan_memory_model: bool,
    /// Whether it may write device memory, or run in one launch with a shader that does.
    pub may_race: bool,
    /// The descriptors through which it writes, unless they are too many or not all.
    pub written: Option<Vec<Place>>,
    /// Whether atomics may order its accesses to device memory, and those to shared memory.
    pub signals: [bool; 2],
    pub has_interlock: bool,
    /// Whether a [team](crate::shadow::team) is a whole workgroup.
    pub has_workgroup_teams: bool,
    /// The planes of [member cells](crate::shadow::member) that device memory needs.
    pub member_planes: u32,
}

impl Habits {
    pub fn new(shader: Observed<'_>, interface: &Interface) -> Self {
        let Observed { stage, has_vulkan_memory_model, reflection } = shader;
        let (uses, signals @ Signals { subgroup_barriers, .. }) =
            (reflection.uses, reflection.signals);
        let (is_ray, has_workgroup) =
            (ShaderStage::RAYS.contains(&stage), ShaderStage::WORKGROUPS.contains(&stage));
        let written = reflection.descriptors.iter().enumerate().filter(|(_, it)| it.written);
        let written = Vec::from_iter(written.map(|(index, _)| interface.place(index, Part::View)));
        let is_plain =
            |it: &Place| it.count <= MAX_WRITTEN_ELEMENTS && it.storage != Storage::Inline;
        let is_known = !is_ray && !uses.pointer_writes && written.iter().all(is_plain);
        // Outside workgroups, nothing keeps track of subgroup barriers.
        let passes_signals = signals.pass() || subgroup_barriers && !has_workgroup;
        let has_workgroup_teams = has_workgroup && (uses.barriers || subgroup_barriers);
        Self {
            stage,
            has_vulkan_memory_model,
            may_race: uses.side_effects || is_ray,
            written: is_known.then_some(written),
            signals: [passes_signals, signals.pass_between_barriers()],
            has_interlock: signals.interlock,
            has_workgroup_teams,
            member_planes: match stage {
                _ if passes_signals => 0,
                ShaderStage::Fragment => (!signals.interlock).into(),
                _ => u32::from(has_workgroup_teams) + u32::from(subgroup_barriers),
            },
        }
    }

    /// Whether atomics may order its accesses to some memory, so that cells cannot judge them.
    pub fn signals_over(&self, target: Target) -> bool {
        self.signals[usize::from(target == Target::Shared)]
    }

    /// Whether those accesses are [followed exactly](crate::exact) instead.
    pub fn is_exact(&self, target: Target) -> bool {
        self.stage == ShaderStage::Compute && self.signals_over(target)
    }

    pub fn pipeline_stage(&self) -> Stage {
        match self.stage {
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
}
