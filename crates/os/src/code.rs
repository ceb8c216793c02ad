//! Pages for generated code. They are never writable and executable at once.

use std::io;

use memmap2::{Mmap, MmapMut};

/// Pages of code, which no longer change.
#[derive(Debug)]
pub struct ExecutablePages(Mmap);

impl ExecutablePages {
    /// Pages that hold a copy of `code`. A hardened system may refuse.
    pub fn new(code: &[u8]) -> io::Result<Self> {
        let mut pages = MmapMut::map_anon(code.len())?;
        pages.copy_from_slice(code);
        pages.make_exec().map(Self)
    }

    /// The code.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::ExecutablePages;

    #[test]
    fn filled_pages_can_be_called() {
        // mov eax, 7; ret
        let pages = ExecutablePages::new(&[0xb8, 7, 0, 0, 0, 0xc3]).unwrap();
        // SAFETY: the bytes are a function of this type.
        let seven: extern "C" fn() -> u32 = unsafe { std::mem::transmute(pages.bytes().as_ptr()) };
        assert_eq!(seven(), 7);
    }
}
