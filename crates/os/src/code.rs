//! Pages for generated code. They are never writable and executable at once.

use std::io;

use memmap2::{Mmap, MmapMut};

/// Pages that are being filled with code.
#[derive(Debug)]
pub struct WritablePages(MmapMut);

/// Pages of code, which no longer change.
#[derive(Debug)]
pub struct ExecutablePages(Mmap);

impl WritablePages {
    /// `size` zero bytes.
    pub fn new(size: usize) -> io::Result<Self> {
        MmapMut::map_anon(size).map(Self)
    }

    /// The bytes. They keep their address when they become executable.
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }

    /// Ends writing. A hardened system may refuse.
    pub fn make_executable(self) -> io::Result<ExecutablePages> {
        self.0.make_exec().map(ExecutablePages)
    }
}

impl ExecutablePages {
    /// Pages that hold a copy of `code`.
    pub fn new(code: &[u8]) -> io::Result<Self> {
        let mut pages = WritablePages::new(code.len())?;
        pages.bytes_mut().copy_from_slice(code);
        pages.make_executable()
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
