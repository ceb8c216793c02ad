//! The disassembly that `TUFF_DEBUG=asm` prints.

use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::InstDecoder;

use crate::target::Image;

/// Lists a routine's instructions. Bits that are no instruction show as `.inst`.
pub fn disassemble(image: &Image) -> String {
    let (entry, decoder) = (image.entry_points.prologue, InstDecoder::default());
    let line = |(word, offset): (&[u8; 4], usize)| match decoder.decode(&mut U8Reader::new(word)) {
        Ok(instruction) => format!("{offset:6X}  {instruction}\n"),
        Err(_) => format!("{offset:6X}  .inst {:#010x}\n", u32::from_le_bytes(*word)),
    };
    image.bytes[entry..image.code_end]
        .as_chunks()
        .0
        .iter()
        .zip((entry..).step_by(4))
        .map(line)
        .collect()
}
