//! From text to a function. It takes instructions as they are: checking them is for the verifier.

use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ENTRY_NAMES;
use crate::{Access, AtomicOp, Function, Label, Location, Op, Signs, Type, Value, Width, eval};

/// Why some text is no function.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {reason}")]
pub struct ParseError {
    /// The number of the line, from 1.
    pub line: usize,
    /// What is wrong there.
    pub reason: String,
}

type Parsed<T> = Result<T, String>;

/// A function's callees follow it, each with its own callees directly after it.
impl FromStr for Function {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut parsers: Vec<Parser<'_>> = Vec::new();
        for (line, number) in text.lines().zip(1..) {
            let outcome = match (line.split(';').next().unwrap_or(line).trim(), parsers.last_mut())
            {
                ("", _) => Ok(()),
                (line, Some(parser)) if !line.ends_with("private bytes") => {
                    parser.instruction(line)
                }
                (line, _) => Parser::new(line).map(|parser| parsers.push(parser)),
            };
            outcome.map_err(|reason| ParseError { line: number, reason })?;
        }
        let at_end =
            |reason: &str| ParseError { line: text.lines().count(), reason: reason.into() };
        // Read from the end, a function's callees are the latest ones that have no caller yet.
        let mut uncalled: Vec<Function> = Vec::new();
        for Parser { mut function, callees, .. } in parsers.into_iter().rev() {
            let first = uncalled.len().checked_sub(callees).ok_or(at_end("a callee is missing"))?;
            function.callees = uncalled.drain(first..).rev().map(Arc::new).collect();
            uncalled.push(function);
        }
        let [function] = uncalled.try_into().map_err(|_| at_end("expected one outer function"))?;
        Ok(function)
    }
}

struct Parser<'t> {
    function: Function,
    values: FxHashMap<&'t str, Value>,
    labels: FxHashMap<&'t str, Label>,
    /// How many callees the instructions so far name.
    callees: usize,
}

impl<'t> Parser<'t> {
    fn new(header: &'t str) -> Parsed<Self> {
        let (name, sizes) = header.split_once(':').unwrap_or((header, ""));
        let [lanes, vectors, own_size, private_size] = list(sizes).or_else(|_| {
            list(sizes).map(|[lanes, vectors, private]| [lanes, vectors, "0 own bytes", private])
        })?;
        let mut function = Function::new(name.into(), number(lanes, " lanes")?, 0);
        function.vectors = number(vectors, " vectors")?;
        function.own_size = number(own_size, " own bytes")?;
        function.private_size = number(private_size, " private bytes")?;
        let values = ENTRY_NAMES.into_iter().zip(function.values()).collect();
        Ok(Self { function, values, labels: FxHashMap::default(), callees: 0 })
    }

    fn instruction(&mut self, line: &'t str) -> Parsed<()> {
        let (line, location) = match line.split_once('@') {
            Some((line, location)) => (line, Some(word::<Location>(location)?)),
            None => (line, None),
        };
        let (result, rest) = line.split_once('=').unwrap_or(("", line));
        let (name, ty) = result.split_once(':').unwrap_or((result, "Void"));
        let (op, operands) = self.op(rest.trim())?;
        let operands = operands.split(',').map(str::trim).filter(|operand| !operand.is_empty());
        let operands: Vec<_> =
            operands.map(|operand| self.operand(operand)).collect::<Parsed<_>>()?;
        let value = self.function.push(op, word(ty)?, &operands, location);
        match name.trim().strip_prefix('%') {
            None if name.is_empty() => Ok(()),
            None => Err(format!("expected a name that starts with %, not {name:?}")),
            Some(name) => match self.values.insert(name, value) {
                None => Ok(()),
                Some(_) => Err(format!("%{name} is defined twice")),
            },
        }
    }

    /// The operation that some text starts with, and the rest of the text.
    fn op(&mut self, text: &'t str) -> Parsed<(Op, &'t str)> {
        let (name, rest) = text.split_at(text.find([' ', '(']).unwrap_or(text.len()));
        let Some(rest) = rest.strip_prefix('(') else { return Ok((plain_op(name)?, rest)) };
        let (inside, rest) = rest.split_once(')').ok_or("a parenthesis is not closed")?;
        let op = match name {
            "Fused" => {
                let [negate_product, negate_addend] = list(inside)?.map(|sign| sign == "-");
                Op::Fused(Signs { negate_product, negate_addend })
            }
            "Load" => {
                let [bytes, stride, memory] = list(inside)?;
                Op::Load(access([bytes, stride])?, word(memory)?)
            }
            "Atomic" => {
                let [op, sharing] = list(inside)?;
                Op::Atomic(atomic_op(op)?, word(sharing)?)
            }
            "CallFunction" => {
                let index: u16 = word(inside)?;
                self.callees = self.callees.max(usize::from(index) + 1);
                Op::CallFunction(index)
            }
            "Store" => Op::Store(access(list(inside)?)?),
            "Element" => Op::Element(word(inside)?),
            "LoadRuns" => Op::LoadRuns(word(inside)?),
            "StoreRuns" => Op::StoreRuns(word(inside)?),
            "AtomicOnce" => Op::AtomicOnce(atomic_op(inside)?),
            "Fence" => Op::Fence(word(inside)?),
            "Jump" => Op::Jump(self.label(inside)),
            "Label" => Op::Label(self.label(inside)),
            "Parameter" => Op::Parameter(word(inside)?),
            _ => return Err(format!("there is no operation {name}(…)")),
        };
        Ok((op, rest))
    }

