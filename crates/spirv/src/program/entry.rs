//! The entry point and its execution modes.

use spirv::{ExecutionMode, ExecutionModel, Op};

use super::Program;
use super::float_controls::FloatControls;
use crate::error::{Fallible, Fault, require, within};
use crate::limits::MAX_WORKGROUP_INVOCATIONS;
use crate::module::{Id, Instruction};
use crate::reflection::{
    DerivativeGroup, InputPrimitive, Modes, OutputPrimitive, ShaderStage, Spacing, VertexOrder,
};

/// The entry point that a shader is made from.
#[derive(Debug, Default)]
pub struct EntryPoint {
    pub function: Id,
    /// The global variables that it lists.
    pub interface: Vec<Id>,
    pub modes: Modes,
    pub floats: FloatControls,
}

/// The stage and name that an `OpEntryPoint` declares, if Tuff has such a stage.
pub fn declared_entry_point(instruction: Instruction) -> Option<(ShaderStage, String)> {
    let model = instruction.operands.first().filter(|_| instruction.op == Op::EntryPoint)?;
    let stage = match ExecutionModel::from_u32(*model)? {
        ExecutionModel::Vertex => ShaderStage::Vertex,
        ExecutionModel::TessellationControl => ShaderStage::TessellationControl,
        ExecutionModel::TessellationEvaluation => ShaderStage::TessellationEvaluation,
        ExecutionModel::Geometry => ShaderStage::Geometry,
        ExecutionModel::Fragment => ShaderStage::Fragment,
        ExecutionModel::GLCompute => ShaderStage::Compute,
        ExecutionModel::TaskEXT => ShaderStage::Task,
        ExecutionModel::MeshEXT => ShaderStage::Mesh,
        ExecutionModel::RayGenerationKHR => ShaderStage::RayGeneration,
        ExecutionModel::IntersectionKHR => ShaderStage::Intersection,
        ExecutionModel::AnyHitKHR => ShaderStage::AnyHit,
        ExecutionModel::ClosestHitKHR => ShaderStage::ClosestHit,
        ExecutionModel::MissKHR => ShaderStage::Miss,
        ExecutionModel::CallableKHR => ShaderStage::Callable,
        _ => return None,
    };
    Some((stage, instruction.string(2).0))
}

impl EntryPoint {
    /// The entry point that an instruction declares, if it is the one wanted.
    pub fn matching(instruction: Instruction, stage: ShaderStage, name: &str) -> Option<Self> {
        let declared = declared_entry_point(instruction)?;
        let (function, interface) = (instruction.operand(1).ok()?, instruction.string(2).1);
        (declared.0 == stage && declared.1 == name).then(|| Self {
            function,
            interface: interface.to_vec(),
            ..Self::default()
        })
    }
}

impl Program {
    /// Records an execution mode of the entry point. The constants that it names must be known.
    pub(super) fn apply_mode(&mut self, instruction: Instruction) -> Fallible {
        let number = instruction.operand(1)?;
        let mode = ExecutionMode::from_u32(number)
            .ok_or_else(|| Fault::unsupported(format_args!("execution mode {number}")))?;
        let operand = |index: usize| match instruction.op {
            Op::ExecutionModeId => self.constant_word(instruction.operand(2 + index)?),
            _ => instruction.operand(2 + index),
        };
        let EntryPoint { mut modes, mut floats, .. } = self.entry;
        match mode {
            ExecutionMode::LocalSize | ExecutionMode::LocalSizeId => {
                modes.workgroup_size = [operand(0)?, operand(1)?, operand(2)?];
            }
            ExecutionMode::OutputVertices => modes.output_vertices = Some(operand(0)?),
            ExecutionMode::OutputPrimitivesEXT => modes.output_primitives = Some(operand(0)?),
            ExecutionMode::Invocations => modes.invocations = Some(operand(0)?),
            ExecutionMode::FPFastMathDefault => floats.set_fast_math(operand(1)?),
            ExecutionMode::DenormFlushToZero => floats.flush_denormals(operand(0)?),
            ExecutionMode::DenormPreserve => floats.preserve_denormals(operand(0)?),
            ExecutionMode::RoundingModeRTZ => floats.round_toward_zero(operand(0)?),
            ExecutionMode::SignedZeroInfNanPreserve => floats.preserve_special_values = true,
            _ => apply_flag(&mut modes, mode)?,
        }
        (self.entry.modes, self.entry.floats) = (modes, floats);
        Ok(())
    }

