//! The part of instruction selection that all targets share: where values are, and control flow.

mod assembler;
mod barrier;
mod control;
mod lanes;

use tuff_ir::pass::{Shape, Uniformity};
use tuff_ir::{BinaryOp, Function, Op, Type, UnaryOp, Value};

pub use self::assembler::Assembler;
use crate::forms::{Forms, Piece};
use crate::frame;
use crate::machine::{Address, MachineFunction, Source};
use crate::registers::Class;
use crate::target::Target;

/// What a target adds to its [`Selector`].
pub trait Instructions<T: Target> {
    /// Selects arithmetic, an access, a fence, or a move across lanes.
    fn select_operation(&mut self, value: Value);

    /// Sets the flags for a user of a uniform truth value, and gives the condition that it is true.
    fn condition(&mut self, truth: Value, user: Value) -> T::Condition;

    /// The same for whether a word in memory is not zero.
    fn is_set(&mut self, flag: Address) -> T::Condition;

    /// Loads an integer into a general register.
    fn load_scalar(&mut self, ty: Type, address: Address) -> Source;

    /// The address of the vector's private memory.
    fn private(&mut self) -> Source;

    /// Repeats a general register in all lanes.
    fn spread(&mut self, ty: Type, scalar: Source) -> Source;

    /// The reverse of [`Self::spread`].
    fn gather(&mut self, ty: Type, vector: Source) -> Source;

    /// The kind of register that holds the lanes of a type.
    fn class_of_lanes(&self, ty: Type) -> Class;
}

pub struct Selector<'a, T: Target> {
    pub function: &'a Function,
    pub forms: Forms,
    /// The number of vector registers that hold a varying 32-bit value.
    pub parts: usize,
    pub recent: T::Recent,
    pub asm: Assembler<T>,
    shape: Shape,
    uniformity: Uniformity,
    last_users: Vec<Value>,
    /// The place of each open loop.
    loops: Vec<usize>,
    /// The fork and each barrier. Their places follow those of the labels.
    resumptions: Vec<Value>,
    is_cold: bool,
}

/// The first of two choices for a 32-bit type, and the second for a 64-bit one.
pub fn by_width<T: Copy>(ty: Type, choices: [T; 2]) -> T {
    choices[usize::from(ty.is_wide())]
}

