//! Which blocks of a sparse resource are bound, and how many mappings that takes.

use std::any::Any;
use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use tuff_os::{Mapping, MappingQuota};

/// The granularity of sparse binding.
pub const SPARSE_BLOCK_SIZE: u64 = 64 << 10;

/// What keeps the pages behind a block from going to another allocation.
type Owner = Arc<dyn Any + Send + Sync>;

/// The addresses of a sparse resource.
#[derive(Debug)]
pub(crate) struct Residency {
    mapping: Mapping,
    block_count: u64,
    /// The blocks that are bound now.
    bound: Mutex<BTreeMap<u64, Owner>>,
    pub plan: Mutex<Plan>,
}

/// What will be bound once all submitted binds have run.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// The host address behind each bound block.
    sources: BTreeMap<u64, u64>,
    /// One mapping for each seam.
    pub quota: MappingQuota,
}

impl Plan {
    /// The borders of `blocks` at which one of the kernel's mappings ends and the next begins.
    pub fn seams(&self, blocks: &Range<u64>) -> usize {
        let source = |block| self.sources.get(&block).copied();
        let is_seam = |&block: &u64| {
            source(block - 1).map(|address| address + SPARSE_BLOCK_SIZE) != source(block)
        };
        (blocks.start.max(1)..=blocks.end).filter(is_seam).count()
    }

    /// Sets the address behind a block, and returns the one before.
    pub fn replace(&mut self, block: u64, source: Option<u64>) -> Option<u64> {
        match source {
            Some(address) => self.sources.insert(block, address),
            None => self.sources.remove(&block),
        }
    }
}

impl Residency {
    pub fn new(mapping: Mapping, size: u64) -> Self {
        let (bound, plan) = Default::default();
        Self { mapping, block_count: size / SPARSE_BLOCK_SIZE, bound, plan }
    }

    /// Maps the pages at an offset in another mapping, which `owner` holds, to `blocks`.
    pub fn bind(
        &self,
        blocks: Range<u64>,
        (source, offset): (&Mapping, usize),
        owner: &Owner,
    ) -> io::Result<()> {
        let mut bound = self.bound.lock();
        self.mapping.alias(bytes_of(&blocks), source, offset)?;
        bound.extend(blocks.map(|block| (block, Arc::clone(owner))));
        Ok(())
    }

    pub fn unbind(&self, blocks: Range<u64>) -> io::Result<()> {
        let mut bound = self.bound.lock();
        // The kernel does not join unbound neighbours that were written apart, so they are renewed.
        let start = bound.range(..blocks.start).next_back().map_or(0, |(block, _)| block + 1);
        let end = bound.range(blocks.end..).next().map_or(self.block_count, |(block, _)| *block);
        self.mapping.reset(bytes_of(&(start..end)))?;
        blocks.for_each(|block| drop(bound.remove(&block)));
        Ok(())
    }
}

fn bytes_of(blocks: &Range<u64>) -> Range<usize> {
    (blocks.start * SPARSE_BLOCK_SIZE) as usize..(blocks.end * SPARSE_BLOCK_SIZE) as usize
}
