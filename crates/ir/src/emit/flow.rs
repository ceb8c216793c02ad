//! Jumps, labels and loops. Unreachable code, needless jumps and needless parameters are left out.

use smallvec::SmallVec;

use super::{Emitter, Values};
use crate::{Label, Op, Type, Value};

#[derive(Debug, Default)]
pub struct Flow {
    unreachable: bool,
    /// For each label that is not yet placed, the jumps to it.
    jumps: Vec<SmallVec<[Value; 2]>>,
    /// The open loops, with `None` for one that began in unreachable code.
    loops: Vec<Option<Value>>,
}

impl Emitter {
    pub fn is_reachable(&self) -> bool {
        !self.flow.unreachable
    }

    /// The top of the innermost open loop.
    pub fn current_loop(&self) -> Option<Value> {
        self.flow.loops.last().copied().flatten()
    }

    pub fn label(&mut self) -> Label {
        self.flow.jumps.push(SmallVec::new());
        self.function.new_label()
    }

    pub fn jump(&mut self, label: Label, arguments: &[Value]) {
        let always = self.truth(true);
        self.jump_if(always, label, arguments);
    }

    pub fn jump_if(&mut self, condition: Value, label: Label, arguments: &[Value]) {
        let known = self.function.constant(condition);
        if self.flow.unreachable || known == Some(0) {
            return;
        }
        let operands: Values =
            std::iter::once(condition).chain(arguments.iter().copied()).collect();
        let jump = self.push(Op::Jump(label), Type::Void, &operands);
        self.flow.jumps[label.index()].push(jump);
        self.flow.unreachable = known.is_some();
    }

    /// Places a label, which control must not fall into, and gives its parameters.
    ///
    /// There are none if no jump goes there. The code that follows is then unreachable.
    pub fn place(&mut self, label: Label) -> Values {
        debug_assert!(self.flow.unreachable, "control falls into a label");
        let mut jumps = std::mem::take(&mut self.flow.jumps[label.index()]);
        self.drop_jumps_to_next(&mut jumps);
        let Some(&first) = jumps.first() else { return Values::new() };
        self.flow.unreachable = false;
        let mut results = Values::from_slice(self.function.arguments(first));
        if jumps.len() == 1
            && self.previous(self.end()) == first
            && self.function.always_jumps(first)
        {
            self.function.erase(first);
            return results;
        }
        self.scope.close_from(first);
        let differs = |&index: &usize| {
            let agrees = |&jump: &Value| self.function.arguments(jump)[index] == results[index];
            !self.scope.contains(results[index]) || !jumps.iter().all(agrees)
        };
        let kept: SmallVec<[usize; 8]> = (0..results.len()).filter(differs).collect();
        for &jump in &jumps {
            self.function.retain_arguments(jump, &kept);
        }
        let place = self.push(Op::Label(label), Type::Void, &[]);
        for (position, &index) in kept.iter().enumerate() {
            let ty = self.ty(results[index]);
            results[index] = self.push(Op::Parameter(position as u32), ty, &[place]);
        }
        results
    }

    /// Drops conditional jumps that directly precede the last jump and do the same.
    fn drop_jumps_to_next(&mut self, jumps: &mut SmallVec<[Value; 2]>) {
        while let [.., before, last] = jumps[..] {
            let same = self.function.arguments(before) == self.function.arguments(last);
            if !(same && self.function.always_jumps(last) && self.previous(last) == before) {
                return;
            }
            self.function.erase(before);
            jumps.remove(jumps.len() - 2);
        }
    }

    fn end(&self) -> Value {
        Value::at(self.function.size())
    }

    /// The last instruction before a position that does anything.
    fn previous(&self, position: Value) -> Value {
        let acts =
            |&value: &Value| !matches!(self.function.op(value), Op::Nothing | Op::Constant(_));
        (0..position.index()).rev().map(Value::at).find(acts).unwrap_or_default()
    }

    /// Opens a loop and gives its parameters.
    pub fn begin_loop(&mut self, arguments: &[Value]) -> Values {
        let top = self.is_reachable().then(|| self.push(Op::Loop, Type::Void, arguments));
        self.flow.loops.push(top);
        let Some(top) = top else { return Values::from_slice(arguments) };
        let parameter =
            |(index, &argument)| self.push(Op::Parameter(index as u32), self.ty(argument), &[top]);
        arguments.iter().enumerate().map(parameter).collect()
    }

    /// Closes the innermost loop. Its `Repeat` stays even if it is unreachable, to mark the end.
    pub fn end_loop(&mut self, arguments: &[Value]) {
        let Some(top) = self.flow.loops.pop().expect("a loop is open") else { return };
        let mut operands = Values::from_slice(&[top]);
        match self.flow.unreachable {
            true => operands.extend(self.function.results(top)),
            false => operands.extend_from_slice(arguments),
        }
        self.push(Op::Repeat, Type::Void, &operands);
        self.scope.close_from(top);
        self.flow.unreachable = true;
    }
}
