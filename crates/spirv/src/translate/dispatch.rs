//! Which code handles which instruction.

use spirv::{GlslStd450Op, Op};

use super::Translator;
use super::atomics::is_atomic;
use super::floats::is_float_arithmetic;
use super::image::is_image_instruction;
use super::queries::queried_property;
use super::scalar::Class;
use super::subgroup::is_subgroup_operation;
use super::values::{Operation, Scalars, Value};
use crate::error::{Fallible, Fault};
use crate::module::Instruction;
use crate::program::{Definition, InstructionSet};
use crate::reflection::ShaderStage;

impl<'a, 'b> Translator<'a, 'b> {
    /// Translates an instruction that is not a call and does not end its block.
    pub(super) fn instruction(&mut self, instruction: Instruction<'a>) -> Fallible {
        self.spend(1)?;
        match instruction.op {
            Op::Nop | Op::Line | Op::NoLine | Op::SelectionMerge | Op::LoopMerge => Ok(()),
            Op::MemoryBarrier => self.memory_barrier(instruction),
            // A pixel's fragments are shaded one after the other in any case.
            Op::BeginInvocationInterlockEXT | Op::EndInvocationInterlockEXT => {
                self.signals(|signals| &mut signals.interlock);
                Ok(())
            }
            Op::AssumeTrueKHR | Op::UntypedPrefetchKHR => Ok(()),
            Op::Variable | Op::UntypedVariableKHR => self.function_variable(instruction),
            Op::Store => self.store_instruction(instruction.first()?),
            Op::CopyMemory => self.copy_memory(instruction.first()?),
            Op::CopyMemorySized => self.copy_memory_sized(instruction.first()?),
            Op::AtomicStore => self.atomic_store(instruction.first()?),
            Op::CooperativeMatrixStoreKHR => self.store_cooperative(instruction),
            Op::ImageWrite => self.image_write(instruction),
            Op::ControlBarrier => self.control_barrier(instruction.first()?),
            Op::DemoteToHelperInvocation => self.demote(),
            Op::EmitVertex | Op::EndPrimitive | Op::EmitStreamVertex | Op::EndStreamPrimitive => {
                self.geometry_instruction(instruction)
            }
            Op::SetMeshOutputsEXT => {
                self.set_output_counts(ShaderStage::Mesh, &instruction.first::<2>()?)
            }
            Op::TraceRayKHR => self.trace_ray(instruction.first()?),
            Op::ExecuteCallableKHR => self.execute_callable(instruction.first()?),
            Op::RayQueryInitializeKHR
            | Op::RayQueryTerminateKHR
            | Op::RayQueryGenerateIntersectionKHR
            | Op::RayQueryConfirmIntersectionKHR => self.change_query(instruction),
            _ => {
                let operation = self.operation(instruction)?;
                let value = self.evaluate(operation)?;
                self.define(operation.id, value);
                Ok(())
            }
        }
    }

