//! Compiles the hot loops twice: for the baseline processor, and for one with AVX2.
//!
//! The loops are plain Rust over small arrays, so both versions give the same bits.

/// Runs `work` with the widest vectors at hand. Only code inlined into it gains.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// The nearest integer to `value`, which must fit. Unlike a cast, this vectorizes.
#[inline(always)]
pub(crate) fn nearest(value: f64) -> i32 {
    /// Adding this leaves the integer part in the low bits of the mantissa.
    const SHIFTER: f64 = (3u64 << 51) as f64;
    (value + SHIFTER).to_bits() as i32
}

/// The greater of two numbers, in one instruction, since neither is NaN.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The lesser of two numbers, neither of which is NaN.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
