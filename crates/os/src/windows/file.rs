//! Handles in the place of descriptors. The extensions that share memory and signals through
//! descriptors are not offered here, so nothing that they need can be made.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io;
use std::os::windows::io::{AsHandle, BorrowedHandle, FromRawHandle, IntoRawHandle, OwnedHandle};

use super::unsupported;

/// An open file of any kind.
pub type Descriptor = OwnedHandle;
/// One that belongs to somebody else.
pub type BorrowedDescriptor<'a> = BorrowedHandle<'a>;

/// The handle of a file or a stream.
pub fn lend(file: &impl AsHandle) -> BorrowedHandle<'_> {
    file.as_handle()
}

/// The application's handle with some number.
///
/// # Safety
/// It must stay open for `'a`.
pub unsafe fn lend_number<'a>(number: c_int) -> BorrowedHandle<'a> {
    // SAFETY: passed on.
    unsafe { BorrowedHandle::borrow_raw(number as _) }
}

/// The same, for good.
///
/// # Safety
/// It must be open, and the application must have given it up.
pub unsafe fn take_number(number: c_int) -> OwnedHandle {
    // SAFETY: passed on.
    unsafe { OwnedHandle::from_raw_handle(number as _) }
}

/// The number of a handle that now belongs to the application.
pub fn give_away(handle: OwnedHandle) -> c_int {
    handle.into_raw_handle() as c_int
}

/// No file here is in memory.
pub fn file_id(_: &File) -> Option<u64> {
    None
}

/// Fails.
pub fn memory_file(_name: &CStr, _size: u64) -> io::Result<File> {
    unsupported()
}

/// No file does, so none is imported.
pub fn keeps_its_size(_: &File) -> bool {
    false
}

/// Fails.
pub fn event_file() -> io::Result<OwnedHandle> {
    unsupported()
}

/// No handle is a sync file.
pub fn is_readable(_: BorrowedHandle<'_>, _milliseconds: c_int) -> bool {
    false
}
