//! The state that a fragment routine is compiled for.
//!
//! State that cannot matter is left out, so that it makes no new variant. Numbers such as masks
//! and references are [`Parameters`](super::Parameters), which the routine reads as it runs.

use ash::vk::{
    self, ColorComponentFlags as Components, CompareOp,
    FragmentShadingRateCombinerOpKHR as Combiner,
};
use spirv::{BuiltIn, Dim};
use tuff_format::{Format, Numeric};
use tuff_spirv::{DescriptorKind, Reflection, Slot};

use crate::setup::{LineShape, Rules};
use crate::target::{DEPTH, STENCIL, TARGETS, Targets};
use crate::tile::{DepthUse, Nearer, Opacity};
use crate::{
    AdvancedBlend, BlendState, DepthStencilState, MAX_COLOR_ATTACHMENTS, PrimitiveClass,
    ShadingRate, State, VertexLayout,
};

/// Everything but the shader and its resources that decides a routine's code.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Key {
    pub layout: VertexLayout,
    /// Whether the primitives are points, whose inputs are all flat.
    pub points: bool,
    pub samples: u32,
    /// Whether a sample may lie elsewhere than at the centre of its pixel.
    pub has_offsets: bool,
    pub shading: Shading,
    /// Where the size of fragments comes from, if any may cover several pixels.
    pub coarse: Option<CoarseKey>,
    /// The order of a primitive's vertices, if the shader sees them.
    pub corners: Option<CornerOrder>,
    /// The mode of conservative rasterization, if the shader reads `FullyCoveredEXT`.
    pub conservative: vk::ConservativeRasterizationModeEXT,
    /// The mode and number of the discard rectangles, if they are tested.
    pub discard_rectangles: Option<(vk::DiscardRectangleModeEXT, usize)>,
    /// Whether the sample mask takes any sample away.
    pub masks_samples: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub smooth_lines: bool,
    pub depth: Option<DepthKey>,
    /// The stencil test of front and back faces.
    pub stencil: Option<[StencilKey; 2]>,
    pub colors: [Option<ColorKey>; MAX_COLOR_ATTACHMENTS],
    /// The target, location and format of each attachment, if the shader reads tile images.
    pub tile_images: Vec<(usize, u32, &'static Format)>,
    /// Whether the routine tells what becomes of the fragments at the watched pixel.
    pub is_watched: bool,
}

/// How often the shader runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shading {
    /// Once for each pixel.
    Pixel,
    /// Once for each sample, because the shader asks for it.
    Sample,
    /// Once for each sample because the pipeline says so. All inputs are then the sample's.
    ForcedSample,
}

