//! Bounds-checked access to device memory.

use std::marker::PhantomData;

use bytemuck::Pod;

use crate::{SPARSE_BLOCK_SIZE, holes};

/// A range of device memory that stays mapped for `'a`.
///
/// Shaders and the application write the same bytes concurrently, so it hands out no references.
/// Its writes leave out the [holes] of partially resident buffers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span<'a> {
    start: *mut u8,
    size: u64,
    owner: PhantomData<&'a ()>,
}

// SAFETY: device memory belongs to no thread, and Vulkan's own rules order the accesses.
unsafe impl Send for Span<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Span<'_> {}

impl Default for Span<'_> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<'a> From<&'a mut [u8]> for Span<'a> {
    fn from(bytes: &'a mut [u8]) -> Self {
        Self { start: bytes.as_mut_ptr(), size: bytes.len() as u64, owner: PhantomData }
    }
}

impl Span<'_> {
    /// The span of no bytes, which stands for a null, destroyed or unbound resource.
    pub const EMPTY: Self = Self { start: std::ptr::dangling_mut(), size: 0, owner: PhantomData };

    /// The `size` bytes at `start`.
    ///
    /// # Safety
    /// They must stay readable and writable for the span's lifetime.
    pub unsafe fn new(start: *mut u8, size: u64) -> Self {
        Self { start, size, owner: PhantomData }
    }

    /// The first byte.
    #[inline]
    pub fn as_ptr(self) -> *mut u8 {
        self.start
    }

    /// The host address of the first byte, for generated code.
    #[inline]
    pub fn address(self) -> u64 {
        self.start.expose_provenance() as u64
    }

    /// The number of bytes.
    pub fn size(self) -> u64 {
        self.size
    }

    /// The `size` bytes at `offset`, if all of them are inside.
    #[inline]
    pub fn get(self, offset: u64, size: u64) -> Option<Self> {
        (offset.checked_add(size)? <= self.size).then(|| self.clamp(offset, size))
    }

    /// As many of the `size` bytes at `offset` as are inside. `VK_WHOLE_SIZE` thus gives the rest.
    #[inline]
    pub fn clamp(self, offset: u64, size: u64) -> Self {
        let offset = offset.min(self.size);
        let start = self.start.wrapping_add(offset as usize);
        Self { start, size: size.min(self.size - offset), ..self }
    }

    /// The value at `offset`, if it is inside.
    #[inline]
    pub fn read<T: Pod>(self, offset: u64) -> Option<T> {
        let place = self.get(offset, size_of::<T>() as u64)?;
        // SAFETY: the bytes are inside the span, and any bits make a `Pod`.
        Some(unsafe { place.start.cast::<T>().read_unaligned() })
    }

    /// The whole values in the span, each of which is read once, when its turn comes.
    #[inline]
    pub fn values<T: Pod>(self) -> impl ExactSizeIterator<Item = T> {
        // SAFETY: each index is that of a whole value inside the span, and any bits make a `Pod`.
        let read = move |index| unsafe { self.as_ptr().cast::<T>().add(index).read_unaligned() };
        (0..self.size as usize / size_of::<T>()).map(read)
    }

    /// Stores `bytes` at `offset`, if all of them fit.
    #[inline]
    pub fn write(self, offset: u64, bytes: &[u8]) -> Option<()> {
        let place = self.get(offset, bytes.len() as u64)?;
        // SAFETY: the place is as long as the slice.
        unsafe { place.copy_from_pointer(bytes.as_ptr()) };
        Some(())
    }

    /// Copies as many bytes as both spans have. They may overlap.
    #[inline]
    pub fn copy_from(self, source: Span<'_>) {
        // SAFETY: both spans hold this many bytes.
        unsafe { self.clamp(0, source.size).copy_from_pointer(source.start) };
    }

    /// # Safety
    /// `source` must have as many readable bytes as the span.
    #[inline]
    unsafe fn copy_from_pointer(self, source: *const u8) {
        if holes::exist() {
            // SAFETY: passed on.
            return unsafe { self.copy_around_holes(source) };
        }
        // SAFETY: the caller vouches for the source, and the bytes are the span's own.
        unsafe { self.start.copy_from(source, self.size as usize) };
    }

    #[cold]
    unsafe fn copy_around_holes(self, source: *const u8) {
        for (offset, size) in self.bound_runs() {
            // SAFETY: as in `copy_from_pointer`, of which the run is a part.
            unsafe { self.start.add(offset).copy_from(source.add(offset), size) };
        }
    }

    /// Sets every byte.
    #[inline]
    pub fn fill(self, byte: u8) {
        // SAFETY: a run is a part of the span's own bytes.
        let fill = |(offset, size)| unsafe { self.start.add(offset).write_bytes(byte, size) };
        if holes::exist() {
            self.bound_runs().for_each(fill)
        } else {
            fill((0, self.size as usize))
        }
    }

    /// The offset and the size of each run of bytes between holes.
    fn bound_runs(self) -> impl Iterator<Item = (usize, usize)> {
        let (first, end) = (self.address(), self.address() + self.size);
        let skip = move |mut address: u64, is_hole: bool| {
            while address < end && holes::contain(address) == is_hole {
                address = (address + 1).next_multiple_of(SPARSE_BLOCK_SIZE);
            }
            address.min(end)
        };
        let mut next = first;
        std::iter::from_fn(move || {
            let start = skip(next, true);
            next = skip(start, false);
            (start < end).then_some(((start - first) as usize, (next - start) as usize))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Span;

    #[test]
    fn accesses_past_the_end_are_refused() {
        let mut bytes = [0_u8; 8];
        let span = Span::from(&mut bytes[..]);
        assert_eq!(span.write(4, &7_u32.to_ne_bytes()), Some(()));
        assert_eq!(span.read::<u32>(4), Some(7));
        assert_eq!(span.read::<u32>(5), None);
        assert_eq!(span.get(u64::MAX, 2), None);
        assert_eq!(span.clamp(6, u64::MAX).size(), 2);
        assert_eq!(span.clamp(9, 1).size(), 0);
        assert_eq!(Vec::from_iter(span.clamp(4, 3).values::<u16>()), [7]);
    }
}
