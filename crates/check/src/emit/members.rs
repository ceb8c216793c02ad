//! The code that compares the members of a team: their accesses, and the barriers that they reach.
//!
//! A workgroup's shared memory is followed by two tallies of barriers, and by its member cells.

use tuff_ir::{Address, AtomicOp, BinaryOp, Memory, Sharing, Type, Val, Var};
use tuff_math::subgroup::Monoid;
use tuff_spirv::{AccessKind, Identity, Reflection, ShaderStage, Synchronization};

use super::Probe;
use super::device::directory;
use crate::shadow::member::{self, Visitor};
use crate::shadow::{Directory, team};
use crate::site::{Event, Habits, Target};

const TALLIES_SIZE: u32 = 64;
/// The bits of a tally that count invocations. The others tell barriers and phases apart.
const COUNT_BITS: u32 = 13;

/// The grids in which the stages without one number their teams.
const PIXELS: [u32; 2] = [2048, 1 << 20];
const VERTICES: [u32; 2] = [1 << 16, 1 << 16];

/// Where the shadow of shared memory is.
#[derive(Clone, Copy)]
struct SharedLayout {
    tallies: u32,
    granule: u32,
    plane_size: u32,
    planes: u32,
}

impl SharedLayout {
    fn of(shader: &Reflection) -> Self {
        let (size, granule) =
            (shader.shared_size.next_multiple_of(64), shader.shared_granule.unwrap_or(4));
        let planes = 1 + u32::from(shader.signals.subgroup_barriers);
        Self { tallies: size, granule, plane_size: size / granule * 4, planes }
    }

    fn plane(self, index: u32) -> u32 {
        self.tallies + TALLIES_SIZE + index * self.plane_size
    }
}

/// The bytes of memory that a workgroup needs in checked mode. They must start as zeros.
pub fn workgroup_bytes(shader: &Reflection) -> u32 {
    let layout = SharedLayout::of(shader);
    layout.plane(layout.planes)
}

/// Which team and which member each lane is.
pub(super) struct Members<'b> {
    /// The team's part of a [key](team).
    pub team: Val<'b>,
    pub grid: [Val<'b>; 2],
    member: Val<'b>,
    /// The number of workgroup barriers so far.
    phase: Var,
    /// A number that grows at barriers of either kind, if the shader has those of subgroups.
    subgroup_phase: Option<Var>,
    device_planes: u32,
    layout: SharedLayout,
    is_shared_zeroed: bool,
    invocations: u32,
    /// The number of the latest workgroup barrier in the code.
    barrier: u32,
}

impl<'b> Members<'b> {
    pub fn new(
        shader: &Habits,
        reflection: &Reflection,
        identity: &Identity<'b>,
        bindings: Val<'b>,
    ) -> Self {
        let (b, [width, height, _]) = (bindings.builder(), reflection.modes.workgroup_size);
        let (position, grid) = match (shader.stage, identity.grid) {
            (_, Some(grid)) if shader.has_workgroup_teams => (identity.workgroup, grid),
            (_, Some([across, down])) => {
                (identity.invocation, [across * width.max(1), down * height.max(1)])
            }
            (ShaderStage::Fragment, _) => (identity.invocation, PIXELS.map(|it| b.u32(it))),
            _ if reflection.uses.barriers => {
                ([identity.invocation[0], b.u32(0), b.u32(0)], VERTICES.map(|it| b.u32(it)))
            }
            _ => (identity.invocation, VERTICES.map(|it| b.u32(it))),
        };
        // Nothing else tells the fragments at one pixel apart.
        let takes_ticket = shader.stage == ShaderStage::Fragment && shader.may_race;
        let ticket = takes_ticket.then(|| {
            let counter = Address::new(directory(bindings), Directory::TICKETS);
            b.atomic(AtomicOp::Combine(BinaryOp::Add), Sharing::Shared, counter, b.u32(1))
        });
        let is_one_team = shader.signals_over(Target::Device);
        Self {
            team: if is_one_team { b.u32(0) } else { team::key_of(position, grid) },
            grid,
            member: ticket.unwrap_or(identity.local_index),
            phase: b.var(b.u32(0)),
            subgroup_phase: reflection.signals.subgroup_barriers.then(|| b.var(b.u32(0))),
            device_planes: shader.member_planes,
            layout: SharedLayout::of(reflection),
            is_shared_zeroed: reflection.uses.zeroed_shared,
            invocations: reflection.invocations(),
            barrier: 0,
        }
    }

    /// One for each plane. With subgroup barriers, the first compares subgroups and the second
    /// the invocations within each.
    fn visitors(&self) -> impl Iterator<Item = Visitor<'b>> + use<'b> {
        let (b, member) = (self.member.builder(), self.member);
        let all = Visitor { phase: b.get(self.phase), member, company: Visitor::EVERYONE };
        let visitors = match self.subgroup_phase {
            None => vec![all],
            Some(phase) => vec![
                Visitor { member: member & !(b.lanes() - 1), ..all },
                Visitor { phase: b.get(phase), member, company: b.lanes() },
            ],
        };
        visitors.into_iter()
    }

    /// The same for device memory, where other teams come too. Each has phases of its own.
    pub fn device_visitors(&self) -> impl Iterator<Item = Visitor<'b>> + use<'b> {
        let first = (self.team * 0x9e37_79b1_u32) >> 16;
        let visitors = self.visitors().take(self.device_planes as usize);
        visitors.map(move |visitor| Visitor { phase: visitor.phase + first, ..visitor })
    }
}

