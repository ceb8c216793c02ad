//! Captures what the driver writes to stderr.

use std::fs::File;
use std::io::{Read, Seek};
use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd};

/// Runs `action`, and returns its result and the lines that Tuff wrote meanwhile, without their
/// `tuff: ` prefix. Stderr belongs to the whole process, so the test must run
/// [alone](crate::Setup::alone).
pub fn messages<T>(action: impl FnOnce() -> T) -> (T, Vec<String>) {
    let descriptor = unsafe { libc::memfd_create(c"stderr".as_ptr(), libc::MFD_CLOEXEC) };
    assert!(descriptor >= 0, "memfd_create: {}", std::io::Error::last_os_error());
    let mut file = unsafe { File::from_raw_fd(descriptor) };

    let restore = RestoreStderr(std::io::stderr().as_fd().try_clone_to_owned().unwrap());
    unsafe { libc::dup2(descriptor, libc::STDERR_FILENO) };
    let result = action();
    drop(restore);

    let mut text = String::new();
    file.rewind().and_then(|()| file.read_to_string(&mut text)).unwrap();
    eprint!("{text}");
    let lines = text.lines().filter_map(|line| line.strip_prefix("tuff: "));
    (result, lines.map(str::to_owned).collect())
}

struct RestoreStderr(OwnedFd);

impl Drop for RestoreStderr {
    fn drop(&mut self) {
        unsafe { libc::dup2(self.0.as_raw_fd(), libc::STDERR_FILENO) };
    }
}
