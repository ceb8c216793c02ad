//! A value for every range of addresses.

use std::collections::BTreeMap;
use std::ops::Range;

/// Each value holds from its key up to the next one. Before the first, it is the default.
#[derive(Default)]
pub(super) struct RangeMap<T>(BTreeMap<u64, T>);

impl<T: Clone + Default> RangeMap<T> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The pieces of some bytes that have a value each, from the last. Defaults may be left out.
    pub fn pieces(&self, bytes: Range<u64>) -> impl Iterator<Item = (Range<u64>, &T)> {
        let mut end = bytes.end;
        self.0.range(..end).rev().map_while(move |(&start, value)| {
            let start = start.max(bytes.start);
            (start < end).then(|| (start..std::mem::replace(&mut end, start), value))
        })
    }

    /// The same pieces, to be changed.
    pub fn pieces_mut(&mut self, bytes: &Range<u64>) -> impl Iterator<Item = (Range<u64>, &mut T)> {
        self.split(bytes.start);
        self.split(bytes.end);
        let mut end = bytes.end;
        let backwards = self.0.range_mut(bytes.clone()).rev();
        backwards.map(move |(&start, value)| (start..std::mem::replace(&mut end, start), value))
    }

    /// Gives one value to some bytes.
    pub fn set(&mut self, bytes: &Range<u64>, value: T) {
        self.split(bytes.end);
        self.0.extract_if(bytes.clone(), |_, _| true).for_each(drop);
        self.0.insert(bytes.start, value);
    }

    fn split(&mut self, at: u64) {
        let value = match self.0.range(..=at).next_back() {
            Some((&start, _)) if start == at => return,
            Some((_, value)) => value.clone(),
            None => T::default(),
        };
        self.0.insert(at, value);
    }
}
