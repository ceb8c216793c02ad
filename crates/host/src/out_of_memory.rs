//! Large blocks of host memory, for code that has no way to return an error.

/// What unwinds when such a block is refused. Whoever stops panics reports it.
#[derive(Debug)]
pub struct OutOfMemory;

/// Makes room in a vector for `length` elements in all, or unwinds with [`OutOfMemory`].
pub fn make_room<T>(vector: &mut Vec<T>, length: usize) {
    if vector.try_reserve(length.saturating_sub(vector.len())).is_err() {
        std::panic::resume_unwind(Box::new(OutOfMemory));
    }
}

/// `vec![element; length]`, or else it unwinds with [`OutOfMemory`].
pub fn filled<T: Clone>(element: T, length: usize) -> Vec<T> {
    let mut vector = Vec::new();
    make_room(&mut vector, length);
    vector.resize(length, element);
    vector
}
