//! Addresses of texels that are not plain rows: those in compressed blocks, in sparse blocks, or both.
//!
//! Each axis adds its share to a texel's [`Place`] by itself, so the taps of a filter and the rows of
//! a blit share most of the work.

use std::ops::Add;

use tuff_format::Format;
use tuff_image::{BlockShape, ViewTable};
use tuff_ir::{Address, Val, Words};

use crate::codec;
use crate::residency::block_address;

/// How the texels of a plane are arranged in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Addressing {
    /// The format in memory.
    pub format: &'static Format,
    /// Whether slices share compressed blocks.
    pub has_deep_blocks: bool,
    /// The shape of the sparse blocks, if the image is partially resident.
    pub sparse: Option<BlockShape>,
}

/// Where a texel is, or a share of that, or a step along one axis.
#[derive(Clone, Copy)]
pub struct Place<'b> {
    /// The sparse block's entry in the page table.
    pub entry: Val<'b>,
    /// The texel block's offset in the sparse block, or else in the plane.
    pub offset: Val<'b>,
    /// The texel's index in its compressed block.
    pub index: Val<'b>,
}

impl<'b> Place<'b> {
    /// The start of a texel block.
    pub fn new(entry: Val<'b>, offset: Val<'b>) -> Self {
        Self { entry, offset, index: offset.like(0) }
    }
}

impl Add for Place<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            entry: self.entry + other.entry,
            offset: self.offset + other.offset,
            index: self.index + other.index,
        }
    }
}

impl Addressing {
    /// That of a table whose texels are of `format`.
    pub fn of(format: &'static Format, table: &ViewTable) -> Self {
        Self {
            format,
            has_deep_blocks: table.has_deep_blocks,
            sparse: table.levels[0].sparse.shape,
        }
    }

    /// Whether a texel's address is just the sum of its coordinates times their pitches.
    pub fn is_plain(&self) -> bool {
        !self.format.is_compressed() && self.sparse.is_none()
    }

    /// The share of a coordinate along x (0), y (1) or z (2). `pitch` has the entries from one sparse
    /// block to the next, and the bytes from one texel block to the next.
    pub fn along<'b>(&self, axis: usize, coordinate: Val<'b>, pitch: Place<'b>) -> Place<'b> {
        let [width, height, depth] = self.format.block_extent;
        let depth = if self.has_deep_blocks { depth } else { 1 };
        let (length, stride) = [(width, 1), (height, width), (depth, width * height)][axis];
        let none = coordinate.like(0);
        let (block, index) = match length {
            1 => (coordinate, none),
            _ => (coordinate / length, (coordinate - coordinate / length * length) * stride),
        };
        let (entry, block) = match self.sparse.map(|shape| u32::from(shape.bits[axis])) {
            Some(bits) => ((block >> bits) * pitch.entry, block & ((1_u32 << bits) - 1)),
            None => (none, block),
        };
        Place { entry, offset: block * pitch.offset, index }
    }

    /// The address of a texel block, given a table's base. It is enabled in the lanes where
    /// `is_inside` holds and the block has memory.
    pub fn address<'b>(&self, base: Val<'b>, place: Place<'b>, is_inside: Val<'b>) -> Address<'b> {
        match self.sparse {
            Some(_) => block_address(base, place.entry, is_inside).plus(place.offset),
            None => Address::new(base, place.offset).when(is_inside),
        }
    }

    /// The words of a texel in the format that [`Format::decoded`] names, from those of its block.
    pub fn texel<'b>(&self, block: Words<'b>, place: Place<'b>) -> Words<'b> {
        match self.format.is_compressed() {
            true => codec::blocks::texel(self.format, &block, place.index),
            false => block,
        }
    }
}
