//! The memory of each vector of a call.
//!
//! Private memory lies above the frame pointer. Below it come the scratch area, the header and the
//! slots of spilled values. A barrier just moves the pointer to the next vector's frame.

use std::mem::{MaybeUninit, offset_of};

use parking_lot::Mutex;

/// What the code needs to switch between vectors.
#[repr(C)]
struct Header {
    /// Where this vector goes on.
    resume: *const u8,
    index: u32,
}

/// Where vectors begin in the code, and the code that leads from the last frame back to the first.
#[derive(Clone, Copy)]
pub struct Entrances {
    pub start: *const u8,
    pub wrap: *const u8,
}

/// Above 32 bytes that a callee may use, the stack holds the address of the arguments, the number of vectors left, the stack pointer of
/// the caller, and then the slots that all vectors share.
pub const ARGUMENTS: i32 = 32;
pub const VECTORS_LEFT: i32 = 40;
pub const CALLER_STACK: i32 = 48;
pub const SHARED_SLOTS: i32 = 64;

/// The stack grows by no more than this without being touched, so that it meets its guard page.
pub const STACK_STEP: u32 = 2048;

/// Room for 16 words, for use within one IR instruction.
pub const SCRATCH: i32 = -64;
const HEADER: i32 = SCRATCH - size_of::<Header>() as i32;
pub const RESUME: i32 = HEADER + offset_of!(Header, resume) as i32;
pub const INDEX: i32 = HEADER + offset_of!(Header, index) as i32;
/// The end of the slots, which suits any vector register.
pub const SLOTS: i32 = SCRATCH - 64;

/// Frames up to this many lines in all live on the stack.
const STACK_LINES: usize = 192;
/// The same for routines with several vectors. They are called by none, so they never nest.
const WORKGROUP_STACK_LINES: usize = 1024;

#[derive(Debug)]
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
    spare: Mutex<Vec<Vec<Line>>>,
}

impl Frames {
    pub fn new(slots_size: u32, private_size: u32, vectors: u32) -> Self {
        let lines = |bytes: u32| (bytes as usize).div_ceil(size_of::<Line>());
        let lines_below = lines(SLOTS.unsigned_abs() + slots_size);
        // An odd size spreads the frames over the cache's sets.
        let lines_each = (lines_below + lines(private_size)) | 1;
        Self { lines_below, lines_each, vectors: vectors as usize, spare: Mutex::default() }
    }

    /// The number of vectors in a call.
    pub fn vectors(&self) -> u32 {
        self.vectors as u32
    }

    /// The distance from one vector's frame to the next.
    pub fn stride(&self) -> u32 {
        (self.lines_each * size_of::<Line>()) as u32
    }

    /// Sets up the frames, and runs with the pointer of the first.
    #[inline]
    pub fn with(&self, entrances: Entrances, run: impl FnOnce(*mut u8)) {
        // After the last frame comes one more header, which leads back to the first.
        let lines = self.lines_each * self.vectors + self.lines_below;
        if lines <= STACK_LINES {
            return self.on_stack::<STACK_LINES>(entrances, run);
        }
        if lines <= WORKGROUP_STACK_LINES && self.vectors > 1 {
            return self.on_stack::<WORKGROUP_STACK_LINES>(entrances, run);
        }
        let mut memory = self.spare.lock().pop().unwrap_or_default();
        tuff_host::make_room(&mut memory, lines);
        run(self.write_headers(memory.spare_capacity_mut(), entrances));
        self.spare.lock().push(memory);
    }

    #[inline(never)]
    fn on_stack<const LINES: usize>(&self, entrances: Entrances, run: impl FnOnce(*mut u8)) {
        let mut memory = [const { MaybeUninit::uninit() }; LINES];
        run(self.write_headers(&mut memory, entrances));
    }

    #[inline]
    fn write_headers(&self, memory: &mut Memory, entrances: Entrances) -> *mut u8 {
        let first = memory.as_mut_ptr().wrapping_add(self.lines_below);
        let frame = |index| first.wrapping_add(index * self.lines_each).cast::<u8>();
        for index in 0..self.vectors + 1 {
            let resume = if index < self.vectors { entrances.start } else { entrances.wrap };
            let header = frame(index).wrapping_offset(HEADER as isize).cast::<Header>();
            // SAFETY: the header is aligned, and lies in the lines below its frame's pointer.
            unsafe { header.write(Header { resume, index: index as u32 }) };
        }
        frame(0)
    }
}
