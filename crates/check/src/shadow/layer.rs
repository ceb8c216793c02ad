//! The shadow of one allocation, for one kind of access.
//!
//! It is all zeros between commands. Each page of it has a dirty word, so that a sweep takes time
//! in proportion to what the command has touched. That word is also the lock of the page's cells.

use std::io;
use std::ops::Range;
use std::sync::{Arc, Weak};

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_memory::Allocation;

use super::team::{self, ATOMIC, FLAGS, PLAIN};
use super::window::Window;
use crate::hazards::append;

/// The granules in a page.
pub const PAGE: u32 = 1 << 10;
/// How far past its first granule an access can reach, and how many granules are swept together.
const BLOCK: usize = 16;
/// The most pages that a worker sweeps at a time.
const RUN_PAGES: usize = 64;
/// Past this, the offset of a cell would not fit in 32 bits.
const MAX_GRANULES: u64 = (1 << 30) - BLOCK as u64;

/// What a layer keeps for each granule.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    /// A byte that says whether it has been read. That is enough where nothing can race.
    Marks { access: Type, is_atomic: bool },
    /// The team cells of its readers and of its writers, and then some member cells.
    Cells { member_planes: u32 },
}

/// What tells the layers of one allocation apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind {
    /// The host address of granule 0.
    pub origin: u64,
    pub granule: u32,
    pub stage: Stage,
    pub form: Form,
}

pub struct Layer {
    pub kind: Kind,
    pub memory: Weak<Allocation>,
    /// The host address after the allocation.
    end: u64,
    /// The bytes in a plane.
    pitch: usize,
    planes: Allocation,
    dirty: Allocation,
}

/// A granule whose team cells show a race.
#[derive(Clone, Copy)]
pub struct Race {
    pub address: u64,
    pub writers: u32,
    pub readers: u32,
}

/// What a sweep has found, in rising order.
#[derive(Default)]
pub struct Swept {
    /// The bytes that were read and those that were written, each plainly and atomically.
    pub touched: [[Vec<Range<u64>>; 2]; 2],
    /// One for each pair of sites in each block.
    pub races: Vec<Race>,
}

impl Swept {
    pub fn extend(&mut self, later: Self) {
        let lists = self.touched.iter_mut().flatten().zip(later.touched.into_iter().flatten());
        lists.for_each(|(list, more)| more.into_iter().for_each(|bytes| append(list, bytes)));
        self.races.extend(later.races);
    }
}

impl Layer {
    pub fn new(kind: Kind, memory: &Arc<Allocation>) -> io::Result<Self> {
        let end = memory.span().address() + memory.span().size();
        let pages = ((end - kind.origin) / u64::from(kind.granule * PAGE) + 2) as usize;
        let (pitch, planes) = match kind.form {
            Form::Marks { .. } => (pages * PAGE as usize, 1),
            // A block more keeps the planes from sharing their sets in the cache.
            Form::Cells { member_planes } => {
                (4 * (pages * PAGE as usize + 9 * BLOCK), 2 + member_planes)
            }
        };
        Ok(Self {
            kind,
            memory: Arc::downgrade(memory),
            end,
            pitch,
            planes: Allocation::private(pitch as u64 * u64::from(planes))?,
            dirty: Allocation::private(4 * pages as u64)?,
        })
    }

    fn granule_at(&self, address: u64) -> u64 {
        (address.clamp(self.kind.origin, self.end) - self.kind.origin)
            / u64::from(self.kind.granule)
    }

    /// A window whose granules are those of some host addresses.
    pub fn window(&self, bytes: Range<u64>, rest: Window) -> Window {
        let (first, end) = (self.granule_at(bytes.start), self.granule_at(bytes.end));
        let has_cells = matches!(self.kind.form, Form::Cells { .. });
        Window {
            start: self.planes.span().address() + if has_cells { 4 * first } else { first },
            plane_pitch: if has_cells { self.pitch as u64 } else { 0 },
            dirty: self.dirty.span().address() + first / u64::from(PAGE) * 4,
            skew: (first % u64::from(PAGE)) as u32,
            count: end.saturating_sub(first).min(MAX_GRANULES) as u32,
            ..rest
        }
    }

    /// Takes the dirty words of some bytes, and gives the granules to sweep.
    pub fn take_dirty(&self, bytes: Range<u64>) -> Vec<Range<usize>> {
        let (page, mut runs) = (PAGE as usize, Vec::<Range<usize>>::new());
        let [first, last] = [bytes.start, bytes.end].map(|it| self.granule_at(it) as usize / page);
        let words = self.dirty.span().clamp(4 * first as u64, 4 * (last + 1 - first) as u64);
        for (_, index) in words.values::<u32>().zip(first..).filter(|&(word, _)| word != 0) {
            let (start, end) = (index * page, (index + 1) * page + BLOCK);
            match runs.last_mut().filter(|run| run.end > start) {
                Some(run) if run.len() < RUN_PAGES * page => run.end = end,
                Some(run) => {
                    run.end = start;
                    runs.push(start..end);
                }
                None => runs.push(start..end),
            }
            words.write(4 * (index - first) as u64, &[0; 4]);
        }
        runs
    }

