//! A map that only grows, so that finding a value takes no lock.

use std::hash::{BuildHasher, Hash};
use std::sync::OnceLock;

use rustc_hash::FxBuildHasher;

/// The bits of a hash that choose among a node's children.
const BITS: u32 = 4;

/// Each key sits in the first node that was free on the path that its hash spells.
#[derive(Debug)]
pub(super) struct Trie<K, V>([OnceLock<Box<Node<K, V>>>; 1 << BITS]);

#[derive(Debug)]
struct Node<K, V> {
    key: K,
    value: V,
    children: Trie<K, V>,
}

impl<K, V> Default for Trie<K, V> {
    fn default() -> Self {
        Self([const { OnceLock::new() }; _])
    }
}

impl<K: Copy + Eq + Hash, V> Trie<K, V> {
    /// The value of a key, which `make` gives if there is none. Threads that race may each call it.
    pub fn get_or_try_insert<E>(&self, key: K, make: impl Fn() -> Result<V, E>) -> Result<&V, E> {
        let (mut level, mut path) = (self, FxBuildHasher.hash_one(key));
        loop {
            let slot = &level.0[path as usize % level.0.len()];
            let node = match slot.get() {
                Some(node) => node,
                None => {
                    let node = Box::new(Node { key, value: make()?, children: Self::default() });
                    slot.get_or_init(|| node)
                }
            };
            if node.key == key {
                return Ok(&node.value);
            }
            (level, path) = (&node.children, path.rotate_right(BITS));
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_number_of_values_is_kept() {
        let trie = super::Trie::default();
        for key in 0..20_000 {
            assert_eq!(trie.get_or_try_insert(key, || Ok::<_, ()>(key * 3)), Ok(&(key * 3)));
        }
        assert!((0..20_000).all(|key| trie.get_or_try_insert(key, || Err(())) == Ok(&(key * 3))));
    }
}
