//! Frames: private memory through which generated code passes vectors to a function, and back.

use crate::{Address, Type, Val, Width};

/// The size of a frame in bytes. A slot has one value of every lane: the low words, and then the
/// high words of a 64-bit value.
pub const fn frame_size(lanes: u32, slots: usize) -> u32 {
    8 * lanes * slots as u32
}

/// The offset of lane 0's low or high word in a slot.
pub const fn word_offset(lanes: u32, slot: usize, word: u32) -> u32 {
    frame_size(lanes, slot) + 4 * lanes * word
}

/// Stores a value from all lanes, since derivatives read those that are not active.
pub fn store_slot<'b>(frame: Val<'b>, slot: usize, value: Val<'b>) {
    let (b, bits) = (frame.builder(), value.to_bits());
    let store = |index, word| {
        b.store_runs(Width::Word, frame, &[b.u32(word_offset(b.lanes(), slot, index))], word)
    };
    if bits.ty().is_wide() {
        store(0, bits.low());
        store(1, bits.high());
    } else {
        store(0, bits);
    }
}

/// Loads what [`store_slot`] stored.
pub fn load_slot(frame: Val<'_>, slot: usize, ty: Type) -> Val<'_> {
    let b = frame.builder();
    let word = |index| {
        b.load(Type::I32, Address::new(frame, b.lane() * 4 + word_offset(b.lanes(), slot, index)))
    };
    match ty {
        Type::Bool => word(0).ne(0),
        _ if ty.is_wide() => word(0).pack(word(1)).bitcast(ty),
        _ => word(0).bitcast(ty),
    }
}
