//! What the `tuff` command asks of the system. It changes the whole process, so the driver must
//! never use it.

use std::os::windows::io::{AsRawHandle, BorrowedHandle};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::{env, fs, io, ptr};

use windows_sys::Win32::Security::{GetTokenInformation, TOKEN_ELEVATION, TokenElevation};
use windows_sys::Win32::System::Console::{
    GetStdHandle, STD_ERROR_HANDLE, SetConsoleCtrlHandler, SetStdHandle,
};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectExtendedLimitInformation, SetInformationJobObject,
};

use super::succeeded;

/// What stands for the token of this process, with no need to open it.
const OWN_TOKEN: isize = -4;

/// Runs the command to its end. Ctrl+C is its business, and it ends if this process is killed.
pub fn run(command: &mut Command) -> io::Result<ExitStatus> {
    extern "system" fn ignore(_event: u32) -> i32 {
        1
    }
    let mut child = command.spawn()?;
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags =
        JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
    // SAFETY: the structure has this size. The job's handle closes with this process, and where any
    // of the calls fails, the child merely runs on its own.
    unsafe {
        SetConsoleCtrlHandler(Some(ignore), 1);
        let (job, size) = (CreateJobObjectW(ptr::null(), ptr::null()), size_of_val(&limits) as u32);
        SetInformationJobObject(
            job,
            JobObjectExtendedLimitInformation,
            (&raw const limits).cast(),
            size,
        );
        AssignProcessToJobObject(job, child.as_raw_handle());
    }
    child.wait()
}

/// Ends as the child did. Its code may need all 32 bits, which an `ExitCode` lacks.
pub fn pass_on(status: ExitStatus) -> ExitCode {
    std::process::exit(status.code().unwrap_or(1))
}

/// The places for the command's cache: the user's own if there is one, and a temporary one.
pub fn cache_folders() -> (Option<PathBuf>, PathBuf) {
    let own = env::var_os("LOCALAPPDATA").map(PathBuf::from).filter(|path| path.is_absolute());
    (own.map(|it| it.join("tuff")), env::temp_dir().join("tuff"))
}

/// Makes a folder. Both places for the cache are in the user's profile, which others cannot write.
pub fn create_private_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

/// Whether the process has an administrator's rights.
pub fn is_elevated() -> bool {
    let (mut elevation, mut length) =
        (TOKEN_ELEVATION::default(), size_of::<TOKEN_ELEVATION>() as u32);
    // SAFETY: the structure has this size.
    unsafe {
        GetTokenInformation(
            OWN_TOKEN as _,
            TokenElevation,
            (&raw mut elevation).cast(),
            length,
            &raw mut length,
        )
    };
    elevation.TokenIsElevated != 0
}

/// Sends stderr to another file, which must stay open, until it is dropped.
#[derive(Debug)]
pub struct RedirectedStderr(*mut std::ffi::c_void);

impl RedirectedStderr {
    /// Sends stderr to `file`.
    pub fn to(file: BorrowedHandle<'_>) -> io::Result<Self> {
        // SAFETY: the calls only read and set the process's choice of a handle.
        unsafe {
            let original = GetStdHandle(STD_ERROR_HANDLE);
            succeeded(SetStdHandle(STD_ERROR_HANDLE, file.as_raw_handle()) != 0)
                .map(|()| Self(original))
        }
    }
}

impl Drop for RedirectedStderr {
    fn drop(&mut self) {
        // SAFETY: as in `to`.
        unsafe { SetStdHandle(STD_ERROR_HANDLE, self.0) };
    }
}