impl<'a, T: Target> Selector<'a, T>
where
    Self: Instructions<T>,
{
    /// Picks the instructions for a vectorized function.
    pub fn run(function: &'a Function, target: T) -> MachineFunction<T> {
        let shape = Shape::of(function);
        let mut last_users = vec![Value::default(); function.size()];
        for value in function.values() {
            function.operands(value).iter().for_each(|operand| last_users[operand.index()] = value);
        }
        let resumes = |&value: &Value| matches!(function.op(value), Op::Fork | Op::Barrier);
        let resumptions: Vec<_> = function.values().filter(resumes).collect();
        let asm = Assembler::new(function, target, function.label_count() + resumptions.len());
        let parts = function.lanes as usize / asm.lanes();
        let mut selector = Self {
            function,
            forms: Forms::new(function.size(), parts),
            parts,
            recent: T::Recent::default(),
            asm,
            uniformity: Uniformity::of(function, &shape),
            shape,
            last_users,
            loops: Vec::new(),
            resumptions,
            is_cold: false,
        };
        function.values().for_each(|value| selector.select(value));
        selector.select_end();
        selector.asm.program
    }

    fn select(&mut self, value: Value) {
        tuff_ir::interrupt::check_at(value.index());
        let op = self.function.op(value);
        if matches!(op, Op::Label(_) | Op::Loop | Op::Fork | Op::Barrier) {
            self.recent = T::Recent::default();
        }
        match op {
            Op::Nothing | Op::Constant(_) | Op::Parameter(_) | Op::Element(_) => {}
            Op::Argument(index) => {
                let array = self.load_scalar(Type::I64, Address::new(T::STACK, frame::ARGUMENTS));
                let array = self.asm.register(array, T::POINTER);
                let argument =
                    self.load_scalar(Type::I64, Address::new(array, 8 * i32::from(index)));
                self.define_scalar(value, argument);
            }
            Op::VectorIndex | Op::Private if self.function.vectors > 1 => {}
            Op::VectorIndex => {
                self.forms.set_uniform(value, Source::Immediate(0), self.asm.splat(0))
            }
            Op::Private => {
                let private = self.private();
                self.define_scalar(value, private);
            }
            Op::Fork => self.select_fork(),
            Op::Barrier => self.select_barrier(value),
            Op::Unary(UnaryOp::Bitcast) => {
                self.forms.alias(value, self.function.operands(value)[0])
            }
            Op::Lane | Op::PerLane => self.select_table(value),
            Op::Call | Op::Poll => self.select_control(value),
            _ if op.is_control() => self.select_control(value),
            _ => self.select_operation(value),
        }
    }

    pub fn ty(&self, value: Value) -> Type {
        self.function.ty(value)
    }

    pub fn is_varying(&self, value: Value) -> bool {
        self.uniformity.is_varying(value)
    }

    /// Whether a value is uniform, and has only integers and truth values to do with.
    pub fn suits_general_registers(&self, value: Value) -> bool {
        let mut involved = self.function.operands(value).iter().chain([&value]);
        !self.is_varying(value) && !involved.any(|&it| self.ty(it).is_float())
    }

    /// A uniform value, for a general register.
    pub fn scalar(&mut self, value: Value) -> Source {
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
    pub fn vector(&mut self, value: Value, piece: Piece) -> Source {
        match (self.function.constant(value), self.ty(value)) {
            // Cold code broadcasts for itself, so that hot code need not.
            (None, ty) if self.is_cold && !ty.is_float() && !self.is_varying(value) => {
                self.spread(ty, self.forms.scalar(value))
            }
            (None, _) => self.forms.piece(value, piece),
            (Some(truth), Type::Bool) => self.asm.splat((truth as u32).wrapping_neg()),
            (Some(bits), Type::I64 | Type::F64) => self.asm.splat_wide(bits),
            (Some(bits), _) => self.asm.splat(bits as u32),
        }
    }

    /// Defines a uniform value from a general register.
    pub fn define_scalar(&mut self, value: Value, scalar: Source) {
        let vector = self.spread(self.ty(value), scalar);
        self.forms.set_uniform(value, scalar, vector);
    }

    /// Defines a value from its pieces in vector registers.
    pub fn define(&mut self, value: Value, mut compute: impl FnMut(&mut Self, Piece) -> Source) {
        let ty = self.ty(value);
        if !self.is_varying(value) {
            let vector = compute(self, Piece::FIRST);
            let scalar = self.gather(ty, vector);
            return self.forms.set_uniform(value, scalar, vector);
        }
        for part in 0..self.parts {
            let [low, high] = Piece::of(part).halves();
            let halves = match (0..part).find(|&earlier| self.repeats(value, [earlier, part])) {
                Some(earlier) => self.forms.parts(value)[earlier],
                None => {
                    let first = compute(self, low);
                    [first, if ty.is_wide() { compute(self, high) } else { first }]
                }
            };
            self.forms.set_part(value, part, halves);
        }
    }

    /// Whether two parts of a value are computed from the same registers, as the columns of a block
    /// of pixels are.
    fn repeats(&self, value: Value, [first, second]: [usize; 2]) -> bool {
        let is_equal = |&operand: &Value| {
            self.forms.parts(operand)[first] == self.forms.parts(operand)[second]
        };
        match (self.function.op(value), self.function.operands(value)) {
            (Op::Shuffle, [_, lane]) => is_equal(lane),
            (Op::Unary(_) | Op::Binary(_) | Op::Fused(_) | Op::Compare(_), operands) => {
                operands.iter().all(is_equal)
            }
            _ => false,
        }
    }

    /// Whether two instructions run in the same iterations of the same loops.
    pub fn share_a_loop(&self, a: Value, b: Value) -> bool {
        self.shape.enclosing_loop(a) == self.shape.enclosing_loop(b)
    }

    /// Whether a user may overwrite an operand's registers.
    pub fn ends_at(&self, operand: Value, user: Value) -> bool {
        self.last_users[operand.index()] == user
            && self.share_a_loop(operand, user)
            && self.function.constant(operand).is_none()
    }

    /// The value of which this is the bitwise inverse.
    pub fn inverted(&self, value: Value) -> Option<Value> {
        match (self.function.op(value), self.function.operands(value)) {
            (Op::Binary(BinaryOp::Xor), &[a, b]) => {
                (self.function.constant(b) == Some(self.ty(b).ones())).then_some(a)
            }
            _ => None,
        }
    }

    /// The address of a uniform base and offset.
    pub fn address(&mut self, base: Value, offset: Value) -> Address {
        /// Constants below this go into a displacement, which leaves room to add to it.
        const MAX_DISPLACEMENT: u64 = 1 << 30;
        let small =
            |value| self.function.constant(value).filter(|&bits| bits < MAX_DISPLACEMENT / 2);
        let (base, displacement) = match (self.function.op(base), self.function.operands(base)) {
            (Op::Binary(BinaryOp::Add), &[a, b]) => small(b).map_or((base, 0), |bits| (a, bits)),
            _ => (base, 0),
        };
        let (constant, base) = (small(offset), self.scalar(base));
        let mut address = Address::new(self.asm.register(base, T::POINTER), displacement as i32);
        match constant {
            Some(bits) => address.displacement += bits as i32,
            None => {
                let offset = self.scalar(offset);
                address.index = Some(self.asm.register(offset, T::POINTER));
            }
        }
        address
    }

    /// The `I64` made of two words, if they are the first of one uniform load.
    pub fn loaded_pair(&self, low: Value, high: Value) -> Option<Source> {
        let is_pair = self.function.op(low) == Op::Element(0)
            && self.function.op(high) == Op::Element(1)
            && high.index() == low.index() + 1;
        is_pair
            .then(|| self.forms.scalar(Value::at(low.index() - 1)))
            .filter(|pair| pair.temp().is_some())
    }
}
