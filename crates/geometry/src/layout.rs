//! Where the words that pass between stages lie in memory.

use spirv::BuiltIn;
use tuff_ir::{Builder, Val};
use tuff_raster::{MAX_VARYINGS, VertexLayout};
use tuff_spirv::{Outputs, Reflection, Slot, Varying};

/// The slot that each 32-bit word of a vertex or a patch holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    slots: Vec<Slot>,
}

impl FromIterator<Slot> for Layout {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Self {
        Self { slots: slots.into_iter().collect() }
    }
}

fn words_of(built_in: BuiltIn, count: u32) -> impl Iterator<Item = Slot> {
    (0..count).map(move |index| Slot::BuiltIn { built_in, index })
}

impl Layout {
    /// A vertex with the per-vertex words of a shader's inputs or outputs.
    pub fn per_vertex(varyings: &[Varying]) -> Self {
        varyings.iter().filter(|varying| varying.is_arrayed).map(|varying| varying.slot).collect()
    }

    /// The words of a patch as a whole: four outer levels, two inner ones, then other outputs.
    pub fn per_patch(outputs: &[Varying]) -> Self {
        let levels =
            words_of(BuiltIn::TessLevelOuter, 4).chain(words_of(BuiltIn::TessLevelInner, 2));
        let others = outputs.iter().filter(|output| !output.is_arrayed).map(|output| output.slot);
        levels.chain(others.filter(|slot| matches!(slot, Slot::Generic { .. }))).collect()
    }

    /// A vertex of the last stage: what the rasterizer takes, then what transform feedback does.
    pub fn output(raster: &VertexLayout, captured: impl Iterator<Item = Slot>) -> Self {
        let varyings = (0..MAX_VARYINGS).filter(|&bit| raster.varying(bit).is_some());
        let varyings = varyings.map(|bit| Slot::Generic { location: bit / 4, component: bit % 4 });
        words_of(BuiltIn::Position, 4)
            .chain(varyings)
            .chain(words_of(BuiltIn::ClipDistance, raster.clip_distances.into()))
            .chain(words_of(BuiltIn::CullDistance, raster.cull_distances.into()))
            .chain(words_of(BuiltIn::PointSize, raster.has_point_size.into()))
            .chain(words_of(BuiltIn::Layer, raster.has_layer.into()))
            .chain(words_of(BuiltIn::ViewportIndex, raster.has_viewport_index.into()))
            .chain(words_of(BuiltIn::PrimitiveId, raster.has_primitive_id.into()))
            .chain(words_of(BuiltIn::PrimitiveShadingRateKHR, raster.has_shading_rate.into()))
            .chain(captured)
            .collect()
    }

    /// The number of words.
    pub fn words(&self) -> usize {
        self.slots.len()
    }

    /// The number of bytes.
    pub fn size(&self) -> u32 {
        self.words() as u32 * 4
    }

    /// The byte offset of a slot's word.
    pub fn offset(&self, slot: Slot) -> Option<u32> {
        self.slots.iter().position(|&held| held == slot).map(|word| word as u32 * 4)
    }

    /// The value of each word: zero for those that the shader does not write.
    pub fn arrange<'b>(&self, b: &'b Builder, outputs: &Outputs<'b>) -> Vec<Val<'b>> {
        self.slots.iter().map(|&slot| outputs.get(slot).unwrap_or_else(|| b.u32(0))).collect()
    }
}

/// All that a shader could give the rasterizer, if it is the last before it.
pub fn written_layout(shader: &Reflection) -> VertexLayout {
    let mut layout = VertexLayout::default();
    for output in &shader.outputs {
        match output.slot {
            Slot::Generic { location, component } => {
                layout.varyings |= 1u128.checked_shl(location * 4 + component).unwrap_or(0);
            }
            Slot::BuiltIn { built_in, index } => match built_in {
                BuiltIn::ClipDistance => layout.clip_distances = index as u8 + 1,
                BuiltIn::CullDistance => layout.cull_distances = index as u8 + 1,
                BuiltIn::PointSize => layout.has_point_size = true,
                BuiltIn::Layer => layout.has_layer = true,
                BuiltIn::ViewportIndex => layout.has_viewport_index = true,
                BuiltIn::PrimitiveId => layout.has_primitive_id = true,
                BuiltIn::PrimitiveShadingRateKHR => layout.has_shading_rate = true,
                _ => {}
            },
            Slot::SecondSource { .. } => {}
        }
    }
    layout
}
