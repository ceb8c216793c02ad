//! How the command fails: one line, and a conventional exit code.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use tuff_host::log;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub code: u8,
}

impl Failure {
    /// As for a bad option.
    pub const USAGE: u8 = 2;
    /// As in a shell.
    pub const NOT_EXECUTABLE: u8 = 126;
    /// As in a shell.
    pub const NOT_FOUND: u8 = 127;
    /// What a shell shows for a program that SIGPIPE ended.
    const BROKEN_PIPE: u8 = 141;

    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), code: 1 }
    }

    pub fn with_code(self, code: u8) -> Self {
        Self { code, ..self }
    }

    pub fn report(self) -> ExitCode {
        if self.code != Self::BROKEN_PIPE {
            log!("{}", self.message);
        }
        self.code.into()
    }
}

/// For errors in writing the output. Others name their file through [`Context`].
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        let code = if error.kind() == io::ErrorKind::BrokenPipe { Self::BROKEN_PIPE } else { 1 };
        Self::new(format_args!("cannot write the output: {error}")).with_code(code)
    }
}

/// Puts what was being tried in front of an error.
pub trait Context<T> {
    fn context(self, attempt: impl Display) -> Result<T>;
}

impl<T, E: Display> Context<T> for std::result::Result<T, E> {
    fn context(self, attempt: impl Display) -> Result<T> {
        self.map_err(|error| Failure::new(format_args!("{attempt}: {error}")))
    }
}
