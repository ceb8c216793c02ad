//! Arrays, strings and results in the application's memory.

use std::borrow::Cow;
use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;

use ash::vk;

/// An argument through which an entry point returns a value: `out.write(value)`.
pub type Out<'a, T> = &'a mut MaybeUninit<T>;

/// The array of `count` items at `items`. A null pointer gives an empty one.
pub unsafe fn slice<'a, T>(items: *const T, count: u32) -> &'a [T] {
    match count == 0 || items.is_null() {
        true => &[],
        false => std::slice::from_raw_parts(items, count as usize),
    }
}

/// As [`slice()`], for an array that the driver fills.
pub unsafe fn slice_mut<'a, T>(items: *mut T, count: u32) -> &'a mut [T] {
    match count == 0 || items.is_null() {
        true => &mut [],
        false => std::slice::from_raw_parts_mut(items, count as usize),
    }
}

/// The `size` bytes at `data`. A null pointer gives none.
pub unsafe fn bytes<'a, T>(data: *const T, size: usize) -> &'a [u8] {
    if data.is_null() { &[] } else { std::slice::from_raw_parts(data.cast(), size) }
}

/// `VkHostAddressRangeEXT`: bytes of the application's that the driver reads or fills.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct HostRange {
    pub address: *mut c_void,
    pub size: usize,
}

impl HostRange {
    /// Writes as much of `data` as fits, unless the address is null.
    pub unsafe fn write(self, data: &[u8]) {
        if !self.address.is_null() {
            self.address.cast::<u8>().copy_from(data.as_ptr(), data.len().min(self.size));
        }
    }
}

/// The C string at `start`. A null pointer gives the empty one.
pub unsafe fn text<'a>(start: *const c_char) -> Cow<'a, str> {
    if start.is_null() { Cow::Borrowed("") } else { CStr::from_ptr(start).to_string_lossy() }
}

/// An array of `count` C strings.
pub unsafe fn texts(starts: *const *const c_char, count: u32) -> Vec<String> {
    slice(starts, count).iter().map(|&start| text(start).into_owned()).collect()
}

/// The `count` items that lie `stride` bytes apart, from `first` on.
pub unsafe fn strided<T: Copy>(
    first: *const T,
    count: u32,
    stride: usize,
) -> impl ExactSizeIterator<Item = T> {
    (0..count as usize).map(move |index| first.byte_add(index * stride).read_unaligned())
}

/// Answers a two-call enumeration: with the count if `out` is null, or else with the items that fit.
pub unsafe fn enumerate<T: Copy>(items: &[T], count: &mut u32, out: *mut T) -> vk::Result {
    enumerate_with(items, count, out, |item, place| *place = *item)
}

/// As [`enumerate`], where `fill` writes each item, so as to keep its `sType` and `pNext`.
pub unsafe fn enumerate_with<I, T>(
    items: &[I],
    count: &mut u32,
    out: *mut T,
    mut fill: impl FnMut(&I, &mut T),
) -> vk::Result {
    let total = items.len() as u32;
    *count = if out.is_null() { total } else { total.min(*count) };
    items.iter().zip(slice_mut(out, *count)).for_each(|(item, place)| fill(item, place));
    if *count < total { vk::Result::INCOMPLETE } else { vk::Result::SUCCESS }
}
