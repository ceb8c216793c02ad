//! IR that finds out whether a part of a sparse resource has memory.

use tuff_ir::{Address, Memory, Type, Val};
use tuff_memory::{PageTable, SPARSE_BLOCK_SIZE, holes};

/// The memory of the block with this `entry` in an image's [`PageTable`], for the lanes where
/// `is_wanted` holds. It is disabled if the block is unbound, so loads give zeros and stores vanish.
pub(crate) fn block_address<'b>(table: Val<'b>, entry: Val<'b>, is_wanted: Val<'b>) -> Address<'b> {
    let distance = table.builder().load(Type::I32, Address::new(table, entry * 4).when(is_wanted));
    Address::new(table + (distance.sign_extend() << PageTable::UNIT_BITS), 0).when(distance.ne(0))
}

/// Whether the byte at an address is in one of the [holes] of a partially resident buffer.
pub fn is_in_hole(address: Address<'_>) -> Val<'_> {
    let (b, byte) = (address.base.builder(), address.base + address.offset.zero_extend());
    let word = |table, index| {
        b.load_from(Memory::Clamped, Type::I32, Address::new(b.u64(table), index * 4))
    };
    let bitmap = word(holes::windows_address(), byte.high() & holes::WINDOW_MASK);
    let block = byte.low() >> SPARSE_BLOCK_SIZE.ilog2();
    let bits = word(holes::bitmaps_address(), bitmap * holes::BITMAP_WORDS + (block >> 5));
    (bits >> (block & 31) & 1).ne(0)
}
