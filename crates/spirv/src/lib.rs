//! The front end: SPIR-V to IR.
