//! From a function to its text.

use std::fmt::{self, Display, Formatter};

use super::ENTRY_NAMES;
use crate::{AtomicOp, Function, Label, Op, Type, Value};

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { name, lanes, vectors, private_size, own_size, .. } = self;
        write!(f, "{name}: {lanes} lanes, {vectors} vectors, ")?;
        if *own_size > 0 {
            write!(f, "{own_size} own bytes, ")?;
        }
        writeln!(f, "{private_size} private bytes")?;
        let printer = Printer::new(self);
        let mut depth = 1usize;
        for value in self.values().filter(|&value| has_line(self, value)) {
            let op = self.op(value);
            let indent = 2 * depth.saturating_sub(matches!(op, Op::Label(_)).into());
            write!(f, "{:indent$}", "")?;
            printer.instruction(f, value)?;
            writeln!(f)?;
            depth = (depth + usize::from(op == Op::Loop)).saturating_sub((op == Op::Repeat).into());
        }
        self.callees.iter().try_for_each(|callee| write!(f, "\n{callee}"))
    }
}

impl Function {
    /// One instruction, as it stands in the function's text.
    pub fn line(&self, value: Value) -> String {
        let printer = Printer::new(self);
        fmt::from_fn(|f| printer.instruction(f, value)).to_string()
    }
}

fn has_line(function: &Function, value: Value) -> bool {
    value.index() >= ENTRY_NAMES.len()
        && !matches!(function.op(value), Op::Nothing | Op::Constant(_))
}

/// Whether later instructions can name this one.
fn has_name(function: &Function, value: Value) -> bool {
    function.ty(value) != Type::Void
        || matches!(function.op(value), Op::Load(..) | Op::Loop | Op::Label(_))
}

struct Printer<'a> {
    function: &'a Function,
    value_numbers: Vec<u32>,
    label_numbers: Vec<Option<u32>>,
}

impl<'a> Printer<'a> {
    fn new(function: &'a Function) -> Self {
        let mut label_numbers = vec![None; function.label_count()];
        let (mut values, mut labels) = (0, 0);
        let mut number = |value| {
            if let Op::Jump(label) | Op::Label(label) = function.op(value) {
                label_numbers[label.index()].get_or_insert_with(|| {
                    labels += 1;
                    labels
                });
            }
            values += u32::from(has_line(function, value) && has_name(function, value));
            values
        };
        let value_numbers = function.values().map(&mut number).collect();
        Self { function, value_numbers, label_numbers }
    }

    fn instruction(&self, f: &mut Formatter<'_>, value: Value) -> fmt::Result {
        let function = self.function;
        if has_name(function, value) {
            write!(f, "%{}", self.value_numbers[value.index()])?;
            match function.ty(value) {
                Type::Void => f.write_str(" = "),
                ty => write!(f, ": {ty:?} = "),
            }?;
        }
        self.op(f, function.op(value))?;
        for (position, &operand) in function.operands(value).iter().enumerate() {
            f.write_str(if position == 0 { " " } else { ", " })?;
            self.operand(f, operand)?;
        }
        function.location(value).map_or(Ok(()), |location| write!(f, " @ {location}"))
    }

    fn op(&self, f: &mut Formatter<'_>, op: Op) -> fmt::Result {
        match op {
            Op::Unary(op) => write!(f, "{op:?}"),
            Op::Binary(op) => write!(f, "{op:?}"),
            Op::Compare(condition) => write!(f, "{condition:?}"),
            Op::Fused(signs) => {
                let sign = |negated| if negated { '-' } else { '+' };
                write!(f, "Fused({}, {})", sign(signs.negate_product), sign(signs.negate_addend))
            }
            Op::Load(access, memory) => {
                write!(f, "Load({} bytes, stride {}, {memory:?})", access.bytes(), access.stride)
            }
            Op::Store(access) => {
                write!(f, "Store({} bytes, stride {})", access.bytes(), access.stride)
            }
            Op::Atomic(AtomicOp::Combine(op), sharing) => write!(f, "Atomic({op:?}, {sharing:?})"),
            Op::AtomicOnce(AtomicOp::Combine(op)) => write!(f, "AtomicOnce({op:?})"),
            Op::Jump(label) => write!(f, "Jump({})", self.label(label)),
            Op::Label(label) => write!(f, "Label({})", self.label(label)),
            op => write!(f, "{op:?}"),
        }
    }

    fn label(&self, label: Label) -> String {
        let number = self.label_numbers[label.index()].unwrap_or(0);
        format!("{}L{number}", if label.is_cold() { "cold " } else { "" })
    }

    fn operand(&self, f: &mut Formatter<'_>, value: Value) -> fmt::Result {
        let ty = self.function.ty(value);
        let Some(bits) = self.function.constant(value) else {
            return match ENTRY_NAMES.get(value.index()) {
                Some(name) => write!(f, "%{name}"),
                None => write!(f, "%{}", self.value_numbers[value.index()]),
            };
        };
        let is_finite = ty.is_float() && crate::eval::float(ty, bits).is_finite();
        match ty {
            Type::Bool => write!(f, "{}", bits != 0),
            Type::F32 if is_finite => write!(f, "{:?}", f32::from_bits(bits as u32)),
            Type::F64 if is_finite => write!(f, "{:?}:F64", f64::from_bits(bits)),
            Type::I32 if bits <= 0xffff => write!(f, "{bits}"),
            Type::I32 => write!(f, "{bits:#x}"),
            Type::I64 if bits <= 0xffff => write!(f, "{bits}:I64"),
            _ => write!(f, "{bits:#x}:{ty:?}"),
        }
    }
}
