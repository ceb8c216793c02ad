//! Instruction selection.
//!
//! The first half of a 64-bit part holds lanes 0 and 1 of every four, as unpacking leaves them.

mod assembler;
mod barrier;
mod compare;
mod control;
mod convert;
mod lanes;
mod load;
mod mask;
mod memory;
mod scalar;
mod scattered;
mod shuffle;
mod store;
mod vector;

use iced_x86::Code;
use tuff_ir::pass::{Shape, Uniformity};
use tuff_ir::{Function, Op, Ordering, Type, UnaryOp, Value};

use self::assembler::Assembler;
use self::scattered::Extracted;
use crate::forms::{Forms, Piece};
use crate::isa::x64::X64;
use crate::isa::x64::machine::{Address, FRAME, MachineFunction, Operand, RSP, Size, Source};

struct Selector<'a> {
    function: &'a Function,
    shape: Shape,
    uniformity: Uniformity,
    forms: Forms,
    last_users: Vec<Value>,
    /// The number of vector registers that hold a varying 32-bit value.
    parts: usize,
    /// The place of each open loop.
    loops: Vec<usize>,
    /// The fork and each barrier. Their places follow those of the labels.
    resumptions: Vec<Value>,
    is_cold: bool,
    extracted: Extracted,
    asm: Assembler,
}

pub fn select(function: &Function, target: X64) -> MachineFunction {
    let parts = function.lanes as usize / target.isa.lanes();
    let shape = Shape::of(function);
    let mut last_users = vec![Value::default(); function.size()];
    for value in function.values() {
        function.operands(value).iter().for_each(|operand| last_users[operand.index()] = value);
    }
    let resumes = |&value: &Value| matches!(function.op(value), Op::Fork | Op::Barrier);
    let resumptions: Vec<_> = function.values().filter(resumes).collect();
    let mut selector = Selector {
        function,
        uniformity: Uniformity::of(function, &shape),
        shape,
        forms: Forms::new(function.size(), parts),
        last_users,
        parts,
        loops: Vec::new(),
        asm: Assembler::new(function, target, function.label_count() + resumptions.len()),
        resumptions,
        is_cold: false,
        extracted: Extracted::default(),
    };
    function.values().for_each(|value| selector.select(value));
    selector.select_end();
    selector.asm.finish()
}

/// The size of a type in a general register.
fn size_of_type(ty: Type) -> Size {
    if ty.is_wide() { Size::Quad } else { Size::Word }
}

/// The first of two choices for a 32-bit type, and the second for a 64-bit one.
fn by_width<T: Copy>(ty: Type, choices: [T; 2]) -> T {
    choices[usize::from(ty.is_wide())]
}

