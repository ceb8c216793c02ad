//! Function calls: inlined, or else real calls of a function that is translated once.

use smallvec::SmallVec;
use tuff_ir::{Builder, Callee, CalleeBody, Type as IrType, Val};

use super::control::{Carried, Frame};
use super::pointers::{Pointer, Target};
use super::values::{Content, Scalars, Value};
use super::{Pass, Translator};
use crate::error::{Error, Fallible, Fault, require};
use crate::module::{Id, Instruction};
use crate::program::functions::Function;
use crate::program::outlining::passed_type;
use crate::program::types::{Shape, Type};
use crate::unknown::Unknown;

impl<'a, 'b> Translator<'a, 'b> {
    pub(super) fn call(&mut self, instruction: Instruction<'a>) -> Result<(), Error> {
        let program = self.program;
        let operation = self.operation(instruction)?;
        let [id] = operation.first()?;
        let function = program.function(id)?;
        require(function.parameters.len() == operation.rest(1).len(), "wrong argument count")?;
        let arguments = function.parameters.iter().zip(operation.rest(1)).map(|(&[ty, _], &id)| {
            let ty = program.ty(ty)?;
            Ok(Value { ty, ..self.value_of_type(id, ty)? })
        });
        let arguments: SmallVec<[Value; 8]> = arguments.collect::<Fallible<_>>()?;
        let returns = program.ty(function.return_type)?;
        require(self.are_alike(returns, operation.ty), "the function returns another type")?;

        // A function that is translated on its own has no observer.
        let is_outlined = function.is_outlined && !self.is_traced;
        let result = match is_outlined && self.are_separate_variables(&arguments) {
            true => self.call_outlined(id, &arguments)?,
            false => self.inline(function, &arguments)?,
        };
        let value = self.make_value(operation.ty, &result)?;
        self.define(operation.id, value);
        Ok(())
    }

    pub(super) fn inline(
        &mut self,
        function: &'a Function,
        arguments: &[Value<'a>],
    ) -> Result<Scalars<'b>, Error> {
        let caller = std::mem::replace(&mut self.frame, Frame::new(function, self.b));
        self.function_body(arguments)?;
        let callee = std::mem::replace(&mut self.frame, caller);
        Ok(match callee.carried.get(&Carried::Result) {
            Some(cells) => self.read_cells(cells),
            None => self.constant_scalars(self.program.ty(function.return_type)?, |_| 0)?,
        })
    }

    /// Whether the pointers among some arguments lead to different variables, so that copying their
    /// contents in and out is the same as passing them.
    fn are_separate_variables(&self, arguments: &[Value<'a>]) -> bool {
        let mut seen = SmallVec::<[usize; 8]>::new();
        let mut pointers =
            arguments.iter().filter(|it| matches!(it.ty.shape, Shape::Pointer { .. }));
        pointers.all(|&argument| match self.as_pointer(argument).map(|pointer| pointer.target) {
            Some(Target::Local(pointer)) if !seen.contains(&pointer.local) => {
                seen.push(pointer.local);
                true
            }
            _ => false,
        })
    }

    fn as_pointer(&self, value: Value<'a>) -> Option<Pointer<'a, 'b>> {
        let Content::Pointer(index) = value.content else { return None };
        Some(self.values.pointer(index))
    }

    fn passed_type(&self, ty: Id) -> Fallible<&'a Type> {
        passed_type(self.program, ty).ok_or(Fault::Malformed("the argument cannot be passed"))
    }

    /// The callee takes the cancel flag and then each argument's scalars. It gives the result, and
    /// then what it left in the variables that were passed.
    fn call_outlined(&mut self, id: Id, arguments: &[Value<'a>]) -> Result<Scalars<'b>, Error> {
        let mut passed = vec![self.cancel_flag];
        for &argument in arguments {
            passed.extend(match self.as_pointer(argument) {
                Some(pointer) => self.load(pointer, self.passed_type(argument.ty.id)?)?,
                None => self.flatten(argument)?,
            });
        }
        let function = self.program.function(id)?;
        if !self.callees.contains_key(&id) {
            let types: Vec<_> = passed.iter().map(|value| value.ty()).collect();
            let callee = self.outline(function, &types)?;
            self.callees.insert(id, callee);
        }
        // Calls of calls can take as long as any loop.
        self.uses(|uses| &mut uses.loops);
        self.b.poll(self.cancel_flag);
        let mut given = self.b.call_function(&self.callees[&id], &passed).into_iter();
        let mut take = |ty: &Type| given.by_ref().take(ty.scalars as usize).collect::<Scalars>();
        let result = take(self.program.ty(function.return_type)?);
        for &argument in arguments {
            if let Some(pointer) = self.as_pointer(argument) {
                let ty = self.passed_type(argument.ty.id)?;
                self.store(pointer, ty, &take(ty))?;
            }
        }
        Ok(result)
    }

    /// Translates a function on its own.
    fn outline(&mut self, function: &'a Function, types: &[IrType]) -> Result<Callee, Error> {
        let b = &Builder::new("function", self.b.lanes());
        let (body, passed) = CalleeBody::begin(b, types);
        // It is self-contained, so it asks nothing of these.
        let (mut resources, mut stage) = (Unknown(b), Unknown(b));
        let pass = match &mut self.pass {
            Pass::Survey(survey) => Pass::Survey(survey),
            Pass::Emit(plan) => Pass::Emit(plan),
        };
        let mut callee = Translator {
            cancel_flag: passed[0].read_first(),
            callees: std::mem::take(&mut self.callees),
            nesting: self.nesting,
            spent: self.spent,
            ..Translator::new(self.program, function, pass, b, &mut resources, &mut stage)
        };
        let given = callee.outlined_body(function, &passed[1..])?;
        (self.callees, self.spent) = (callee.callees, callee.spent + b.size());
        Ok(body.finish(&given))
    }

    fn outlined_body(
        &mut self,
        function: &'a Function,
        mut passed: &[Val<'b>],
    ) -> Result<Vec<Val<'b>>, Error> {
        let (b, mut arguments, mut variables) = (self.b, Vec::new(), Vec::new());
        for &[declared, id] in &function.parameters {
            let (ty, declared) = (self.passed_type(declared)?, self.program.ty(declared)?);
            let scalars = passed.split_off(..ty.scalars as usize).unwrap_or_default();
            arguments.push(if ty.id == declared.id {
                self.make_value(ty, scalars)?
            } else {
                let pointer = Pointer { pointee: Some(ty), target: self.declare_local(id, ty)? };
                self.store(pointer, ty, scalars)?;
                variables.push((pointer, ty));
                self.pointer_value(declared, pointer)?
            });
        }
        // Lanes that meet an `OpUnreachable` go straight to the exit, with zeros for a result.
        let zeros = self.constant_scalars(self.program.ty(function.return_type)?, |_| 0)?;
        let cells: Vec<_> = zeros.iter().map(|&zero| b.var(zero)).collect();
        let result = self.inline(function, &arguments)?;
        cells.iter().zip(result).for_each(|(&cell, value)| b.set(cell, value));
        b.place(self.exit);
        let mut given = self.read_cells(&cells).into_vec();
        for (pointer, ty) in variables {
            given.extend(self.load(pointer, ty)?);
        }
        Ok(given)
    }
}
