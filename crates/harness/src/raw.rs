//! Structures and commands that are newer than `ash`. Tests lay them out from the specification, so
//! that they share no mistake with the driver's declarations.

use std::ffi::c_void;
use std::ptr;

/// A C structure, built member by member. It can be moved without invalidating its address.
pub struct Raw {
    words: Box<[u64; 16]>,
    size: usize,
}

impl Raw {
    /// A structure with no `sType`.
    pub fn plain() -> Self {
        Self { words: Box::default(), size: 0 }
    }

    /// One with an `sType` and a null `pNext`.
    pub fn new(kind: u32) -> Self {
        Self::plain().and(kind).and(0usize)
    }

    /// Adds a member.
    pub fn and<T: Copy>(mut self, member: T) -> Self {
        let offset = self.size.next_multiple_of(align_of::<T>());
        self.size = offset + size_of::<T>();
        assert!(self.size <= size_of_val(&*self.words));
        // SAFETY: the place is aligned, and inside the words.
        unsafe { self.words.as_mut_ptr().byte_add(offset).cast::<T>().write(member) };
        self
    }

    /// Its address.
    pub fn address(&self) -> *const c_void {
        ptr::from_ref(&*self.words).cast()
    }

    /// Its address, for a command that fills it.
    pub fn place(&mut self) -> *mut c_void {
        ptr::from_mut(&mut *self.words).cast()
    }

    /// Its bytes from an offset on.
    pub fn bytes(&self, offset: usize) -> &[u8] {
        &bytemuck::bytes_of(&*self.words)[offset..self.size]
    }
}

/// Calls a device command by name: `call!(gpu, vkCmdFoo(handle, 1u32))`, or with `-> vk::Result`.
/// The types of the arguments must be those of the parameters.
#[macro_export]
macro_rules! call {
    ($gpu:expr, $name:ident($($argument:expr),* $(,)?) $(-> $outcome:ty)?) => {{
        let name = std::ffi::CString::new(stringify!($name)).unwrap();
        let gpu = &$gpu;
        #[allow(clippy::macro_metavars_in_unsafe, reason = "every Vulkan call is unsafe")]
        unsafe {
            let command: unsafe extern "system" fn($($crate::call!(@type $argument)),*) $(-> $outcome)? =
                gpu.command(&name);
            command($($argument),*)
        }
    }};
    (@type $argument:expr) => { _ };
}
