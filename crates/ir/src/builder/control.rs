//! Branches and loops. Whether lanes agree on a condition is for the compiler to find out.

use super::{Builder, Operand, Val};
use crate::{Label, Type};

impl Builder {
    /// A new label, to be placed once, after all jumps to it and outside any loop begun since.
    pub fn label(&self) -> Label {
        self.emitter().label()
    }

    /// Places a label. Lanes that jumped there and lanes that fall into it go on together.
    pub fn place(&self, label: Label) {
        self.jump(label);
        self.emitter().place(label);
    }

    /// Sends the active lanes to a label. Code from here to the next label is dropped.
    pub fn jump(&self, label: Label) {
        self.emitter().jump(label, &[]);
    }

    /// Sends the lanes in which `condition` holds to a label.
    #[track_caller]
    pub fn jump_if(&self, condition: Val<'_>, label: Label) {
        self.emitter().jump_if(condition.of(Type::Bool).value, label, &[]);
    }

    /// Whether any lane can get here.
    pub fn is_reachable(&self) -> bool {
        self.emitter().is_reachable()
    }

    /// Marks the top of a loop. Lanes leave it by jumping to a label after its end.
    pub fn begin_loop(&self) {
        self.emitter().begin_loop(&[]);
    }

    /// Sends the active lanes back to the top of the innermost loop, and ends it.
    pub fn end_loop(&self) {
        self.emitter().end_loop(&[]);
    }

    /// Builds `body`, which may jump to the label at its end.
    pub fn block<T>(&self, body: impl FnOnce(Label) -> T) -> T {
        let end = self.label();
        let result = body(end);
        self.place(end);
        result
    }

    /// Repeats `body` until it jumps to the label that it is given.
    pub fn repeat(&self, body: impl FnOnce(Label)) {
        self.block(|exit| {
            self.begin_loop();
            body(exit);
            self.end_loop();
        });
    }

    /// Runs `body` for `start`, `start + step` and so on, while that is below `end`, unsigned.
    pub fn for_range<'b>(
        &'b self,
        start: Val<'b>,
        end: impl Operand<'b>,
        step: impl Operand<'b>,
        body: impl FnOnce(Val<'b>),
    ) {
        let counter = self.var(start);
        self.repeat(|exit| {
            let index = self.get(counter);
            self.jump_if(index.ge(end), exit);
            body(index);
            self.set(counter, index + step);
        });
    }

    /// Runs `body` for `start`, `start + step` and so on, until that is `end`: at least once.
    pub fn for_steps<'b>(
        &'b self,
        start: Val<'b>,
        end: Val<'b>,
        step: usize,
        body: impl FnOnce(Val<'b>),
    ) {
        let counter = self.var(start);
        self.repeat(|exit| {
            let current = self.get(counter);
            body(current);
            self.set(counter, current + step);
            self.jump_if((current + step).eq(end), exit);
        });
    }

    /// Runs `body` in the lanes where `condition` holds, and skips it if there are none.
    pub fn when(&self, condition: Val<'_>, body: impl FnOnce()) {
        self.block(|end| {
            self.jump_if(!condition, end);
            body();
        });
    }

    /// As [`Self::when`], for a uniform condition that seldom holds and a body without branches.
    /// The body stands out of line, and so does the arithmetic that only it needs.
    pub fn rarely(&self, condition: Val<'_>, body: impl FnOnce()) {
        let rare = self.label().cold();
        self.block(|end| {
            self.jump_if(condition, rare);
            self.jump(end);
            self.place(rare);
            body();
        });
    }

    /// Runs `then` in the lanes where `condition` holds, and `otherwise` in the rest.
    pub fn if_else(&self, condition: Val<'_>, then: impl FnOnce(), otherwise: impl FnOnce()) {
        self.block(|end| {
            self.when(condition, || {
                then();
                self.jump(end);
            });
            otherwise();
        });
    }

    /// Like [`Self::if_else`], for arms that give values.
    pub fn choose<'b, const N: usize>(
        &'b self,
        condition: Val<'b>,
        then: impl FnOnce() -> [Val<'b>; N],
        otherwise: impl FnOnce() -> [Val<'b>; N],
    ) -> [Val<'b>; N] {
        let (other_arm, end) = (self.label(), self.label());
        self.jump_if(!condition, other_arm);
        let results = then().map(|value| self.var(value));
        self.jump(end);
        self.place(other_arm);
        for (result, value) in results.into_iter().zip(otherwise()) {
            self.set(result, value);
        }
        self.place(end);
        results.map(|result| self.get(result))
    }
}
