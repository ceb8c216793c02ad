//! Ray queries, and the operands that they share with rays in pipelines.

use spirv::{Op, RayQueryIntersection};
use tuff_ir::Val;
use tuff_ray::{Property, QueryRef, RayOperands, Which};

use super::Translator;
use super::pointers::Target;
use super::scalar::{Class, Sign};
use super::values::{Content, Operation, Scalars};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::MAX_PRIVATE_BYTES;
use crate::module::{Id, Instruction};
use crate::program::types::{Scalar, Shape, Type};

/// What an instruction reads from a query, if it is one that does.
pub fn queried_property(op: Op) -> Option<Property> {
    Some(match op {
        Op::RayQueryGetRayFlagsKHR => Property::Flags,
        Op::RayQueryGetRayTMinKHR => Property::TMin,
        Op::RayQueryGetWorldRayOriginKHR => Property::WorldOrigin,
        Op::RayQueryGetWorldRayDirectionKHR => Property::WorldDirection,
        Op::RayQueryGetIntersectionTypeKHR => Property::Type,
        Op::RayQueryGetIntersectionTKHR => Property::T,
        Op::RayQueryGetIntersectionBarycentricsKHR => Property::Barycentrics,
        Op::RayQueryGetIntersectionFrontFaceKHR => Property::IsFrontFace,
        Op::RayQueryGetIntersectionCandidateAABBOpaqueKHR => Property::IsOpaque,
        Op::RayQueryGetIntersectionPrimitiveIndexKHR => Property::PrimitiveIndex,
        Op::RayQueryGetIntersectionGeometryIndexKHR => Property::GeometryIndex,
        Op::RayQueryGetIntersectionInstanceIdKHR => Property::InstanceId,
        Op::RayQueryGetIntersectionInstanceCustomIndexKHR => Property::CustomIndex,
        Op::RayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR => {
            Property::RecordOffset
        }
        Op::RayQueryGetIntersectionObjectRayOriginKHR => Property::ObjectOrigin,
        Op::RayQueryGetIntersectionObjectRayDirectionKHR => Property::ObjectDirection,
        Op::RayQueryGetIntersectionObjectToWorldKHR => Property::ObjectToWorld,
        Op::RayQueryGetIntersectionWorldToObjectKHR => Property::WorldToObject,
        Op::RayQueryGetIntersectionTriangleVertexPositionsKHR => Property::VertexPositions,
        _ => return None,
    })
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Reserves the queries that the plan calls for. All calls of a function share theirs.
    pub(super) fn allocate_queries(&mut self) {
        let allocate = |&(id, count): &(Id, u32)| (id, QueryRef::allocate(self.b, count));
        self.queries = self.plan().queries.iter().map(allocate).collect();
    }

    pub(super) fn declare_queries(&mut self, id: Id, count: u32) -> Fallible<QueryRef<'b>> {
        if let Some(&first) = self.queries.get(&id) {
            return Ok(first);
        }
        require(count > 0, "the array of ray queries has no length")?;
        let plan = self.draft().ok_or(Fault::BadId { id, expected: "a ray query in use" })?;
        plan.queries.push((id, count));
        let total = plan.queries.iter().map(|&(_, count)| count as usize).sum();
        within(total, (MAX_PRIVATE_BYTES / QueryRef::SIZE) as usize, "ray queries")?;
        // The survey's code never runs, so the address does not matter.
        Ok(*self.queries.entry(id).or_insert(QueryRef::at(self.b.argument(0))))
    }

    /// SPIR-V forbids this, but the conformance suite passes a query to a function by value. The
    /// value stands for the query itself, by its index among those that were loaded.
    pub(super) fn load_query(&mut self, query: QueryRef<'b>, ty: &Type) -> Fallible<Scalars<'b>> {
        let is_plain = matches!(ty.shape, Shape::RayQuery) && query.is_fixed();
        require(is_plain, "only a single ray query with a constant index can be loaded")?;
        let zero = self.b.zero(self.program.scalar_at(ty, 0).ir_type());
        self.loaded_queries.push(query);
        Ok(Scalars::from_slice(&[zero.like(self.loaded_queries.len() as u32 - 1)]))
    }

    /// Makes a pointer lead to the query that was loaded, from here on.
    pub(super) fn store_query(&mut self, pointer: Id, value: Val<'b>) -> Fallible {
        let query = value.constant().and_then(|index| self.loaded_queries.get(index as usize));
        let query = *query.ok_or(Fault::Malformed("which ray query is stored is not constant"))?;
        if let Content::Pointer(index) = self.value(pointer)?.content {
            self.values.redirect(index, Target::Queries(query));
        }
        Ok(())
    }

    fn ray_query(&mut self, id: Id) -> Fallible<QueryRef<'b>> {
        match self.pointer(id)?.target {
            Target::Queries(query) => Ok(query),
            _ => Err(Fault::BadId { id, expected: "a pointer to a ray query" }),
        }
    }

    /// A float operand that must be one 32-bit scalar.
    pub(super) fn single(&mut self, id: Id) -> Fallible<Val<'b>> {
        self.singles(id, 1).map(|[value]| value)
    }

    pub(super) fn ray(&mut self, operands: [Id; 7]) -> Fallible<RayOperands<'b>> {
        let [structure, flags, cull_mask, origin, t_min, direction, t_max] = operands;
        let value = self.value(structure)?;
        let Shape::AccelerationStructure = value.ty.shape else {
            return Err(Fault::BadId { id: structure, expected: "an acceleration structure" });
        };
        self.uses(|uses| &mut uses.loops);
        Ok(RayOperands {
            structure: self.flatten(value)?[0],
            flags: self.word(flags, Sign::Unsigned)?,
            cull_mask: self.word(cull_mask, Sign::Unsigned)?,
            origin: self.singles(origin, 3)?,
            t_min: self.single(t_min)?,
            direction: self.singles(direction, 3)?,
            t_max: self.single(t_max)?,
        })
    }

    /// `OpConvertUToAccelerationStructureKHR`.
    pub(super) fn structure_at(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        match self.operand(operation.first::<1>()?[0], Class::Int)? {
            (Scalar::WORD, words) if let [low, high] = words[..] => {
                Ok(Scalars::from_slice(&[low.pack(high)]))
            }
            (_, address) => Ok(address),
        }
    }

    /// The instructions on a query that have no result.
    pub(super) fn change_query(&mut self, instruction: Instruction<'a>) -> Fallible {
        let query = self.ray_query(instruction.operand(0)?)?;
        match instruction.op {
            Op::RayQueryInitializeKHR => {
                let [_, operands @ ..] = instruction.first::<8>()?;
                query.initialize(&self.ray(operands)?);
            }
            Op::RayQueryGenerateIntersectionKHR => {
                query.generate(self.single(instruction.operand(1)?)?);
            }
            Op::RayQueryConfirmIntersectionKHR => query.confirm(),
            _ => query.terminate(),
        }
        Ok(())
    }

    pub(super) fn proceed(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        let query = self.ray_query(operation.first::<1>()?[0])?;
        let has_candidate = query.proceed(self.resources.tracer());
        self.observe_walk(query);
        Ok(Scalars::from_slice(&[has_candidate]))
    }

    pub(super) fn read_query(
        &mut self,
        operation: Operation<'a>,
        property: Property,
    ) -> Fallible<Scalars<'b>> {
        const COMMITTED: u32 = RayQueryIntersection::RayQueryCommittedIntersectionKHR as u32;
        let query = self.ray_query(operation.first::<1>()?[0])?;
        let which = match operation.arguments.get(1).map(|&id| self.literal(id)).transpose()? {
            Some(COMMITTED) => Which::Committed,
            _ => Which::Candidate,
        };
        let scalar = operation.ty.numeric()?;
        require(scalar.bits() == 32, "the result type does not suit the instruction")?;
        Ok(query.read(which, property).into_iter().map(|word| scalar.decode(word)).collect())
    }
}
