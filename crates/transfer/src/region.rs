//! Boxes of bytes, and the two loops that move most of them: copy and fill.

use tuff_memory::Span;
use tuff_workers::Workers;

use crate::TransferError;
use crate::error::Result;

/// Every texel size divides this.
const TEXEL_SIZES: usize = 96;
/// The bytes that are worth handing to another thread.
const GRAIN: usize = 2048 * TEXEL_SIZES;

/// Rows of bytes in slices, all of them inside a span of device memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region<'a> {
    bytes: Span<'a>,
    /// The bytes in a row, the rows in a slice, and the slices.
    shape: [u64; 3],
    /// The bytes from one row, and from one slice, to the next.
    pitches: [u64; 2],
}

impl<'a> Region<'a> {
    /// The region that starts at the first of `bytes`, if it ends within them.
    pub fn new(bytes: Span<'a>, shape: [u64; 3], pitches: [u64; 2]) -> Result<Self> {
        let needed = Self::reach(shape, pitches);
        let error = TransferError::Buffer { needed, available: bytes.size() };
        Ok(Self { bytes: bytes.get(0, needed).ok_or(error)?, shape, pitches })
    }

    /// All of `bytes`, as one row.
    pub fn row_of(bytes: Span<'a>) -> Self {
        Self { bytes, shape: [bytes.size(), 1, 1], pitches: [bytes.size(); 2] }
    }

    /// The distance from a region's first byte to its end.
    pub fn reach(shape: [u64; 3], [row_pitch, slice_pitch]: [u64; 2]) -> u64 {
        if shape.contains(&0) {
            return 0;
        }
        let [row_size, rows, slices] = shape;
        let last_slice = (slices - 1).saturating_mul(slice_pitch);
        last_slice.saturating_add((rows - 1).saturating_mul(row_pitch)).saturating_add(row_size)
    }

    /// A smaller region, which must lie inside this one.
    pub fn part(self, [byte, row, slice]: [u64; 3], shape: [u64; 3]) -> Self {
        let offset = slice * self.pitches[1] + row * self.pitches[0] + byte;
        Self { bytes: self.bytes.clamp(offset, Self::reach(shape, self.pitches)), shape, ..self }
    }

    /// One row, counting through all slices.
    pub fn row(&self, index: u64) -> Span<'a> {
        let (slice, row) = (index / self.shape[1].max(1), index % self.shape[1].max(1));
        self.bytes.clamp(slice * self.pitches[1] + row * self.pitches[0], self.shape[0])
    }

    /// All its rows.
    pub fn rows(self) -> impl Iterator<Item = Span<'a>> {
        (0..self.shape[1] * self.shape[2]).map(move |index| self.row(index))
    }

    /// Copies from a region of the same shape.
    pub fn copy_from(self, workers: &Workers, source: Self) {
        assert_eq!(self.shape, source.shape);
        for_each_run(workers, [self, source], |[to, from]| to.copy_from(from));
    }

    /// Repeats a texel along every row.
    pub fn fill(self, workers: &Workers, texel: &[u8]) {
        if texel.iter().all(|&byte| byte == texel[0]) {
            return for_each_run(workers, [self], |[run]| run.fill(texel[0]));
        }
        let mut pattern = [0; 32 * TEXEL_SIZES];
        let (mut filled, needed) = (texel.len(), pattern.len().min(self.bytes.size() as usize));
        pattern[..filled].copy_from_slice(texel);
        while filled < needed {
            pattern.copy_within(..filled.min(needed - filled), filled);
            filled *= 2;
        }
        for_each_run(workers, [self], |[run]| {
            for offset in (0..run.size()).step_by(pattern.len()) {
                run.write(offset, &pattern[..needed.min((run.size() - offset) as usize)]);
            }
        });
    }

    /// The same bytes with each slice as one row, if its rows touch.
    fn with_rows_joined(self) -> Option<Self> {
        let ([row_size, rows, slices], [row_pitch, slice_pitch]) = (self.shape, self.pitches);
        let joined =
            Self { shape: [row_size * rows, slices, 1], pitches: [slice_pitch, 0], ..self };
        (rows == 1 || row_pitch == row_size).then_some(joined)
    }
}

/// Visits regions of one shape side by side, in runs that are as long as their pitches permit.
fn for_each_run<const N: usize>(
    workers: &Workers,
    mut regions: [Region; N],
    visit: impl Fn([Span; N]) + Sync,
) {
    for _ in 0..2 {
        let joined = regions.map(Region::with_rows_joined);
        if joined.iter().all(Option::is_some) {
            regions = joined.map(|region| region.unwrap_or(regions[0]));
        }
    }
    let row_size = regions[0].shape[0];
    let total = regions[0].shape.iter().product::<u64>();
    workers.for_each_range("copying", total as usize, GRAIN, |range, _| {
        let (start, mut left) = (range.start as u64, range.len() as u64);
        let (mut row, mut column) = (start / row_size, start % row_size);
        while left > 0 {
            let size = left.min(row_size - column);
            visit(regions.map(|region| region.row(row).clamp(column, size)));
            (row, column, left) = (row + 1, 0, left - size);
        }
    });
}

#[cfg(test)]
mod tests {
    use tuff_memory::Span;
    use tuff_workers::Workers;

    use super::Region;

    fn span(bytes: &mut [u8]) -> Span<'_> {
        bytes.into()
    }

    #[test]
    fn a_fill_keeps_its_phase_across_workers_and_spares_the_padding() {
        let (row_size, pitch, rows) = (3 * 5000, 3 * 5000 + 7, 60);
        let mut bytes = vec![9; pitch * rows];
        let shape = [row_size as u64, rows as u64, 1];
        let region = Region::new(span(&mut bytes), shape, [pitch as u64, 0]).unwrap();
        region.fill(&Workers::new(3), &[1, 2, 3]);
        let expected = [[1, 2, 3].repeat(5000), vec![9; 7]].concat();
        assert!(bytes.chunks(pitch).all(|row| row == expected));
    }

    #[test]
    fn a_copy_follows_the_pitches_of_both_sides() {
        let (mut from, mut to) = ([1, 2, 3, 4, 5, 6, 7, 8], [0; 11]);
        let source = Region::new(span(&mut from), [2, 2, 2], [2, 4]).unwrap();
        let target = Region::new(span(&mut to), [2, 2, 2], [3, 6]).unwrap();
        target.copy_from(&Workers::new(1), source);
        assert_eq!(to, [1, 2, 0, 3, 4, 0, 5, 6, 0, 7, 8]);
    }

    #[test]
    fn a_region_past_its_span_is_refused_even_if_its_size_overflows() {
        let mut bytes = [0; 16];
        assert!(Region::new(span(&mut bytes), [4, 2, 2], [4, 9]).is_err());
        assert!(Region::new(span(&mut bytes), [4, 1, 3], [4, 1 << 63]).is_err());
    }
}
