//! Decoding single texels. Neighbours share a block, so the latest blocks are remembered.

use ash::vk;

use super::MAX_DECODED_BLOCK_SIZE;
use crate::Format;

const ENTRY_BITS: u32 = 7;

/// Decoded blocks. They are found by their bits and not by their address, so none is ever stale.
pub struct RecentBlocks(Vec<Entry>);

#[derive(Clone)]
struct Entry {
    format: vk::Format,
    block: u128,
    texels: [u8; MAX_DECODED_BLOCK_SIZE],
}

impl Default for RecentBlocks {
    fn default() -> Self {
        let unused = Entry { format: vk::Format::UNDEFINED, block: 0, texels: [0; _] };
        Self(vec![unused; 1 << ENTRY_BITS])
    }
}

impl RecentBlocks {
    /// The texels of a block, as [`Format::decode_block`] gives them.
    pub fn decode(&mut self, format: &Format, block: u128) -> &[u8] {
        let folded = block as u64 ^ ((block >> 64) as u64).rotate_left(29);
        let hash = folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - ENTRY_BITS);
        let entry = &mut self.0[hash as usize];
        if (entry.format, entry.block) != (format.id, block) {
            format.decode_block(&block.to_le_bytes(), &mut entry.texels);
            (entry.format, entry.block) = (format.id, block);
        }
        &entry.texels
    }
}