    pub(super) fn operation(&self, instruction: Instruction<'a>) -> Fallible<Operation<'a>> {
        let unknown = || Fault::unsupported("this instruction");
        let [ty, id] = instruction.first().map_err(|_| unknown())?;
        let ty = self.program.ty(ty)?;
        Ok(Operation { op: instruction.op, ty, id, arguments: instruction.rest(2) })
    }

    /// The result of an instruction, which may share its operand's scalars or be a pointer.
    fn evaluate(&mut self, operation: Operation<'a>) -> Fallible<Value<'a>> {
        let pointer = match operation.op {
            Op::CopyObject | Op::CopyLogical | Op::ExpectKHR => {
                let value = self.value_of_type(operation.first::<1>()?[0], operation.ty)?;
                return Ok(Value { ty: operation.ty, ..value });
            }
            Op::CompositeExtract => return self.extract(operation),
            Op::AccessChain
            | Op::InBoundsAccessChain
            | Op::PtrAccessChain
            | Op::InBoundsPtrAccessChain
            | Op::UntypedAccessChainKHR
            | Op::UntypedInBoundsAccessChainKHR
            | Op::UntypedPtrAccessChainKHR
            | Op::UntypedInBoundsPtrAccessChainKHR => self.access_chain(operation)?,
            Op::RawAccessChainNV => self.raw_access_chain(operation)?,
            Op::ImageTexelPointer => self.texel_pointer(operation)?,
            Op::UntypedImageTexelPointerEXT => self.untyped_texel_pointer(operation)?,
            Op::BufferPointerEXT => self.buffer_pointer(operation)?,
            _ => {
                let mut scalars = self.compute(operation)?;
                if is_float_arithmetic(operation.op) {
                    self.flush_result(operation, &mut scalars);
                }
                self.relax_result(operation, &mut scalars);
                self.trace_result(operation, &scalars);
                return self.make_value(operation.ty, &scalars);
            }
        };
        self.pointer_value(operation.ty, pointer)
    }

    /// The scalars of an instruction's result.
    fn compute(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        match operation.op {
            Op::Undef => self.undefined_scalars(operation.ty, operation.id),
            Op::Phi => self.phi(operation),
            Op::Load => self.load_instruction(operation),
            Op::ArrayLength | Op::UntypedArrayLengthKHR => self.array_length(operation),
            Op::PtrEqual | Op::PtrNotEqual | Op::PtrDiff => self.compare_pointers(operation),
            Op::CompositeConstruct => self.construct(operation),
            Op::CompositeConstructReplicateEXT => self.replicate(operation),
            Op::CompositeInsert => self.insert(operation),
            Op::VectorShuffle => self.shuffle(operation),
            Op::VectorExtractDynamic => self.extract_dynamic(operation),
            Op::VectorInsertDynamic => self.insert_dynamic(operation),
            Op::Select => self.select(operation),
            Op::Any | Op::All => self.any_or_all(operation),
            Op::FAdd => self.float_sum(operation),
            Op::FSub => self.float_difference(operation),
            Op::FDiv => self.map_rounded(operation, |rounding, [a, b]| rounding.div(a, b)),
            Op::FmaKHR => {
                self.map_rounded(operation, |rounding, [a, b, c]| rounding.mul_add(a, b, c))
            }
            Op::MatrixTimesScalar if operation.result(Class::Int).is_ok() => {
                self.scale_integers(operation)
            }
            Op::FMul | Op::VectorTimesScalar | Op::MatrixTimesScalar => {
                self.float_product(operation)
            }
            Op::Dot | Op::VectorTimesMatrix | Op::MatrixTimesVector | Op::MatrixTimesMatrix => {
                self.matrix_product(operation)
            }
            Op::CooperativeMatrixLoadKHR => self.load_cooperative(operation),
            Op::CooperativeMatrixMulAddKHR => self.cooperative_product(operation),
            Op::CooperativeMatrixConvertNV | Op::CooperativeMatrixTransposeNV => {
                self.rearrange_cooperative(operation)
            }
            Op::CooperativeMatrixLengthKHR => {
                let length = self.program.ty(operation.first::<1>()?[0])?.scalars;
                Ok(Scalars::from_slice(&[self.b.u32(length)]))
            }
            Op::OuterProduct => self.outer_product(operation),
            Op::Transpose => self.transpose(operation),
            Op::ShiftLeftLogical | Op::ShiftRightLogical | Op::ShiftRightArithmetic => {
                self.shift(operation)
            }
            Op::BitFieldInsert => self.bit_field_insert(operation),
            Op::BitFieldSExtract | Op::BitFieldUExtract => self.bit_field_extract(operation),
            Op::BitCount => self.bit_count(operation),
            Op::BitReverse => self.bit_reverse(operation),
            Op::IAddCarry | Op::ISubBorrow | Op::UMulExtended | Op::SMulExtended => {
                self.extended_arithmetic(operation)
            }
            Op::SDot | Op::UDot | Op::SUDot | Op::SDotAccSat | Op::UDotAccSat | Op::SUDotAccSat => {
                self.integer_dot(operation)
            }
            Op::ConvertFToU | Op::ConvertFToS => self.float_to_integer(operation),
            Op::ConvertUToF | Op::ConvertSToF => self.integer_to_float(operation),
            Op::UConvert | Op::SConvert | Op::ConvertPtrToU | Op::ConvertUToPtr => {
                self.convert_integer(operation)
            }
            Op::FConvert => self.convert_float(operation),
            Op::QuantizeToF16 => self.quantize(operation),
            Op::Bitcast => self.bitcast(operation),
            Op::DPdx | Op::DPdxFine | Op::DPdxCoarse => self.derivative(operation),
            Op::DPdy | Op::DPdyFine | Op::DPdyCoarse => self.derivative(operation),
            Op::Fwidth | Op::FwidthFine | Op::FwidthCoarse => self.derivative(operation),
            Op::IsHelperInvocationEXT => {
                self.uses(|uses| &mut uses.helper_tests);
                Ok(Scalars::from_slice(&[self.is_helper()]))
            }
            Op::ColorAttachmentReadEXT
            | Op::DepthAttachmentReadEXT
            | Op::StencilAttachmentReadEXT => self.tile_image(operation),
            Op::ReadClockKHR => self.read_clock(operation),
            Op::ConvertUToAccelerationStructureKHR => self.structure_at(operation),
            Op::ReportIntersectionKHR => self.report_intersection(operation),
            Op::RayQueryProceedKHR => self.proceed(operation),
            op if let Some(property) = queried_property(op) => self.read_query(operation, property),
            Op::ExtInst | Op::ExtInstWithForwardRefsKHR => self.extended_instruction(operation),
            op if is_atomic(op) => self.atomic(operation),
            op if is_image_instruction(op) => self.image_instruction(operation),
            op if is_subgroup_operation(op) => self.subgroup_instruction(operation),
            _ => self.componentwise(operation),
        }
    }

    fn extended_instruction(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let [set, number] = operation.first()?;
        let Definition::InstructionSet(set) = self.program.definition(set) else {
            return Err(Fault::BadId { id: set, expected: "an instruction set" });
        };
        let operation = operation.skip(2);
        match set {
            InstructionSet::Glsl => match GlslStd450Op::from_u32(number) {
                Some(function) => self.glsl(function, operation),
                None => Err(Fault::unsupported(format_args!("GLSL.std.450 function {number}"))),
            },
            InstructionSet::TrinaryMinMax => self.trinary_min_max(number, operation),
            InstructionSet::DebugPrintf => self.print(operation),
            InstructionSet::DebugInfo | InstructionSet::NonSemantic => Ok(Scalars::new()),
        }
    }
}
