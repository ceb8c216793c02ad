//! Which blocks of a sparse resource are bound, and how many mappings that takes.

use std::any::Any;
use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use tuff_os::{Mapping, MappingQuota};

use crate::holes::Holes;

/// The granularity of sparse binding.
pub const SPARSE_BLOCK_SIZE: u64 = 64 << 10;

/// What keeps the pages behind a block from going to another allocation.
type Owner = Arc<dyn Any + Send + Sync>;

/// The addresses of a sparse resource.
#[derive(Debug)]
pub(crate) struct Residency {
    /// Only a partially resident buffer has them. They are dropped before the mapping.
    holes: Option<Holes>,
    mapping: Mapping,
    /// Where the first block is in the mapping, whose own start is only that of a page.
    lead: usize,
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
            let before = block.checked_sub(1).and_then(source);
            before.map(|address| address + SPARSE_BLOCK_SIZE) != source(block)
        };
        (blocks.start..=blocks.end).filter(is_seam).count()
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
    /// The addresses for `size` bytes, followed by `padding`.
    pub fn new(size: u64, padding: usize) -> io::Result<Self> {
        let mapping = Mapping::unreserved((size + SPARSE_BLOCK_SIZE) as usize + padding)?;
        let lead = mapping.start().addr().wrapping_neg() % SPARSE_BLOCK_SIZE as usize;
        let (holes, bound, plan) = Default::default();
        Ok(Self { holes, mapping, lead, block_count: size / SPARSE_BLOCK_SIZE, bound, plan })
    }

    /// Makes it discard writes to its unbound blocks.
    pub fn with_holes(self) -> io::Result<Self> {
        Ok(Self { holes: Some(Holes::new(self.start() as u64, self.block_count)?), ..self })
    }

    pub fn start(&self) -> *mut u8 {
        self.mapping.start().wrapping_add(self.lead)
    }

    /// Whether a block is unbound, although the resource has to be bound completely.
    pub fn lacks_memory(&self) -> bool {
        self.holes.is_none() && (self.bound.lock().len() as u64) < self.block_count
    }

    /// Maps the pages at an offset in another mapping, which `owner` holds, to `blocks`.
    pub fn bind(
        &self,
        blocks: Range<u64>,
        (source, offset): (&Mapping, usize),
        owner: &Owner,
    ) -> io::Result<()> {
        let mut bound = self.bound.lock();
        self.mapping.alias(self.bytes_of(&blocks), source, offset)?;
        self.holes.as_ref().inspect(|holes| holes.close(blocks.clone()));
        bound.extend(blocks.map(|block| (block, Arc::clone(owner))));
        Ok(())
    }

    pub fn unbind(&self, blocks: Range<u64>) -> io::Result<()> {
        let mut bound = self.bound.lock();
        self.holes.as_ref().inspect(|holes| holes.open(blocks.clone()));
        // Linux does not join unbound neighbours that were written apart, so they are renewed.
        let start = bound.range(..blocks.start).next_back().map_or(0, |(block, _)| block + 1);
        let end = bound.range(blocks.end..).next().map_or(self.block_count, |(block, _)| *block);
        let renewed = if cfg!(unix) { start..end } else { blocks.clone() };
        self.mapping.reset(self.bytes_of(&renewed))?;
        blocks.for_each(|block| drop(bound.remove(&block)));
        Ok(())
    }
    fn bytes_of(&self, blocks: &Range<u64>) -> Range<usize> {
        let offset = |block: u64| self.lead + (block * SPARSE_BLOCK_SIZE) as usize;
        offset(blocks.start)..offset(blocks.end)
    }
}
