//! The depth bounds, stencil and depth tests, and their writes.

use std::mem::offset_of;

use ash::vk::{self, CompareOp, StencilOp};
use tuff_check::Fate;
use tuff_format::{Format, Numeric};
use tuff_ir::{Address, Type, Val};
use tuff_texture::codec;

use super::Parameters;
use super::block::Block;
use super::key::{DepthKey, StencilKey};
use super::mask::Mask;
use super::parameters::StencilParameters;
use crate::shape::Plane;
use crate::target::{DEPTH, STENCIL};
use crate::tile::Nearer;

/// The tests of one block.
#[derive(Clone, Copy)]
pub(super) struct Tests<'b> {
    pub block: Block<'b>,
    /// The shader's `FragDepth`.
    pub depth: Option<Val<'b>>,
    /// The shader's `FragStencilRefEXT`.
    pub stencil_reference: Option<Val<'b>>,
}

impl<'b> Tests<'b> {
    /// Tests the covered samples and updates the attachments. Returns the samples that pass.
    pub fn run(&self, mask: Mask<'b>) -> Mask<'b> {
        let key = self.block.key;
        if key.depth.is_none() && key.stencil.is_none() {
            return mask;
        }
        mask.filter(|sample, covered| {
            let depth = key.depth.map(|key| DepthTest::new(self, key, sample));
            let in_bounds = depth.as_ref().map_or(covered, |depth| covered & depth.is_in_bounds);
            let depth_passes = depth.as_ref().map_or(self.block.b.bool(true), |depth| depth.passes);
            let stenciled = key
                .stencil
                .map_or(in_bounds, |faces| self.stencil(faces, sample, in_bounds, depth_passes));
            let passes = stenciled & depth_passes;
            self.block.tell(Fate::DepthBounds, Some(sample), || covered & !in_bounds);
            self.block.tell(Fate::Stencil, Some(sample), || in_bounds & !stenciled);
            self.block.tell(Fate::Depth, Some(sample), || stenciled & !passes);
            if let Some(depth) = depth.filter(|depth| depth.key.writes) {
                let texels = self.block.texels(DEPTH, depth.key.format, sample);
                texels.store(&[passes.select(depth.new, depth.old)]);
            }
            passes
        })
    }

    /// The samples that would pass the depth test. Nothing is written.
    pub fn unhidden(&self, mask: Mask<'b>) -> Mask<'b> {
        let Some(key) = self.block.key.depth else { return mask };
        mask.filter(|sample, covered| covered & DepthTest::new(self, key, sample).passes)
    }

    /// The fragment's depth at a sample, clamped.
    fn fragment_depth(&self, sample: Val<'b>) -> Val<'b> {
        let block = &self.block;
        let depth =
            self.depth.unwrap_or_else(|| block.plane(Plane::Depth, block.sample_offset(sample)));
        let range =
            block.viewport_index() * size_of::<[f32; 2]>() + offset_of!(Parameters, depth_ranges);
        let limit = |offset| {
            block.b.load_constant(Type::F32, Address::new(block.parameters, range + offset))
        };
        depth.clamp(limit(0), limit(4))
    }

    /// Tests and updates the stencil of one sample. Returns the covered lanes that pass.
    fn stencil(
        &self,
        faces: [StencilKey; 2],
        sample: Val<'b>,
        covered: Val<'b>,
        depth_passes: Val<'b>,
    ) -> Val<'b> {
        let block = &self.block;
        let is_back = block.is_back_facing();
        let by_face = |value: &dyn Fn(&StencilKey) -> Val<'b>| {
            is_back.select(value(&faces[1]), value(&faces[0]))
        };
        let face =
            is_back.to_bits() * size_of::<StencilParameters>() + offset_of!(Parameters, stencil);
        let parameter = |offset| {
            block.b.load_constant(Type::I32, Address::new(block.parameters, face + offset))
        };
        let reference = match self.stencil_reference {
            Some(exported) => exported & 0xff,
            None => parameter(offset_of!(StencilParameters, reference)),
        };
        let format = Format::of(vk::Format::S8_UINT).expect("the format table has S8_UINT");
        let texels = block.texels(STENCIL, format, sample);
        let old = texels.load()[0];
        let compared = parameter(offset_of!(StencilParameters, compare_mask));
        let passes = by_face(&|face| compare(face.compare, reference & compared, old & compared));
        if faces.iter().any(StencilKey::writes) {
            let new = by_face(&|face| {
                let [pass, depth_fail, fail] = [face.pass, face.depth_fail, face.fail]
                    .map(|op| stencil_op(op, old, reference));
                passes.select(depth_passes.select(pass, depth_fail), fail)
            });
            let changes = (new ^ old) & parameter(offset_of!(StencilParameters, write_mask));
            texels.store(&[old ^ covered.select(changes, 0)]);
        }
        covered & passes
    }
}

/// The depth test of one sample.
struct DepthTest<'b> {
    key: DepthKey,
    /// The texel in the attachment.
    old: Val<'b>,
    /// The fragment's depth, as a texel.
    new: Val<'b>,
    is_in_bounds: Val<'b>,
    passes: Val<'b>,
}

