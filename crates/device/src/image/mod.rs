//! Images, their views, and transfer commands.
