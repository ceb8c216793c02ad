//! A fragment shader, and the routines that are compiled for it.

use std::sync::Arc;

use tuff_binding::{
    Bindings, CompileError, DescriptorKey, Interface, PipelineLayout, Runtime, Variants,
};
use tuff_engine::Routine;
use tuff_ir::Builder;
use tuff_spirv::{Error, Reflection, Shader, Slot};

use crate::fragment::{BLOCK_LANES, Key, LaneOrder, Program, Recipe, can_pack};
use crate::variant::{Faster, Upgrade, Variant};

/// A fragment shader, with the routines compiled for it so far. The default is no shader.
#[derive(Debug, Default)]
pub struct FragmentShader {
    /// Whether `ViewIndex` reads as `DeviceIndex`, which is 0.
    pub hides_view: bool,
    shader: Option<(Arc<Shader>, Interface)>,
    /// The reflection of no shader.
    nothing: Reflection,
    variants: Variants<VariantKey, Variant>,
}

/// All that tells the variants of one shader apart.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct VariantKey {
    state: Arc<Key>,
    descriptors: DescriptorKey,
    /// Whether samples and invocations are counted.
    counts: bool,
}

impl FragmentShader {
    /// A shader whose descriptors are laid out by `layout`.
    pub fn new(shader: Arc<Shader>, layout: &PipelineLayout) -> Self {
        let interface = Interface::new(shader.reflection(), layout);
        Self { shader: Some((shader, interface)), ..Self::default() }
    }

    /// The varyings that the shader reads, as in [`VertexLayout`](crate::VertexLayout).
    pub fn varyings(&self) -> u128 {
        let bit = |slot| match slot {
            Slot::Generic { location, component } => 1u128.checked_shl(location * 4 + component),
            _ => None,
        };
        let bits = self.reflection().inputs.iter().filter_map(|input| bit(input.slot));
        bits.fold(0, |all, bit| all | bit)
    }

    pub(crate) fn reflection(&self) -> &Reflection {
        self.shader.as_ref().map_or(&self.nothing, |(shader, _)| shader.reflection())
    }

    /// The variant for some state and bindings. Its first routine is compiled if it is new.
    pub(crate) fn variant(
        &self,
        runtime: &Runtime,
        state: &Arc<Key>,
        bindings: &Bindings,
        counts: bool,
    ) -> Result<Arc<Variant>, CompileError> {
        let descriptors = self.shader.as_ref().map(|(_, interface)| interface.key(bindings));
        let key = VariantKey {
            state: Arc::clone(state),
            descriptors: descriptors.unwrap_or_default(),
            counts,
        };
        self.variants.get_or_build(&key, || {
            let (routine, size) = self.whole(runtime, &key, BLOCK_LANES)?;
            Ok(Variant::new(key.clone(), routine, self.upgrade(runtime, state, size)))
        })
    }

    /// What would make long work quicker, for a shader of `size` instructions.
    fn upgrade(&self, runtime: &Runtime, state: &Key, size: usize) -> Option<Upgrade> {
        let shader = self.reflection();
        // Roughly what a block pays for going through the queue, in instructions.
        let queueing = 80 + 10 * (shader.inputs.len() + shader.outputs.len());
        if runtime.engine().wide_lanes() == BLOCK_LANES || shader.uses.subgroups {
            None
        } else if (shader.uses.loops || size > queueing) && can_pack(state, shader) {
            Some(Upgrade::Pack)
        } else {
            Some(Upgrade::Widen)
        }
    }

    /// Compiles the routines of an upgrade.
    pub(crate) fn faster(
        &self,
        runtime: &Runtime,
        key: &VariantKey,
        upgrade: Upgrade,
    ) -> Result<Faster, CompileError> {
        let wide = runtime.engine().wide_lanes();
        if upgrade == Upgrade::Widen {
            return Ok(Faster::Wide(self.whole(runtime, key, wide)?.0));
        }
        let part = |lanes, emit: &Emit| {
            Ok::<_, CompileError>(self.compile(runtime, key, lanes, LaneOrder::Quads, emit)?.0)
        };
        Ok(Faster::Packed {
            front: part(BLOCK_LANES, &|recipe, _| {
                recipe.front();
                Ok(())
            })?,
            middle: part(wide, &|recipe, program| {
                program.map_or(Ok(()), |program| recipe.middle(program))
            })?,
            back: part(BLOCK_LANES, &|recipe, _| {
                recipe.back();
                Ok(())
            })?,
        })
    }

    fn whole(
        &self,
        runtime: &Runtime,
        key: &VariantKey,
        lanes: u32,
    ) -> Result<(Routine, usize), CompileError> {
        let order = LaneOrder::of(self.reflection());
        self.compile(runtime, key, lanes, order, &|recipe, program| recipe.whole(program))
    }

    /// Compiles what `emit` builds, and tells how many instructions the shader took.
    fn compile(
        &self,
        runtime: &Runtime,
        key: &VariantKey,
        lanes: u32,
        order: LaneOrder,
        emit: &Emit,
    ) -> Result<(Routine, usize), CompileError> {
        let b = &Builder::new("fragment", lanes);
        let shader = self.shader.as_ref().map(|(shader, interface)| (&**shader, interface));
        let mut program = shader.map(|shader| Program::new(b, shader, &key.descriptors, runtime));
        emit(&Recipe::new(b, &key.state, self.reflection(), order, key.counts), program.as_mut())?;
        Ok((runtime.engine().compile(b.finish())?, program.map_or(0, |program| program.size)))
    }
}

type Emit = dyn for<'b> Fn(&Recipe<'b>, Option<&mut Program<'b>>) -> Result<(), Error>;
