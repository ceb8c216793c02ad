//! The copy of the driver that an installed command carries.

// Unlike `include_bytes!`, this needs the file only for a real build, and not for `cargo check`.
#[cfg(embeds_driver)]
std::arch::global_asm!(concat!(
    ".section ",
    env!("DRIVER_SECTION"),
    "\n.globl TUFF_LIBRARY_START, TUFF_LIBRARY_END\n",
    "TUFF_LIBRARY_START: .incbin \"",
    env!("DRIVER_LIBRARY"),
    "\"\nTUFF_LIBRARY_END:\n.text"
));

/// The library's bytes, if this build has them.
#[cfg(embeds_driver)]
pub fn library() -> Option<&'static [u8]> {
    unsafe extern "C" {
        static TUFF_LIBRARY_START: [u8; 0];
        static TUFF_LIBRARY_END: [u8; 0];
    }
    let (start, end) = (&raw const TUFF_LIBRARY_START, &raw const TUFF_LIBRARY_END);
    // SAFETY: the two symbols enclose read-only bytes.
    Some(unsafe { std::slice::from_raw_parts(start.cast(), end.addr() - start.addr()) })
}

/// The library's bytes, if this build has them.
#[cfg(not(embeds_driver))]
pub fn library() -> Option<&'static [u8]> {
    None
}
