//! Surfaces, and presenting to window systems.
