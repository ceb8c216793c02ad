//! The execution modes that change floating-point results.

use spirv::FPFastMathMode;
use tuff_host::Shuffle;
use tuff_ir::{Type, Val};
use tuff_math::{Rounding, round_to_odd_single};

use super::types::Scalar;

/// The float controls of an entry point.
#[derive(Clone, Copy, Debug, Default)]
pub struct FloatControls {
    /// Whether multiplies and adds must stay apart.
    pub no_contraction: bool,
    /// Whether all that may be fused is, even where that can surprise.
    pub fuses_eagerly: bool,
    /// Whether signed zeros, infinities and NaNs must come out as IEEE 754 says.
    pub preserve_special_values: bool,
    /// The widths that round toward zero. Each is a power of two, so they are kept as their union.
    toward_zero: u32,
    /// The widths whose denormals become zero, likewise.
    flushed: u32,
    /// The widths whose denormals must stay, likewise.
    preserved: u32,
}

impl FloatControls {
    /// Records the flags of `FPFastMathDefault`.
    pub fn set_fast_math(&mut self, flags: u32) {
        let allowed = FPFastMathMode::from_bits_truncate(flags);
        self.no_contraction |= !allowed.contains(FPFastMathMode::ALLOW_CONTRACT);
        self.preserve_special_values = true;
    }

    pub fn flush_denormals(&mut self, width: u32) {
        self.flushed |= width;
    }

    pub fn preserve_denormals(&mut self, width: u32) {
        self.preserved |= width;
    }

    /// Makes other choices where the entry point has left them open, as GPUs do: singles lose their
    /// denormals, and either nothing is fused or all is.
    pub fn shuffle(&mut self, shuffle: Shuffle) {
        self.flushed |= 32 & !self.preserved;
        self.fuses_eagerly = shuffle.bits() & 1 != 0;
        self.no_contraction |= !self.fuses_eagerly;
    }

    pub fn round_toward_zero(&mut self, width: u32) {
        self.toward_zero |= width;
    }

    /// How results of a type are rounded.
    pub fn mode(&self, scalar: Scalar) -> FloatMode {
        // The execution modes name only IEEE 754's formats.
        let width = if let Scalar::Float(bits) = scalar { bits.into() } else { 0 };
        let rounding = match self.toward_zero & width {
            0 => Rounding::NearestEven,
            _ => Rounding::TowardZero,
        };
        FloatMode { scalar, rounding, flushes: self.flushed & width != 0 }
    }
}

/// A float type, with the treatment of its results.
#[derive(Clone, Copy, Debug)]
pub struct FloatMode {
    scalar: Scalar,
    pub rounding: Rounding,
    /// Whether denormals become zero.
    pub flushes: bool,
}

impl FloatMode {
    /// Rounds an `F32` or `F64` to the type. A narrower type is held in an `F32`.
    pub fn round(self, x: Val<'_>) -> Val<'_> {
        match (self.scalar.bits(), x.ty()) {
            (16, Type::F64) => self.round(round_to_odd_single(x)),
            (16, _) if self.scalar == Scalar::BFloat => to_bfloat(x, self.rounding),
            (16, _) => self.rounding.to_half(x),
            (32, Type::F64) => self.rounding.resize(x, Type::F32),
            (32, _) => x,
            _ => x.resize_float(Type::F64),
        }
    }

    /// A value of the type, or a zero of its sign if it is a denormal that must be flushed.
    pub fn flush(self, x: Val<'_>) -> Val<'_> {
        if self.flushes { flush_denormal(x, self.scalar.bits()) } else { x }
    }
}

/// Rounds an `F32` to its upper 16 bits. A carry out of the fraction rightly raises the exponent.
pub fn to_bfloat(x: Val<'_>, rounding: Rounding) -> Val<'_> {
    const QUIET: u32 = 1 << 22;
    let bits = x.to_bits();
    let rounded = match rounding {
        Rounding::NearestEven => bits + (bits >> 16 & 1) + 0x7fff,
        Rounding::TowardZero => bits,
    };
    (x.is_nan().select(bits | QUIET, rounded) & 0xffff_0000_u32).as_float()
}

/// `OpQuantizeToF16`, which flushes what a half holds only as a denormal.
pub fn quantize_to_half(x: Val<'_>) -> Val<'_> {
    Rounding::NearestEven.to_half(flush_denormal(x.resize_float(Type::F32), 16))
}

fn flush_denormal(x: Val<'_>, bits: u32) -> Val<'_> {
    let least_normal = match bits {
        16 => half::f16::MIN_POSITIVE.to_f64(),
        32 => f32::MIN_POSITIVE.into(),
        _ => f64::MIN_POSITIVE,
    };
    x.abs().lt(least_normal).select(x & x.like(-0.0), x)
}
