//! Member cells, which find races within a team.
//!
//! The *members* of a team run on one thread: the invocations of a workgroup, or the fragments at
//! one pixel. Barriers divide their time into *phases*, and a cell remembers only its latest.
//!
//! | Bits | |
//! |---|---|
//! | 16 to 31 | The phase |
//! | 4 to 15 | The member that came in that phase, or all ones if several did |
//! | 3 | The granule has been touched at all |
//! | 0 to 2 | Flags, which are all set exactly if there is a race |

use tuff_ir::Val;
use tuff_spirv::{AccessKind, AtomicKind};

/// It conflicts with atomic writes.
const PLAIN: u32 = 1;
/// It conflicts with plain loads.
const WRITE: u32 = 2;
const MANY: u32 = 4;
const RACE: u32 = PLAIN | WRITE | MANY;
const TOUCHED: u32 = 8;

const MEMBER_SHIFT: u32 = 4;
const MEMBER_MASK: u32 = 0xfff << MEMBER_SHIFT;
const PHASE_SHIFT: u32 = 16;
/// Phases wrap, so only a cell that is fewer than this many ahead counts as such.
const MAX_LEAD: u32 = 8;

/// Who accesses a cell, and when.
#[derive(Clone, Copy)]
pub struct Visitor<'b> {
    pub phase: Val<'b>,
    pub member: Val<'b>,
    /// How many consecutive members are judged against each other: a power of two.
    pub company: u32,
}

impl<'b> Visitor<'b> {
    /// The most members that a cell tells apart.
    pub const EVERYONE: u32 = 1 << 12;

    /// The bits of the member that differ within a company.
    fn own_bits(self) -> u32 {
        (self.company - 1) << MEMBER_SHIFT
    }

    fn stamp(self, kind: AccessKind) -> Val<'b> {
        let flags = match kind {
            AccessKind::Load => PLAIN,
            AccessKind::Store => PLAIN | WRITE,
            AccessKind::Atomic(AtomicKind::Load) => 0,
            AccessKind::Atomic(_) => WRITE,
        };
        self.phase << PHASE_SHIFT | (self.member << MEMBER_SHIFT & MEMBER_MASK | (TOUCHED | flags))
    }

    /// A cell to which several members have come.
    pub fn crowded(self, cell: Val<'b>) -> Val<'b> {
        cell | (self.own_bits() | MANY)
    }

    /// A cell that an access leaves as it is, since several members have made the same before.
    pub fn settled(self, kind: AccessKind) -> Val<'b> {
        let first = self.member & !(self.company - 1) & (Self::EVERYONE - 1);
        let member = if self.company == Self::EVERYONE { first.like(0) } else { first };
        self.crowded(Self { member, ..self }.stamp(kind))
    }

    /// A cell after an access has come to it.
    pub fn join(self, cell: Val<'b>, kind: AccessKind) -> Val<'b> {
        let stamp = self.stamp(kind);
        let difference = (cell ^ stamp) & !RACE;
        let mut is_stale = (difference & !self.own_bits()).ne(0);
        if self.company != Self::EVERYONE {
            // A member that is ahead has passed a subgroup barrier without this one.
            let lead = ((cell >> PHASE_SHIFT) - self.phase) & u32::from(u16::MAX);
            is_stale = lead.ge(MAX_LEAD)
                | (difference & MEMBER_MASK & !self.own_bits()).ne(0)
                | cell.eq(0);
        }
        let joined = difference.ne(0).select(self.crowded(cell | stamp), cell | stamp);
        is_stale.select(stamp, joined)
    }
}

pub fn is_race(cell: Val<'_>) -> Val<'_> {
    (cell & RACE).eq(RACE)
}

/// What a cell says of the accesses that came before: their verb, and their member if it is one.
pub fn describe(cell: u32) -> (&'static str, Option<u32>) {
    let verb = match cell & (PLAIN | WRITE) {
        PLAIN => "load",
        0 | WRITE => "atomic",
        _ => "store",
    };
    (verb, (cell & MANY == 0).then_some((cell & MEMBER_MASK) >> MEMBER_SHIFT))
}