    /// Reads some granules, and makes them zeros again.
    ///
    /// # Safety
    ///
    /// They must be from [`Self::take_dirty`], and no other thread may use them meanwhile.
    pub unsafe fn sweep(&self, granules: Range<usize>) -> Swept {
        let (start, mut swept) = (self.planes.span().as_ptr(), Swept::default());
        let size = u64::from(self.kind.granule);
        let blocks = granules.clone().step_by(BLOCK).map(|it| self.kind.origin + it as u64 * size);
        let Form::Cells { member_planes } = self.kind.form else {
            // SAFETY: the plane has a page more than the allocation needs.
            let marks = unsafe { blocks_of::<u8>(start, &granules) };
            for (marks, address) in
                marks.iter_mut().zip(blocks).filter(|(it, _)| **it != [0; BLOCK])
            {
                let marks = std::mem::take(marks);
                let bits =
                    if marks == [1; BLOCK] { u16::MAX } else { bits_of(&marks, |it| it != 0) };
                append_bits(&mut swept.touched[0][0], bits, address, size);
            }
            return swept;
        };
        // SAFETY: as above, and the planes do not overlap.
        let plane =
            |index: u32| unsafe { blocks_of(start.add(index as usize * self.pitch), &granules) };
        for ((readers, writers), address) in plane(0).iter_mut().zip(plane(1)).zip(blocks) {
            let pairs = writers.iter().zip(&*readers);
            if pairs.fold(false, |any, (&writers, &readers)| any | team::is_race(writers, readers))
            {
                note_races(&mut swept.races, [readers, writers], address, size);
            }
            for (cells, lists) in [readers, writers].into_iter().zip(&mut swept.touched) {
                take_cells(cells, lists, address, size);
            }
        }
        (2..2 + member_planes).for_each(|index| plane(index).fill([0; BLOCK]));
        swept
    }
}

/// # Safety
///
/// The plane must have the granules, in whole blocks, and nothing else may use them.
unsafe fn blocks_of<'a, T>(plane: *mut u8, granules: &Range<usize>) -> &'a mut [[T; BLOCK]] {
    // SAFETY: passed on.
    unsafe {
        let first = plane.cast::<T>().add(granules.start).cast();
        std::slice::from_raw_parts_mut(first, granules.len() / BLOCK)
    }
}

fn bits_of<T: Copy>(block: &[T; BLOCK], test: impl Fn(T) -> bool) -> u16 {
    block.iter().enumerate().fold(0, |bits, (index, &it)| bits | u16::from(test(it)) << index)
}

/// Appends the granules of a block whose bits are set.
#[inline]
fn append_bits(list: &mut Vec<Range<u64>>, bits: u16, address: u64, size: u64) {
    let mut bits = u32::from(bits);
    while bits != 0 {
        let first = bits.trailing_zeros();
        let end = first + (bits >> first).trailing_ones();
        append(list, address + u64::from(first) * size..address + u64::from(end) * size);
        bits &= u32::MAX << end;
    }
}

/// Empties a block of cells into the lists of plain and of atomic accesses.
#[inline]
fn take_cells(cells: &mut [u32; BLOCK], lists: &mut [Vec<Range<u64>>; 2], address: u64, size: u64) {
    let (any, all) = cells.iter().fold((0, FLAGS), |(any, all), cell| (any | cell, all & cell));
    // Leaving zeros alone keeps the pages of an unused plane from taking memory.
    if any == 0 {
        return;
    }
    for (list, flag) in lists.iter_mut().zip([PLAIN, ATOMIC]).filter(|(_, flag)| any & flag != 0) {
        let bits = if all & flag != 0 { u16::MAX } else { bits_of(cells, |it| it & flag != 0) };
        append_bits(list, bits, address, size);
    }
    *cells = [0; BLOCK];
}

#[cold]
fn note_races(
    races: &mut Vec<Race>,
    [readers, writers]: [&[u32; BLOCK]; 2],
    first: u64,
    size: u64,
) {
    let sites = |race: &Race| [race.writers, race.readers].map(|it| team::Access::of(it).site);
    for ((&writers, &readers), index) in writers.iter().zip(readers).zip(0..) {
        let race = Race { address: first + index * size, writers, readers };
        if team::is_race(writers, readers) && !races.iter().any(|it| sites(it) == sites(&race)) {
            races.push(race);
        }
    }
}
