//! Random operations of every kind.

use tuff_ir::{BinaryOp, Condition, Type, Val};

use crate::program::Generator;

const INTEGER: [BinaryOp; 17] = [
    BinaryOp::Add,
    BinaryOp::Sub,
    BinaryOp::Mul,
    BinaryOp::MulHigh,
    BinaryOp::MulHighSigned,
    BinaryOp::Div,
    BinaryOp::DivSigned,
    BinaryOp::Min,
    BinaryOp::Max,
    BinaryOp::MinSigned,
    BinaryOp::MaxSigned,
    BinaryOp::And,
    BinaryOp::Or,
    BinaryOp::Xor,
    BinaryOp::ShiftLeft,
    BinaryOp::ShiftRight,
    BinaryOp::ShiftRightSigned,
];

const HALVES: [BinaryOp; 3] = [BinaryOp::MulHalves, BinaryOp::MulHighHalves, BinaryOp::DotHalves];

const FLOAT: [BinaryOp; 7] = [
    BinaryOp::FloatAdd,
    BinaryOp::FloatSub,
    BinaryOp::FloatMul,
    BinaryOp::FloatDiv,
    BinaryOp::FloatMin,
    BinaryOp::FloatMax,
    BinaryOp::Xor,
];

const INTEGER_TESTS: [Condition; 3] = [Condition::Equal, Condition::Less, Condition::LessSigned];
const FLOAT_TESTS: [Condition; 3] =
    [Condition::FloatEqual, Condition::FloatLess, Condition::FloatLessEqual];

const FLOATS: [Type; 2] = [Type::F32, Type::F64];
const INTEGERS: [Type; 2] = [Type::I32, Type::I64];

impl<'b> Generator<'b> {
    pub fn arithmetic(&mut self, ty: Type) -> Val<'b> {
        let (a, b) = (self.value(ty), self.value(ty));
        match (self.random.below(12), ty) {
            (0, _) => self.value(Type::Bool).select(a, b),
            (1, _) => self.across_lanes(a),
            (_, Type::Bool) => self.truth(a, b),
            (2..=4, Type::I32) => self.word(a, b),
            (2..=4, Type::I64) => self.quad(),
            (2..=6, Type::F32 | Type::F64) => self.float(a, b),
            (_, Type::F32 | Type::F64) => a.binary(self.random.pick(&FLOAT), b),
            _ => a.binary(self.random.pick(&INTEGER), b),
        }
    }

    fn any_of(&mut self, types: [Type; 2]) -> Val<'b> {
        let ty = self.random.pick(&types);
        self.value(ty)
    }

    /// What inactive lanes hold is not defined, so they are zeroed.
    fn across_lanes(&mut self, a: Val<'b>) -> Val<'b> {
        let defined = self.b.active().select(a, 0);
        match self.random.below(3) {
            0 => a.read_first(),
            1 => defined.shuffle(self.b.lane() ^ self.random.below(16)),
            _ => defined.shuffle(self.value(Type::I32)),
        }
    }

    fn truth(&mut self, a: Val<'b>, b: Val<'b>) -> Val<'b> {
        let truth = match self.random.below(7) {
            0 => a.binary(self.random.pick(&[BinaryOp::And, BinaryOp::Or, BinaryOp::Xor]), b),
            1 => a.any(),
            kind => {
                let (types, tests) =
                    if kind < 5 { (INTEGERS, INTEGER_TESTS) } else { (FLOATS, FLOAT_TESTS) };
                let left = self.any_of(types);
                left.compare(self.random.pick(&tests), self.value(left.ty()))
            }
        };
        truth ^ self.random.one_in(2)
    }

    fn word(&mut self, a: Val<'b>, b: Val<'b>) -> Val<'b> {
        match self.random.below(16) {
            0 => a.count_ones(),
            1 => a.leading_zeros(),
            2 => a.trailing_zeros(),
            3 => self.value(Type::I64).low(),
            4 => self.value(Type::I64).high(),
            5 => self.any_of(FLOATS).float_to_signed(Type::I32),
            6 => self.value(Type::F32).round_to_signed(),
            7 => self.value(Type::F32).float_to_half(),
            8 => self.value(Type::F32).float_to_half_toward_zero(),
            9 => self.value(Type::F32).to_bits(),
            10 => self.value(Type::Bool).ballot(),
            11 => a.pick_bytes(
                [(); 4].map(|()| self.random.pick(&[None, Some(0), Some(1), Some(2), Some(3)])),
            ),
            12 => self.line(),
            13 => Val::pack_bytes(
                [(); 4]
                    .map(|()| self.value(Type::I32).shr_signed(self.random.pick(&[0, 15, 22, 23]))),
            ),
            _ => a.binary(self.random.pick(&HALVES), b),
        }
    }

    fn quad(&mut self) -> Val<'b> {
        let word = self.value(Type::I32);
        match self.random.below(5) {
            0 => word.zero_extend(),
            1 => word.sign_extend(),
            2 => word.pack(self.value(Type::I32)),
            3 => self.any_of(FLOATS).float_to_signed(Type::I64),
            _ => self.value(Type::F64).to_bits(),
        }
    }

    fn float(&mut self, a: Val<'b>, b: Val<'b>) -> Val<'b> {
        let ty = a.ty();
        match self.random.below(9) {
            0 | 1 => {
                self.random.pick(&[Val::sqrt, Val::floor, Val::ceil, Val::trunc, Val::round_even])(
                    a,
                )
            }
            2 => self.any_of(INTEGERS).signed_to_float(ty),
            3 => self.any_of(INTEGERS).unsigned_to_float(ty),
            4 => self.any_of(FLOATS).resize_float(ty),
            5 => {
                let (word, single) = (self.value(Type::I32), self.value(Type::F32));
                let halves = [word, word >> 16, single.float_to_half()].map(Val::half_to_float);
                let [first, second] = [(); 2].map(|()| self.random.pick(&halves));
                self.value(Type::Bool).select(first, second).resize_float(ty)
            }
            _ => {
                let [a, c] = [a, self.value(ty)]
                    .map(|term| if self.random.one_in(3) { -term } else { term });
                a.mul_add(b, c)
            }
        }
    }
}
