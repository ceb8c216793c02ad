//! The state of one ray, which shaders and the tracer share.

use std::mem::MaybeUninit;

use bytemuck::{Pod, Zeroable};

use crate::Fault;
use crate::walk::Walk;

/// A set of lanes, with a bit for each. It gives them from the lowest up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lanes(pub u32);

impl Lanes {
    /// Whether it has none.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Adds a lane if a condition holds, without a branch.
    #[inline]
    pub fn add_if(&mut self, condition: bool, lane: usize) {
        self.0 |= u32::from(condition) << lane;
    }

    /// Those of its lanes that pass a test.
    #[inline]
    pub fn such_that(self, mut test: impl FnMut(usize) -> bool) -> Self {
        Self(self.fold(0, |bits, lane| bits | u32::from(test(lane)) << lane))
    }

    /// Those of its lanes that are not in another set.
    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Iterator for Lanes {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

/// SPIR-V's ray flags.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(transparent)]
pub struct RayFlags(pub u32);

impl RayFlags {
    pub const OPAQUE: u32 = 0x1;
    pub const NO_OPAQUE: u32 = 0x2;
    pub const TERMINATE_ON_FIRST_HIT: u32 = 0x4;
    pub const SKIP_CLOSEST_HIT: u32 = 0x8;
    pub const CULL_BACK_FACING: u32 = 0x10;
    pub const CULL_FRONT_FACING: u32 = 0x20;
    pub const CULL_OPAQUE: u32 = 0x40;
    pub const CULL_NO_OPAQUE: u32 = 0x80;
    pub const SKIP_TRIANGLES: u32 = 0x100;
    pub const SKIP_BOXES: u32 = 0x200;

    /// Whether it has any of some flags.
    #[inline]
    pub fn has(self, flags: u32) -> bool {
        self.0 & flags != 0
    }
}

/// A ray, as a shader gives it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Ray {
    /// The device address of a top-level structure, or 0 for a null one.
    pub structure: u64,
    pub flags: RayFlags,
    pub cull_mask: u32,
    pub origin: [f32; 3],
    pub t_min: f32,
    pub direction: [f32; 3],
    /// It shrinks with each hit that is committed.
    pub t_max: f32,
}

/// What a candidate or a committed hit is. The numbers are SPIR-V's for a committed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Found {
    Nothing = 0,
    Triangle = 1,
    Box = 2,
}

/// How far a query has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Progress {
    /// It has no ray yet.
    Unused = 0,
    Fresh,
    /// It has stopped at a candidate.
    Waiting,
    Done,
}

/// The part of a query that says which of the rest means anything. A shader writes it first.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Status {
    pub progress: Progress,
    pub candidate: Found,
    pub committed: Found,
    pub has_fault: u32,
}

/// An intersection.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Hit {
    pub t: f32,
    pub barycentrics: [f32; 2],
    /// `HitKindKHR`.
    pub kind: u32,
    pub primitive: u32,
    pub geometry: u32,
    pub is_opaque: u32,
    pub instance_id: u32,
    pub custom_index: u32,
    pub record_offset: u32,
    pub object_origin: [f32; 3],
    pub object_direction: [f32; 3],
    /// The host address of the instance.
    pub(crate) instance: u64,
    /// For a triangle, the host address of its first coordinate, and the bytes from each to the next.
    pub(crate) vertices: u64,
    pub(crate) vertex_step: u32,
}

impl Hit {
    pub(crate) const FRONT_FACE: u32 = 0xfe;
    pub(crate) const BACK_FACE: u32 = 0xff;
}

/// One lane's ray query, or its ray in a pipeline.
#[repr(C, align(64))]
pub struct Query {
    pub ray: Ray,
    pub(crate) status: Status,
    pub(crate) walk: Walk,
    /// These two mean something while the status says that they were found.
    pub candidate: Hit,
    pub committed: Hit,
    fault: MaybeUninit<Fault>,
}

impl Default for Query {
    fn default() -> Self {
        // SAFETY: zeros are an unused query.
        unsafe { std::mem::zeroed() }
    }
}

impl Query {
    /// Starts it anew, as a shader does.
    pub fn initialize(&mut self, ray: Ray) {
        let (candidate, committed) = (Found::Nothing, Found::Nothing);
        self.status = Status { progress: Progress::Fresh, candidate, committed, has_fault: 0 };
        self.ray = ray;
    }

    /// What its candidate is.
    pub fn candidate_type(&self) -> Found {
        self.status.candidate
    }

    /// What its committed hit is.
    pub fn committed_type(&self) -> Found {
        self.status.committed
    }

    /// Whether it looks no further.
    pub fn is_done(&self) -> bool {
        self.status.progress == Progress::Done
    }

    /// Whether the candidate's `t` is still within the ray.
    pub fn is_candidate_in_range(&self) -> bool {
        (self.ray.t_min..=self.ray.t_max).contains(&self.candidate.t)
    }

    /// Commits the candidate, if it is of this type and within the ray.
    pub fn commit_candidate(&mut self, found: Found) {
        if self.status.candidate == found && self.is_candidate_in_range() {
            self.commit(found, self.candidate);
        }
    }

    #[inline]
    pub(crate) fn commit(&mut self, found: Found, hit: Hit) {
        (self.status.committed, self.committed, self.ray.t_max) = (found, hit, hit.t);
        if self.ray.flags.has(RayFlags::TERMINATE_ON_FIRST_HIT) {
            self.terminate();
        }
    }

    /// Makes it look no further.
    pub fn terminate(&mut self) {
        self.status.progress = Progress::Done;
    }

    /// Keeps a fault for checked mode, unless an earlier one is waiting.
    #[cold]
    pub fn note(&mut self, fault: Fault) {
        if self.status.has_fault == 0 {
            self.fault.write(fault);
            self.status.has_fault = 1;
        }
    }

    /// The fault that has been noted since the last call, if any.
    pub fn take_fault(&mut self) -> Option<Fault> {
        // SAFETY: only `note` sets the flag.
        (std::mem::take(&mut self.status.has_fault) != 0)
            .then(|| unsafe { self.fault.assume_init() })
    }
}
