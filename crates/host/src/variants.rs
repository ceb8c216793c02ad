//! A cache of the code compiled for each state that a pipeline or a command has met.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::journal::compiling;

/// The most details that one state is specialized for.
const MAX_DETAILS: usize = 64;

/// Variants by their state `S`, and by a detail `D` that only makes them faster.
///
/// None is dropped, so a workload stops compiling. Once a state has many details, further ones
/// share the variant of `D::default()`, which must serve them all.
#[derive(Debug)]
pub struct Variants<S, V, D = ()>(Mutex<Recent<S, Recent<D, Arc<V>>>>);

/// A short map. The most recently used come first, so a run of like draws compares one key each.
type Recent<K, V> = Vec<(K, V)>;

fn find<'a, K: PartialEq, V>(map: &'a mut Recent<K, V>, key: &K) -> Option<&'a mut V> {
    let position = map.iter().position(|(candidate, _)| candidate == key)?;
    map[..=position].rotate_right(1);
    Some(&mut map[0].1)
}

fn find_or_insert<'a, K: Clone + PartialEq, V>(
    map: &'a mut Recent<K, V>,
    key: &K,
    value: V,
) -> &'a mut V {
    if find(map, key).is_none() {
        map.insert(0, (key.clone(), value));
    }
    &mut map[0].1
}

impl<S, V, D> Default for Variants<S, V, D> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<S: Clone + PartialEq, V> Variants<S, V> {
    /// The variant for a state, which `build` makes if it is missing.
    pub fn get_or_build<E>(
        &self,
        state: &S,
        build: impl FnOnce() -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        self.specialized(state, (), |()| build())
    }
}

impl<S: Clone + PartialEq, V, D: Clone + Default + PartialEq> Variants<S, V, D> {
    /// A variant that serves a state and a detail. If there is none, `build` makes one for the
    /// detail that it is given. No lock is held meanwhile.
    pub fn specialized<E>(
        &self,
        state: &S,
        mut detail: D,
        build: impl FnOnce(&D) -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        if let Some(details) = find(&mut self.0.lock(), state) {
            if details.len() >= MAX_DETAILS && find(details, &detail).is_none() {
                detail = D::default();
            }
            if let Some(variant) = find(details, &detail) {
                return Ok(Arc::clone(variant));
            }
        }
        let variant = Arc::new(compiling(|| build(&detail))?);
        let mut states = self.0.lock();
        Ok(Arc::clone(find_or_insert(
            find_or_insert(&mut states, state, Vec::new()),
            &detail,
            variant,
        )))
    }
}

#[cfg(test)]
mod tests {
    use super::{MAX_DETAILS, Variants};

    #[test]
    fn details_past_the_first_many_of_each_state_share_a_variant() {
        let (variants, mut built) = (Variants::default(), 0);
        for (state, detail) in (0..6000).map(|step| (step % 3, step / 3 % 1000 + 1)) {
            let build = |&detail: &usize| {
                built += 1;
                Ok::<_, ()>((state, detail))
            };
            let variant = variants.specialized(&state, detail, build).unwrap();
            assert_eq!(*variant, (state, if detail <= MAX_DETAILS { detail } else { 0 }));
        }
        assert_eq!(built, 3 * (MAX_DETAILS + 1));
    }

    #[test]
    fn a_failure_is_not_cached() {
        let variants = Variants::default();
        assert_eq!(variants.get_or_build(&1, || Err("no memory")), Err("no memory"));
        assert_eq!(*variants.get_or_build(&1, || Ok::<_, ()>(7)).unwrap(), 7);
    }
}
