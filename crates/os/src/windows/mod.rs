//! Windows.

pub mod cgroup;
pub mod clock;
pub mod code;
pub mod file;
pub mod mapping;
pub mod perf_map;
pub mod process;
pub mod registry;

use std::io;

use windows_sys::Win32::System::LibraryLoader::{
    GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, GET_MODULE_HANDLE_EX_FLAG_PIN, GetModuleHandleExW,
};

/// The file name of the Vulkan loader.
pub const VULKAN_LOADER: &str = "vulkan-1.dll";

/// Keeps this library when the loader lets go of it, with the tables that last as long as a process.
pub fn keep_library_loaded() {
    let flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN;
    let mut module = std::ptr::null_mut();
    // SAFETY: with these flags, the name is any address in the library.
    unsafe { GetModuleHandleExW(flags, keep_library_loaded as *const u16, &raw mut module) };
}

/// A new thread needs nothing.
pub fn prepare_thread() {}

/// The error of a call that has just failed, if it has.
fn succeeded(has_succeeded: bool) -> io::Result<()> {
    if has_succeeded { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn unsupported<T>() -> io::Result<T> {
    Err(io::ErrorKind::Unsupported.into())
}
