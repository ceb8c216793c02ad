//! A fragment shader, and the routines that are compiled for it.

use std::sync::Arc;

use tuff_descriptor::{Bindings, DescriptorKey, Interface, PipelineLayout};
use tuff_engine::Routine;
use tuff_host::Variants;
use tuff_ir::Builder;
use tuff_runtime::{CompileError, Runtime};
use tuff_spirv::{Error, Reflection, Shader, Slot};

use crate::fragment::{
    BLOCK_LANES, BoundShader, Extent, Key, LaneOrder, RoutineBuilder, Style, can_pack,
    is_worth_packing,
};
use crate::rect::Rect;
use crate::span::Span;
use crate::variant::{Packed, Primer, TallShapes, Upgrade, Variant, VariantKey};

/// A fragment shader, with the routines compiled for it so far. The default is no shader.
#[derive(Debug, Default)]
pub struct FragmentShader {
    /// Whether `ViewIndex` reads as `DeviceIndex`, which is 0.
    pub hides_view: bool,
    shader: Option<(Arc<Shader>, Interface)>,
    /// The reflection of no shader.
    nothing: Reflection,
    /// By their state, whether they count, and their descriptors.
    variants: Variants<(Arc<Key>, bool), Variant, DescriptorKey>,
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

    pub fn reflection(&self) -> &Reflection {
        self.shader.as_ref().map_or(&self.nothing, |(shader, _)| shader.reflection())
    }

    /// What its routines are specialized for, of some bindings.
    pub fn descriptor_key(&self, bindings: &Bindings) -> DescriptorKey {
        self.shader.as_ref().map(|(_, interface)| interface.key(bindings)).unwrap_or_default()
    }

    /// The variant for some state and bindings. Its first routine is compiled if it is new.
    pub(crate) fn variant(
        &self,
        runtime: &Runtime,
        state: &Arc<Key>,
        bindings: &Bindings,
        counts: bool,
    ) -> Result<Arc<Variant>, CompileError> {
        let (state_key, descriptors) = ((Arc::clone(state), counts), self.descriptor_key(bindings));
        self.variants.specialized(&state_key, descriptors, |descriptors| {
            let key =
                VariantKey { state: Arc::clone(state), descriptors: descriptors.clone(), counts };
            let shader = self.reflection();
            let style = Style::quick(LaneOrder::of(shader));
            let (first, Extent { size, crosses_lanes }) =
                self.compile(runtime, &key, style, |builder, bound| builder.whole(bound))?;
            // An implicit level of detail takes no derivative of a texture with one level.
            let sees_quads = crosses_lanes || shader.uses.subgroups;
            let can_widen = runtime.engine().wide_lanes() > BLOCK_LANES && !shader.uses.subgroups;
            let packs = can_widen && is_worth_packing(shader, size) && can_pack(state, shader);
            // Checked mode must see the same fragments however the bins were swept.
            let primes = is_worth_priming(shader, size)
                && state.opacity(shader).is_some()
                && !(counts || runtime.checker().is_some());
            let fills = can_widen && !sees_quads && state.coarse.is_none();
            Ok(Variant {
                key,
                first,
                order: if sees_quads { style.order } else { LaneOrder::Rows },
                tall: TallShapes::of(packs),
                wide: Upgrade::new(can_widen, runtime.engine()),
                filling: Upgrade::new(fills, runtime.engine()),
                filling_lanes: runtime.engine().max_lanes(),
                packed: Upgrade::new(packs, runtime.engine()),
                primer: Upgrade::new(primes, runtime.engine()),
            })
        })
    }

