//! A cache of the code compiled for each state that a pipeline or a command has met.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::journal::compiling;

/// The number of variants from which new ones are made more general.
const MAX_SPECIALIZED: usize = 64;

/// Variants by key. None is dropped, so that nothing is ever compiled twice.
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
        self.entries.lock().insert(0, (key.clone(), Arc::clone(&variant)));
        Ok(variant)
    }

    /// The same, but once there are many variants, a new key shares one with others like it.
    pub fn get_or_generalize<E>(
        &self,
        mut key: K,
        generalize: impl FnOnce(&mut K),
        build: impl FnOnce(&K) -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        if let Some(variant) = self.get(&key) {
            return Ok(variant);
        }
        if self.entries.lock().len() >= MAX_SPECIALIZED {
            generalize(&mut key);
        }
        self.get_or_build(&key, || build(&key))
    }

    fn get(&self, key: &K) -> Option<Arc<V>> {
        let mut entries = self.entries.lock();
        let position = entries.iter().position(|(candidate, _)| candidate == key)?;
        entries[..=position].rotate_right(1);
        Some(Arc::clone(&entries[0].1))
    }
}

#[cfg(test)]
mod tests {
    use super::{MAX_SPECIALIZED, Variants};

    #[test]
    fn keys_past_the_first_many_share_a_variant_and_nothing_is_built_twice() {
        let (variants, mut built) = (Variants::default(), Vec::new());
        for key in (1..=1000).chain(1..=1000) {
            let build = |&key: &usize| {
                built.push(key);
                Ok::<_, ()>(key)
            };
            let variant = variants.get_or_generalize(key, |key| *key = 0, build).unwrap();
            assert_eq!(*variant, if key <= MAX_SPECIALIZED { key } else { 0 });
        }
        assert_eq!(built, Vec::from_iter((1..=MAX_SPECIALIZED).chain([0])));
    }

    #[test]
    fn a_failure_is_not_cached() {
        let variants = Variants::default();
        assert_eq!(variants.get_or_build(&1, || Err("no memory")), Err("no memory"));
        assert_eq!(*variants.get_or_build(&1, || Ok::<_, ()>(7)).unwrap(), 7);
    }
}
