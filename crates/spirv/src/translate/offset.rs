//! Byte offsets that never wrap.
//!
//! An index times its stride can overflow 32 bits and land inside the memory again. So an offset
//! keeps its index apart, and the bounds check compares that with the number of elements that fit.

use tuff_ir::{Builder, Val};

/// The bytes that an index into an inner array may always reach, even past that array's end.
const LEAST_REACH: u32 = 1 << 16;

/// The same for an array without a length.
const MOST_REACH: u32 = 1 << 31;

/// The offset `index * stride + fixed`.
#[derive(Clone, Copy)]
pub struct Offset<'b> {
    /// An unsigned `I32`.
    index: Val<'b>,
    /// At least 1.
    stride: u32,
    /// It saturates.
    fixed: u64,
    /// False in the lanes where `index` is itself a sum that wrapped.
    is_exact: Val<'b>,
}

impl<'b> Offset<'b> {
    pub fn zero(b: &'b Builder) -> Self {
        Self { index: b.u32(0), stride: 1, fixed: 0, is_exact: b.bool(true) }
    }

    pub fn of(bytes: Val<'b>) -> Self {
        Self::zero(bytes.builder()).plus_elements(bytes, 1, None)
    }

    pub fn plus(self, bytes: u32) -> Self {
        Self { fixed: self.fixed.saturating_add(bytes.into()), ..self }
    }

    /// Steps to an element of an array, which may have a `length`.
    pub fn plus_elements(self, index: Val<'b>, stride: u32, length: Option<u32>) -> Self {
        match index.constant() {
            Some(index) => {
                Self { fixed: self.fixed.saturating_add(index * u64::from(stride)), ..self }
            }
            None if stride == 0 => self,
            None if self.index.constant() == Some(0) => Self { index, stride, ..self },
            None => {
                // Two indices become one. Each gets a share of the 32 bits, so their sum fits.
                let size = length.map_or(MOST_REACH, |length| length.saturating_mul(stride));
                let reach = size.clamp(LEAST_REACH, MOST_REACH) - 1;
                let fits = index.le(reach / stride) & self.index.le(!reach / self.stride);
                let index = self.index * self.stride + index * stride;
                Self { index, stride: 1, fixed: self.fixed, is_exact: self.is_exact & fits }
            }
        }
    }

    /// Steps by a signed `I64` number of bytes. Before the start is as far outside as past the end.
    pub fn plus_signed(self, bytes: Val<'b>) -> Self {
        Self::of((self.saturated().zero_extend() + bytes).min(u32::MAX).low())
    }

    /// Whether `bytes` bytes at this offset lie within the first `size`.
    pub fn is_within(self, bytes: u32, size: Val<'b>) -> Val<'b> {
        let Ok(end) = u32::try_from(self.fixed.saturating_add(bytes.into())) else {
            return size.builder().bool(false);
        };
        let has_first = size.ge(end);
        let has_index = match self.index.constant() {
            Some(0) => has_first,
            _ => self.index.lt(has_first.select((size - end) / self.stride + 1, 0)),
        };
        has_index & self.is_exact
    }

    /// The offset in the lanes where it is within some memory.
    pub fn wrapped(self) -> Val<'b> {
        self.index * self.stride + self.fixed
    }

    /// The offset as an `I64`, for a report. An index with its top bit set was meant as negative.
    pub fn wide(self) -> Val<'b> {
        let signed = self.index.sign_extend() * self.stride + self.fixed;
        let has_32_bits = self.is_within(1, self.index.like(u32::MAX));
        has_32_bits.select(self.wrapped().zero_extend(), signed.max(u32::MAX))
    }

    /// The offset, or the highest `I32` where it is more.
    pub fn saturated(self) -> Val<'b> {
        self.is_within(1, self.index.like(u32::MAX)).select(self.wrapped(), u32::MAX)
    }
}
