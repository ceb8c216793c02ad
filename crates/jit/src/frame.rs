//! The memory of each vector of a call.
//!
//! Private memory lies above the frame pointer. Below it come the header, the scratch area and the
//! slots of spilled values. A barrier just moves the pointer to the next vector's frame.

use std::mem::{MaybeUninit, offset_of};

use parking_lot::Mutex;

/// What the code needs to switch between vectors.
#[repr(C)]
pub struct Header {
    /// Where this vector goes on.
    pub resume: *const u8,
    /// The frame of the next vector, in a ring.
    pub next: *mut u8,
    pub index: u32,
}

const HEADER: i32 = -32;
pub const RESUME: i32 = HEADER + offset_of!(Header, resume) as i32;
pub const NEXT: i32 = HEADER + offset_of!(Header, next) as i32;
pub const INDEX: i32 = HEADER + offset_of!(Header, index) as i32;
/// Two vector registers' worth, for use within one IR instruction.
pub const SCRATCH: i32 = HEADER - 64;
/// The end of the slots.
pub const SLOTS: i32 = SCRATCH;

/// Frames up to this many lines in all live on the stack.
const STACK_LINES: usize = 192;

#[repr(align(64))]
struct Line {
    _bytes: [u8; 64],
}

type Memory = [MaybeUninit<Line>];

/// The layout of a routine's frames, and memory for them that earlier calls have left.
#[derive(Debug)]
pub struct Frames {
    lines_below: usize,
    lines_each: usize,
    vectors: usize,
    spare: Mutex<Vec<Box<Memory>>>,
}

impl Frames {
    pub fn new(slots_size: u32, private_size: u32, vectors: u32) -> Self {
        let lines = |bytes: u32| (bytes as usize).div_ceil(size_of::<Line>());
        let lines_below = lines(SLOTS.unsigned_abs() + slots_size);
        // An odd size spreads the frames over the cache's sets.
        let lines_each = (lines_below + lines(private_size)) | 1;
        Self { lines_below, lines_each, vectors: vectors as usize, spare: Mutex::default() }
    }

    /// Sets up frames, each with the `header` for its index and successor, and runs with the first.
    #[inline]
    pub fn with(&self, header: impl Fn(u32, *mut u8) -> Header, run: impl FnOnce(*mut u8)) {
        let lines = self.lines_each * self.vectors;
        if lines <= STACK_LINES {
            let mut memory = [const { MaybeUninit::uninit() }; STACK_LINES];
            return run(self.link(&mut memory, header));
        }
        let spare = self.spare.lock().pop();
        let mut memory = spare.unwrap_or_else(|| Box::new_uninit_slice(lines));
        run(self.link(&mut memory, header));
        self.spare.lock().push(memory);
    }

    #[inline]
    fn link(&self, memory: &mut Memory, header: impl Fn(u32, *mut u8) -> Header) -> *mut u8 {
        let first =
            memory[..self.lines_each * self.vectors].as_mut_ptr().wrapping_add(self.lines_below);
        let frame = |index| first.wrapping_add(index * self.lines_each).cast::<u8>();
        for index in 0..self.vectors {
            let next = frame(if index + 1 < self.vectors { index + 1 } else { 0 });
            // SAFETY: the header is aligned, and lies in the lines below this frame's pointer.
            unsafe {
                frame(index)
                    .offset(HEADER as isize)
                    .cast::<Header>()
                    .write(header(index as u32, next))
            };
        }
        frame(0)
    }
}