impl<'b> Probe<'_, 'b> {
    pub(super) fn access_shared(&self, address: Address<'b>, bytes: u32, kind: AccessKind) {
        let Some(memory) = self.identity.shared_memory else { return };
        let (layout, scale) = (self.members.layout, 4 / self.members.layout.granule);
        let offset = ((address.base - memory).low() + address.offset) * scale;
        for (mut visitor, plane) in self.members.visitors().zip(0..) {
            // If atomics may order the members, cells tell only what has been written.
            if self.shader.signals_over(Target::Shared) {
                visitor.member = self.b.u32(0);
            }
            let cells = Address { base: memory + layout.plane(plane), offset, ..address };
            let values = [self.b.u32(0), memory];
            self.visit(visitor, (cells, bytes / layout.granule), (Target::Shared, kind), values);
        }
    }

    /// Brings an access to some member cells, and calls out if they show a mistake.
    pub(super) fn visit(
        &self,
        visitor: Visitor<'b>,
        (cells, count): (Address<'b>, u32),
        (target, kind): (Target, AccessKind),
        [root, base]: [Val<'b>; 2],
    ) {
        let b = self.b;
        let differ = |these: &[Val<'b>], those: &[Val<'b>]| {
            let bits =
                these.iter().zip(those).fold(b.u32(0), |all, (&this, &that)| all | this ^ that);
            cells.enabled & bits.ne(0)
        };
        let old = b.load_words(Memory::Mutable, cells, count);
        let is_news = match kind {
            AccessKind::Store => b.bool(true),
            _ => differ(&old, &vec![visitor.settled(kind); old.len()]).any(),
        };
        b.when(is_news, || {
            let new = Vec::from_iter(old.iter().map(|&cell| visitor.join(cell, kind)));
            b.store_words(cells, &new);
            let (mut rival, mut is_wrong) = (b.u32(0), b.bool(false));
            for (&old, &new) in old.iter().zip(&new) {
                let is_race = member::is_race(new);
                (rival, is_wrong) = (is_race.select(old, rival), is_wrong | is_race);
            }
            if target == Target::Shared && kind.needs_contents() && !self.members.is_shared_zeroed {
                is_wrong = is_wrong | old.iter().fold(b.u32(0), |all, &cell| all | cell).eq(0);
            }

            // Of the lanes that share a granule, only the last has left its cell.
            let kept = b.load_words(Memory::Mutable, cells, count);
            let is_overwritten = differ(&kept, &new);
            b.when(is_overwritten.any(), || {
                let pairs = kept.iter().zip(&new);
                let crowded =
                    pairs.map(|(&kept, &new)| kept.eq(new).select(new, visitor.crowded(new)));
                b.store_words(cells.when(is_overwritten), &Vec::from_iter(crowded));
            });
            if kind == AccessKind::Store {
                (rival, is_wrong) = (is_wrong.select(rival, kept[0]), is_wrong | is_overwritten);
            }
            self.tell(
                Event::Conflict { target, kind },
                cells.enabled & is_wrong,
                &[root, base, rival],
            );
        });
    }

    pub(super) fn synchronize(&mut self, how: Synchronization) {
        let b = self.b;
        if self.shader.is_exact(Target::Device) {
            self.tell(Event::Synchronize(how), b.bool(true), &[]);
        }
        let is_barrier = matches!(how, Synchronization::Subgroup | Synchronization::Workgroup);
        if let Some(phase) = self.members.subgroup_phase.filter(|_| is_barrier) {
            let latest = Monoid { combine: &|a, b| a.max(b), identity: b.u32(0) };
            b.set(phase, latest.reduce(b.get(phase), b.lanes()) + 1);
        }
        if how == Synchronization::Workgroup {
            self.members.barrier += 1;
            self.arrive();
        }
    }

    /// The tally of the barrier that ends this phase, and its value before anyone has come.
    ///
    /// One vector may reach the next barrier before another has left this one, so there are two.
    fn tally(&self) -> Option<(Address<'b>, Val<'b>)> {
        let memory = self.identity.shared_memory?;
        let phase = self.b.get(self.members.phase).read_first();
        let tally = Address::new(memory + self.members.layout.tallies, (phase & 1) * 4);
        Some((tally, (((phase + 1) << 10) | (self.members.barrier % 1024)) << COUNT_BITS))
    }

    /// Counts the invocations at a workgroup barrier, unless others have come to another first.
    fn arrive(&self) {
        let (b, Some((tally, empty))) = (self.b, self.tally()) else { return };
        let old = b.load(Type::I32, tally);
        let old = ((old ^ empty) >> (COUNT_BITS + 10)).eq(0).select(old, empty);
        let is_mine = ((old ^ empty) >> COUNT_BITS).eq(0);
        b.store(tally, is_mine.select(old + b.bool(true).ballot().lane_count(), old));
    }

    /// Calls out if only some of the workgroup came to the barrier that these lanes leave.
    pub(super) fn resume(&self) {
        let b = self.b;
        if let Some((tally, empty)) = self.tally() {
            let (count, all) = (b.load(Type::I32, tally) ^ empty, b.u32(self.members.invocations));
            self.tell(Event::Divergence, count.lt(all), &[count, all]);
        }
        b.set(self.members.phase, b.get(self.members.phase) + 1);
    }
}
