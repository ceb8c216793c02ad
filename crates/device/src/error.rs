//! The error of every fallible operation: a result code, and perhaps a line for the user.

use std::fmt::Display;

use ash::vk;

/// The result of a fallible operation.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// A Vulkan error code. Its message is logged once, where the error leaves the driver.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message} ({code:?})")]
pub struct Error {
    /// What the application gets.
    pub code: vk::Result,
    /// What the user reads. It is empty where the code is an ordinary answer, and no mistake.
    pub message: String,
}

/// Makes an [`Error`] for a mistake of the application, with the arguments of `format!`.
#[macro_export]
macro_rules! invalid {
    ($($argument:tt)*) => {
        $crate::Error::invalid(format_args!($($argument)*))
    };
}

/// Returns an [`invalid!`] error unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($argument:tt)*) => {
        if !$condition {
            return Err($crate::invalid!($($argument)*));
        }
    };
}

impl Error {
    /// An error with a message.
    #[cold]
    pub fn new(code: vk::Result, message: impl Display) -> Self {
        Self { code, message: message.to_string() }
    }

    /// A mistake of the application. A command that fails so is skipped, and the device lives on.
    pub fn invalid(message: impl Display) -> Self {
        Self::new(vk::Result::ERROR_VALIDATION_FAILED_EXT, message)
    }

    pub(crate) fn no_thread(cause: std::io::Error) -> Self {
        let code = vk::Result::ERROR_OUT_OF_HOST_MEMORY;
        Self::new(code, format_args!("cannot start a thread: {cause}"))
    }

    pub(crate) fn unavailable_address(address: u64) -> Self {
        let code = vk::Result::ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
        Self::new(code, format_args!("the capture address {address:#x} is taken, or is not Tuff's"))
    }

    pub(crate) fn bad_import(cause: std::io::Error) -> Self {
        let code = vk::Result::ERROR_INVALID_EXTERNAL_HANDLE;
        Self::new(code, format_args!("cannot import the file descriptor: {cause}"))
    }
}

impl From<vk::Result> for Error {
    fn from(code: vk::Result) -> Self {
        Self { code, message: String::new() }
    }
}
