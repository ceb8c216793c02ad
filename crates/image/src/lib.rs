//! Memory layout of images, and the tables that views resolve to.
