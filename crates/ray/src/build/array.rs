//! Arrays in scratch memory.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{Pod, bytes_of};
use tuff_memory::Span;

/// An array that workers share. The application may write it too, so its values are copied in and
/// out, and a wrong one may spoil the tree but nothing else.
#[derive(Clone, Copy)]
pub struct Array<'a, T> {
    bytes: Span<'a>,
    element: PhantomData<T>,
}

impl<'a, T: Pod> Array<'a, T> {
    const SIZE: u64 = size_of::<T>() as u64;

    /// The array of `count` elements that some bytes start with, and the bytes after it.
    pub fn take(bytes: Span<'a>, count: u32) -> (Self, Span<'a>) {
        let size = u64::from(count) * Self::SIZE;
        (Self { bytes: bytes.clamp(0, size), element: PhantomData }, bytes.clamp(size, u64::MAX))
    }

    #[inline]
    pub fn len(self) -> u32 {
        (self.bytes.size() / Self::SIZE) as u32
    }

    #[inline]
    pub fn slice(self, range: Range<u32>) -> Self {
        let (start, count) = (u64::from(range.start), range.len() as u64);
        Self { bytes: self.bytes.clamp(start * Self::SIZE, count * Self::SIZE), ..self }
    }

    /// An element, or zeros past the end.
    #[inline]
    pub fn get(self, index: u32) -> T {
        self.bytes.read(u64::from(index) * Self::SIZE).unwrap_or_else(T::zeroed)
    }

    #[inline]
    pub fn set(self, index: u32, value: T) {
        self.bytes.write(u64::from(index) * Self::SIZE, bytes_of(&value));
    }

    /// Exchanges two elements, if both are there. They move whole, since a load that spans the
    /// stores of several fields has to wait for them all.
    #[inline]
    pub fn swap(self, a: u32, b: u32) {
        let place = |index: u32| self.bytes.get(u64::from(index) * Self::SIZE, Self::SIZE);
        if let Some((a, b)) = place(a).zip(place(b))
            && let Some(first) = a.read::<T>(0)
        {
            a.copy_from(b);
            b.write(0, bytes_of(&first));
        }
    }

    #[inline]
    pub fn values(self) -> impl ExactSizeIterator<Item = T> {
        self.bytes.values()
    }

    /// Copies the elements of an array that may overlap it.
    pub fn copy_from(self, source: Self) {
        self.bytes.copy_from(source.bytes);
    }
}
