//! The disassembly that `TUFF_DEBUG=asm` prints.

use std::fmt::Write as _;

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter};

use crate::target::Image;

/// Lists a routine's instructions. Those that read a constant show its first word.
pub fn disassemble(image: &Image) -> String {
    let (entry, image) = (image.entry_points.prologue, &image.bytes[..image.code_end]);
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_space_after_operand_separator(true);
    options.set_branch_leading_zeros(false);
    let mut text = String::new();
    for instruction in Decoder::with_ip(64, &image[entry..], entry as u64, DecoderOptions::NONE) {
        // Writing to a string cannot fail.
        let _ = write!(text, "{:6X}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        let constants = image.get(instruction.ip_rel_memory_address() as usize..entry);
        if let Some(&word) = constants.and_then(<[u8]>::first_chunk)
            && instruction.is_ip_rel_memory_operand()
        {
            let _ = write!(text, "  ; {:#x}", u32::from_le_bytes(word));
        }
        text.push('\n');
    }
    text
}
