//! The portable reference engine: an interpreter of the IR.
