//! The portable reference engine: an interpreter of the IR.
//!
//! It runs a function much as it was built, with a mask of active lanes, and shares none of the
//! JIT's analyses. That makes it the oracle for them.

mod arithmetic;
mod memory;
mod vector;

use parking_lot::Mutex;
use tuff_ir::pass::{Hardware, PROMOTE, Shape};
use tuff_ir::{ARGUMENT_COUNT, Function};

use crate::vector::{Stop, Vector};

/// A function that is ready to be interpreted.
#[derive(Debug)]
pub struct Interpreter {
    function: Function,
    shape: Shape,
    /// The vectors of calls that have ended, for later calls to reuse.
    spare: Mutex<Vec<Vec<Vector>>>,
}

impl Interpreter {
    /// Prepares a function.
    pub fn new(function: &Function) -> Self {
        let function = PROMOTE.run(function, Hardware::default());
        Self { shape: Shape::of(&function), function, spare: Mutex::default() }
    }

    /// The function, as it is interpreted.
    pub fn function(&self) -> &Function {
        &self.function
    }

    /// Runs the function.
    ///
    /// # Safety
    ///
    /// With these arguments, every access and call that the function makes must be valid.
    pub unsafe fn run(&self, arguments: [u64; ARGUMENT_COUNT]) {
        let spare = self.spare.lock().pop();
        let create = |index| Vector::new(&self.function, index);
        let mut vectors = spare.unwrap_or_else(|| (0..self.function.vectors).map(create).collect());
        for vector in &mut vectors {
            vector.start(arguments);
        }
        let mut waiting = true;
        'rounds: while std::mem::take(&mut waiting) {
            for vector in &mut vectors {
                // SAFETY: the caller vouches for the function's accesses.
                match unsafe { vector.resume(&self.function, &self.shape) } {
                    Stop::Barrier => waiting = true,
                    Stop::End => {}
                    Stop::Cancelled => break 'rounds,
                }
            }
        }
        self.spare.lock().push(vectors);
    }
}