    /// Applies a `WorkgroupSize` constant, which overrides the mode, and checks the size.
    pub(super) fn settle_workgroup_size(&mut self, constant: Option<Id>) -> Fallible {
        if let Some(id) = constant {
            let constant = self.constant(id)?;
            self.entry.modes.workgroup_size = [0, 1, 2].map(|axis| constant.bits(axis) as u32);
        }
        let size = self.entry.modes.workgroup_size;
        let invocations = size.into_iter().fold(1u32, u32::saturating_mul);
        require(invocations > 0, "the workgroup size is missing or zero")?;
        let limit = MAX_WORKGROUP_INVOCATIONS as usize;
        within(invocations as usize, limit, "invocations in a workgroup")
    }
}

/// Records a mode whose operands, if it has any, do not matter.
fn apply_flag(modes: &mut Modes, mode: ExecutionMode) -> Fallible {
    use ExecutionMode as Mode;
    let Modes { input_primitive: input, output_primitive: output, .. } = modes;
    match mode {
        Mode::InputPoints => *input = Some(InputPrimitive::Points),
        Mode::InputLines => *input = Some(InputPrimitive::Lines),
        Mode::InputLinesAdjacency => *input = Some(InputPrimitive::LinesAdjacency),
        Mode::Triangles => *input = Some(InputPrimitive::Triangles),
        Mode::InputTrianglesAdjacency => *input = Some(InputPrimitive::TrianglesAdjacency),
        Mode::Quads => *input = Some(InputPrimitive::Quads),
        Mode::Isolines => *input = Some(InputPrimitive::Isolines),
        Mode::OutputPoints => *output = Some(OutputPrimitive::Points),
        Mode::OutputLineStrip | Mode::OutputLinesEXT => *output = Some(OutputPrimitive::Lines),
        Mode::OutputTriangleStrip | Mode::OutputTrianglesEXT => {
            *output = Some(OutputPrimitive::Triangles);
        }
        Mode::SpacingEqual => modes.spacing = Some(Spacing::Equal),
        Mode::SpacingFractionalEven => modes.spacing = Some(Spacing::FractionalEven),
        Mode::SpacingFractionalOdd => modes.spacing = Some(Spacing::FractionalOdd),
        Mode::VertexOrderCw => modes.vertex_order = Some(VertexOrder::Clockwise),
        Mode::VertexOrderCcw => modes.vertex_order = Some(VertexOrder::CounterClockwise),
        Mode::PointMode => modes.point_mode = true,
        Mode::Xfb => modes.transform_feedback = true,
        Mode::EarlyFragmentTests => modes.early_fragment_tests = true,
        Mode::PostDepthCoverage => modes.post_depth_coverage = true,
        Mode::DerivativeGroupQuadsKHR => modes.derivative_group = Some(DerivativeGroup::Quads),
        Mode::DerivativeGroupLinearKHR => modes.derivative_group = Some(DerivativeGroup::Linear),
        // Hints, and what Tuff does in any case.
        Mode::OriginUpperLeft
        | Mode::DepthReplacing
        | Mode::DepthGreater
        | Mode::DepthLess
        | Mode::DepthUnchanged
        | Mode::StencilRefReplacingEXT
        | Mode::RoundingModeRTE
        | Mode::SubgroupUniformControlFlowKHR
        | Mode::MaximallyReconvergesKHR
        | Mode::QuadDerivativesKHR
        | Mode::RequireFullQuadsKHR
        | Mode::NonCoherentColorAttachmentReadEXT
        | Mode::NonCoherentDepthAttachmentReadEXT
        | Mode::NonCoherentStencilAttachmentReadEXT
        | Mode::PixelInterlockOrderedEXT
        | Mode::PixelInterlockUnorderedEXT
        | Mode::SampleInterlockOrderedEXT
        | Mode::SampleInterlockUnorderedEXT
        | Mode::ShadingRateInterlockOrderedEXT
        | Mode::ShadingRateInterlockUnorderedEXT => {}
        _ => return Err(Fault::unsupported(format_args!("execution mode {mode:?}"))),
    }
    Ok(())
}
