//! How translated code reaches the ray tracing pipeline that runs it.

use tuff_ir::Val;
use tuff_ray::{QueryRef, RayOperands};

use crate::resources::Region;

/// What the six ray stages have beyond a [`Stage`](crate::Stage).
///
/// Payloads and attributes are ordinary variables of a shader. The front end copies them, word by
/// word, when the shader starts and ends, and around each call.
pub trait RayStage<'b> {
    /// A word (`I32`) that another shader has stored. The index is within the reflection's sizes.
    fn load_word(&mut self, passed: Passed, index: u32) -> Val<'b>;

    /// Stores a word (`I32`) for another shader.
    fn store_word(&mut self, passed: Passed, index: u32, word: Val<'b>);

    /// What follows the handle in the shader's record.
    fn shader_record(&mut self) -> Region<'b>;

    /// Runs other shaders, once `words` outgoing words are stored. The result has their faults.
    fn call(&mut self, call: &ShaderCall<'_, 'b>, words: u32) -> QueryRef<'b>;

    /// Intersection: offers a hit at `t` (`F32`), once its attributes are stored.
    fn report(&mut self, t: Val<'b>, kind: Val<'b>) -> Reported<'b>;

    /// Any-hit: decides on the candidate. The shader then ends.
    fn decide(&mut self, verdict: Verdict);
}

/// The words that shaders pass to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passed {
    /// The payload or callable data that the shader was called with.
    Incoming,
    /// That of the shader's own call.
    Outgoing,
    /// The attributes of the hit.
    Attributes,
}

/// An instruction that runs other shaders. All indices are `I32`, and unchecked.
#[derive(Clone, Copy)]
pub enum ShaderCall<'a, 'b> {
    /// `OpTraceRayKHR`.
    Trace {
        /// The ray.
        ray: &'a RayOperands<'b>,
        /// Added to the index of a hit's record.
        record_offset: Val<'b>,
        /// The records from one geometry to the next.
        record_stride: Val<'b>,
        /// The record of the miss shader.
        miss_index: Val<'b>,
    },
    /// `OpExecuteCallableKHR`, with the index of its record.
    Callable(Val<'b>),
}

/// What came of a reported intersection. Both are `Bool`.
#[derive(Clone, Copy)]
pub struct Reported<'b> {
    /// Whether it is now the closest hit.
    pub is_accepted: Val<'b>,
    /// Whether the ray has ended, which ends the shader.
    pub is_last: Val<'b>,
}

/// What an any-hit shader makes of its candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Verdict {
    /// It returns.
    Accept,
    /// `OpIgnoreIntersectionKHR`.
    Ignore,
    /// `OpTerminateRayKHR`.
    AcceptAndEnd,
}
