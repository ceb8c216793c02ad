//! Subgroup and quad operations. A subgroup is one vector. Outside workgroups that has 8 lanes, and
//! the further invocations of a wider subgroup are inactive.

use spirv::{GroupOperation, Op};
use tuff_ir::Val;
use tuff_math::subgroup::{Monoid, partition};
use tuff_math::{max_number, min_number};

use super::Translator;
use super::arithmetic::{Binary, Domain};
use super::bits::highest_bit;
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault};
use crate::module::Id;
use crate::program::types::Scalar;

/// Whether an instruction is a subgroup operation.
pub fn is_subgroup_operation(op: Op) -> bool {
    (Op::GroupNonUniformElect..=Op::GroupNonUniformQuadSwap).contains(&op)
        || op == Op::GroupNonUniformRotateKHR
        || lacks_scope(op)
}

fn lacks_scope(op: Op) -> bool {
    matches!(
        op,
        Op::SubgroupBallotKHR
            | Op::SubgroupFirstInvocationKHR
            | Op::SubgroupAllKHR
            | Op::SubgroupAnyKHR
            | Op::SubgroupAllEqualKHR
            | Op::SubgroupReadInvocationKHR
            | Op::GroupNonUniformPartitionEXT
            | Op::GroupNonUniformQuadAllKHR
            | Op::GroupNonUniformQuadAnyKHR
    )
}

/// The identity of an arithmetic operation.
#[derive(Clone, Copy)]
enum Identity {
    Number(f64),
    Ones,
    LowestSigned,
    HighestSigned,
}

fn arithmetic(op: Op) -> Option<(Domain, Binary, Identity)> {
    use Domain::{Bits, Bools, ExactFloats, Floats, Signed, Unsigned};
    use Identity::{HighestSigned, LowestSigned, Number, Ones};
    Some(match op {
        Op::GroupNonUniformIAdd => (Unsigned, |a, b| a + b, Number(0.0)),
        Op::GroupNonUniformFAdd => (Floats, |a, b| a + b, Number(0.0)),
        Op::GroupNonUniformIMul => (Unsigned, |a, b| a * b, Number(1.0)),
        Op::GroupNonUniformFMul => (Floats, |a, b| a * b, Number(1.0)),
        Op::GroupNonUniformSMin => (Signed, |a, b| a.min_signed(b), HighestSigned),
        Op::GroupNonUniformUMin => (Bits, |a, b| a.min(b), Ones),
        Op::GroupNonUniformFMin => (ExactFloats, min_number, Number(f64::INFINITY)),
        Op::GroupNonUniformSMax => (Signed, |a, b| a.max_signed(b), LowestSigned),
        Op::GroupNonUniformUMax => (Bits, |a, b| a.max(b), Number(0.0)),
        Op::GroupNonUniformFMax => (ExactFloats, max_number, Number(f64::NEG_INFINITY)),
        Op::GroupNonUniformBitwiseAnd => (Bits, |a, b| a & b, Ones),
        Op::GroupNonUniformBitwiseOr => (Bits, |a, b| a | b, Number(0.0)),
        Op::GroupNonUniformBitwiseXor => (Bits, |a, b| a ^ b, Number(0.0)),
        Op::GroupNonUniformLogicalAnd => (Bools, |a, b| a & b, Ones),
        Op::GroupNonUniformLogicalOr => (Bools, |a, b| a | b, Number(0.0)),
        Op::GroupNonUniformLogicalXor => (Bools, |a, b| a ^ b, Number(0.0)),
        _ => return None,
    })
}

fn group_operation(number: u32) -> Fallible<GroupOperation> {
    GroupOperation::from_u32(number)
        .ok_or_else(|| Fault::unsupported(format_args!("group operation {number}")))
}

