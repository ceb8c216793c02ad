//! Files that exist only in memory, and questions about descriptors. All close on `exec`.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, IntoRawFd, OwnedFd};
use std::os::unix::fs::MetadataExt;

/// An open file of any kind.
pub type Descriptor = OwnedFd;
/// One that belongs to somebody else.
pub type BorrowedDescriptor<'a> = BorrowedFd<'a>;

/// The descriptor of a file or a stream.
pub fn lend(file: &impl AsFd) -> BorrowedFd<'_> {
    file.as_fd()
}

/// The application's descriptor with some number.
///
/// # Safety
/// It must stay open for `'a`.
pub unsafe fn lend_number<'a>(number: c_int) -> BorrowedFd<'a> {
    // SAFETY: passed on.
    unsafe { BorrowedFd::borrow_raw(number) }
}

/// The same, for good.
///
/// # Safety
/// It must be open, and the application must have given it up.
pub unsafe fn take_number(number: c_int) -> OwnedFd {
    // SAFETY: passed on.
    unsafe { OwnedFd::from_raw_fd(number) }
}

/// The number of a descriptor that now belongs to the application.
pub fn give_away(descriptor: OwnedFd) -> c_int {
    descriptor.into_raw_fd()
}

/// A number that all descriptors of one file in memory have, and no other.
pub fn file_id(file: &File) -> Option<u64> {
    Some(file.metadata().ok()?.ino())
}

fn checked(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// A file of `size` zero bytes that [keeps its size](keeps_its_size).
pub fn memory_file(name: &CStr, size: u64) -> io::Result<File> {
    let flags = libc::MFD_CLOEXEC | libc::MFD_ALLOW_SEALING;
    // SAFETY: the name is a C string, and a descriptor that comes back is new.
    let file = unsafe { File::from_raw_fd(checked(libc::memfd_create(name.as_ptr(), flags))?) };
    file.set_len(size)?;
    // SAFETY: the descriptor is open.
    checked(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_ADD_SEALS, libc::F_SEAL_SHRINK) })?;
    Ok(file)
}

/// Whether nobody can shrink a file, which would pull pages from under a mapping of it.
pub fn keeps_its_size(file: &File) -> bool {
    // SAFETY: the descriptor is open.
    let seals = checked(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GET_SEALS) });
    seals.is_ok_and(|seals| seals & libc::F_SEAL_SHRINK != 0)
}

/// An `eventfd` that never blocks, and from whose count each read takes 1.
pub fn event_file() -> io::Result<OwnedFd> {
    let flags = libc::EFD_CLOEXEC | libc::EFD_NONBLOCK | libc::EFD_SEMAPHORE;
    // SAFETY: the call takes plain numbers, and a descriptor that comes back is new.
    unsafe { Ok(OwnedFd::from_raw_fd(checked(libc::eventfd(0, flags))?)) }
}

/// Waits at most `milliseconds` until a read of `descriptor` would not block.
pub fn is_readable(descriptor: BorrowedFd<'_>, milliseconds: c_int) -> bool {
    let mut poll = libc::pollfd { fd: descriptor.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the call gets one record, of an open descriptor.
    unsafe { libc::poll(&mut poll, 1, milliseconds) > 0 }
}

/// Whether a socket is of the only kind that can carry file descriptors.
pub fn is_unix_socket(socket: BorrowedFd<'_>) -> bool {
    let (mut family, mut length) = (0, size_of::<c_int>() as libc::socklen_t);
    let (socket, value) = (socket.as_raw_fd(), (&raw mut family).cast());
    // SAFETY: the option is an integer.
    unsafe { libc::getsockopt(socket, libc::SOL_SOCKET, libc::SO_DOMAIN, value, &raw mut length) };
    family == libc::AF_UNIX
}
