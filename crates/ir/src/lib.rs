//! The intermediate representation of every routine, with its builder and passes.
