//! Types and operations. A comment that starts with a list in brackets names the operands.

use strum::EnumString;

use crate::Label;

/// The type of a value in one lane. Integers have no sign; operations do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum Type {
    /// No value.
    Void,
    /// A truth value. Its bits are 0 or 1.
    Bool,
    /// A 32-bit integer.
    I32,
    /// A 64-bit integer or a pointer.
    I64,
    /// An IEEE 754 binary32 number.
    F32,
    /// An IEEE 754 binary64 number.
    F64,
}

impl Type {
    /// The number of bits in a value.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Void => 0,
            Self::Bool => 1,
            Self::I32 | Self::F32 => 32,
            Self::I64 | Self::F64 => 64,
        }
    }

    /// The value with every bit set.
    pub const fn ones(self) -> u64 {
        ((1u128 << self.bits()) - 1) as u64
    }

    /// The value with only the top bit set.
    pub const fn sign_bit(self) -> u64 {
        self.ones() ^ (self.ones() >> 1)
    }

    /// Whether this is `F32` or `F64`.
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether this is `I32` or `I64`.
    pub const fn is_integer(self) -> bool {
        matches!(self, Self::I32 | Self::I64)
    }

    /// Whether this is `I64` or `F64`.
    pub const fn is_wide(self) -> bool {
        self.bits() == 64
    }
}

/// An operation on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum UnaryOp {
    /// The correctly rounded square root.
    Sqrt,
    /// Rounds a float down to a whole number.
    Floor,
    /// Rounds a float up to a whole number.
    Ceil,
    /// Rounds a float toward zero.
    Trunc,
    /// Rounds a float to the nearest whole number, ties to even.
    RoundEven,
    /// The number of set bits of an `I32`.
    CountOnes,
    /// The number of zeros above the highest set bit of an `I32`, 32 if there is none.
    LeadingZeros,
    /// The number of zeros below the lowest set bit of an `I32`, 32 if there is none.
    TrailingZeros,
    /// The same bits in another type.
    Bitcast,
    /// `I32` to `I64`, unsigned.
    ZeroExtend,
    /// `I32` to `I64`, signed.
    SignExtend,
    /// The low word of an `I64`.
    Low,
    /// The high word of an `I64`.
    High,
    /// A signed integer to the nearest float.
    SignedToFloat,
    /// An unsigned integer to the nearest float.
    UnsignedToFloat,
    /// A float to a signed integer, toward zero. NaN and overflow give the lowest integer.
    FloatToSigned,
    /// Like `FloatToSigned`, from `F32` to the nearest `I32`, ties to even.
    RoundToSigned,
    /// `F32` to `F64`, or `F64` to the nearest `F32`.
    FloatResize,
    /// The half float in the low 16 bits of an `I32`, to `F32`.
    HalfToFloat,
    /// `F32` to the bits of the nearest half float.
    FloatToHalf,
    /// `F32` to the bits of a half float, toward zero.
    FloatToHalfTowardZero,
    /// `F32` to the nearest value that a half float has, as an `F32`.
    RoundToHalf,
}

/// An operation on two values of one type. Integers wrap, and are unsigned unless the name says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum BinaryOp {
    /// The sum.
    Add,
    /// The difference.
    Sub,
    /// The low half of the product.
    Mul,
    /// The high half of the product.
    MulHigh,
    /// The high half of the signed product.
    MulHighSigned,
    /// The quotient. Division by zero gives all ones.
    Div,
    /// The signed quotient, toward zero. Division by zero gives all ones.
    DivSigned,
    /// The lesser.
    Min,
    /// The greater.
    Max,
    /// The lesser, signed.
    MinSigned,
    /// The greater, signed.
    MaxSigned,
    /// Bitwise, on any type.
    And,
    /// Bitwise, on any type.
    Or,
    /// Bitwise, on any type.
    Xor,
    /// Shifts left. Shift counts are taken modulo the type's size.
    ShiftLeft,
    /// Shifts right, filling with zeros.
    ShiftRight,
    /// Shifts right, filling with the sign.
    ShiftRightSigned,
    /// The sum of floats. Any NaN that arithmetic gives is [`eval::nan`](crate::eval::nan).
    FloatAdd,
    /// The difference of floats.
    FloatSub,
    /// The product of floats.
    FloatMul,
    /// The quotient of floats.
    FloatDiv,
    /// `if a < b { a } else { b }`.
    FloatMin,
    /// `if a > b { a } else { b }`.
    FloatMax,
    /// The `I64` made of a low and a high `I32`.
    Pack,
    /// The low 16 bits of the products of the two 16-bit halves of an `I32`, each on its own.
    MulHalves,
    /// The high 16 bits of the unsigned products of the halves.
    MulHighHalves,
    /// The sum of the two signed products of the halves.
    DotHalves,
    /// Each byte of the constant `b` picks byte 0 to 3 of `a`, or zero if its top bit is set.
    PickBytes,
}

