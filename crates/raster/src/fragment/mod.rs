//! The fragment routine: one compiled function from coverage to blending.
//!
//! It loops over a list of [`Span`](crate::coverage::Span)s, and over the blocks of each. A block
//! is four pixels wide, and has a pixel in each lane. `packed` cuts the same steps into three.

mod advanced_blend;
mod blend;
mod block;
mod coarse;
mod color;
mod depth_stencil;
mod inputs;
mod key;
mod mask;
mod packed;
mod parameters;
mod routine;
mod shader;

pub(crate) use self::block::LaneOrder;
pub(crate) use self::key::{Key, reads_attachments, sees_corners};
pub(crate) use self::packed::{BLOCK_LANES, QUEUE_BLOCKS, Queue, can_pack, is_worth_packing};
pub(crate) use self::parameters::{Arguments, Parameters};
pub(crate) use self::routine::{Extent, RoutineBuilder, Style};
pub(crate) use self::shader::BoundShader;
