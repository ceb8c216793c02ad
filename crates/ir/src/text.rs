//! The text form of a function, as `TUFF_DEBUG=ir` prints it.

use std::fmt::{self, Display, Formatter};

use crate::{Function, Op, Type, Value};

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { name, lanes, vectors, private_size, .. } = self;
        writeln!(f, "{name}: {lanes} lanes, {vectors} vectors, {private_size} private bytes")?;
        let mut depth = 1;
        for value in self.values() {
            let op = self.op(value);
            if matches!(op, Op::Nothing | Op::Constant(_)) {
                continue;
            }
            let indent = 2 * (depth - usize::from(matches!(op, Op::Label(_))));
            write!(f, "{:indent$}", "")?;
            self.write_instruction(f, value)?;
            depth = depth + usize::from(op == Op::Loop) - usize::from(op == Op::Repeat);
        }
        Ok(())
    }
}

impl Function {
    fn write_instruction(&self, f: &mut Formatter<'_>, value: Value) -> fmt::Result {
        match (self.ty(value), self.op(value)) {
            (Type::Void, Op::Load(..) | Op::Loop | Op::Label(_)) => {
                write!(f, "%{} = ", value.index())?;
            }
            (Type::Void, _) => {}
            (ty, _) => write!(f, "%{}: {ty:?} = ", value.index())?,
        }
        match self.op(value) {
            Op::Unary(op) => write!(f, "{op:?}"),
            Op::Binary(op) => write!(f, "{op:?}"),
            Op::Compare(condition) => write!(f, "{condition:?}"),
            Op::Fused(signs) => {
                let sign = |negated| if negated { '-' } else { '+' };
                write!(f, "Fused{}{}", sign(signs.negate_product), sign(signs.negate_addend))
            }
            Op::Load(access, memory) => {
                write!(f, "Load({} bytes, stride {}, {memory:?})", access.bytes(), access.stride)
            }
            Op::Store(access) => {
                write!(f, "Store({} bytes, stride {})", access.bytes(), access.stride)
            }
            Op::Jump(label) => write!(f, "Jump L{}", label.index()),
            Op::Label(label) => write!(f, "L{}:", label.index()),
            op => write!(f, "{op:?}"),
        }?;
        for (position, &operand) in self.operands(value).iter().enumerate() {
            f.write_str(if position == 0 { " " } else { ", " })?;
            self.write_operand(f, operand)?;
        }
        writeln!(f)
    }

    fn write_operand(&self, f: &mut Formatter<'_>, value: Value) -> fmt::Result {
        match (self.constant(value), self.ty(value)) {
            (None, _) => write!(f, "%{}", value.index()),
            (Some(bits), Type::Bool) => write!(f, "{}", bits != 0),
            (Some(bits), Type::F32) => write!(f, "{:?}", f32::from_bits(bits as u32)),
            (Some(bits), Type::F64) => write!(f, "{:?}", f64::from_bits(bits)),
            (Some(bits @ ..=0xffff), _) => write!(f, "{bits}"),
            (Some(bits), _) => write!(f, "{bits:#x}"),
        }
    }
}
