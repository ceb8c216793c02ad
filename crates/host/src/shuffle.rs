//! The seeded choices of `TUFF_SHUFFLE`.

/// A source of choices. Each is a hash of the seed and of what it is about, so none depends on
/// which others have been made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shuffle(u64);

impl Shuffle {
    /// The choices of a seed. Its [bits](Self::bits) are odd if the seed is, so that two seeds in a
    /// row take both sides of a choice that rests on that.
    pub fn new(seed: u64) -> Self {
        Self(Self(seed).about(0).0 << 1 | seed & 1)
    }

    /// Other choices, which a number tells apart. This is SplitMix64's finalizer.
    #[must_use]
    pub fn about(self, topic: u64) -> Self {
        let mut bits =
            self.0.wrapping_add(topic.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(bits ^ bits >> 31)
    }

    /// 64 bits of garbage.
    pub fn bits(self) -> u64 {
        self.0
    }

    /// Overwrites some bytes with garbage.
    pub fn fill(self, bytes: &mut [u8]) {
        for (piece, index) in bytes.chunks_mut(8).zip(0..) {
            piece.copy_from_slice(&self.about(index).0.to_le_bytes()[..piece.len()]);
        }
    }

    /// Another order for `count` things: it gives the one that comes at each position. The first
    /// never stays first, and it needs no memory.
    pub fn order(self, count: usize) -> impl Fn(usize) -> usize + Copy {
        let count = count.max(1) as u64;
        let is_coprime = |&step: &u64| {
            let (mut a, mut b) = (step, count);
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a == 1
        };
        let step = (self.about(0).0 % count..).find(is_coprime).unwrap_or(1);
        let first = 1 + self.about(1).0 % (count - 1).max(1);
        move |position| {
            ((position as u128 * u128::from(step) + u128::from(first)) % u128::from(count)) as usize
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Shuffle;

    #[test]
    fn an_order_has_each_thing_once_and_another_one_first() {
        for (seed, count) in (0..5).flat_map(|seed| (1..40).map(move |count| (seed, count))) {
            let mut order = Vec::from_iter((0..count).map(Shuffle::new(seed).order(count)));
            assert!(count == 1 || order[0] != 0);
            order.sort_unstable();
            assert_eq!(order, Vec::from_iter(0..count));
        }
    }
}
