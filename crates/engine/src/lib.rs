//! Compiles and runs routines on the chosen engine.
