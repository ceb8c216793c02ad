//! The commands of acceleration structures and ray tracing pipelines, with their accesses.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_trace::{Tables, TraceRays};

use super::access::{INDIRECT, shaders};
use super::{Access, Resource, Scope};
use crate::QueryPool;
use crate::ray::{AccelerationStructure, StructureBuild, StructureCopy};

const BUILD: Stage = Stage::ACCELERATION_STRUCTURE_BUILD_KHR;
const COPY: Stage = Stage::ACCELERATION_STRUCTURE_COPY_KHR;
const READ: Type = Type::ACCELERATION_STRUCTURE_READ_KHR;
const WRITE: Type = Type::ACCELERATION_STRUCTURE_WRITE_KHR;

/// Work on acceleration structures, or a launch of rays.
pub enum RayCommand {
    /// `vkCmdBuildAccelerationStructuresKHR`, or its indirect form. The builds may run side by side.
    Build(Vec<StructureBuild>),
    /// One of the three copies.
    Copy(StructureCopy),
    /// One structure of `vkCmdWriteAccelerationStructuresPropertiesKHR`.
    WriteProperty { structure: Arc<AccelerationStructure>, pool: Arc<QueryPool>, query: u32 },
    /// `vkCmdTraceRaysKHR`.
    Trace(TraceRays),
    /// `vkCmdTraceRaysIndirectKHR`, or with no tables, its second form.
    TraceIndirect { tables: Option<Tables>, address: u64 },
}

impl AccelerationStructure {
    fn accessed(&self, stages: Stage, access: Type) -> Access<'_> {
        Resource::Buffer { buffer: &self.buffer, offset: self.offset, size: self.size }
            .by(Scope::new(stages, access))
    }
}

/// Memory whose size only execution can tell.
fn reached(stages: Stage, access: Type) -> Access<'static> {
    Resource::Reached.by(Scope::new(stages, access))
}

impl RayCommand {
    /// What it reads and writes.
    pub fn accesses(&self) -> Vec<Access<'_>> {
        match self {
            Self::Build(builds) => builds.iter().flat_map(build).collect(),
            Self::Copy(StructureCopy::Clone { source, target }) => {
                vec![source.accessed(COPY, READ), target.accessed(COPY, WRITE)]
            }
            Self::Copy(StructureCopy::Serialize { source, .. }) => {
                vec![source.accessed(COPY, READ), reached(COPY, Type::TRANSFER_WRITE)]
            }
            Self::Copy(StructureCopy::Deserialize { target, .. }) => {
                vec![reached(COPY, Type::TRANSFER_READ), target.accessed(COPY, WRITE)]
            }
            Self::WriteProperty { structure, .. } => vec![structure.accessed(COPY, READ)],
            Self::Trace(TraceRays { tables, .. }) => trace(Some(tables)),
            Self::TraceIndirect { tables, address } => {
                let size = match tables {
                    Some(_) => size_of::<vk::TraceRaysIndirectCommandKHR>(),
                    None => size_of::<vk::TraceRaysIndirectCommand2KHR>(),
                };
                let arguments = Resource::Address { address: *address, size: size as u64 };
                [vec![arguments.by(INDIRECT)], trace(tables.as_ref())].concat()
            }
        }
    }
}

fn build(build: &StructureBuild) -> Vec<Access<'_>> {
    let ranges = build.indirect.map(|_| reached(BUILD, Type::INDIRECT_COMMAND_READ));
    let source = build.source.as_ref().map(|source| source.accessed(BUILD, READ));
    // Geometry is read as by a shader, and scratch memory is accessed as a structure.
    let rest =
        [reached(BUILD, Type::SHADER_READ | READ | WRITE), build.target.accessed(BUILD, WRITE)];
    ranges.into_iter().chain(source).chain(rest).collect()
}

fn trace(tables: Option<&Tables>) -> Vec<Access<'static>> {
    let scope = Scope::new(Stage::RAY_TRACING_SHADER_KHR, Type::SHADER_BINDING_TABLE_READ_KHR);
    let tables = tables.map_or(vec![Resource::Reached], |tables| {
        let used = tables.iter().filter(|table| table.address != 0);
        used.map(|table| Resource::Address { address: table.address, size: table.size }).collect()
    });
    tables.into_iter().map(|table| table.by(scope)).chain([shaders(scope.stages)]).collect()
}

impl Display for RayCommand {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Build(builds) => write!(f, "BuildAccelerationStructures {}", builds.len()),
            Self::Copy(StructureCopy::Clone { .. }) => f.write_str("CopyAccelerationStructure"),
            Self::Copy(StructureCopy::Serialize { address, .. }) => {
                write!(f, "CopyAccelerationStructureToMemory at {address:#x}")
            }
            Self::Copy(StructureCopy::Deserialize { address, .. }) => {
                write!(f, "CopyMemoryToAccelerationStructure from {address:#x}")
            }
            Self::WriteProperty { query, .. } => {
                write!(f, "WriteAccelerationStructureProperty {query}")
            }
            Self::Trace(TraceRays { size, .. }) => write!(f, "TraceRays {size:?}"),
            Self::TraceIndirect { .. } => f.write_str("TraceRaysIndirect"),
        }
    }
}
