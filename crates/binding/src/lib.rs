//! Descriptors, their layouts, and how shaders reach them.
