//! Conditions on the flags, and the instructions that test them.

use iced_x86::Code;

/// What a comparison found. Each stands beside its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flags {
    Equal,
    NotEqual,
    Below,
    AboveOrEqual,
    Above,
    BelowOrEqual,
    Less,
    GreaterOrEqual,
    Greater,
    LessOrEqual,
}

/// For each condition: the jump, the setting of a byte, and the 32- and 64-bit moves.
const CODES: [(Code, Code, [Code; 2]); 10] = [
    (Code::Je_rel32_64, Code::Sete_rm8, [Code::Cmove_r32_rm32, Code::Cmove_r64_rm64]),
    (Code::Jne_rel32_64, Code::Setne_rm8, [Code::Cmovne_r32_rm32, Code::Cmovne_r64_rm64]),
    (Code::Jb_rel32_64, Code::Setb_rm8, [Code::Cmovb_r32_rm32, Code::Cmovb_r64_rm64]),
    (Code::Jae_rel32_64, Code::Setae_rm8, [Code::Cmovae_r32_rm32, Code::Cmovae_r64_rm64]),
    (Code::Ja_rel32_64, Code::Seta_rm8, [Code::Cmova_r32_rm32, Code::Cmova_r64_rm64]),
    (Code::Jbe_rel32_64, Code::Setbe_rm8, [Code::Cmovbe_r32_rm32, Code::Cmovbe_r64_rm64]),
    (Code::Jl_rel32_64, Code::Setl_rm8, [Code::Cmovl_r32_rm32, Code::Cmovl_r64_rm64]),
    (Code::Jge_rel32_64, Code::Setge_rm8, [Code::Cmovge_r32_rm32, Code::Cmovge_r64_rm64]),
    (Code::Jg_rel32_64, Code::Setg_rm8, [Code::Cmovg_r32_rm32, Code::Cmovg_r64_rm64]),
    (Code::Jle_rel32_64, Code::Setle_rm8, [Code::Cmovle_r32_rm32, Code::Cmovle_r64_rm64]),
];

impl Flags {
    pub fn jump(self) -> Code {
        CODES[self as usize].0
    }

    pub fn jump_unless(self) -> Code {
        CODES[self as usize ^ 1].0
    }

    pub fn set(self) -> Code {
        CODES[self as usize].1
    }

    pub fn moves(self) -> [Code; 2] {
        CODES[self as usize].2
    }
}
