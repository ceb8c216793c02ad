//! Limits on the memory of a group of processes. Windows charges memory when it is allocated, so
//! such a limit shows as an allocation that fails, and need not be watched.

/// There are none.
#[derive(Debug)]
pub struct MemoryLimit {
    /// The most bytes that the group's processes may use together.
    pub size: u64,
}

impl MemoryLimit {
    /// All that apply to this process.
    pub fn all() -> Vec<Self> {
        Vec::new()
    }

    /// The bytes that the group can still take.
    pub fn room(&self) -> u64 {
        self.size
    }
}
