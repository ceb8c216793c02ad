//! From primitives to pixels: setup, binning, tiles and fragments.
