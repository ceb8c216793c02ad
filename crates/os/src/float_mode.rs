//! Shields results from the floating-point mode that the application left on a thread.

use std::marker::PhantomData;

/// While it lives, this thread rounds to nearest, keeps denormals and masks float exceptions.
#[derive(Debug)]
pub struct DefaultFloatMode {
    saved: u32,
    on_this_thread: PhantomData<*const ()>,
}

impl DefaultFloatMode {
    /// Switches to the default mode. Dropping the result restores the mode and flags of before.
    pub fn enter() -> Self {
        let saved = register::read();
        if saved & !register::FLAGS != register::DEFAULT {
            register::write(register::DEFAULT);
        }
        Self { saved, on_this_thread: PhantomData }
    }
}

impl Drop for DefaultFloatMode {
    fn drop(&mut self) {
        if register::read() != self.saved {
            register::write(self.saved);
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod register {
    use std::arch::asm;

    pub const DEFAULT: u32 = 0x1f80;
    pub const FLAGS: u32 = 0x3f;

    pub fn read() -> u32 {
        let mut mode = 0;
        // SAFETY: the instruction writes four bytes to `mode`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
        mode
    }

    pub fn write(mode: u32) {
        // SAFETY: the mode is the default one, or one that this thread had before.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack, readonly)) };
    }
}

/// `FPCR`. The flags are in another register, and are left as Tuff's work sets them.
#[cfg(target_arch = "aarch64")]
mod register {
    use std::arch::asm;

    pub const DEFAULT: u32 = 0;
    pub const FLAGS: u32 = 0;

    pub fn read() -> u32 {
        let mode: u64;
        // SAFETY: the instruction only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode as u32
    }

    pub fn write(mode: u32) {
        // SAFETY: the mode is the default, or else the application's own as its code is resumed.
        unsafe { asm!("msr fpcr, {}", in(reg) u64::from(mode), options(nostack)) };
    }
}

/// Elsewhere the thread's mode is taken to be the default.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod register {
    pub const DEFAULT: u32 = 0;
    pub const FLAGS: u32 = 0;

    pub fn read() -> u32 {
        DEFAULT
    }

    pub fn write(_: u32) {}
}