impl Selector<'_> {
    fn select(&mut self, value: Value) {
        tuff_ir::interrupt::check_at(value.index());
        let operands = self.function.operands(value);
        match self.function.op(value) {
            Op::Nothing | Op::Constant(_) | Op::Parameter(_) | Op::Element(_) => {}
            Op::Argument(index) => {
                let array = self.asm.load(Size::Quad, Address::new(RSP, crate::frame::ARGUMENTS));
                let address =
                    Address::new(self.asm.register(array, Size::Quad), 8 * i32::from(index));
                let argument = self.asm.load(Size::Quad, address);
                self.define_scalar(value, argument);
            }
            Op::VectorIndex | Op::Private if self.function.vectors > 1 => {}
            Op::VectorIndex => {
                self.forms.set_uniform(value, Source::Immediate(0), self.asm.splat(0))
            }
            Op::Private => self.define_scalar(value, Source::Temp(FRAME)),
            Op::Fork => self.select_fork(),
            Op::Barrier => self.select_barrier(value),
            Op::Unary(UnaryOp::Bitcast) => self.forms.alias(value, operands[0]),
            Op::Lane | Op::PerLane | Op::LaneBits | Op::Shuffle => self.select_lanes(value),
            op if op.is_pure() => {
                if !self.select_scalar(value) && !self.fold_lanes(value) {
                    self.select_vector(value);
                }
            }
            Op::Load(access, _) => self.select_load(value, access),
            Op::Store(access) => self.select_store(value, access),
            Op::LoadRuns(width) => self.select_load_runs(value, width),
            Op::StoreRuns(width) => self.select_store_runs(value, width),
            Op::AtomicOnce(op) => self.select_atomic(value, op),
            Op::Fence(Ordering::Sequential) => self.asm.effect(Code::Mfence, &[]),
            // x86 reorders nothing but a store with a later load.
            Op::Fence(_) => {}
            _ => self.select_control(value),
        }
    }

    fn ty(&self, value: Value) -> Type {
        self.function.ty(value)
    }

    fn is_varying(&self, value: Value) -> bool {
        self.uniformity.is_varying(value)
    }

    /// A uniform value, for a general register.
    fn scalar(&mut self, value: Value) -> Source {
        match self.function.constant(value) {
            Some(bits) if !self.ty(value).is_wide() || bits <= i32::MAX as u64 => {
                Source::Immediate(bits as u32)
            }
            Some(bits) => self.asm.splat_wide(bits),
            None => {
                assert!(!self.is_varying(value), "%{} must be uniform", value.index());
                self.forms.scalar(value)
            }
        }
    }

    /// A piece of any value, for a vector register.
    fn vector(&mut self, value: Value, piece: Piece) -> Source {
        match (self.function.constant(value), self.ty(value)) {
            // Cold code broadcasts for itself, so that hot code need not.
            (None, ty) if self.is_cold && !ty.is_float() && !self.is_varying(value) => {
                self.asm.spread(ty, self.forms.scalar(value))
            }
            (None, _) => self.forms.piece(value, piece),
            (Some(truth), Type::Bool) => self.asm.splat((truth as u32).wrapping_neg()),
            (Some(bits), Type::I64 | Type::F64) => self.asm.splat_wide(bits),
            (Some(bits), _) => self.asm.splat(bits as u32),
        }
    }

    /// As [`vector`](Self::vector), with a truth value as words.
    fn words(&mut self, value: Value, piece: Piece) -> Source {
        let source = self.vector(value, piece);
        if self.ty(value) == Type::Bool { self.asm.mask_to_words(source) } else { source }
    }

    /// Defines a uniform value from a general register.
    fn define_scalar(&mut self, value: Value, scalar: Source) {
        let vector = self.asm.spread(self.ty(value), scalar);
        self.forms.set_uniform(value, scalar, vector);
    }

    /// Defines a value from its pieces in vector registers.
    fn define(&mut self, value: Value, mut compute: impl FnMut(&mut Self, Piece) -> Source) {
        let ty = self.ty(value);
        if !self.is_varying(value) {
            let vector = compute(self, Piece::FIRST);
            let scalar = if ty == Type::Bool {
                let (bits, one) =
                    (self.asm.mask_to_bits(vector), Operand::Immediate(1, Size::Word));
                self.asm.update(Code::And_rm32_imm32, Size::Word, bits, &[one])
            } else {
                let code = by_width(ty, [Code::VEX_Vmovd_rm32_xmm, Code::VEX_Vmovq_rm64_xmm]);
                let low = self.asm.read(vector, Size::Xmm);
                self.asm.write(code, size_of_type(ty), &[low])
            };
            self.forms.set_uniform(value, scalar, vector);
            return;
        }
        for part in 0..self.parts {
            let [low, high] = Piece::of(part).halves();
            let halves = if part > 0 && self.has_equal_parts(value) {
                self.forms.parts(value)[0]
            } else {
                let first = compute(self, low);
                [first, if ty.is_wide() { compute(self, high) } else { first }]
            };
            self.forms.set_part(value, part, halves);
        }
    }

    /// Whether a value is arithmetic on operands that are the same in each part, as the columns of
    /// a block of pixels are.
    fn has_equal_parts(&self, value: Value) -> bool {
        let is_equal =
            |operand: &Value| self.forms.parts(*operand).windows(2).all(|pair| pair[0] == pair[1]);
        matches!(self.function.op(value), Op::Unary(_) | Op::Binary(_) | Op::Fused(_))
            && self.function.operands(value).iter().all(is_equal)
    }

    /// Whether two instructions run in the same iterations of the same loops.
    fn share_a_loop(&self, a: Value, b: Value) -> bool {
        self.shape.enclosing_loop(a) == self.shape.enclosing_loop(b)
    }
}
