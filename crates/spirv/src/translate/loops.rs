//! Loops, and the unrolling of short ones.
//!
//! Unrolling makes the indices of small local arrays constant, so that they live in registers.

use spirv::{LoopControl, Op};

use super::Translator;
use super::control::Carried;
use super::values::Content;
use crate::error::{Error, Fallible};
use crate::module::Id;
use crate::program::constants::integer_operation;
use crate::program::size::total_size;
use crate::program::structure::Loop;
use crate::program::types::{Scalar, Shape};

/// The most iterations that are unrolled.
const MAX_TRIPS: u32 = 64;

/// The most estimated IR instructions in all copies of a loop whose counter indexes a local array.
const SIZE_FOR_REGISTERS: u32 = 8000;

/// The same for any other loop, where unrolling saves only the counting.
const SIZE_FOR_SPEED: u32 = 500;

impl<'a> Translator<'a, '_> {
    /// Translates a loop, whose header some lanes have reached.
    pub(super) fn translate_loop(&mut self, the_loop: &'a Loop) -> Result<(), Error> {
        let Some(trips) = self.trips_to_unroll(the_loop) else { return self.rolled(the_loop) };
        let copies = self.copies;
        self.copies *= trips.max(1);
        self.frame.unrolled.push(the_loop);
        // The copy after the last iteration holds only the test that fails.
        let mut goes_on = true;
        for _ in 0..=trips {
            self.iteration(the_loop)?;
            goes_on = self.arrive(the_loop.blocks.start);
            if !goes_on {
                break;
            }
        }
        if goes_on {
            self.rolled(the_loop)?;
        }
        self.frame.unrolled.pop();
        self.copies = copies;
        for &id in &the_loop.escaping {
            if let Some(cells) = self.frame.carried.get(&Carried::Escaping(id)) {
                self.values.relocate(id, Content::Cells(self.cells.len() as u32));
                self.cells.extend(cells);
            }
        }
        Ok(())
    }

    fn rolled(&mut self, the_loop: &'a Loop) -> Result<(), Error> {
        let pinned = self.pin_constants(&the_loop.unchanged);
        self.b.begin_loop();
        self.rolled_loops += 1;
        self.iteration(the_loop)?;
        self.rolled_loops -= 1;
        if self.arrive(the_loop.blocks.start) {
            self.uses(|uses| &mut uses.loops);
            self.b.poll(self.cancel_flag);
        }
        self.b.end_loop();
        self.unpin(&pinned);
        Ok(())
    }

    /// Notes an atomic or a fence. In a loop, it may be how the shader waits for another workgroup.
    pub(super) fn note_synchronization(&mut self) {
        if self.rolled_loops > 0 {
            self.uses(|uses| &mut uses.spin_loops);
        }
    }

    /// Notes a load of memory that other workgroups can write.
    pub(super) fn note_mutable_load(&mut self) {
        if self.program.has_coherent_accesses() {
            self.note_synchronization();
        }
    }

    fn iteration(&mut self, the_loop: &Loop) -> Result<(), Error> {
        self.block(the_loop.blocks.start)?;
        self.blocks(the_loop.blocks.start + 1..the_loop.blocks.end)
    }

    fn trips_to_unroll(&mut self, the_loop: &Loop) -> Option<u32> {
        let counter = the_loop.counter?;
        let control = self.frame.function.blocks[the_loop.blocks.start].loop_control;
        let budget = match counter.indexes_local {
            true => SIZE_FOR_REGISTERS,
            false if control & LoopControl::DONT_UNROLL.bits() != 0 => 0,
            false => SIZE_FOR_SPEED,
        };
        let start = match self.frame.carried.get(&Carried::Phi(counter.holder)) {
            Some(cells) => self.b.get(*cells.first()?).constant(),
            None => self.constant_in_variable(counter.holder),
        };
        let numbers = [start?, self.foresee(counter.step, 0)?, self.foresee(counter.bound, 0)?];
        let size = total_size(&self.frame.function.blocks[the_loop.blocks.clone()]);
        let affordable = budget / size.saturating_mul(self.copies).max(1);
        let can_carry = |&id: &Id| self.can_live_in_variables(id);
        let trips = counter.trips(numbers, affordable.min(MAX_TRIPS))?;
        the_loop.escaping.iter().all(can_carry).then_some(trips)
    }

    /// The constant that an integer inside the loop would have on entering it.
    fn foresee(&mut self, id: Id, depth: u32) -> Option<u64> {
        const MAX_DEPTH: u32 = 4;
        if let Ok(scalars) = self.scalars(id) {
            return scalars.first()?.constant();
        }
        let definition = self.program.instruction(id).filter(|_| depth < MAX_DEPTH)?;
        match (definition.op, definition.rest(2)) {
            (Op::Load, &[variable, ..]) => self.constant_in_variable(variable),
            (op, &[left, ref rest @ ..]) => {
                let right =
                    rest.first().map_or(Some(0), |&right| self.foresee(right, depth + 1))?;
                let result =
                    integer_operation(op, Scalar::WORD, self.foresee(left, depth + 1)?, right)?;
                Some(result & u64::from(u32::MAX))
            }
            _ => None,
        }
    }

    /// Logical pointers and handles cannot: what they refer to must be known when they are used.
    fn can_live_in_variables(&self, id: Id) -> bool {
        let ty = self.program.instruction(id).and_then(|result| result.operand(0).ok());
        ty.and_then(|ty| self.program.ty(ty).ok()).is_some_and(|ty| match ty.shape {
            Shape::Image(_) | Shape::Sampler | Shape::SampledImage(_) => false,
            Shape::Pointer { .. } => ty.scalar.is_some(),
            _ => true,
        })
    }

    /// Saves the results that code after unrolled loops uses, if a branch leaves such loops.
    pub(super) fn carry_out_of_unrolled_loops(&mut self, target: usize) -> Fallible {
        for index in 0..self.frame.unrolled.len() {
            let left = self.frame.unrolled[index];
            if left.blocks.contains(&target) {
                continue;
            }
            self.spend(left.escaping.len())?;
            for &id in &left.escaping {
                if let Ok(scalars) = self.scalars(id) {
                    self.carry(Carried::Escaping(id), &scalars);
                }
            }
        }
        Ok(())
    }
}
