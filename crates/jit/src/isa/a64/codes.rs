//! The bits of instructions, without their registers, under their names in Arm's manual.

use tuff_ir::Type;

/// Instructions on general registers. They work on words, unless [`sized`](general::sized).
pub mod general {
    use super::Type;

    pub const ADD: u32 = 0x0b00_0000;
    pub const SUB: u32 = 0x4b00_0000;
    pub const SUBS: u32 = 0x6b00_0000;
    pub const AND: u32 = 0x0a00_0000;
    pub const ORR: u32 = 0x2a00_0000;
    pub const EOR: u32 = 0x4a00_0000;
    pub const ADD_IMMEDIATE: u32 = 0x1100_0000;
    pub const SUB_IMMEDIATE: u32 = 0x5100_0000;
    pub const SUBS_IMMEDIATE: u32 = 0x7100_0000;
    pub const AND_IMMEDIATE: u32 = 0x1200_0000;
    pub const ORR_IMMEDIATE: u32 = 0x3200_0000;
    pub const EOR_IMMEDIATE: u32 = 0x5200_0000;
    /// A sum whose first two registers may be the stack pointer.
    pub const ADD_EXTENDED: u32 = 0x8b20_6000;
    pub const LSLV: u32 = 0x1ac0_2000;
    pub const LSRV: u32 = 0x1ac0_2400;
    pub const ASRV: u32 = 0x1ac0_2800;
    pub const UDIV: u32 = 0x1ac0_0800;
    pub const SDIV: u32 = 0x1ac0_0c00;
    pub const MUL: u32 = 0x1b00_7c00;
    pub const UMULL: u32 = 0x9ba0_7c00;
    pub const SMULL: u32 = 0x9b20_7c00;
    pub const UMULH: u32 = 0x9bc0_7c00;
    pub const SMULH: u32 = 0x9b40_7c00;
    pub const CLZ: u32 = 0x5ac0_1000;
    pub const RBIT: u32 = 0x5ac0_0000;
    pub const UBFM: u32 = 0x5300_0000;
    pub const SBFM: u32 = 0x1300_0000;
    /// These two have a condition at bit 12.
    pub const CSEL: u32 = 0x1a80_0000;
    pub const CSET_UNLESS: u32 = 0x1a9f_07e0;
    pub const MOVN: u32 = 0x1280_0000;
    pub const MOVZ: u32 = 0x5280_0000;
    pub const MOVK: u32 = 0x7280_0000;
    pub const DMB_ISH: u32 = 0xd503_3bbf;
    pub const DMB_ISHLD: u32 = 0xd503_39bf;

    /// The instruction for the size of a type.
    pub const fn sized(code: u32, ty: Type) -> u32 {
        code | (ty.is_wide() as u32) << 31
    }

    /// A sum or a difference with an immediate, if that has 12 bits, or 12 with as many zeros below.
    pub fn with_number(code: u32, number: u64) -> Option<u32> {
        let is_shifted = number >= 1 << 12 && number.is_multiple_of(1 << 12);
        let field = if is_shifted { number >> 12 } else { number };
        (field < 1 << 12).then(|| code | u32::from(is_shifted) << 22 | (field as u32) << 10)
    }

    /// A bitwise instruction with an immediate, if that is one run of ones.
    pub fn with_run(code: u32, ty: Type, bits: u64) -> Option<u32> {
        let (zeros, ones) = (bits.trailing_zeros(), bits.count_ones());
        let is_run = bits != 0 && bits != ty.ones() && (bits >> zeros).trailing_ones() == ones;
        is_run.then(|| with_field(code, ty, (ty.bits() - zeros) % ty.bits(), ones - 1))
    }

    /// An instruction with a rotation and the last bit of a field, for the size of a type.
    pub const fn with_field(code: u32, ty: Type, rotation: u32, last: u32) -> u32 {
        sized(code, ty) | (ty.is_wide() as u32) << 22 | rotation << 16 | last << 10
    }
}

/// Instructions on vectors. They work on four words, unless [`sized`](vector::sized) or named so.
pub mod vector {
    use super::Type;

    pub const ADD: u32 = 0x4ea0_8400;
    pub const ADDP: u32 = 0x4ea0_bc00;
    pub const SUB: u32 = 0x6ea0_8400;
    pub const NEG: u32 = 0x6ea0_b800;
    pub const MUL: u32 = 0x4ea0_9c00;
    pub const MUL_HALVES: u32 = 0x4e60_9c00;
    pub const UMIN: u32 = 0x6ea0_6c00;
    pub const UMAX: u32 = 0x6ea0_6400;
    pub const SMIN: u32 = 0x4ea0_6c00;
    pub const SMAX: u32 = 0x4ea0_6400;
    pub const USHL: u32 = 0x6ea0_4400;
    pub const SSHL: u32 = 0x4ea0_4400;
    pub const CMEQ: u32 = 0x6ea0_8c00;
    pub const CMGT: u32 = 0x4ea0_3400;
    pub const CMGE: u32 = 0x4ea0_3c00;
    pub const CMHI: u32 = 0x6ea0_3400;
    pub const CMHS: u32 = 0x6ea0_3c00;

    pub const AND: u32 = 0x4e20_1c00;
    pub const BIC: u32 = 0x4e60_1c00;
    pub const ORR: u32 = 0x4ea0_1c00;
    pub const EOR: u32 = 0x6e20_1c00;
    pub const NOT: u32 = 0x6e20_5800;
    pub const BSL: u32 = 0x6e60_1c00;
    pub const BIT: u32 = 0x6ea0_1c00;
    pub const BIF: u32 = 0x6ee0_1c00;
    pub const MOVI_ZERO: u32 = 0x6f00_e400;

