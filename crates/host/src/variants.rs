//! A bounded cache of the code compiled for each state that a pipeline or a command has met.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::journal::compiling;

/// How many variants one cache keeps.
const CAPACITY: usize = 64;

/// Variants by key. When it is full, the one unused for longest is dropped.
#[derive(Debug)]
pub struct Variants<K, V> {
    /// The most recently used come first, so a run of similar draws makes one comparison each.
    entries: Mutex<Vec<(K, Arc<V>)>>,
}

impl<K, V> Default for Variants<K, V> {
    fn default() -> Self {
        Self { entries: Mutex::default() }
    }
}

impl<K: Clone + PartialEq, V> Variants<K, V> {
    /// The variant for `key`, which `build` makes if it is missing. No lock is held meanwhile.
    pub fn get_or_build<E>(
        &self,
        key: &K,
        build: impl FnOnce() -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        if let Some(variant) = self.get(key) {
            return Ok(variant);
        }
        let variant = Arc::new(compiling(build)?);
        let mut entries = self.entries.lock();
        entries.truncate(CAPACITY - 1);
        entries.insert(0, (key.clone(), Arc::clone(&variant)));
        Ok(variant)
    }

    /// The variant for `key`, if it is cached.
    pub fn get(&self, key: &K) -> Option<Arc<V>> {
        let mut entries = self.entries.lock();
        let position = entries.iter().position(|(candidate, _)| candidate == key)?;
        entries[..=position].rotate_right(1);
        Some(Arc::clone(&entries[0].1))
    }
}

#[cfg(test)]
mod tests {
    use super::{CAPACITY, Variants};

    #[test]
    fn the_least_recently_used_variant_is_dropped() {
        let variants = Variants::default();
        for key in 0..=CAPACITY {
            variants.get_or_build(&key, || Ok::<_, ()>(key * 2)).unwrap();
            variants.get(&0).unwrap();
        }
        assert_eq!(variants.get(&1), None);
        assert_eq!(variants.get(&2).as_deref(), Some(&4));
    }

    #[test]
    fn a_failure_is_not_cached() {
        let variants = Variants::default();
        assert_eq!(variants.get_or_build(&1, || Err("no memory")), Err("no memory"));
        assert_eq!(*variants.get_or_build(&1, || Ok::<_, ()>(7)).unwrap(), 7);
    }
}
