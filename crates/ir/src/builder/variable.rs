//! Mutable variables. They cost nothing: a pass turns them into SSA values.

use super::{Builder, Operand, Val};
use crate::{Op, Type, Value};

/// A variable in each lane. One declared inside a loop starts anew in each iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Var {
    declaration: Value,
    index: u32,
    ty: Type,
}

impl Var {
    /// The type of its values.
    pub fn ty(self) -> Type {
        self.ty
    }
}

impl Builder {
    /// Declares a variable. Lanes that jump past the declaration find it zero.
    pub fn var(&self, initial: Val<'_>) -> Var {
        let declaration = self.emitter().push(Op::Variable, initial.ty, &[]);
        let index = self.latest.borrow().len() as u32;
        let zero = self.zero(initial.ty).value;
        self.latest.borrow_mut().push((declaration, zero));
        let var = Var { declaration, index, ty: initial.ty };
        self.set(var, self.val(initial.value));
        var
    }

    /// The variable's current value. After a `set` in straight code it is the very value that was set.
    pub fn get(&self, var: Var) -> Val<'_> {
        let value = self.known_value(var).unwrap_or_else(|| {
            let mut emitter = self.emitter();
            let value = emitter.emit(Op::Get, var.ty, &[var.declaration]);
            if emitter.is_reachable() {
                self.latest.borrow_mut()[var.index as usize] = (value, value);
            }
            value
        });
        Val { builder: self, value, ty: var.ty }
    }

    /// Sets the variable in the active lanes.
    #[track_caller]
    pub fn set<'b>(&'b self, var: Var, value: impl Operand<'b>) {
        let value = value.into_val(self, var.ty).value;
        if self.is_reachable() && self.known_value(var) != Some(value) {
            let set = self.emitter().push(Op::Set, Type::Void, &[var.declaration, value]);
            self.latest.borrow_mut()[var.index as usize] = (set, value);
        }
    }

    /// The value of the latest access, if every lane made it and no loop can bring another.
    fn known_value(&self, var: Var) -> Option<Value> {
        let (access, value) = self.latest.borrow()[var.index as usize];
        let emitter = self.emitter();
        (emitter.scope.contains(access) && emitter.current_loop() < Some(access)).then_some(value)
    }
}
