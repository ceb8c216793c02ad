//! What new code needs before it runs.

use std::io;

use windows_sys::Win32::System::Diagnostics::Debug::{
    FlushInstructionCache, RtlAddFunctionTable, RtlDeleteFunctionTable,
};
use windows_sys::Win32::System::Threading::GetCurrentProcess;

/// The address of the table by which exceptions and debuggers unwind through some code.
#[derive(Debug)]
pub struct Announcement(Option<usize>);

impl Announcement {
    pub fn new(code: &[u8], unwind_entry: Option<usize>) -> io::Result<Self> {
        let table = unwind_entry.map(|offset| code[offset..].as_ptr());
        // SAFETY: the table has one entry, and stays until this is dropped.
        unsafe {
            FlushInstructionCache(GetCurrentProcess(), code.as_ptr().cast(), code.len());
            let add = |table: *const u8| RtlAddFunctionTable(table.cast(), 1, code.as_ptr() as u64);
            table.is_none_or(add).then_some(()).ok_or(io::ErrorKind::OutOfMemory)?;
        }
        Ok(Self(table.map(<*const u8>::expose_provenance)))
    }
}

impl Drop for Announcement {
    fn drop(&mut self) {
        if let Some(table) = self.0 {
            // SAFETY: it was added.
            unsafe { RtlDeleteFunctionTable(std::ptr::with_exposed_provenance(table)) };
        }
    }
}
