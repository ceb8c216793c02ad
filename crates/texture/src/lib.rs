//! Texel access and sampling, written in IR.