impl<'b> DepthTest<'b> {
    fn new(tests: &Tests<'b>, key: DepthKey, sample: Val<'b>) -> Self {
        let (block, b) = (&tests.block, tests.block.b);
        let old = block.texels(DEPTH, key.format, sample).load()[0];
        let new = codec::encode(b, key.format, [tests.fragment_depth(sample); 4])[0];
        let new = key.primes.map_or(new, |nearer| just_behind(new, key.format, nearer));
        let passes = match key.format.numeric {
            Numeric::Sfloat => compare(key.compare, new.as_float(), old.as_float()),
            _ => compare(key.compare, new, old & ((1 << key.format.channel_bits()) - 1)),
        };
        let is_in_bounds = match key.tests_bounds {
            true => {
                let stored = codec::decode(b, key.format, &[old])[0];
                let bound = |offset| {
                    block.parameter(Type::F32, offset_of!(Parameters, depth_bounds) + offset)
                };
                stored.ge(bound(0)) & stored.le(bound(4))
            }
            false => b.bool(true),
        };
        Self { key, old, new, is_in_bounds, passes }
    }
}

/// A depth texel that is a little farther. One past the format's range passes no test.
fn just_behind<'b>(texel: Val<'b>, format: &Format, nearer: Nearer) -> Val<'b> {
    let (depth, step) = match format.numeric {
        Numeric::Sfloat => {
            let depth = texel.as_float();
            (depth, depth.abs().max(1e-20) * f32::EPSILON)
        }
        _ => (texel, texel.like(1)),
    };
    (if nearer == Nearer::Less { depth + step } else { depth - step }).to_bits()
}

/// Compares floats, or integers that are not negative.
fn compare<'b>(op: CompareOp, reference: Val<'b>, stored: Val<'b>) -> Val<'b> {
    match op {
        CompareOp::NEVER => stored.builder().bool(false),
        CompareOp::LESS => reference.lt_signed(stored),
        CompareOp::EQUAL => reference.eq(stored),
        CompareOp::LESS_OR_EQUAL => reference.le_signed(stored),
        CompareOp::GREATER => reference.gt_signed(stored),
        CompareOp::NOT_EQUAL => reference.ne(stored),
        CompareOp::GREATER_OR_EQUAL => reference.ge_signed(stored),
        _ => stored.builder().bool(true),
    }
}

/// The new stencil value. Only its low eight bits count.
fn stencil_op<'b>(op: StencilOp, old: Val<'b>, reference: Val<'b>) -> Val<'b> {
    match op {
        StencilOp::ZERO => old.like(0),
        StencilOp::REPLACE => reference,
        StencilOp::INCREMENT_AND_CLAMP => (old + 1).min(0xff),
        StencilOp::DECREMENT_AND_CLAMP => old.max(1) - 1,
        StencilOp::INVERT => !old,
        StencilOp::INCREMENT_AND_WRAP => old + 1,
        StencilOp::DECREMENT_AND_WRAP => old - 1,
        _ => old,
    }
}
