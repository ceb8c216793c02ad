//! What the masks of a barrier include: "Pipeline Stages" and "Access Types" in the specification.

use std::fmt::{self, Display, Formatter};

use ash::vk::{self, AccessFlags2 as Type, PipelineStageFlags2 as Stage};

const EVERY_STAGE: Stage = Stage::from_raw(u64::MAX);

/// The stages of each kind of pipeline that has several, in their logical order.
const PIPELINES: [&[Stage]; 4] = [
    &[
        Stage::DRAW_INDIRECT,
        Stage::INDEX_INPUT,
        Stage::VERTEX_ATTRIBUTE_INPUT,
        Stage::VERTEX_SHADER,
        Stage::TESSELLATION_CONTROL_SHADER,
        Stage::TESSELLATION_EVALUATION_SHADER,
        Stage::GEOMETRY_SHADER,
        Stage::TRANSFORM_FEEDBACK_EXT,
        Stage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR,
        Stage::EARLY_FRAGMENT_TESTS,
        Stage::FRAGMENT_SHADER,
        Stage::LATE_FRAGMENT_TESTS,
        Stage::COLOR_ATTACHMENT_OUTPUT,
    ],
    &[
        Stage::DRAW_INDIRECT,
        Stage::TASK_SHADER_EXT,
        Stage::MESH_SHADER_EXT,
        Stage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR,
        Stage::EARLY_FRAGMENT_TESTS,
        Stage::FRAGMENT_SHADER,
        Stage::LATE_FRAGMENT_TESTS,
        Stage::COLOR_ATTACHMENT_OUTPUT,
    ],
    &[Stage::DRAW_INDIRECT, Stage::COMPUTE_SHADER],
    &[Stage::DRAW_INDIRECT, Stage::RAY_TRACING_SHADER_KHR],
];

/// The bits that stand for several stages.
const STAGE_GROUPS: [(Stage, &[Stage]); 8] = [
    (Stage::ALL_COMMANDS, &[EVERY_STAGE]),
    (Stage::ALL_GRAPHICS, PIPELINES[0]),
    (Stage::ALL_GRAPHICS, PIPELINES[1]),
    (Stage::ALL_GRAPHICS, &[Stage::CONDITIONAL_RENDERING_EXT]),
    (Stage::ALL_TRANSFER, &[Stage::COPY, Stage::BLIT, Stage::RESOLVE, Stage::CLEAR]),
    (Stage::ACCELERATION_STRUCTURE_BUILD_KHR, &[Stage::ACCELERATION_STRUCTURE_COPY_KHR]),
    (Stage::VERTEX_INPUT, &[Stage::INDEX_INPUT, Stage::VERTEX_ATTRIBUTE_INPUT]),
    (
        Stage::PRE_RASTERIZATION_SHADERS,
        &[
            Stage::VERTEX_SHADER,
            Stage::TESSELLATION_CONTROL_SHADER,
            Stage::TESSELLATION_EVALUATION_SHADER,
            Stage::GEOMETRY_SHADER,
            Stage::TASK_SHADER_EXT,
            Stage::MESH_SHADER_EXT,
        ],
    ),
];

const SHADER_READS: Type = Type::from_raw(
    Type::SHADER_SAMPLED_READ.as_raw()
        | Type::SHADER_STORAGE_READ.as_raw()
        | Type::SHADER_BINDING_TABLE_READ_KHR.as_raw(),
);

/// The types of write that hazards are looked for in.
const WRITES: Type = Type::from_raw(
    Type::SHADER_STORAGE_WRITE.as_raw()
        | Type::COLOR_ATTACHMENT_WRITE.as_raw()
        | Type::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw()
        | Type::TRANSFER_WRITE.as_raw()
        | Type::HOST_WRITE.as_raw()
        | Type::TRANSFORM_FEEDBACK_WRITE_EXT.as_raw()
        | Type::TRANSFORM_FEEDBACK_COUNTER_WRITE_EXT.as_raw()
        | Type::ACCELERATION_STRUCTURE_WRITE_KHR.as_raw()
        | Scope::TRANSITION.access.as_raw(),
);

