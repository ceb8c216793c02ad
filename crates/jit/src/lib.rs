//! The compiler from IR to x86-64 vector code.