impl BinaryOp {
    /// Whether the operands may be swapped. Those of float arithmetic keep their order.
    pub const fn commutes(self) -> bool {
        matches!(
            self,
            Self::Add
                | Self::Mul
                | Self::MulHigh
                | Self::MulHighSigned
                | Self::Min
                | Self::Max
                | Self::MinSigned
                | Self::MaxSigned
                | Self::And
                | Self::Or
                | Self::Xor
                | Self::MulHalves
                | Self::MulHighHalves
                | Self::DotHalves
        )
    }
}

/// A comparison of two values. Integers are unsigned unless the name says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum Condition {
    /// `a == b`
    Equal,
    /// `a != b`
    NotEqual,
    /// `a < b`
    Less,
    /// `a <= b`
    LessEqual,
    /// `a < b`, signed
    LessSigned,
    /// `a <= b`, signed
    LessEqualSigned,
    /// `a == b`, false for NaN
    FloatEqual,
    /// `!(a == b)`, true for NaN
    FloatNotEqual,
    /// `a < b`, false for NaN
    FloatLess,
    /// `a <= b`, false for NaN
    FloatLessEqual,
    /// `!(a < b)`, true for NaN
    FloatNotLess,
    /// `!(a <= b)`, true for NaN
    FloatNotLessEqual,
}

impl Condition {
    /// The comparison that holds exactly when this one of `a` and `b` does not.
    pub fn inverse<T>(self, a: T, b: T) -> (Self, T, T) {
        match self {
            Self::Equal => (Self::NotEqual, a, b),
            Self::NotEqual => (Self::Equal, a, b),
            Self::Less => (Self::LessEqual, b, a),
            Self::LessEqual => (Self::Less, b, a),
            Self::LessSigned => (Self::LessEqualSigned, b, a),
            Self::LessEqualSigned => (Self::LessSigned, b, a),
            Self::FloatEqual => (Self::FloatNotEqual, a, b),
            Self::FloatNotEqual => (Self::FloatEqual, a, b),
            Self::FloatLess => (Self::FloatNotLess, a, b),
            Self::FloatLessEqual => (Self::FloatNotLessEqual, a, b),
            Self::FloatNotLess => (Self::FloatLess, a, b),
            Self::FloatNotLessEqual => (Self::FloatLessEqual, a, b),
        }
    }
}

/// Which terms of a fused multiply-add are negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signs {
    /// The product is subtracted.
    pub negate_product: bool,
    /// The addend is subtracted.
    pub negate_addend: bool,
}

/// The size of an element in memory. Narrow ones are zero-extended to an `I32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum Width {
    /// 8 bits.
    Byte = 1,
    /// 16 bits.
    Half = 2,
    /// 32 bits.
    Word = 4,
}

impl Width {
    /// The size in bytes.
    pub const fn bytes(self) -> u32 {
        self as u32
    }
}

/// What each lane moves to or from memory. No alignment is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    /// The size of an element.
    pub width: Width,
    /// The number of consecutive elements: 1 to 4 words, or 1 of a narrower width.
    pub count: u8,
    /// The distance in bytes from each lane's address to the next one's. Only passes set it.
    pub stride: i16,
}

impl Access {
    /// The number of bytes that a lane moves.
    pub const fn bytes(self) -> u32 {
        self.width.bytes() * self.count as u32
    }
}

/// Whether memory may change while a routine runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum Memory {
    /// It may, so each load happens where it is written.
    Mutable,
    /// It may not, so loads are merged, and uniform ones leave loops and the branches inside them.
    Constant,
    /// As `Mutable`, and even the addresses of inactive lanes are readable, so loads need no mask.
    Clamped,
    /// Other threads may write it meanwhile. Each lane's aligned word is read whole, with no order.
    Atomic,
}

/// What a fence orders, as other threads see it. Accesses and atomics order nothing by themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum Ordering {
    /// Earlier loads before all later accesses.
    Acquire,
    /// All earlier accesses before later stores.
    Release,
    /// Both of those.
    AcquireRelease,
    /// Also earlier stores before later loads.
    Sequential,
}

/// What an atomic writes. It returns the old value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicOp {
    /// The operand.
    Exchange,
    /// The operand, if the old value equals the comparator.
    CompareExchange,
    /// The old value combined with the operand.
    Combine(BinaryOp),
}

