//! Texels of compressed images that have no decoded copy.
//!
//! Generated code loads each lane's block, and calls the decoder that makes the copies. The texels
//! are therefore the same bits either way.

use std::cell::RefCell;
use std::mem::offset_of;

use tuff_format::{Format, RecentBlocks};
use tuff_ir::{Address, MAX_INTERPRETED_LANES, Type, Val, Width, Words};

type Vector = [u32; MAX_INTERPRETED_LANES];

/// How generated code passes vectors to [`decode_lanes`], and back.
#[repr(C)]
struct Frame {
    /// The words of a block on the way in, and those of a texel on the way out.
    words: [Vector; 4],
    /// The texel's index in its block.
    index: Vector,
}

/// The words of texel `index` of a block, in the format that [`Format::decoded`] names.
pub fn texel<'b>(format: &'static Format, block: &[Val<'b>], index: Val<'b>) -> Words<'b> {
    let b = index.builder();
    let frame = b.private(size_of::<Frame>() as u32);
    let word_offset = |word: usize| offset_of!(Frame, words) + word * size_of::<Vector>();
    let store =
        |offset: usize, value| b.store_runs(Width::Word, frame, &[b.u32(offset as u32)], value);
    for word in 0..4 {
        store(word_offset(word), block.get(word).copied().unwrap_or(b.u32(0)));
    }
    store(offset_of!(Frame, index), index);
    b.call(
        b.pointer(decode_lanes as *const ()),
        &[b.pointer(format), frame, b.u64(b.lanes().into())],
    );
    let load = |word| b.load(Type::I32, Address::new(frame, b.lane() * 4 + word_offset(word)));
    (0..format.decoded().word_count()).map(load).collect()
}

/// Called by generated code.
///
/// # Safety
///
/// The arguments must be as [`texel`] passes them.
unsafe extern "C" fn decode_lanes(format: &Format, frame: *mut Frame, lanes: usize) -> u64 {
    thread_local!(static RECENT: RefCell<RecentBlocks> = RefCell::default());
    let size = format.decoded().block_size as usize;
    let decode = |recent: &mut RecentBlocks| {
        for lane in 0..lanes {
            // SAFETY: the frame is this call's own, and the lane's entries have been stored.
            let (words, index) = unsafe {
                ([0, 1, 2, 3].map(|word| (*frame).words[word][lane]), (*frame).index[lane])
            };
            let block = words.iter().rfold(0, |bits, &word| bits << 32 | u128::from(word));
            let mut texel = [0; 8];
            if let Some(bytes) = recent.decode(format, block).chunks_exact(size).nth(index as usize)
            {
                texel[..size].copy_from_slice(bytes);
            }
            for (word, &bytes) in texel.as_chunks().0.iter().enumerate() {
                // SAFETY: as above.
                unsafe { (*frame).words[word][lane] = u32::from_le_bytes(bytes) };
            }
        }
    };
    // In an exit handler, the thread's own cache is gone.
    if RECENT.try_with(|recent| decode(&mut recent.borrow_mut())).is_err() {
        decode(&mut RecentBlocks::default());
    }
    0
}