    pub const FADD: u32 = 0x4e20_d400;
    pub const FSUB: u32 = 0x4ea0_d400;
    pub const FMUL: u32 = 0x6e20_dc00;
    pub const FDIV: u32 = 0x6e20_fc00;
    pub const FMLA: u32 = 0x4e20_cc00;
    pub const FMLS: u32 = 0x4ea0_cc00;
    pub const FMAXNM: u32 = 0x4e20_c400;
    pub const FMINNM: u32 = 0x4ea0_c400;
    pub const FCMEQ: u32 = 0x4e20_e400;
    pub const FCMGE: u32 = 0x6e20_e400;
    pub const FCMGT: u32 = 0x6ea0_e400;
    pub const FACGT: u32 = 0x6ea0_ec00;
    pub const FNEG: u32 = 0x6ea0_f800;
    pub const FSQRT: u32 = 0x6ea1_f800;
    pub const FRINTN: u32 = 0x4e21_8800;
    pub const FRINTM: u32 = 0x4e21_9800;
    pub const FRINTP: u32 = 0x4ea1_8800;
    pub const FRINTZ: u32 = 0x4ea1_9800;
    pub const SCVTF: u32 = 0x4e21_d800;
    pub const FCVTZS: u32 = 0x4ea1_b800;
    pub const FCVTNS: u32 = 0x4e21_a800;

    pub const ZIP: [u32; 2] = [0x4e80_3800, 0x4e80_7800];
    pub const UZP: [u32; 2] = [0x4e80_1800, 0x4e80_5800];
    pub const UZP_HALVES: [u32; 2] = [0x4e40_1800, 0x4e40_5800];
    pub const REV64: u32 = 0x4ea0_0800;
    pub const TBL: u32 = 0x4e00_0000;
    pub const TBX: u32 = 0x4e00_1000;
    pub const CNT: u32 = 0x4e20_5800;
    pub const ADDV_BYTES: u32 = 0x4e31_b800;
    pub const ADDV_HALVES: u32 = 0x4e71_b800;
    pub const UADDLP: u32 = 0x6ea0_2800;
    /// From a general register to the first lane alone: a word, and an `I64` as a single.
    pub const FMOV: u32 = 0x1e27_0000;
    pub const SCVTF_QUAD: u32 = 0x9e22_0000;

    // These widen one half of a register, or narrow into one. See `of_half`.
    pub const UXTL: u32 = 0x2f20_a400;
    pub const UXTL_HALVES: u32 = 0x2f10_a400;
    pub const SXTL: u32 = 0x0f20_a400;
    pub const UADDW: u32 = 0x2ea0_1000;
    pub const UMULL: u32 = 0x2ea0_c000;
    pub const UMULL_HALVES: u32 = 0x2e60_c000;
    pub const SMULL: u32 = 0x0ea0_c000;
    pub const SMULL_HALVES: u32 = 0x0e60_c000;
    pub const UMLAL: u32 = 0x2ea0_8000;
    pub const FCVTL: u32 = 0x0e61_7800;
    pub const FCVTL_HALVES: u32 = 0x0e21_7800;
    pub const XTN: u32 = 0x0ea1_2800;
    pub const XTN_HALVES: u32 = 0x0e61_2800;
    pub const SQXTN: u32 = 0x0ea1_4800;
    pub const SQXTUN_HALVES: u32 = 0x2e61_2800;
    pub const UQXTN_BYTES: u32 = 0x2e21_4800;
    pub const FCVTN: u32 = 0x0e61_6800;
    pub const FCVTN_HALVES: u32 = 0x0e21_6800;

    /// The instruction for the size of a type.
    pub const fn sized(code: u32, ty: Type) -> u32 {
        code | (ty.is_wide() as u32) << 22
    }

    /// The widening or narrowing instruction for the low (0) or the high (1) half.
    pub const fn of_half(code: u32, half: usize) -> u32 {
        code | (half as u32) << 30
    }

    pub const fn shl(ty: Type, count: u32) -> u32 {
        0x4f00_5400 | (ty.bits() + count) << 16
    }

    /// `sshr` or `ushr`. The count cannot be zero.
    pub const fn shr(is_signed: bool, ty: Type, count: u32) -> u32 {
        0x4f00_0400 | (!is_signed as u32) << 29 | (2 * ty.bits() - count) << 16
    }

    const fn element(ty: Type, index: usize) -> u32 {
        ((2 * index as u32 + 1) * if ty.is_wide() { 8 } else { 4 }) << 16
    }

    /// Repeats an element of a vector.
    pub const fn dup(ty: Type, index: usize) -> u32 {
        0x4e00_0400 | element(ty, index)
    }

    /// Repeats a general register.
    pub const fn dup_general(ty: Type) -> u32 {
        0x4e00_0c00 | element(ty, 0)
    }

    /// Moves an element to a general register.
    pub const fn umov(ty: Type, index: usize) -> u32 {
        0x0e00_3c00 | (ty.is_wide() as u32) << 30 | element(ty, index)
    }

    /// `ld1` or `st1` of the one element of some bytes that starts at a byte of the register.
    pub const fn lane_transfer(is_load: bool, bytes: u32, start: u32) -> u32 {
        let size = match bytes {
            1 => 0,
            2 => 0x4000,
            4 => 0x8000,
            _ => 0x8400,
        };
        0x0d00_0000 | (is_load as u32) << 22 | size | (start / 8) << 30 | (start % 8) << 10
    }
}