/// Who else may touch the memory of an atomic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString)]
pub enum Sharing {
    /// Only this call of the routine, as with workgroup memory. Plain instructions suffice.
    Exclusive,
    /// Other threads.
    Shared,
}

/// An instruction's operation.
///
/// Control only moves forward, except from a `Repeat` to its `Loop`. Loops nest and are entered at
/// the top; jumps need not nest. Lanes that part meet again at each label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Does nothing.
    Nothing,
    /// These bits. A constant can be used anywhere, wherever it stands.
    Constant(u64),
    /// One of the routine's `I64` arguments.
    Argument(u8),
    /// The lane's index.
    Lane,
    /// The index of this vector among those of one call.
    VectorIndex,
    /// The address of this vector's private memory.
    Private,
    /// `[a constant for each lane]`
    PerLane,

    /// `[a]`
    Unary(UnaryOp),
    /// `[a, b]`
    Binary(BinaryOp),
    /// `[a, b]`
    Compare(Condition),
    /// `[a, b, c]`: `a * b + c`, rounded once.
    Fused(Signs),
    /// `[condition, if true, if false]`
    Select,
    /// `[four signed words]`: a word with each as a byte, clamped to 0 to 255. The first is lowest.
    PackBytes,

    /// True in the lanes that execute this instruction, false in the others.
    Active,
    /// `[condition]`: a bit for each lane, active or not.
    LaneBits,
    /// `[value, lane]`: the value in another lane, whose index is taken modulo the lane count.
    Shuffle,

    /// `[base, offset, enabled]`: elements for `Element` to read. Disabled lanes get zeros.
    Load(Access, Memory),
    /// `[load]`: one of the elements. They directly follow their load.
    Element(u8),
    /// `[base, offset, enabled, elements..]`, in the order of the lanes.
    Store(Access),
    /// `[base, offsets..]`: equal shares of all lanes, each from consecutive elements at an offset.
    LoadRuns(Width),
    /// `[base, value, offsets..]`: the reverse of `LoadRuns`.
    StoreRuns(Width),
    /// `[base, offset, enabled, operand, comparator]`, in the order of the lanes.
    Atomic(AtomicOp, Sharing),
    /// `[address, operand, comparator]`, all uniform: one shared atomic. Only passes make it.
    AtomicOnce(AtomicOp),
    /// Orders accesses. No pass moves a mutable one across it.
    Fence(Ordering),
    /// `[function, four arguments]`, all uniform: calls C code once.
    Call,
    /// `[two arguments]`, uniform: runs the function's callee with this index, with all its lanes.
    CallFunction(u16),
    /// `[address]`, uniform: ends the routine if the word there is not zero.
    Poll,
    /// Waits until every vector of the call has reached a barrier or ended.
    Barrier,
    /// What comes before runs once for all vectors of a call. Only passes make it.
    Fork,

    /// Declares a variable of this instruction's type. It is zero until it is set.
    Variable,
    /// `[variable]`
    Get,
    /// `[variable, value]`
    Set,

    /// `[condition, arguments..]`: the lanes in which the condition holds go to the label.
    Jump(Label),
    /// Where jumps arrive. Control never falls into a label.
    Label(Label),
    /// `[arguments..]`: the top of a loop.
    Loop,
    /// `[loop, arguments..]`: the end of a loop. Every lane that gets here goes back to the top.
    Repeat,
    /// `[label or loop]`: an argument of the jump that came there. They directly follow the place.
    Parameter(u32),
}

impl Op {
    /// Whether the result depends on the operands alone, so that it may be computed anywhere.
    pub const fn is_pure(self) -> bool {
        matches!(
            self,
            Self::PerLane
                | Self::Unary(_)
                | Self::Binary(_)
                | Self::Compare(_)
                | Self::Fused(_)
                | Self::Select
                | Self::PackBytes
                | Self::LaneBits
                | Self::Shuffle
        )
    }

    /// Whether the instruction is a jump, a label, or an end of a loop.
    pub const fn is_control(self) -> bool {
        matches!(self, Self::Jump(_) | Self::Label(_) | Self::Loop | Self::Repeat)
    }

    /// Whether the instruction does something besides giving a result or steering control.
    pub const fn has_effect(self) -> bool {
        matches!(
            self,
            Self::Store(_)
                | Self::StoreRuns(_)
                | Self::Atomic(..)
                | Self::AtomicOnce(_)
                | Self::Fence(_)
                | Self::Call
                | Self::CallFunction(_)
                | Self::Poll
                | Self::Barrier
                | Self::Fork
        )
    }
}
