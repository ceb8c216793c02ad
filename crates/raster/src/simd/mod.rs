//! Vectors of doubles and of words for the hot loops, which are compiled once for each kind of vector.
//!
//! Every operation is exactly defined, so all kinds give the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod floats;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

pub(crate) use self::floats::Floats;
pub(crate) use self::portable::Portable;

/// Four doubles, none of them NaN.
pub(crate) trait Doubles:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The integers of the same kind of vector.
    type Words: Words;

    fn new(lanes: [f64; 4]) -> Self;
    fn from_integers(lanes: [i32; 4]) -> Self;
    fn lanes(self) -> [f64; 4];
    /// The lanes, which must be whole numbers that fit.
    fn integers(self) -> [i32; 4];
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The nearest whole numbers, ties to even.
    fn round(self) -> Self;
    /// `then` in the lanes whose sign bit is set, and `otherwise` in the rest.
    fn if_negative(self, then: Self, otherwise: Self) -> Self;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::new([value; 4])
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.max(Self::splat(0.0) - self)
    }
}

/// Eight integers, whose arithmetic wraps.
pub(crate) trait Words:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
{
    fn new(lanes: [i32; 8]) -> Self;
    fn from_halves(low: [i32; 4], high: [i32; 4]) -> Self;
    fn lanes(self) -> [i32; 8];
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn shift_left<const BITS: i32>(self) -> Self;
    /// Keeps the sign.
    fn shift_right<const BITS: i32>(self) -> Self;
    /// A bit for each negative lane.
    fn sign_bits(self) -> u32;
    /// Transposes the low halves as one matrix, and the high halves as another.
    fn transpose(rows: [Self; 4]) -> [Self; 4];

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self::new([value; 8])
    }

    /// -1 in the negative lanes, and 0 in the rest.
    #[inline(always)]
    fn signs(self) -> Self {
        self.shift_right::<31>()
    }

    /// A vector for each field of eight records.
    #[inline(always)]
    fn from_records(records: [[i32; 4]; 8]) -> [Self; 4] {
        let mut rows = [Self::splat(0); 4];
        for row in 0..4 {
            rows[row] = Self::from_halves(records[row], records[row + 4]);
        }
        Self::transpose(rows)
    }

    /// The reverse of [`Self::from_records`].
    #[inline(always)]
    fn to_records(fields: [Self; 4]) -> Records {
        let [a, b, c, d] = Self::transpose(fields);
        Records(bytemuck::cast([a.lanes(), b.lanes(), c.lanes(), d.lanes()]))
    }
}

/// Eight records of four words, as a transposition leaves them.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Records([[[i32; 4]; 2]; 4]);

impl Records {
    #[inline(always)]
    pub fn of<T: bytemuck::Pod>(&self, lane: usize) -> T {
        bytemuck::cast(self.0[lane % 4][lane / 4 % 2])
    }
}

/// Work that can use any kind of vector. All that it calls with one should be `#[inline(always)]`.
pub(crate) trait Kernel {
    type Output;

    fn run<D: Doubles>(self) -> Self::Output;
}

/// Runs a kernel with the best vectors at hand.
pub(crate) fn vectorized<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if avx2::is_supported() {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2::run(kernel) };
    }
    #[cfg(target_arch = "aarch64")]
    return kernel.run::<neon::Neon>();
    #[cfg(not(target_arch = "aarch64"))]
    kernel.run::<Portable>()
}

/// Runs loops that the compiler vectorizes by itself, with the widest vectors at hand. `work` must
/// be `#[inline(always)]`. It is no `FnOnce`, whose call goes through a shim that is not inlined.
#[inline(always)]
pub fn with_wide_vectors(work: impl FnMut()) {
    vectorized(Plain(work));
}

struct Plain<F>(F);

impl<F: FnMut()> Kernel for Plain<F> {
    type Output = ();

    #[inline(always)]
    fn run<D: Doubles>(mut self) {
        self.0();
    }
}

/// The nearest integer to `value`, which must fit. Unlike a cast, this vectorizes.
#[inline(always)]
pub(crate) fn nearest(value: f64) -> i32 {
    /// Adding this leaves the integer part in the low bits of the mantissa.
    const SHIFTER: f64 = (3u64 << 51) as f64;
    (value + SHIFTER).to_bits() as i32
}
