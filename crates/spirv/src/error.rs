//! Why a module or an entry point is refused.

use std::fmt;

use spirv::Op;

/// A fault, with the instruction that has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// What is wrong.
    pub fault: Fault,
    /// The instruction, unless the fault is one of the module as a whole.
    pub place: Option<Place>,
}

/// The position of an instruction in its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// The instruction's opcode.
    pub op: Op,
    /// The index of its first word.
    pub word: u32,
}

/// What is wrong with a module.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// The module breaks a rule of SPIR-V.
    #[error("malformed SPIR-V: {0}")]
    Malformed(&'static str),
    /// An ID does not stand for what its use needs.
    #[error("malformed SPIR-V: %{id} is not {expected}")]
    BadId {
        /// The ID.
        id: u32,
        /// What it should have been.
        expected: &'static str,
    },
    /// The module uses something that Tuff does not implement.
    #[error("unsupported SPIR-V: {0}")]
    Unsupported(Box<str>),
    /// The module is past one of the [limits](crate::limits).
    #[error("SPIR-V past a limit: more than {limit} {what}")]
    Limit {
        /// What is counted.
        what: &'static str,
        /// The most allowed.
        limit: usize,
    },
    /// The module has no entry point of the given name and stage.
    #[error("the SPIR-V module has no entry point \"{0}\" for this stage")]
    NoEntryPoint(Box<str>),
}

impl Fault {
    pub(crate) fn unsupported(what: impl fmt::Display) -> Self {
        Self::Unsupported(what.to_string().into())
    }

    pub(crate) fn at(self, place: Place) -> Error {
        Error { fault: self, place: Some(place) }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self { fault, place: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(Place { op, word }) => write!(f, "{} (Op{op:?} at word {word})", self.fault),
            None => self.fault.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// The result of a step that does not know which instruction it serves.
pub(crate) type Fallible<T = ()> = Result<T, Fault>;

/// Fails with [`Fault::Malformed`] unless `condition` holds.
pub(crate) fn require(condition: bool, rule: &'static str) -> Fallible {
    if condition { Ok(()) } else { Err(Fault::Malformed(rule)) }
}

/// Fails with [`Fault::Limit`] if `count` is above `limit`.
pub(crate) fn within(count: usize, limit: usize, what: &'static str) -> Fallible {
    if count <= limit { Ok(()) } else { Err(Fault::Limit { what, limit }) }
}