    /// Notes that a variant is about to draw `spans`, and compiles what that makes worthwhile.
    pub(crate) fn warm(&self, variant: &Variant, spans: &[Span], runtime: &Runtime) {
        let Variant { key, wide, packed, primer, .. } = variant;
        if primer.is_pending()
            && let Some(opacity) = key.state.opacity(self.reflection())
        {
            let compile = || Ok(Primer { routine: priming(runtime, &key.state)?, opacity });
            primer.call_for(spans.iter().map(Span::blocks).sum(), compile);
        }
        if wide.is_pending() || packed.is_pending() {
            match spans.iter().map(Span::blocks).sum() {
                blocks if blocks >= variant.tall.blocks * spans.len() => {
                    wide.call_for(blocks, || self.wide(runtime, variant));
                }
                blocks => packed.call_for(blocks, || self.packed(runtime, key)),
            }
        }
    }

    /// The same for a rectangle that a shape covers. Tells whether there is a routine for it.
    pub(crate) fn warm_filling(&self, variant: &Variant, pixels: Rect, runtime: &Runtime) -> bool {
        // Each block of two rows counts twice, so that this routine comes before the wide one.
        let blocks = (pixels.width() * pixels.height()) as usize / BLOCK_LANES as usize;
        variant.filling.call_for(2 * blocks, || {
            let style = Style::thorough(variant.filling_lanes, LaneOrder::Line);
            Ok(self.compile(runtime, &variant.key, style, |builder, bound| builder.whole(bound))?.0)
        });
        variant.filling.is_ready()
    }

    /// Compiles the whole routine with wide vectors.
    fn wide(&self, runtime: &Runtime, variant: &Variant) -> Result<Routine, CompileError> {
        let &Variant { ref key, order, .. } = variant;
        let style = Style::thorough(runtime.engine().wide_lanes(), order);
        Ok(self.compile(runtime, key, style, |builder, bound| builder.whole(bound))?.0)
    }

    /// Compiles the routine in three parts.
    fn packed(&self, runtime: &Runtime, key: &VariantKey) -> Result<Packed, CompileError> {
        let ends = Style::thorough(BLOCK_LANES, LaneOrder::Quads);
        let end = |emit: fn(&RoutineBuilder<'_>)| {
            self.compile(runtime, key, ends, |builder, _| {
                emit(builder);
                Ok(())
            })
        };
        let wide = Style { lanes: runtime.engine().max_lanes(), ..ends };
        let (middle, ()) = self.compile(runtime, key, wide, |builder, bound| {
            bound.map_or(Ok(()), |bound| builder.middle(bound))
        })?;
        Ok(Packed {
            front: end(|builder| builder.front())?.0,
            middle,
            back: end(|builder| builder.back())?.0,
        })
    }

    /// Compiles what `emit` builds, and passes on what it returns.
    fn compile<T>(
        &self,
        runtime: &Runtime,
        key: &VariantKey,
        style: Style,
        emit: impl for<'b> FnOnce(&RoutineBuilder<'b>, Option<&mut BoundShader<'b>>) -> Result<T, Error>,
    ) -> Result<(Routine, T), CompileError> {
        runtime.compile(|| {
            let b = &Builder::new("fragment", style.lanes);
            let shader = self.shader.as_ref().map(|(shader, interface)| (&**shader, interface));
            let mut bound =
                shader.map(|it| BoundShader::new(b, it, style.order, &key.descriptors, runtime));
            let builder = RoutineBuilder::new(b, &key.state, self.reflection(), style, key.counts);
            let result = emit(&builder, bound.as_mut())?;
            Ok((runtime.engine().compile(b.finish())?, result))
        })
    }
}

/// Whether a shader of `size` instructions costs far more than scanning its shapes twice.
fn is_worth_priming(shader: &Reflection, size: usize) -> bool {
    shader.uses.loops || size > 400
}

/// Compiles the routine that primes depth for draws with some state.
fn priming(runtime: &Runtime, state: &Key) -> Result<Routine, CompileError> {
    let (state, descriptors) = (Arc::new(state.for_priming()), DescriptorKey::default());
    let key = VariantKey { state, descriptors, counts: false };
    let style = Style::thorough(BLOCK_LANES, LaneOrder::Rows);
    Ok(FragmentShader::default().compile(runtime, &key, style, |builder, _| builder.whole(None))?.0)
}
