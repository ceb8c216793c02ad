//! Sparse binding.
//!
//! A partially resident image has a [page table](crate::PageTable), whose entries a bind sets. Any
//! other sparse resource has a range of addresses of its own for good. Binding memory to a part of it
//! maps that memory's pages there a second time, so its readers need not know.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use tuff_os::MappingQuota;

use crate::residency::Residency;
use crate::{Allocation, SPARSE_BLOCK_SIZE};

/// Why memory cannot be bound.
#[derive(Debug, thiserror::Error)]
pub enum SparseError {
    /// The target is no [sparse](Allocation::sparse) allocation.
    #[error("the resource is not sparse")]
    NotSparse,
    /// The source is no [aliasable](Allocation::aliasable) one.
    #[error("the memory is not of the type that sparse resources need")]
    NotAliasable,
    /// A range is misaligned, or reaches outside.
    #[error("{size} bytes at offset {offset} are not whole sparse blocks of {limit}")]
    NotWholeBlocks {
        /// The range's start.
        offset: u64,
        /// Its size.
        size: u64,
        /// The size of the resource or the memory.
        limit: u64,
    },
    /// The system has no room.
    #[error("cannot bind sparse memory: {0}")]
    System(#[from] io::Error),
}

/// What one `VkSparseMemoryBind` does.
#[derive(Clone, Debug)]
pub struct SparseBind {
    /// The resource's range of addresses, or its page table.
    pub target: Arc<Allocation>,
    /// Where the bound part starts in the resource.
    pub offset: u64,
    /// The size of that part.
    pub size: u64,
    /// The memory, and the offset there. Without any, the part is unbound.
    pub source: Option<(Arc<Allocation>, u64)>,
}

impl SparseBind {
    fn check(&self) -> Result<(), SparseError> {
        let check_blocks = |limit: u64, offset: u64| {
            let size = self.size;
            let is_aligned = (offset | size).is_multiple_of(SPARSE_BLOCK_SIZE);
            let is_inside = offset.checked_add(size).is_some_and(|end| end <= limit);
            let error = SparseError::NotWholeBlocks { offset, size, limit };
            (is_aligned && is_inside).then_some(()).ok_or(error)
        };
        let table = self.target.page_table();
        let limit = match table {
            Some(table) => table.block_count() * SPARSE_BLOCK_SIZE,
            None => self.residency().map(|_| self.target.span().size())?,
        };
        check_blocks(limit, self.offset)?;
        let Some((source, offset)) = &self.source else { return Ok(()) };
        check_blocks(source.span().size(), *offset)?;
        source.as_source().ok_or(SparseError::NotAliasable)?;
        match table.is_none_or(|table| table.reaches(source)) {
            true => Ok(()),
            false => Err(io::Error::other("it is too far from the image's page table").into()),
        }
    }

    fn residency(&self) -> Result<&Residency, SparseError> {
        self.target.residency().ok_or(SparseError::NotSparse)
    }

    fn blocks(&self) -> Range<u64> {
        self.offset / SPARSE_BLOCK_SIZE..(self.offset + self.size) / SPARSE_BLOCK_SIZE
    }

    /// Whether it changes the kernel's mappings.
    fn maps(&self) -> bool {
        self.target.page_table().is_none()
    }

    /// Enters the bind in its resource's plan.
    fn plan(&self) -> Result<Step<'_>, SparseError> {
        let (residency, blocks) = (self.residency()?, self.blocks());
        let mut plan = residency.plan.lock();
        let seams_before = plan.seams(&blocks);
        let first = self.source.as_ref().map(|(source, offset)| source.span().address() + offset);
        let source = |block| Some(first? + (block - blocks.start) * SPARSE_BLOCK_SIZE);
        let replaced = blocks.clone().map(|block| plan.replace(block, source(block))).collect();
        Ok(Step { residency, seams_before, seams_after: plan.seams(&blocks), blocks, replaced })
    }

    fn apply(&self) -> Result<(), SparseError> {
        if let Some(table) = self.target.page_table() {
            table.bind(self.blocks(), self.source.as_ref());
            return Ok(());
        }
        let (residency, blocks) = (self.residency()?, self.blocks());
        let Some((source, offset)) = &self.source else { return Ok(residency.unbind(blocks)?) };
        let (mapping, start) = source.as_source().ok_or(SparseError::NotAliasable)?;
        Ok(residency.bind(
            blocks,
            (mapping, start + *offset as usize),
            &(Arc::clone(source) as _),
        )?)
    }
}

/// How one bind changed a plan.
struct Step<'a> {
    residency: &'a Residency,
    blocks: Range<u64>,
    replaced: Vec<Option<u64>>,
    seams_before: usize,
    seams_after: usize,
}

impl Step<'_> {
    fn growth(&self) -> usize {
        self.seams_after.saturating_sub(self.seams_before)
    }

    fn undo(&self) {
        let mut plan = self.residency.plan.lock();
        for (block, &source) in self.blocks.clone().zip(&self.replaced) {
            plan.replace(block, source);
        }
    }
}

/// The binds of one batch, with the mappings that they need set aside. Running short of those is
/// thus an error of the submission, which changes nothing, and not the loss of the device.
#[derive(Debug)]
pub struct SparseBinds {
    binds: Vec<SparseBind>,
    /// The mappings that the binds will join or remove, which stay taken until then.
    _released: MappingQuota,
}

impl SparseBinds {
    /// Checks the binds of some batches, and sets their mappings aside: for all, or for none.
    pub fn plan(mut batches: Vec<Vec<SparseBind>>) -> Result<Vec<Self>, SparseError> {
        batches.iter_mut().for_each(|binds| binds.retain(|bind| bind.size > 0));
        let all = || batches.iter().flatten();
        all().try_for_each(SparseBind::check)?;
        let steps = all()
            .filter(|bind| bind.maps())
            .map(SparseBind::plan)
            .collect::<Result<Vec<_>, _>>()?;
        let taken = MappingQuota::take_sparingly(steps.iter().map(Step::growth).sum());
        let mut taken = taken.inspect_err(|_| steps.iter().rev().for_each(Step::undo))?;
        let mut steps = steps.into_iter();
        let mut released = Vec::new();
        for binds in &batches {
            let mut of_batch = MappingQuota::default();
            for step in steps.by_ref().take(binds.iter().filter(|bind| bind.maps()).count()) {
                let quota = &mut step.residency.plan.lock().quota;
                taken.give(step.growth(), quota);
                quota.give(step.seams_before.saturating_sub(step.seams_after), &mut of_batch);
            }
            released.push(of_batch);
        }
        let planned = batches.into_iter().zip(released);
        Ok(planned.map(|(binds, _released)| Self { binds, _released }).collect())
    }

    /// The binds, in their order.
    pub fn binds(&self) -> &[SparseBind] {
        &self.binds
    }

    /// Changes the mappings and the page tables.
    pub fn apply(&self) -> Result<(), SparseError> {
        self.binds.iter().try_for_each(SparseBind::apply)
    }
}
