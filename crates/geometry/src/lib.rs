//! From vertices to primitives: the stages before rasterization.