    fn label(&mut self, text: &'t str) -> Label {
        let new = || {
            let label = self.function.new_label();
            if text.starts_with("cold ") { label.cold() } else { label }
        };
        *self.labels.entry(text).or_insert_with(new)
    }

    fn operand(&mut self, text: &str) -> Parsed<Value> {
        match text.strip_prefix('%') {
            Some(name) => self.values.get(name).copied().ok_or(format!("{text} is not defined")),
            None => {
                let (ty, bits) = constant(text).ok_or(format!("{text:?} is no constant"))?;
                Ok(self.function.push(Op::Constant(bits), ty, &[], None))
            }
        }
    }
}

/// An operation that has nothing in parentheses.
fn plain_op(name: &str) -> Parsed<Op> {
    use Op::{Active, Barrier, Call, Fork, Get, LaneBits, Loop, PackBytes, PerLane, Poll};
    use Op::{Repeat, Select, Set, Shuffle, Variable};
    let others = [PerLane, Select, PackBytes, Active, LaneBits, Shuffle, Call, Poll];
    let mut others = others.into_iter().chain([Barrier, Fork, Variable, Get, Set, Loop, Repeat]);
    (name.parse().map(Op::Unary).ok())
        .or(name.parse().map(Op::Binary).ok())
        .or(name.parse().map(Op::Compare).ok())
        .or_else(|| others.find(|op| format!("{op:?}") == name))
        .ok_or(format!("there is no operation {name:?}"))
}

fn atomic_op(name: &str) -> Parsed<AtomicOp> {
    match name {
        "Exchange" => Ok(AtomicOp::Exchange),
        "CompareExchange" => Ok(AtomicOp::CompareExchange),
        _ => word(name).map(AtomicOp::Combine),
    }
}

fn access([bytes, stride]: [&str; 2]) -> Parsed<Access> {
    let (width, count) = match number(bytes, " bytes")? {
        1 => (Width::Byte, 1),
        2 => (Width::Half, 1),
        size @ (4 | 8 | 12 | 16) => (Width::Word, size as u8 / 4),
        size => return Err(format!("no access has {size} bytes")),
    };
    Ok(Access { width, count, stride: word(stride.trim_start_matches("stride"))? })
}

fn constant(text: &str) -> Option<(Type, u64)> {
    if let Ok(truth) = text.parse::<bool>() {
        return Some((Type::Bool, truth.into()));
    }
    let (digits, ty) = match text.split_once(':') {
        Some((digits, ty)) => (digits, ty.parse().ok()?),
        None if text.starts_with("0x") || text.parse::<i64>().is_ok() => (text, Type::I32),
        None => (text, Type::F32),
    };
    let bits = match (digits.strip_prefix("0x"), ty) {
        (_, Type::Void | Type::Bool) => return None,
        (Some(digits), _) => u64::from_str_radix(digits, 16).ok()?,
        (None, Type::F32) => digits.parse::<f32>().ok()?.to_bits().into(),
        (None, Type::F64) => eval::float_bits(ty, digits.parse().ok()?),
        (None, _) => digits.parse::<i64>().ok()? as u64,
    };
    Some((ty, bits & ty.ones()))
}

/// Exactly `N` parts between commas.
fn list<const N: usize>(text: &str) -> Parsed<[&str; N]> {
    let parts: Vec<_> = text.split(',').map(str::trim).collect();
    parts.try_into().map_err(|_| format!("expected {N} parts in {:?}", text.trim()))
}

fn number(text: &str, unit: &str) -> Parsed<u32> {
    word(text.strip_suffix(unit).ok_or(format!("expected a number of{unit}, not {text:?}"))?)
}

/// A number, or the name of a variant.
fn word<T: FromStr>(text: &str) -> Parsed<T> {
    text.trim().parse().map_err(|_| format!("{:?} does not belong here", text.trim()))
}
