//! Operations that see other lanes, and other vectors of one call.

use smallvec::{SmallVec, smallvec};

use super::{Builder, Operand, Val};
use crate::emit::{LANE, VECTOR_INDEX};
use crate::{Op, Type, WIDE_LANES};

impl Builder {
    /// The number of lanes.
    pub fn lanes(&self) -> u32 {
        self.emitter().function.lanes
    }

    /// The lane's index.
    pub fn lane(&self) -> Val<'_> {
        self.val(LANE)
    }

    /// An `I32` constant that differs between lanes.
    pub fn per_lane(&self, constant: impl Fn(u32) -> u32) -> Val<'_> {
        let constants: SmallVec<[_; WIDE_LANES]> =
            (0..self.lanes()).map(|lane| self.u32(constant(lane))).collect();
        self.emit(Op::PerLane, Type::I32, &constants)
    }

    /// True in the lanes that get here, and false in the others, as a shuffle can see.
    pub fn active(&self) -> Val<'_> {
        self.emit(Op::Active, Type::Bool, &[])
    }

    /// Whether a lane may read another's value, in what was built since it had some [`Self::size`].
    pub fn crosses_lanes_since(&self, size: usize) -> bool {
        let function = &self.emitter().function;
        let crosses = |op| matches!(op, Op::Shuffle | Op::Call | Op::CallFunction(_));
        function.values().skip(size).any(|value| crosses(function.op(value)))
    }

    /// Makes each call run the function as `count` vectors. Call it before building anything else.
    pub fn set_vectors(&self, count: u32) {
        self.emitter().function.vectors = count.max(1);
    }

    /// The index of this vector among those of one call.
    pub fn vector_index(&self) -> Val<'_> {
        self.val(VECTOR_INDEX)
    }

    /// Waits until every vector of the call has reached a barrier or ended.
    pub fn barrier(&self) {
        if self.emitter().function.vectors > 1 {
            self.emit(Op::Barrier, Type::Void, &[]);
        }
    }
}

impl<'b> Val<'b> {
    /// A uniform `I32` with a bit for each active lane in which this `Bool` holds. With 64 lanes it
    /// is an `I64`.
    #[track_caller]
    pub fn ballot(self) -> Self {
        let ty = self.builder.emitter().function.lane_bits_type();
        self.builder.emit(Op::LaneBits, ty, &[self.builder.active() & self])
    }

    /// The lowest bit that is set in a [ballot](Self::ballot), as an `I32`.
    pub fn lowest_lane(self) -> Self {
        if !self.ty.is_wide() {
            return self.trailing_zeros();
        }
        self.low().eq(0).select(self.high().trailing_zeros() + 32, self.low().trailing_zeros())
    }

    /// The number of bits that are set in a [ballot](Self::ballot), as an `I32`.
    pub fn lane_count(self) -> Self {
        if self.ty.is_wide() {
            self.low().count_ones() + self.high().count_ones()
        } else {
            self.count_ones()
        }
    }

    /// Whether a [ballot](Self::ballot) has the bit of some lane.
    pub fn has_lane(self, lane: Self) -> Self {
        let lane = if self.ty.is_wide() { lane.zero_extend() } else { lane };
        (self >> lane & 1).ne(0)
    }

    /// The part of an `I64` that a [ballot](Self::ballot) has.
    pub fn as_ballot(self) -> Self {
        if self.builder.emitter().function.lane_bits_type().is_wide() { self } else { self.low() }
    }

    /// Whether this `Bool` holds in any active lane. The result is uniform.
    #[track_caller]
    pub fn any(self) -> Self {
        self.ballot().ne(0)
    }

    /// As [`Self::any`], but inactive lanes count too.
    #[track_caller]
    pub fn any_at_all(self) -> Self {
        let ty = self.builder.emitter().function.lane_bits_type();
        self.builder.emit(Op::LaneBits, ty, &[self]).ne(0)
    }

    /// Whether a short look shows that it comes from the routine's arguments and constants alone.
    pub fn is_plainly_uniform(self) -> bool {
        const MOST_VALUES: usize = 128;
        let function = &self.builder.emitter().function;
        let (mut sources, mut checked): (SmallVec<[_; 32]>, _) = (smallvec![self.value], 0);
        while let Some(&value) = sources.get(checked).filter(|_| checked < MOST_VALUES) {
            match function.op(value) {
                Op::PerLane => return false,
                Op::Constant(_) | Op::Argument(_) | Op::Load(..) | Op::Element(_) => {}
                op if op.is_pure() => {}
                _ => return false,
            }
            for &operand in function.operands(value) {
                if !sources.contains(&operand) {
                    sources.push(operand);
                }
            }
            checked += 1;
        }
        checked == sources.len()
    }

    /// Whether this `Bool` holds in every active lane. The result is uniform.
    #[track_caller]
    pub fn all(self) -> Self {
        !(!self).any()
    }

    /// The value in another lane, modulo the lane count. It is uniform if `lane` is.
    ///
    /// An inactive lane has what it computed while it was active, and the results of arithmetic on that.
    #[track_caller]
    pub fn shuffle(self, lane: impl Operand<'b>) -> Self {
        self.builder.emit(Op::Shuffle, self.ty, &[self, lane.into_val(self.builder, Type::I32)])
    }

    /// The value in the first active lane. It is uniform, and free if the value already was.
    pub fn read_first(self) -> Self {
        match self.constant() {
            Some(_) => self,
            None => self.shuffle(self.builder.bool(true).ballot().lowest_lane()),
        }
    }
}
