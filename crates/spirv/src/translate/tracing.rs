//! The values that an [`Observer`](crate::Observer) hears of when it traces, by their source names.

use spirv::Op;
use tuff_ir::Val;

use super::Translator;
use super::scalar::Sign;
use super::values::Operation;
use crate::module::Id;
use crate::observer::AccessKind;
use crate::program::types::{Scalar, Shape, Type};

/// The most scalars of one value that are shown.
const MAX_SHOWN: usize = 16;
/// The longest run of access chains that is followed back to its variable.
const MAX_CHAINS: u32 = 16;

/// Text in the form of `debugPrintfEXT`, with its arguments.
#[derive(Default)]
struct Text<'b> {
    format: String,
    arguments: Vec<Vec<Val<'b>>>,
}

impl Text<'_> {
    fn push(&mut self, text: &str) {
        self.format.push_str(&text.replace('%', "%%"));
    }
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Shows what an instruction has loaded, or its result if that has a name.
    pub(super) fn trace_result(&mut self, operation: Operation<'a>, scalars: &[Val<'b>]) {
        match (self.is_traced, operation.op, operation.arguments) {
            (false, ..) => {}
            (_, Op::Load, &[pointer, ..]) => {
                self.trace_access(pointer, AccessKind::Load, operation.ty, scalars)
            }
            _ => self.trace_access(operation.id, AccessKind::Store, operation.ty, scalars),
        }
    }

    /// Shows the value that is loaded or stored through a pointer.
    pub(super) fn trace_access(
        &mut self,
        id: Id,
        kind: AccessKind,
        ty: &'a Type,
        scalars: &[Val<'b>],
    ) {
        if !self.is_traced || ty.has_pointers || scalars.is_empty() {
            return;
        }
        let Some(mut text) = self.path(id, MAX_CHAINS).filter(|it| !it.format.is_empty()) else {
            return;
        };
        text.push(if kind == AccessKind::Load { " = " } else { " := " });
        text.push(if scalars.len() > 1 { "(" } else { "" });
        for (&value, index) in scalars.iter().take(MAX_SHOWN).zip(0..) {
            text.push(if index > 0 { ", " } else { "" });
            self.show_scalar(&mut text, ty, index, value);
        }
        text.push(if scalars.len() > MAX_SHOWN { ", …" } else { "" });
        text.push(if scalars.len() > 1 { ")" } else { "" });
        self.observe(|observer| observer.value(&text.format, &text.arguments));
    }

    fn show_scalar(&self, text: &mut Text<'b>, ty: &Type, index: u32, value: Val<'b>) {
        let scalar = self.program.scalar_at(ty, index);
        let is_signed = self.program.innermost(ty).is_ok_and(|it| it.signed);
        text.format.push_str(match scalar {
            Scalar::Float(_) | Scalar::BFloat => "%g",
            _ if is_signed => "%ld",
            _ => "%lu",
        });
        let sign = if is_signed { Sign::Signed } else { Sign::Unsigned };
        text.arguments.push(vec![super::observe::widen(scalar, sign, value)]);
    }

    /// What the source calls an ID, or the part of a variable that it points to. A block without a
    /// name is the empty text.
    fn path(&mut self, id: Id, chains: u32) -> Option<Text<'b>> {
        let name =
            |this: &Self, id, member| Some(this.sources.as_ref()?.name(id, member)?.to_owned());
        let instruction = self.program.instruction(id).map(|it| (it.op, it.operands));
        let Some((Op::AccessChain | Op::InBoundsAccessChain, &[_, _, base, ref indices @ ..])) =
            instruction
        else {
            let mut text = Text::default();
            // glslang passes each argument in a variable of this name.
            text.push(&name(self, id, None).filter(|name| name != "param").unwrap_or_default());
            return Some(text);
        };
        let (mut text, mut ty) =
            (self.path(base, chains.checked_sub(1)?)?, self.declared_pointee(base).ok()??);
        for &index in indices {
            if let Shape::Struct(members) = &ty.shape {
                let member = self.program.constant_word(index).ok()?;
                text.push(if text.format.is_empty() { "" } else { "." });
                text.push(&name(self, ty.id, Some(member)).unwrap_or_else(|| member.to_string()));
                ty = self.program.ty(members.get(member as usize)?.ty).ok()?;
            } else {
                text.format.push_str("[%d]");
                text.arguments.push(vec![self.word(index, Sign::Signed).ok()?.zero_extend()]);
                ty = self.program.ty(ty.elements()?.0).ok()?;
            }
        }
        Some(text)
    }
}
