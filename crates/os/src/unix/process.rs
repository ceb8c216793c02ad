//! What the `tuff` command asks of the system. It changes the whole process, so the driver must
//! never use it.

use std::fs::{self, DirBuilder};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::{env, io, ptr};

use libc::c_int;

/// Signals that concern this process itself: its faults, and job control, which acts on the whole
/// process group anyway.
const NOT_FORWARDED: [c_int; 8] = [
    libc::SIGSEGV,
    libc::SIGBUS,
    libc::SIGILL,
    libc::SIGFPE,
    libc::SIGTSTP,
    libc::SIGTTIN,
    libc::SIGTTOU,
    libc::SIGCONT,
];

fn forwarded_signals() -> libc::sigset_t {
    let mut set = MaybeUninit::uninit();
    // SAFETY: `sigfillset` initializes the set.
    unsafe {
        libc::sigfillset(set.as_mut_ptr());
        NOT_FORWARDED.iter().for_each(|&signal| _ = libc::sigdelset(set.as_mut_ptr(), signal));
        set.assume_init()
    }
}

/// Runs the command to its end, and forwards signals as if nothing were in between.
pub fn run(command: &mut Command) -> io::Result<ExitStatus> {
    let signals = forwarded_signals();
    let mut mask = signals;
    // SAFETY: the sets are valid, and the closure makes only async-signal-safe calls.
    unsafe {
        libc::sigprocmask(libc::SIG_BLOCK, &raw const signals, &raw mut mask);
        // An ignored SIGCHLD would hide the child's end from us.
        let on_child_end = libc::signal(libc::SIGCHLD, libc::SIG_DFL);
        command.pre_exec(move || {
            // SIGKILL cannot be caught, so the kernel has to pass that one on.
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            libc::signal(libc::SIGCHLD, on_child_end);
            libc::sigprocmask(libc::SIG_SETMASK, &raw const mask, ptr::null_mut());
            Ok(())
        });
    }
    let mut child = command.spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        let mut info = MaybeUninit::<libc::siginfo_t>::zeroed();
        // SAFETY: `info` starts as zeros, and the child has not been reaped, so its ID is its own.
        unsafe {
            let signal = libc::sigwaitinfo(&raw const signals, info.as_mut_ptr());
            // What the terminal sends has already reached the whole process group.
            let is_from_a_process = info.assume_init().si_code <= libc::SI_USER;
            if signal > 0 && signal != libc::SIGCHLD && is_from_a_process {
                libc::kill(child.id() as libc::pid_t, signal);
            }
        }
    }
}

/// Ends as the child did: with its exit code, or by its signal.
pub fn pass_on(status: ExitStatus) -> ExitCode {
    let Some(signal) = status.signal() else {
        return ExitCode::from(status.code().unwrap_or(1) as u8);
    };
    let mut only = MaybeUninit::uninit();
    // SAFETY: `sigemptyset` initializes the set, and the rest take plain numbers.
    unsafe {
        // A core dump of this process would only hide the child's.
        libc::prctl(libc::PR_SET_DUMPABLE, 0);
        libc::signal(signal, libc::SIG_DFL);
        libc::sigemptyset(only.as_mut_ptr());
        libc::sigaddset(only.as_mut_ptr(), signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, only.as_ptr(), ptr::null_mut());
        libc::raise(signal);
    }
    // A container's first process is immune to its own signals.
    ExitCode::from(128 + signal as u8)
}

/// The places for the command's cache: the user's own if there is one, and a temporary one.
pub fn cache_folders() -> (Option<PathBuf>, PathBuf) {
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    (cache.map(|it| it.join("tuff")), env::temp_dir().join(format!("tuff-{}", effective_user())))
}

/// Makes a folder, or accepts it, if nobody else can put files there.
pub fn create_private_folder(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let metadata = fs::symlink_metadata(folder)?;
    if metadata.uid() != effective_user() || metadata.mode() & 0o022 != 0 {
        return Err(io::Error::other("others can write to it"));
    }
    Ok(())
}

fn effective_user() -> u32 {
    // SAFETY: the call has no preconditions.
    unsafe { libc::geteuid() }
}

/// Sends stderr to another file, until it is dropped.
#[derive(Debug)]
pub struct RedirectedStderr(OwnedFd);

impl RedirectedStderr {
    /// Sends stderr to `file`.
    pub fn to(file: BorrowedFd<'_>) -> io::Result<Self> {
        let original = io::stderr().as_fd().try_clone_to_owned()?;
        replace_stderr(file);
        Ok(Self(original))
    }
}

impl Drop for RedirectedStderr {
    fn drop(&mut self) {
        replace_stderr(self.0.as_fd());
    }
}

fn replace_stderr(file: BorrowedFd<'_>) {
    // SAFETY: both descriptors are open, and stderr is never left closed.
    unsafe { libc::dup2(file.as_raw_fd(), libc::STDERR_FILENO) };
}
