//! Compute kernels and dispatch.
