//! Team cells, which find races between invocations that no barrier can order.
//!
//! A *team* is a workgroup if the shader has barriers, and otherwise one invocation. Each granule of
//! device memory has a cell for its readers and one for its writers. A cell keeps the greatest key
//! that has come to it, and all the flags. That does not depend on the order in which teams come, so
//! neither does what the sweep finds after the command.
//!
//! | Bits | |
//! |---|---|
//! | 31 | Key: the access is a plain store |
//! | 9 to 30 | Key: the team's number, inverted so that the first one wins |
//! | 3 to 8 | Key: the site's number, likewise |
//! | 0 to 2 | Flags |
//!
//! A store that loses the writers' cell to another goes to the readers' cell with no flag, so that a
//! report can name both.

use tuff_ir::Val;
use tuff_spirv::AccessKind;

/// Some access was plain.
pub const PLAIN: u32 = 1;
/// Some access was atomic.
pub const ATOMIC: u32 = 2;
/// More than one team has come.
const MANY: u32 = 4;
pub const FLAGS: u32 = 7;
const STORE: u32 = 1 << 31;

const SITE_SHIFT: u32 = 3;
pub const SITES: u32 = 64;
const TEAM_SHIFT: u32 = 9;
const TEAMS: u32 = 1 << 22;
const TEAM_MASK: u32 = (TEAMS - 1) << TEAM_SHIFT;
/// Teams from this position on share the remaining numbers, by a hash.
const EXACT_TEAMS: u32 = TEAMS - (1 << 18);

/// The part of the key that stands for a team, in a grid with the given width and height.
pub fn key_of<'b>([x, y, z]: [Val<'b>; 3], [width, height]: [Val<'b>; 2]) -> Val<'b> {
    let position = (z * height + y) * width + x;
    let is_exact = x.lt(width) & y.lt(height) & position.lt(EXACT_TEAMS);
    let hash = x + ((y * 0x9e37_79b1_u32 + z * 0x85eb_ca6b_u32) >> 14);
    let number = is_exact.select(position, hash % (TEAMS - EXACT_TEAMS) + EXACT_TEAMS);
    (number ^ (TEAMS - 1)) << TEAM_SHIFT
}

/// The rest of what an access brings to a cell.
pub fn stamp(site: u32, kind: AccessKind) -> u32 {
    let flags = match kind {
        AccessKind::Load => PLAIN,
        AccessKind::Store => PLAIN | STORE,
        AccessKind::Atomic(_) => ATOMIC,
    };
    (!site % SITES) << SITE_SHIFT | flags
}

fn differ<'b>(cell: Val<'b>, other: Val<'b>) -> Val<'b> {
    cell.ne(0) & ((cell ^ other) & TEAM_MASK).ne(0)
}

/// A cell after an access has come to it.
pub fn join<'b>(cell: Val<'b>, access: Val<'b>) -> Val<'b> {
    let flags = (cell | access) & FLAGS | differ(cell, access).select(cell.like(MANY), 0);
    cell.max(access) & !FLAGS | flags
}

/// What goes to the readers' cell when a plain store comes to the writers', or 0.
pub fn loser<'b>(cell: Val<'b>, store: Val<'b>) -> Val<'b> {
    (differ(cell, store) & cell.ge(STORE)).select(cell.min(store) & !FLAGS, 0)
}

/// Whether the two cells of a granule show a race. It has no branches, so that loops vectorize.
#[inline]
pub fn is_race(writers: u32, readers: u32) -> bool {
    let all = writers | readers;
    let meets_reader = (writers != 0) & (readers != 0) & ((writers ^ readers) & TEAM_MASK != 0);
    (writers != 0) & (all & PLAIN != 0) & ((all & MANY != 0) | meets_reader)
}

/// The access whose key a cell has kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Access {
    pub team: u32,
    /// The site's number, modulo [`SITES`].
    pub site: u32,
}

impl Access {
    pub fn of(cell: u32) -> Self {
        Self { team: (!cell & TEAM_MASK) >> TEAM_SHIFT, site: (!cell >> SITE_SHIFT) % SITES }
    }

    /// The team's place in its grid, unless it has only a hash.
    pub fn position(self, [width, height]: [u32; 2]) -> Option<[u32; 3]> {
        let row = self.team.checked_div(width).filter(|_| self.team < EXACT_TEAMS)?;
        Some([self.team % width, row.checked_rem(height)?, row / height])
    }
}
