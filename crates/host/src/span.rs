//! A bounds-checked window on device memory.

use bytemuck::Pod;

/// A range of device memory. It borrows nothing: whoever made it keeps the memory alive.
///
/// Shaders and the application write the same bytes concurrently, so it hands out no references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    start: *mut u8,
    size: u64,
}

// SAFETY: device memory belongs to no thread, and Vulkan's own rules order the accesses.
unsafe impl Send for Span {}
// SAFETY: as for `Send`.
unsafe impl Sync for Span {}

impl Default for Span {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Span {
    /// The span of no bytes, which stands for a null, destroyed or unbound resource.
    pub const EMPTY: Self = Self { start: std::ptr::dangling_mut(), size: 0 };

    /// The `size` bytes at `start`.
    ///
    /// # Safety
    /// They must stay readable and writable while the span, or any part of it, is in use.
    pub unsafe fn new(start: *mut u8, size: u64) -> Self {
        Self { start, size }
    }

    /// The first byte.
    pub fn as_ptr(self) -> *mut u8 {
        self.start
    }

    /// The address of the first byte, which is also its device address.
    pub fn address(self) -> u64 {
        self.start.expose_provenance() as u64
    }

    /// The number of bytes.
    pub fn size(self) -> u64 {
        self.size
    }

    /// The `size` bytes at `offset`, if all of them are inside.
    pub fn get(self, offset: u64, size: u64) -> Option<Self> {
        (offset.checked_add(size)? <= self.size).then(|| self.clamp(offset, size))
    }

    /// As many of the `size` bytes at `offset` as are inside. `VK_WHOLE_SIZE` thus gives the rest.
    pub fn clamp(self, offset: u64, size: u64) -> Self {
        let offset = offset.min(self.size);
        Self { start: self.start.wrapping_add(offset as usize), size: size.min(self.size - offset) }
    }

    /// The value at `offset`, if it is inside.
    pub fn read<T: Pod>(self, offset: u64) -> Option<T> {
        let place = self.get(offset, size_of::<T>() as u64)?;
        // SAFETY: the bytes are inside the span, and any bits make a `Pod`.
        Some(unsafe { place.start.cast::<T>().read_unaligned() })
    }

    /// Stores `bytes` at `offset`, if all of them fit.
    pub fn write(self, offset: u64, bytes: &[u8]) -> Option<()> {
        let place = self.get(offset, bytes.len() as u64)?;
        // SAFETY: the destination is inside the span.
        unsafe { std::ptr::copy(bytes.as_ptr(), place.start, bytes.len()) };
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::Span;

    #[test]
    fn accesses_past_the_end_are_refused() {
        let mut bytes = [0_u8; 8];
        // SAFETY: `bytes` outlives the span.
        let span = unsafe { Span::new(bytes.as_mut_ptr(), 8) };
        assert_eq!(span.write(4, &7_u32.to_ne_bytes()), Some(()));
        assert_eq!(span.read::<u32>(4), Some(7));
        assert_eq!(span.read::<u32>(5), None);
        assert_eq!(span.get(u64::MAX, 2), None);
        assert_eq!(span.clamp(6, u64::MAX).size(), 2);
        assert_eq!(span.clamp(9, 1).size(), 0);
    }
}