/// For each vertex of a primitive in API order, its place in a shape, whose first one provokes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CornerOrder {
    /// The place of its outputs. The third vertex of a line repeats the second.
    pub vertices: [u8; 3],
    /// The place of its weight. The third vertex of a line has none.
    pub weights: [u8; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoarseKey {
    pub combiners: [Combiner; 2],
    pub has_attachment: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DepthKey {
    pub format: &'static Format,
    pub compare: CompareOp,
    pub writes: bool,
    pub tests_bounds: bool,
    /// If it primes, the direction from which each depth is moved back a little.
    pub primes: Option<Nearer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StencilKey {
    pub compare: CompareOp,
    pub fail: vk::StencilOp,
    pub depth_fail: vk::StencilOp,
    pub pass: vk::StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ColorKey {
    pub format: &'static Format,
    /// The location of the shader output that is written to it.
    pub location: u32,
    pub components: Components,
    pub combine: Combine,
}

/// How a colour meets the one in the attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Combine {
    Replace,
    Blend { color: Equation, alpha: Equation },
    Advanced(vk::BlendOp, AdvancedBlend),
    Logic(vk::LogicOp),
}

/// The blending of the colour components, or of alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Equation {
    pub source: vk::BlendFactor,
    pub destination: vk::BlendFactor,
    pub op: vk::BlendOp,
}

/// When the depth and stencil tests run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TestOrder {
    /// Before the shader.
    Early,
    /// After it, but a depth test without writes first spares it the hidden fragments.
    Both,
    /// After it.
    Late,
}

/// Whether a shader has input attachments, which may be the very ones that it draws to.
pub(crate) fn reads_attachments(shader: &Reflection) -> bool {
    let is_attachment =
        |kind| matches!(kind, DescriptorKind::Image(image) if image.dim == Dim::DimSubpassData);
    shader.descriptors.iter().any(|used| is_attachment(used.kind))
}

/// Whether a shader reads the vertices of its primitive one by one, or their weights.
pub(crate) fn sees_corners(shader: &Reflection) -> bool {
    shader.inputs.iter().any(|input| input.is_arrayed)
        || shader.reads(BuiltIn::BaryCoordKHR)
        || shader.reads(BuiltIn::BaryCoordNoPerspKHR)
}

impl Key {
    pub fn new(
        state: &State,
        rules: &Rules,
        layout: &VertexLayout,
        (targets, has_rates): (&Targets, bool),
        shader: &Reflection,
    ) -> Self {
        let (multisample, discard) = (&state.multisample, &state.viewport.discard);
        let samples = rules.coverage.locations().len() as u32;
        // An attachment with too few samples is a mistake, and is left alone.
        let format = |index: usize| {
            let surface = targets.slots[index].as_ref()?.surface;
            (surface.samples >= samples).then_some(surface.format)
        };
        let is_written = |location: u32| {
            let is_there =
                |slot| matches!(slot, Slot::Generic { location: at, .. } if at == location);
            shader.outputs.iter().any(|output| is_there(output.slot))
        };
        let color = |index: usize| {
            let location = Some(state.mapping.locations[index]).filter(|&at| is_written(at))?;
            ColorKey::new(&state.blend, index, format(index)?, location)
        };
        let tile_image = |index: usize| {
            let location =
                state.mapping.locations.get(index).copied().unwrap_or(vk::ATTACHMENT_UNUSED);
            Some((index, location, format(index)?))
        };
        let has_offsets = samples > 1 || multisample.sample_locations_enable;
        let stencil = &state.depth_stencil;
        Self {
            layout: *layout,
            points: rules.class == PrimitiveClass::Point,
            samples,
            has_offsets,
            shading: match multisample.sample_shading {
                _ if !has_offsets => Shading::Pixel,
                Some(fraction) if fraction * samples as f32 > 1.0 => Shading::ForcedSample,
                _ if shader.uses.sample_shading => Shading::Sample,
                _ => Shading::Pixel,
            },
            coarse: CoarseKey::new(state, layout, has_rates, shader),
            corners: sees_corners(shader).then(|| CornerOrder::of(rules)),
            conservative: match shader.reads(BuiltIn::FullyCoveredEXT) {
                true => rules.state.conservative_mode,
                false => vk::ConservativeRasterizationModeEXT::DISABLED,
            },
            discard_rectangles: discard
                .enable
                .then_some((discard.mode, discard.count.min(discard.rectangles.len()))),
            masks_samples: multisample.sample_mask.trailing_ones() < samples,
            alpha_to_coverage: multisample.alpha_to_coverage,
            alpha_to_one: multisample.alpha_to_one,
            smooth_lines: rules.lines == Some(LineShape::Smooth),
            depth: format(DEPTH).and_then(|format| DepthKey::new(&state.depth_stencil, format)),
            stencil: (format(STENCIL).is_some() && stencil.stencil_test)
                .then(|| [&stencil.front, &stencil.back].map(StencilKey::from)),
            colors: std::array::from_fn(color),
            tile_images: (0..TARGETS)
                .filter(|_| shader.uses.tile_images)
                .filter_map(tile_image)
                .collect(),
            is_watched: state.is_watched,
        }
    }

    /// Whether a sample that fails a test may still change the stencil.
    fn failures_write(&self) -> bool {
        self.stencil
            .iter()
            .flatten()
            .any(|face| [face.fail, face.depth_fail] != [vk::StencilOp::KEEP; 2])
    }

    /// Whether coarse depth may reject shapes, or else whether it stays valid.
    pub fn depth_use(&self, shader: &Reflection) -> DepthUse {
        let Some(DepthKey { format, compare, writes, .. }) = self.depth else {
            return DepthUse::None;
        };
        let may_hide = self.test_order(shader) != TestOrder::Late
            && !self.failures_write()
            && !self.is_watched;
        match compare {
            CompareOp::LESS | CompareOp::LESS_OR_EQUAL if may_hide => {
                DepthUse::Hides { nearer: Nearer::Less, format }
            }
            CompareOp::GREATER | CompareOp::GREATER_OR_EQUAL if may_hide => {
                DepthUse::Hides { nearer: Nearer::Greater, format }
            }
            _ if writes => DepthUse::Overwrites,
            _ => DepthUse::None,
        }
    }

    /// How its draws are opaque, if a fragment that a nearer one follows leaves no trace.
    pub fn opacity(&self, shader: &Reflection) -> Option<Opacity> {
        let (DepthUse::Hides { nearer, .. }, depth) = (self.depth_use(shader), self.depth?) else {
            return None;
        };
        let (uses, mut written) = (shader.uses, 0);
        for (color, index) in self.colors.iter().zip(0..) {
            match color {
                Some(color) if color.combine != Combine::Replace => return None,
                Some(color) => written |= color.components.as_raw() << (4 * index),
                None => {}
            }
        }
        let has_other_effects = self.stencil.is_some() || uses.side_effects || uses.printing;
        let sees_others = uses.subgroups
            || uses.tile_images
            || reads_attachments(shader)
            || uses.helper_tests
            || shader.reads(BuiltIn::HelperInvocation)
            || self.coarse.is_some()
            || depth.tests_bounds;
        let is_whole = self.samples == 1 && !self.reduces_coverage(shader);
        (depth.writes && is_whole && !has_other_effects && !sees_others)
            .then_some(Opacity { nearer, written })
    }

    /// A bit for each colour target that gets a new texel for every covered pixel, whatever it had.
    pub fn replaced(&self, shader: &Reflection) -> u32 {
        let may_fail = self.depth.is_some()
            || self.stencil.is_some()
            || self.discard_rectangles.is_some()
            || self.masks_samples
            || self.reduces_coverage(shader);
        if may_fail || shader.uses.tile_images || self.is_watched {
            return 0;
        }
        let replaces = |color: &Option<ColorKey>| {
            color.is_some_and(|it| {
                it.combine == Combine::Replace && it.components == Components::RGBA
            })
        };
        self.colors.iter().rev().fold(0, |bits, color| bits << 1 | u32::from(replaces(color)))
    }

    /// The state that primes depth for an opaque one.
    pub fn for_priming(&self) -> Self {
        let depth = self.depth.map(|depth| match depth.compare {
            CompareOp::LESS | CompareOp::LESS_OR_EQUAL => {
                DepthKey { primes: Some(Nearer::Less), ..depth }
            }
            _ => DepthKey { primes: Some(Nearer::Greater), ..depth },
        });
        Self { depth, colors: Default::default(), ..self.clone() }
    }

    fn reduces_coverage(&self, shader: &Reflection) -> bool {
        shader.uses.discard || shader.writes(BuiltIn::SampleMask) || self.alpha_to_coverage
    }

    /// Runs the tests as early as no one can tell.
    pub fn test_order(&self, shader: &Reflection) -> TestOrder {
        let replaces =
            shader.writes(BuiltIn::FragDepth) || shader.writes(BuiltIn::FragStencilRefEXT);
        if shader.modes.early_fragment_tests {
            TestOrder::Early
        } else if replaces
            || shader.uses.side_effects
            || shader.uses.tile_images
            || reads_attachments(shader)
        {
            TestOrder::Late
        } else if !self.reduces_coverage(shader) {
            TestOrder::Early
        } else if self.depth.is_some() && !self.failures_write() {
            TestOrder::Both
        } else {
            TestOrder::Late
        }
    }
}

impl CornerOrder {
    fn of(rules: &Rules) -> Self {
        let provokes_last = rules.state.provoking_vertex == vk::ProvokingVertexModeEXT::LAST_VERTEX;
        let (vertices, weights) = match rules.class {
            PrimitiveClass::Line if provokes_last => ([1, 0, 0], [1, 0, 2]),
            PrimitiveClass::Triangle if provokes_last => ([1, 2, 0], [1, 2, 0]),
            _ => ([0, 1, 2], [0, 1, 2]),
        };
        Self { vertices, weights }
    }
}

impl CoarseKey {
    /// "Combining the Fragment Shading Rates" lists what forces a fragment to be one pixel.
    fn new(
        state: &State,
        layout: &VertexLayout,
        has_attachment: bool,
        shader: &Reflection,
    ) -> Option<Self> {
        let ShadingRate { size, combiners } = state.shading_rate;
        let may_be_coarse = size != ShadingRate::default().size
            || layout.has_shading_rate && combiners[0] != Combiner::KEEP
            || has_attachment && combiners[1] != Combiner::KEEP;
        let must_be_fine = state.multisample.sample_shading.is_some()
            || shader.uses.sample_shading
            || shader.uses.tile_images;
        (may_be_coarse && !must_be_fine).then_some(Self { combiners, has_attachment })
    }
}

impl DepthKey {
    fn new(state: &DepthStencilState, format: &'static Format) -> Option<Self> {
        (state.depth_test || state.depth_bounds_test).then_some(Self {
            format,
            compare: if state.depth_test { state.depth_compare } else { CompareOp::ALWAYS },
            writes: state.depth_test && state.depth_write,
            tests_bounds: state.depth_bounds_test,
            primes: None,
        })
    }
}

impl From<&vk::StencilOpState> for StencilKey {
    fn from(state: &vk::StencilOpState) -> Self {
        let op = |op| if state.write_mask as u8 == 0 { vk::StencilOp::KEEP } else { op };
        Self {
            compare: state.compare_op,
            fail: op(state.fail_op),
            depth_fail: op(state.depth_fail_op),
            pass: op(state.pass_op),
        }
    }
}

impl StencilKey {
    pub fn writes(&self) -> bool {
        [self.fail, self.depth_fail, self.pass] != [vk::StencilOp::KEEP; 3]
    }
}

impl ColorKey {
    fn new(
        state: &BlendState,
        index: usize,
        format: &'static Format,
        location: u32,
    ) -> Option<Self> {
        let blend = &state.attachments[index];
        let has_logic =
            !matches!(format.numeric, Numeric::Sfloat | Numeric::Ufloat | Numeric::Srgb);
        let combine = if state.logic_op_enable {
            if has_logic { Combine::Logic(state.logic_op) } else { Combine::Replace }
        } else if blend.blend_enable == vk::FALSE || format.is_integer() {
            Combine::Replace
        } else if blend.color_blend_op.as_raw() > vk::BlendOp::MAX.as_raw() {
            Combine::Advanced(blend.color_blend_op, state.advanced[index])
        } else {
            let equation = |source, destination, op| Equation { source, destination, op };
            Combine::Blend {
                color: equation(
                    blend.src_color_blend_factor,
                    blend.dst_color_blend_factor,
                    blend.color_blend_op,
                ),
                alpha: equation(
                    blend.src_alpha_blend_factor,
                    blend.dst_alpha_blend_factor,
                    blend.alpha_blend_op,
                ),
            }
        };
        let components = blend.color_write_mask;
        let is_written = state.write_enable[index] && !components.is_empty();
        is_written.then_some(Self { format, location, components, combine })
    }
}
