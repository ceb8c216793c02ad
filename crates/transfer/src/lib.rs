//! Copies, clears, blits and resolves.