/// The four words of a ballot.
fn ballot(bits: Val<'_>) -> Scalars<'_> {
    let zero = bits.builder().u32(0);
    let [low, high] = if bits.ty().is_wide() { [bits.low(), bits.high()] } else { [bits, zero] };
    Scalars::from_slice(&[low, high, zero, zero])
}

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn subgroup_size(&self) -> u32 {
        self.program.choices.subgroup_size
    }

    /// One word of a mask: in each lane, the bits that stand in some relation to that lane.
    pub(super) fn mask_word(&self, word: u32, holds: fn(&u32, &u32) -> bool) -> Val<'b> {
        let bits = 32 * word..self.subgroup_size().min(32 * word + 32);
        let of_lane =
            |lane| bits.clone().map(|bit| u32::from(holds(&bit, &lane)) << (bit % 32)).sum();
        if bits.is_empty() { self.b.u32(0) } else { self.b.per_lane(of_lane) }
    }

    /// The whole of such a mask, in the type of [`Self::ballot_bits`].
    fn mask(&self, holds: fn(&u32, &u32) -> bool) -> Val<'b> {
        let low = self.mask_word(0, holds);
        if self.subgroup_size() > 32 { low.pack(self.mask_word(1, holds)) } else { low }
    }

    pub(super) fn subgroup_instruction(
        &mut self,
        operation: Operation<'a>,
    ) -> Fallible<Scalars<'b>> {
        self.uses(|uses| &mut uses.subgroups);
        let (b, operation) = (self.b, operation.skip(usize::from(!lacks_scope(operation.op))));
        if let Some(arithmetic) = arithmetic(operation.op) {
            return self.subgroup_arithmetic(operation, arithmetic);
        } else if operation.op == Op::GroupNonUniformElect {
            return Ok(Scalars::from_slice(&[b.lane().eq(b.bool(true).ballot().lowest_lane())]));
        }
        let [first] = operation.first()?;
        let mut predicate = || self.scalar(first, Class::Bool).map(|(_, predicate)| predicate);
        let in_quad = |holds: Val<'b>| {
            let (bits, first) = (holds.ballot(), b.lane() & !3_u32);
            let first = if bits.ty().is_wide() { first.zero_extend() } else { first };
            (bits >> first & 0xf).ne(0)
        };
        let result = match operation.op {
            Op::GroupNonUniformAll | Op::SubgroupAllKHR => predicate()?.all(),
            Op::GroupNonUniformAny | Op::SubgroupAnyKHR => predicate()?.any(),
            Op::GroupNonUniformQuadAllKHR => !in_quad(!predicate()?),
            Op::GroupNonUniformQuadAnyKHR => in_quad(predicate()?),
            Op::GroupNonUniformAllEqual | Op::SubgroupAllEqualKHR => {
                let (_, values) = self.numbers(first)?;
                values.into_iter().fold(b.bool(true), |equal, x| equal & x.eq(x.read_first())).all()
            }
            Op::GroupNonUniformPartitionEXT => {
                return Ok(ballot(partition(&self.numbers(first)?.1)));
            }
            Op::GroupNonUniformBallot | Op::SubgroupBallotKHR => {
                return Ok(ballot(predicate()?.ballot()));
            }
            Op::GroupNonUniformBroadcastFirst | Op::SubgroupFirstInvocationKHR => {
                return Ok(self.numbers(first)?.1.into_iter().map(Val::read_first).collect());
            }
            op if (Op::GroupNonUniformInverseBallot..=Op::GroupNonUniformBallotFindMSB)
                .contains(&op) =>
            {
                self.read_ballot(operation)?
            }
            _ => {
                let source = self.source_lane(operation)?;
                return Ok(self.numbers(first)?.1.into_iter().map(|x| x.shuffle(source)).collect());
            }
        };
        Ok(Scalars::from_slice(&[result]))
    }

    /// The bits of a ballot that stand for invocations: an `I32`, or an `I64` if there are 64.
    fn ballot_bits(&mut self, id: Id) -> Fallible<Val<'b>> {
        let (scalar, words) = self.operand(id, Class::Int)?;
        let word = |index| {
            words
                .get(index)
                .map_or(self.b.u32(0), |&it| scalar.resize(it, Scalar::WORD, Sign::Unsigned))
        };
        Ok(match self.subgroup_size() {
            64 => word(0).pack(word(1)),
            size => word(0) & u32::MAX >> (32 - size),
        })
    }

    fn read_ballot(&mut self, operation: Operation<'a>) -> Fallible<Val<'b>> {
        let (b, [first]) = (self.b, operation.first()?);
        let number = match operation.op {
            Op::GroupNonUniformInverseBallot => {
                return Ok((self.ballot_bits(first)? & self.mask(u32::eq)).ne(0));
            }
            Op::GroupNonUniformBallotBitExtract => {
                let index = self.word(operation.first::<2>()?[1], Sign::Unsigned)?;
                return Ok(self.ballot_bits(first)?.has_lane(index));
            }
            Op::GroupNonUniformBallotBitCount => {
                let bits = self.ballot_bits(operation.first::<2>()?[1])?;
                let counted = match group_operation(first)? {
                    GroupOperation::InclusiveScan => bits & self.mask(u32::le),
                    GroupOperation::ExclusiveScan => bits & self.mask(u32::lt),
                    _ => bits,
                };
                counted.lane_count()
            }
            Op::GroupNonUniformBallotFindLSB => self.ballot_bits(first)?.lowest_lane(),
            _ => {
                let [low, high, ..] = ballot(self.ballot_bits(first)?)[..] else {
                    return Ok(b.u32(0));
                };
                high.eq(0).select(highest_bit(low), highest_bit(high) + 32)
            }
        };
        Ok(Scalar::WORD.resize(number, operation.result(Class::Int)?, Sign::Unsigned))
    }

    /// The lane from which each lane of a broadcast, shuffle, rotation or swap reads.
    fn source_lane(&mut self, operation: Operation<'a>) -> Fallible<Val<'b>> {
        let (b, operand) = (self.b, self.word(operation.first::<2>()?[1], Sign::Unsigned)?);
        let all = self.subgroup_size();
        let cluster = operation.arguments.get(2).map_or(Ok(all), |&size| self.literal(size))?;
        let in_cluster = cluster.clamp(1, all) - 1;
        let source = |lane: Val<'b>| match operation.op {
            Op::GroupNonUniformShuffleXor => lane ^ operand,
            Op::GroupNonUniformShuffleUp => lane - operand,
            Op::GroupNonUniformShuffleDown => lane + operand,
            Op::GroupNonUniformQuadBroadcast => (lane & !3u32) | (operand & 3),
            Op::GroupNonUniformQuadSwap => lane ^ (operand + 1),
            Op::GroupNonUniformRotateKHR => (lane & !in_cluster) | ((lane + operand) & in_cluster),
            _ => operand,
        };
        let moving = source(b.lane());
        Ok(match (operand.constant(), moving.constant()) {
            (Some(_), None) => {
                b.per_lane(|lane| source(b.u32(lane)).constant().unwrap_or(0) as u32 % b.lanes())
            }
            _ => moving,
        })
    }

    fn subgroup_arithmetic(
        &mut self,
        operation: Operation<'a>,
        (domain, function, identity): (Domain, Binary, Identity),
    ) -> Fallible<Scalars<'b>> {
        let [kind, value] = operation.first()?;
        let (kind, (scalar, values)) =
            (group_operation(kind)?, self.operand(value, domain.class())?);
        let (ty, top_bit) = (scalar.ir_type(), 1u64 << (scalar.bits() - 1));
        let identity = match identity {
            Identity::Number(number) if ty.is_float() => self.b.float(ty, number),
            Identity::Number(number) => self.b.constant(ty, number as u64),
            Identity::Ones => self.b.constant(ty, top_bit | (top_bit - 1)),
            Identity::LowestSigned => self.b.constant(ty, top_bit),
            Identity::HighestSigned => self.b.constant(ty, top_bit - 1),
        };
        let combine = |a, b| domain.apply(scalar, [a, b], |[a, b]| function(a, b));
        let monoid = Monoid { combine: &combine, identity };
        let size = self.subgroup_size();
        let mut within = |counts: fn(&u32, &u32) -> bool| -> Fallible<Scalars<'b>> {
            let lanes = self.ballot_bits(operation.first::<3>()?[2])? & self.mask(counts);
            Ok(values.iter().map(|&value| monoid.reduce_among(value, lanes)).collect())
        };
        let each = values.iter().copied();
        Ok(match kind {
            GroupOperation::Reduce => each.map(|value| monoid.reduce(value, size)).collect(),
            GroupOperation::InclusiveScan => {
                each.map(|value| monoid.inclusive_scan(value)).collect()
            }
            GroupOperation::ExclusiveScan => {
                each.map(|value| monoid.exclusive_scan(value)).collect()
            }
            GroupOperation::ClusteredReduce => {
                let cluster = self.literal(operation.first::<3>()?[2])?;
                each.map(|value| monoid.reduce(value, cluster)).collect()
            }
            GroupOperation::PartitionedReduceEXT => within(|_, _| true)?,
            GroupOperation::PartitionedInclusiveScanEXT => within(u32::le)?,
            GroupOperation::PartitionedExclusiveScanEXT => within(u32::lt)?,
        })
    }
}
