//! Pages for generated code. They are never writable and executable at once.

use std::io;

use memmap2::{Mmap, MmapMut};

use crate::system::code::Announcement;

/// Pages of code, which no longer change.
#[derive(Debug)]
pub struct ExecutablePages {
    // It is withdrawn before the pages go.
    _announcement: Announcement,
    pages: Mmap,
}

impl ExecutablePages {
    /// Pages that hold a copy of `code`. A hardened system may refuse. `unwind_entry` is the offset
    /// of the `RUNTIME_FUNCTION` that Windows needs.
    pub fn new(code: &[u8], unwind_entry: Option<usize>) -> io::Result<Self> {
        let mut pages = MmapMut::map_anon(code.len())?;
        pages.copy_from_slice(code);
        let pages = pages.make_exec()?;
        Ok(Self { _announcement: Announcement::new(&pages, unwind_entry)?, pages })
    }

    /// The code.
    pub fn bytes(&self) -> &[u8] {
        &self.pages
    }
}

#[cfg(test)]
mod tests {
    use super::ExecutablePages;

    #[test]
    fn filled_pages_can_be_called() {
        let returns_seven: &[u8] = match cfg!(target_arch = "aarch64") {
            true => &[0xe0, 0, 0x80, 0x52, 0xc0, 3, 0x5f, 0xd6],
            false => &[0xb8, 7, 0, 0, 0, 0xc3],
        };
        let pages = ExecutablePages::new(returns_seven, None).unwrap();
        // SAFETY: the bytes are a function of this type.
        let seven: extern "C" fn() -> u32 = unsafe { std::mem::transmute(pages.bytes().as_ptr()) };
        assert_eq!(seven(), 7);
    }
}
