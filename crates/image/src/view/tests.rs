//! Views resolve as the specification says.
