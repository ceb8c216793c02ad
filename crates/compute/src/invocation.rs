//! The built-in inputs of a shader that runs in workgroups.

use tuff_ir::{Builder, Val};
use tuff_spirv::{BuiltIn, Slot, Stage, Varying};

/// Where one invocation stands in its dispatch.
pub struct Invocation<'b> {
    pub(crate) b: &'b Builder,
    pub(crate) workgroup_size: [u32; 3],
    pub(crate) workgroup_count: [Val<'b>; 3],
    pub(crate) workgroup: [Val<'b>; 3],
    pub(crate) local: [Val<'b>; 3],
    pub(crate) global: [Val<'b>; 3],
    /// What only an invocation that runs with its workgroup has.
    pub(crate) team: Option<Team<'b>>,
}

impl<'b> Invocation<'b> {
    /// `LocalInvocationIndex`.
    pub fn local_index(&self) -> Val<'b> {
        let of_team = self.team.as_ref().map(|team| team.local_index);
        of_team.unwrap_or_else(|| flatten(self.local, self.workgroup_size))
    }
}

pub(crate) struct Team<'b> {
    pub local_index: Val<'b>,
    pub subgroup: Val<'b>,
    pub shared_memory: Val<'b>,
}

/// Splits the position `first + lane` into a quotient and a remainder of `width`, where `first` is a
/// multiple of the lane count. If it can, it does so in a form that shows the compiler a uniform
/// quotient and consecutive remainders.
pub(crate) fn split_lanes(first: Val<'_>, width: u32) -> (Val<'_>, Val<'_>) {
    let b = first.builder();
    match width.is_multiple_of(b.lanes()) {
        true => (first / width, first % width + b.lane()),
        false => ((first + b.lane()) / width, (first + b.lane()) % width),
    }
}

/// The `LocalInvocationIndex` of a `LocalInvocationId`.
pub(crate) fn flatten<'b>([x, y, z]: [Val<'b>; 3], [width, height, _]: [u32; 3]) -> Val<'b> {
    (z * height + y) * width + x
}

impl<'b> Stage<'b> for Invocation<'b> {
    fn input(&mut self, input: &Varying, _vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        let Slot::BuiltIn { built_in, index } = input.slot else { return None };
        let component = |vector: [Val<'b>; 3]| vector.get(index as usize).copied();
        match (built_in, &self.team) {
            (BuiltIn::NumWorkgroups, _) => component(self.workgroup_count),
            (BuiltIn::WorkgroupId, _) => component(self.workgroup),
            (BuiltIn::LocalInvocationId, _) => component(self.local),
            (BuiltIn::GlobalInvocationId, _) => component(self.global),
            (BuiltIn::LocalInvocationIndex, _) => Some(self.local_index()),
            (BuiltIn::SubgroupId, Some(team)) => Some(team.subgroup),
            (BuiltIn::NumSubgroups, _) => {
                let invocations: u32 = self.workgroup_size.iter().product();
                Some(self.b.u32(invocations.div_ceil(self.b.lanes())))
            }
            _ => None,
        }
    }

    fn shared_memory(&mut self) -> Option<Val<'b>> {
        self.team.as_ref().map(|team| team.shared_memory)
    }

    fn barrier(&mut self) {
        self.b.barrier();
    }
}
