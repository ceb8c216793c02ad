//! How translated code reaches the pipeline stage that runs it.

use tuff_ir::Val;

use crate::ray_stage::RayStage;
use crate::reflection::{Slot, Varying};

/// The stage around a shader: its inputs, and the instructions that only some stages have.
///
/// Each method emits IR at the builder's current position, which may be inside any branch or
/// loop. A stage implements the methods of its own instructions: the others are never called,
/// since [`Shader::new`](crate::Shader::new) refuses instructions of another stage.
///
/// A word that a method returns may be `F32`, `I32` or `Bool`: the front end takes its bits.
/// The front end itself answers `HelperInvocation`, `DeviceIndex`, `WorkgroupSize`,
/// `SubgroupSize`, `SubgroupLocalInvocationId` and the subgroup masks.
pub trait Stage<'b> {
    /// An input word, or `None` if the stage has no such input: it then reads as zero.
    ///
    /// `vertex` (`I32`, unchecked) is given for an [arrayed](Varying::is_arrayed) input. Such
    /// inputs and `RayTmaxKHR` are requested at each use, and the others once, before the shader's
    /// first instruction.
    fn input(&mut self, input: &Varying, vertex: Option<Val<'b>>) -> Option<Val<'b>>;

    /// Compute, task and mesh: the address (`I64`) of the workgroup's
    /// [`shared_size`](crate::Reflection::shared_size) bytes, aligned to 16.
    fn shared_memory(&mut self) -> Option<Val<'b>> {
        None
    }

    /// Waits for the whole workgroup, or for the tessellation control shader's patch.
    fn barrier(&mut self) {}

    /// Tessellation control and mesh: reads an output word. `vertex` is unchecked.
    fn load_output(&mut self, _output: &Varying, _vertex: Option<Val<'b>>) -> Option<Val<'b>> {
        None
    }

    /// Tessellation control and mesh: writes an output word. `vertex` is unchecked.
    fn store_output(&mut self, _output: &Varying, _vertex: Option<Val<'b>>, _value: Val<'b>) {}

    /// Task and mesh: the address (`I64`) of the payload's
    /// [`task_payload_size`](crate::Reflection::task_payload_size) bytes, aligned to 16.
    fn task_payload(&mut self) -> Option<Val<'b>> {
        None
    }

    /// Task: the mesh workgroups to launch along each axis. Mesh: the number of vertices and of
    /// primitives. All are `I32`, and unchecked.
    fn set_output_counts(&mut self, _counts: &[Val<'b>]) {}

    /// Geometry: emits a vertex to a stream.
    fn emit_vertex(&mut self, _stream: u32, _outputs: &Outputs<'b>) {}

    /// Geometry: ends a stream's strip.
    fn end_primitive(&mut self, _stream: u32) {}

    /// Fragment: whether the invocation starts as a helper (`Bool`). Helpers store nothing.
    fn is_helper(&mut self) -> Option<Val<'b>> {
        None
    }

    /// Fragment: an input word (`F32`) interpolated at another place.
    fn interpolate(&mut self, _input: &Varying, _at: InterpolateAt<'b>) -> Option<Val<'b>> {
        None
    }

    /// Fragment: the x, y and layer (`I32`) at which input attachments are read.
    fn attachment_position(&mut self) -> Option<[Val<'b>; 3]> {
        None
    }

    /// Fragment: what an attachment holds for this pixel. `sample` (`I32`) is unchecked.
    fn tile_image(
        &mut self,
        _which: TileImage<'b>,
        _sample: Option<Val<'b>>,
    ) -> Option<[Val<'b>; 4]> {
        None
    }

    /// The ray stages: the pipeline around the shader.
    fn rays(&mut self) -> Option<&mut dyn RayStage<'b>> {
        None
    }
}

/// An attachment that a fragment shader reads as a tile image.
#[derive(Clone, Copy)]
pub enum TileImage<'b> {
    /// The colour attachment at a location (`I32`, unchecked).
    Color(Val<'b>),
    /// The depth, in component 0.
    Depth,
    /// The stencil value, in component 0.
    Stencil,
}

/// The place given to one of the `InterpolateAt` functions.
#[derive(Clone, Copy)]
pub enum InterpolateAt<'b> {
    /// The centroid.
    Centroid,
    /// A sample (`I32`, unchecked).
    Sample(Val<'b>),
    /// An offset from the pixel's centre (`F32`).
    Offset([Val<'b>; 2]),
}

/// The values of a shader's outputs. Tessellation control and mesh shaders store theirs instead.
#[derive(Clone, Default)]
pub struct Outputs<'b> {
    /// A value for each of [`Reflection::outputs`](crate::Reflection::outputs), in that order:
    /// `F32` for a float, else `I32`. It is zero where the shader did not write.
    pub words: Vec<(Slot, Val<'b>)>,
    /// Whether the invocation was killed, terminated or demoted (`Bool`), if any can be.
    pub discarded: Option<Val<'b>>,
}

impl<'b> Outputs<'b> {
    /// The value of a slot, if the shader may write it.
    pub fn get(&self, slot: Slot) -> Option<Val<'b>> {
        let index = self.words.binary_search_by_key(&slot, |word| word.0).ok()?;
        Some(self.words[index].1)
    }
}
