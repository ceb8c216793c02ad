//! The table of formats, and block decoders.
