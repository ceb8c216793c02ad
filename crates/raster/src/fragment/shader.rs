//! The shader's own code within a routine.

use std::mem::offset_of;

use tuff_descriptor::{DescriptorKey, Interface};
use tuff_ir::{Builder, Type, Val};
use tuff_runtime::{Runtime, ShaderResources};
use tuff_spirv::{Error, Outputs, Shader, Stage};

use super::{Arguments, LaneOrder};

/// A shader with its resources, ready to be translated into one routine.
pub(crate) struct BoundShader<'b> {
    shader: &'b Shader,
    resources: ShaderResources<'b, 'b>,
    /// That of the routine's lanes.
    order: LaneOrder,
}

impl<'b> BoundShader<'b> {
    pub fn new(
        b: &'b Builder,
        (shader, interface): (&'b Shader, &'b Interface),
        order: LaneOrder,
        descriptors: &'b DescriptorKey,
        runtime: &'b Runtime,
    ) -> Self {
        let bindings = b.field(Type::I64, b.argument(3), offset_of!(Arguments, bindings));
        Self {
            shader,
            order,
            resources: ShaderResources::new(b, interface, descriptors, bindings, runtime),
        }
    }

    /// Runs the shader. Lanes without a fragment run along as helpers, unless that could show
    /// or cost time.
    pub(super) fn run(
        &mut self,
        is_live: Val<'b>,
        stage: &mut dyn Stage<'b>,
    ) -> Result<Outputs<'b>, Error> {
        let (b, reflection) = (is_live.builder(), self.shader.reflection());
        let mut translate = || self.shader.translate(b, &mut self.resources, stage);
        let has_helpers = self.order == LaneOrder::Quads && LaneOrder::of(reflection) == self.order;
        match (reflection.uses.loops || reflection.uses.subgroups, has_helpers) {
            (false, _) => translate(),
            (true, false) => only_where(is_live, translate),
            (true, true) => {
                let quad = b.per_lane(|lane| 0b1111 << (lane & !3));
                only_where((quad & is_live.ballot()).ne(0), translate)
            }
        }
    }
}

/// Runs a shader in some of the lanes.
fn only_where<'b>(
    condition: Val<'b>,
    shader: impl FnOnce() -> Result<Outputs<'b>, Error>,
) -> Result<Outputs<'b>, Error> {
    let b = condition.builder();
    let (words, discarded) = b.block(|end| {
        b.jump_if(!condition, end);
        let Outputs { words, discarded } = shader()?;
        let words: Vec<_> = words.into_iter().map(|(slot, word)| (slot, b.var(word))).collect();
        Ok::<_, Error>((words, discarded.map(|discarded| b.var(discarded))))
    })?;
    Ok(Outputs {
        words: words.into_iter().map(|(slot, word)| (slot, b.get(word))).collect(),
        discarded: discarded.map(|discarded| b.get(discarded)),
    })
}
