//! Reductions and scans over the active lanes of a subgroup.

use tuff_ir::Val;

/// The invocations in a subgroup, unless the user asks for more. A subgroup is one vector, so a
/// shader that can observe it runs at this many lanes.
pub const SIZE: u32 = 8;

/// An associative operation, and the value that it leaves others unchanged with.
#[derive(Clone, Copy)]
pub struct Monoid<'a, 'b> {
    /// The operation.
    pub combine: &'a dyn Fn(Val<'b>, Val<'b>) -> Val<'b>,
    /// Its identity.
    pub identity: Val<'b>,
}

impl<'b> Monoid<'_, 'b> {
    /// Combines the active lanes of each aligned run of `cluster` lanes, a power of two.
    pub fn reduce(self, value: Val<'b>, cluster: u32) -> Val<'b> {
        let b = value.builder();
        let total =
            distances(cluster.min(b.lanes())).fold(self.of_active(value), |partial, distance| {
                (self.combine)(partial, partial.shuffle(b.per_lane(|lane| lane ^ distance)))
            });
        // Taking one lane's total tells the compiler that it is uniform.
        if cluster >= b.lanes() { total.shuffle(0) } else { total }
    }

    /// Combines, for each lane, the active lanes up to and including it.
    pub fn inclusive_scan(self, value: Val<'b>) -> Val<'b> {
        distances(value.builder().lanes()).fold(self.of_active(value), |partial, distance| {
            (self.combine)(self.shift_up(partial, distance), partial)
        })
    }

    /// Combines, for each lane, the active lanes before it.
    pub fn exclusive_scan(self, value: Val<'b>) -> Val<'b> {
        self.shift_up(self.inclusive_scan(value), 1)
    }

    /// Combines, for each lane, the active lanes whose bits are set in its ballot `lanes`.
    pub fn reduce_among(self, value: Val<'b>, lanes: Val<'b>) -> Val<'b> {
        let (b, value) = (value.builder(), self.of_active(value));
        (0..b.lanes()).fold(self.identity, |partial, lane| {
            let combined = (self.combine)(partial, value.shuffle(lane));
            (lanes & lanes.like(1_u64 << lane)).ne(0).select(combined, partial)
        })
    }

    fn of_active(self, value: Val<'b>) -> Val<'b> {
        value.builder().active().select(value, self.identity)
    }

    fn shift_up(self, value: Val<'b>, distance: u32) -> Val<'b> {
        let b = value.builder();
        let below = value.shuffle(b.per_lane(|lane| lane.saturating_sub(distance)));
        b.lane().lt(distance).select(self.identity, below)
    }
}

/// For each lane, the bits of itself and of the active lanes whose `components` equal its own.
///
/// There must be at least one component.
pub fn partition<'b>(components: &[Val<'b>]) -> Val<'b> {
    let b = components[0].builder();
    let active = b.bool(true).ballot();
    let equal_lanes = (0..b.lanes()).fold(active.like(0), |bits, lane| {
        let equal = components.iter().fold(b.bool(true), |all, x| all & x.eq(x.shuffle(lane)));
        bits | (equal | b.lane().eq(lane)).select(active.like(1_u64 << lane), 0)
    });
    equal_lanes & active
}

/// The powers of two below the size of a cluster.
fn distances(cluster: u32) -> impl Iterator<Item = u32> {
    (0..u32::BITS).map(|step| 1 << step).take_while(move |&distance| distance < cluster)
}