/// The bits that stand for several types of access.
const ACCESS_GROUPS: [(Type, Type); 4] = [
    (Type::MEMORY_READ, Type::from_raw(!WRITES.as_raw())),
    (Type::MEMORY_WRITE, WRITES),
    (Type::SHADER_READ, SHADER_READS),
    (Type::SHADER_WRITE, Type::SHADER_STORAGE_WRITE),
];

/// One side of a dependency: its synchronization scope and its access scope.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scope {
    /// The pipeline stages.
    pub stages: Stage,
    /// The types of access.
    pub access: Type,
}

fn union<'a>(stages: impl IntoIterator<Item = &'a Stage>) -> Stage {
    stages.into_iter().fold(Stage::NONE, |all, &stage| all | stage)
}

impl Scope {
    /// A layout transition: a write in a stage of its own, between the two scopes of its barrier.
    pub const TRANSITION: Self = Self::new(Stage::from_raw(1 << 63), Type::from_raw(1 << 63));

    /// A scope from the masks of `VK_KHR_synchronization2`.
    pub const fn new(stages: Stage, access: Type) -> Self {
        Self { stages, access }
    }

    /// A scope from the masks of Vulkan 1.0, whose bits have the same values.
    pub fn widen(stages: vk::PipelineStageFlags, access: vk::AccessFlags) -> Self {
        Self::new(Stage::from_raw(stages.as_raw().into()), Type::from_raw(access.as_raw().into()))
    }

    /// Whether any of its accesses is a write.
    pub fn writes(self) -> bool {
        self.access.intersects(WRITES)
    }

    pub(super) fn is_of_attachment(self) -> bool {
        let colors = Type::COLOR_ATTACHMENT_READ | Type::COLOR_ATTACHMENT_WRITE;
        let tests = Type::DEPTH_STENCIL_ATTACHMENT_READ | Type::DEPTH_STENCIL_ATTACHMENT_WRITE;
        self.access.intersects(colors | tests)
    }

    /// The same scope, with the members of each group that it names.
    pub(super) fn expanded(self) -> Self {
        let stages = STAGE_GROUPS.iter().filter(|(group, _)| self.stages.contains(*group));
        let types = ACCESS_GROUPS.iter().filter(|(group, _)| self.access.contains(*group));
        Self {
            stages: self.stages | union(stages.flat_map(|(_, members)| *members)),
            access: types.fold(self.access, |all, &(_, members)| all | members),
        }
    }

    /// Whether an expanded scope has an access.
    pub(super) fn includes(self, access: Self) -> bool {
        self.stages.intersects(access.stages) && self.access.intersects(access.access)
    }

    /// The stages that an expanded first scope waits for: its own, and all before them.
    pub(super) fn awaited_stages(self) -> Stage {
        if self.stages.contains(Stage::BOTTOM_OF_PIPE) {
            return EVERY_STAGE;
        }
        let is_later = |stage: &&Stage| !self.stages.contains(**stage);
        self.stages | union(PIPELINES.iter().flat_map(|it| it.iter().rev().skip_while(is_later)))
    }

    /// The stages that an expanded second scope holds back: its own, and all after them.
    pub(super) fn blocked_stages(self) -> Stage {
        if self.stages.contains(Stage::TOP_OF_PIPE) {
            return EVERY_STAGE;
        }
        let is_earlier = |stage: &&Stage| !self.stages.contains(**stage);
        self.stages | union(PIPELINES.iter().flat_map(|it| it.iter().skip_while(is_earlier)))
    }
}

impl Display for Scope {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.stages, self.access) {
            (Stage::NONE, _) => f.write_str("NONE"),
            (stages, _) if stages == Self::TRANSITION.stages => f.write_str("the transition"),
            (stages, Type::NONE) => write!(f, "{stages:?}"),
            (stages, access) => write!(f, "{stages:?} ({access:?})"),
        }
    }
}
