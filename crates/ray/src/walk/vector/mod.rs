//! Vectors of eight floats. Traversal is compiled once for each kind.
//!
//! Every operation is exactly defined, for NaNs too, so all kinds give the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(any(test, not(target_arch = "aarch64")))]
mod portable;

use std::ops::{Mul, Sub};

use bytemuck::Pod;

use crate::layout::WIDTH;

/// For each set of lanes, their indices, a byte each.
static INDICES: [u64; 256] = {
    let (mut table, mut set) = ([0; 256], 1_usize);
    while set < 256 {
        table[set] = table[set & (set - 1)] << 8 | set.trailing_zeros() as u64;
        set += 1;
    }
    table
};

pub trait Vector: Copy + Sub<Output = Self> + Mul<Output = Self> {
    fn new(lanes: [f32; WIDTH]) -> Self;
    fn lanes(self) -> [f32; WIDTH];
    /// `self * factor + addend`, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `self` where it is less, and `other` elsewhere.
    fn min(self, other: Self) -> Self;
    /// `self` where it is greater, and `other` elsewhere.
    fn max(self, other: Self) -> Self;
    /// A bit for each lane in which `self <= other`.
    fn at_most(self, other: Self) -> u8;
    /// The lanes that each three bits of `order` name, from the lowest on.
    fn reorder(self, order: u32) -> Self;
    /// The lanes whose bits are set, moved to the front. The rest may hold anything.
    fn compress(self, kept: u8) -> Self;

    /// The first `count` floats at an address, and then zeros.
    ///
    /// # Safety
    ///
    /// They must be readable, and at most eight.
    unsafe fn load_first(address: u64, count: usize) -> Self;

    /// # Safety
    ///
    /// There must be eight readable floats at the address.
    #[inline(always)]
    unsafe fn load(address: u64) -> Self {
        // SAFETY: passed on to the caller.
        Self::new(unsafe { read(address) })
    }

    #[inline(always)]
    fn splat(value: f32) -> Self {
        Self::new([value; WIDTH])
    }
}

/// Work that can use any kind of vector. All that it calls with one should be `#[inline(always)]`.
pub trait Kernel {
    type Output;

    fn run<V: Vector>(self) -> Self::Output;
}

/// Runs a kernel with the best vectors at hand.
pub fn vectorized<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if avx2::is_supported() {
        // SAFETY: the processor has what it needs.
        return unsafe { avx2::run(kernel) };
    }
    #[cfg(target_arch = "aarch64")]
    return kernel.run::<neon::Neon>();
    #[cfg(not(target_arch = "aarch64"))]
    kernel.run::<portable::Portable>()
}

/// The value at a host address.
///
/// # Safety
///
/// Its bytes must be readable.
#[inline(always)]
pub unsafe fn read<T: Pod>(address: u64) -> T {
    // SAFETY: passed on to the caller, and any bits make a `Pod`.
    unsafe { std::ptr::with_exposed_provenance::<T>(address as usize).read_unaligned() }
}

#[cfg(test)]
mod tests {
    use super::portable::Portable;
    use super::{Kernel, Vector, vectorized};

    /// The bits of every operation's results, on numbers that processors tend to disagree about.
    struct Operations;

    impl Kernel for Operations {
        type Output = Vec<u32>;

        fn run<V: Vector>(self) -> Vec<u32> {
            let numbers =
                [0.0, -0.0, f32::NAN, f32::INFINITY, 1.0 + f32::EPSILON, -1.0, 1e-42, 3.0];
            let (a, mut bits) = (V::new(numbers), Vec::new());
            let canonical = |lane: f32| if lane.is_nan() { u32::MAX } else { lane.to_bits() };
            for (index, number) in numbers.into_iter().enumerate() {
                let (b, order) = (V::splat(number), 0o1234_5670_u32.rotate_left(index as u32));
                // SAFETY: the array has eight floats.
                let first = unsafe {
                    V::load_first(numbers.as_ptr().expose_provenance() as u64, index + 1)
                };
                let results = [
                    a - b,
                    a * b,
                    a.mul_add(b, V::splat(-1.0)),
                    a.min(b),
                    a.max(b),
                    a.reorder(order),
                    first,
                ];
                bits.extend(results.into_iter().flat_map(V::lanes).map(canonical));
                bits.push(a.at_most(b).into());
            }
            for kept in 0..=u8::MAX {
                bits.extend(
                    a.compress(kept)
                        .lanes()
                        .map(canonical)
                        .into_iter()
                        .take(kept.count_ones() as usize),
                );
            }
            bits
        }
    }

    #[test]
    fn every_kind_of_vector_gives_the_same_bits() {
        assert_eq!(vectorized(Operations), Operations.run::<Portable>());
    }
}
