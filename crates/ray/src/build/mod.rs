//! Building a structure, in four steps that each run on all workers:
//!
//! 1. `gather` lists the box of each active primitive.
//! 2. `split` halves that list again and again, into a binary tree.
//! 3. `collapse` joins its splits into nodes of eight children, and lays out the leaves.
//! 4. `refit` fills in the leaves and the boxes, from the bottom up. An update is this step alone.
//!
//! No step's result depends on which worker did what, so neither do the bytes.

mod array;
mod collapse;
mod cut;
mod gather;
mod geometry;
mod input;
mod refit;
mod split;
mod vertex;

use bytemuck::{Zeroable, bytes_of};
use tuff_memory::{InFlight, Span};
use tuff_workers::Workers;

use self::array::Array;
pub use self::cut::Effort;
use self::gather::Primitive;
pub use self::geometry::{Geometry, Reach, Shape, TriangleData};
use self::input::Input;
use self::split::{Split, Splitter};
use crate::layout::{Header, Kind, MAGIC, TAIL};
use crate::structure::fitting;
use crate::{Fault, Structure};

/// Up to this many primitives, a build leaves the application's scratch memory alone.
const SMALL: u64 = 8192;

/// The memory that a build needs.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// For the structure.
    pub structure: u64,
    /// For scratch, while it is built.
    pub build_scratch: u64,
    /// For scratch, while it is updated.
    pub update_scratch: u64,
}

impl Sizes {
    /// The sizes for up to `primitives` of a kind.
    pub fn new(kind: Kind, primitives: u64) -> Self {
        // An update needs none, but applications make a buffer of this size, which cannot be empty.
        const LEAST: u64 = 256;
        let count = u32::try_from(primitives).unwrap_or(u32::MAX);
        let each = (size_of::<Primitive>() + size_of::<Split>()) as u64;
        Self {
            structure: kind.largest_size(count),
            build_scratch: LEAST.max(u64::from(count) * each),
            update_scratch: LEAST,
        }
    }
}

/// One build or update.
#[derive(Clone, Copy)]
pub struct Build<'a> {
    /// What the structure holds.
    pub kind: Kind,
    /// The geometries, each with its range applied.
    pub geometries: &'a [Geometry],
    /// How their addresses are followed.
    pub reach: &'a dyn Reach,
    /// Keeps the structures of instances mapped.
    pub work: &'a InFlight,
    /// Where the structure goes.
    pub target: Span<'a>,
}

impl<'a> Build<'a> {
    fn primitives(&self) -> u64 {
        self.geometries.iter().map(|geometry| u64::from(geometry.range.primitive_count)).sum()
    }

    /// Whether it is so small that several had better run side by side, each on one worker.
    pub fn is_small(geometries: &[Geometry]) -> bool {
        geometries.iter().map(|it| u64::from(it.range.primitive_count)).sum::<u64>() <= SMALL
    }

    /// Builds the structure. It gives the faults that only cost it some primitives, one of each
    /// sort. If it fails, it has written nothing.
    pub fn build(
        &self,
        effort: Effort,
        scratch: u64,
        workers: &Workers,
    ) -> Result<Vec<Fault>, Fault> {
        let (kind, primitives) = (self.kind, self.primitives());
        let sizes = Sizes::new(kind, primitives);
        if sizes.structure > u32::MAX.into() {
            return Err(Fault::TooLarge(primitives));
        }
        let target = fitting(self.target, sizes.structure)?;
        let mut own_scratch = Vec::new();
        let scratch = match self.scratch(scratch, sizes.build_scratch)? {
            _ if primitives <= SMALL => {
                own_scratch.resize(sizes.build_scratch as usize, 0);
                Span::from(&mut own_scratch[..])
            }
            scratch => scratch,
        };
        let input = Input::new(self)?;
        let (list, rest) = Array::<Primitive>::take(scratch, primitives as u32);
        let list = gather::gather(&input, list, workers);
        let splitter = Splitter { kind, effort, list, splits: Array::take(rest, list.len()).0 };
        let root = splitter.split_all(workers);
        let levels = collapse::collapse(&splitter, root, &input, target, workers);
        let end = levels[levels.len() - 1];
        let header = Header {
            magic: MAGIC,
            kind: kind as u32,
            size: end + TAIL as u32,
            levels,
            geometries: self.geometries.len() as u32,
            primitives: primitives as u32,
            active: list.len(),
            ..Header::zeroed()
        };
        // Gaps are cleared, so that the bytes depend on the input alone.
        let leaves_end = kind.leaf_offset(list.len());
        target.clamp(leaves_end, u64::from(levels[0]) - leaves_end).fill(0);
        target.clamp(end.into(), TAIL as u64).fill(0);
        target.write(0, bytes_of(&header));
        refit::refit(&input, &levels, target, workers);
        Ok(input.into_faults())
    }

    /// Makes the target `source` with its primitives moved, as [`build`](Self::build) makes one.
    pub fn update(
        &self,
        source: Structure<'_>,
        scratch: u64,
        workers: &Workers,
    ) -> Result<Vec<Fault>, Fault> {
        let header = source.header();
        let counts = (header.geometries as usize, u64::from(header.primitives));
        if source.kind != self.kind || counts != (self.geometries.len(), self.primitives()) {
            return Err(Fault::Update);
        }
        let input = Input::new(self)?;
        if let Err(fault) = self.scratch(scratch, Sizes::new(self.kind, 0).update_scratch) {
            input.note(fault);
        }
        let bytes = fitting(self.target, source.size())?;
        if bytes.as_ptr() != source.bytes.as_ptr() {
            bytes.copy_from(source.bytes);
        }
        Structure { bytes, ..source }.set_seal(0);
        refit::refit(&input, &header.levels, bytes, workers);
        Ok(input.into_faults())
    }

    fn scratch(&self, address: u64, needed: u64) -> Result<Span<'a>, Fault> {
        let bytes = self.reach.bytes(address, needed);
        let bytes = bytes.ok_or(Fault::WildAddress { what: "scratch memory", address })?;
        bytes.get(0, needed).ok_or(Fault::Scratch { size: bytes.size(), needed })
    }
}
