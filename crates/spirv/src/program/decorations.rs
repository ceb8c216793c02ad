//! The decorations of IDs and structure members.

use rustc_hash::FxHashMap;
use spirv::{BuiltIn, Decoration, FPRoundingMode, Op};

use crate::error::{Fallible, Fault};
use crate::module::{Id, Instruction};
use crate::reflection::{Interpolation, Sampling};

/// Declares [`Decorations`], and the merging of one set into another.
macro_rules! decorations {
    ($($name:ident: $ty:ty,)*) => {
        /// The decorations of one ID or member that change its meaning for Tuff.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Decorations {
            $(pub $name: Option<$ty>,)*
        }

        impl Decorations {
            const NONE: Self = Self { $($name: None,)* };

            /// These decorations, with those of `outer` where they have none.
            pub fn inheriting(&self, outer: &Self) -> Self {
                Self { $($name: self.$name.or(outer.$name),)* }
            }
        }
    };
}

decorations! {
    spec_id: u32,
    set: u32,
    binding: u32,
    input_attachment: u32,
    offset: u32,
    array_stride: u32,
    offset_id: Id,
    array_stride_id: Id,
    matrix_stride: u32,
    non_writable: (),
    row_major: (),
    aliased: (),
    block: (),
    buffer_block: (),
    built_in: BuiltIn,
    location: u32,
    component: u32,
    index: u32,
    patch: (),
    per_primitive: (),
    per_vertex: (),
    interpolation: Interpolation,
    sampling: Sampling,
    stream: u32,
    xfb_buffer: u32,
    xfb_stride: u32,
    rounding: FPRoundingMode,
    exact: (),
    relaxed: (),
}

impl Decorations {
    /// Records a decoration, given as its number and its operands.
    fn record(&mut self, decoration: Decoration, operand: Option<u32>) {
        match decoration {
            Decoration::SpecId => self.spec_id = operand,
            Decoration::DescriptorSet => self.set = operand,
            Decoration::Binding => self.binding = operand,
            Decoration::InputAttachmentIndex => self.input_attachment = operand,
            Decoration::Offset => self.offset = operand,
            Decoration::ArrayStride => self.array_stride = operand,
            Decoration::OffsetIdEXT => self.offset_id = operand,
            Decoration::ArrayStrideIdEXT => self.array_stride_id = operand,
            Decoration::NonWritable => self.non_writable = Some(()),
            Decoration::MatrixStride => self.matrix_stride = operand,
            Decoration::RowMajor => self.row_major = Some(()),
            Decoration::Aliased => self.aliased = Some(()),
            Decoration::RelaxedPrecision => self.relaxed = Some(()),
            Decoration::Block => self.block = Some(()),
            Decoration::BufferBlock => self.buffer_block = Some(()),
            Decoration::BuiltIn => self.built_in = operand.and_then(BuiltIn::from_u32),
            Decoration::Location => self.location = operand,
            Decoration::Component => self.component = operand,
            Decoration::Index => self.index = operand,
            Decoration::Patch => self.patch = Some(()),
            Decoration::PerPrimitiveEXT => self.per_primitive = Some(()),
            Decoration::PerVertexKHR => self.per_vertex = Some(()),
            Decoration::Flat => self.interpolation = Some(Interpolation::Flat),
            Decoration::NoPerspective => self.interpolation = Some(Interpolation::NoPerspective),
            Decoration::Centroid => self.sampling = Some(Sampling::Centroid),
            Decoration::Sample => self.sampling = Some(Sampling::Sample),
            Decoration::Stream => self.stream = operand,
            Decoration::XfbBuffer => self.xfb_buffer = operand,
            Decoration::XfbStride => self.xfb_stride = operand,
            Decoration::FPRoundingMode => {
                self.rounding = operand.and_then(FPRoundingMode::from_u32);
            }
            // Whatever fast-math flags allow, doing none of it is right.
            Decoration::NoContraction | Decoration::FPFastMathMode => self.exact = Some(()),
            _ => {}
        }
    }
}

/// A decorated ID, or one of its members.
type Target = (Id, Option<u32>);

/// All decorations of a module.
#[derive(Debug, Default)]
pub struct DecorationTable {
    targets: FxHashMap<Target, Decorations>,
    /// Whether anything is decorated `Invariant`.
    pub has_invariant: bool,
    /// Whether anything is decorated `Coherent` or `Volatile`.
    pub has_coherent: bool,
    /// Whether `RelaxedPrecision` is recorded.
    pub heeds_precision: bool,
}

impl DecorationTable {
    pub fn of(&self, id: Id) -> &Decorations {
        self.targets.get(&(id, None)).unwrap_or(&Decorations::NONE)
    }

    pub fn of_member(&self, structure: Id, member: usize) -> &Decorations {
        self.targets.get(&(structure, Some(member as u32))).unwrap_or(&Decorations::NONE)
    }

    /// Records an annotation instruction.
    pub fn annotate(&mut self, instruction: Instruction) -> Fallible {
        match instruction.op {
            Op::Decorate | Op::DecorateId => {
                self.record((instruction.operand(0)?, None), instruction.rest(1))?;
            }
            Op::MemberDecorate | Op::MemberDecorateIdEXT => {
                let [structure, member] = instruction.first()?;
                self.record((structure, Some(member)), instruction.rest(2))?;
            }
            Op::GroupDecorate => {
                let targets = instruction.rest(1).iter().map(|&id| (id, None));
                self.apply_group(instruction.operand(0)?, targets);
            }
            Op::GroupMemberDecorate => {
                let pairs = instruction.rest(1).chunks_exact(2);
                self.apply_group(instruction.operand(0)?, pairs.map(|p| (p[0], Some(p[1]))));
            }
            _ => {}
        }
        Ok(())
    }

    fn record(&mut self, target: Target, words: &[u32]) -> Fallible {
        let &number = words.first().ok_or(Fault::Malformed("the decoration is missing"))?;
        match Decoration::from_u32(number) {
            None => return Err(Fault::unsupported(format_args!("decoration {number}"))),
            Some(Decoration::Invariant) => self.has_invariant = true,
            Some(Decoration::Coherent | Decoration::Volatile) => self.has_coherent = true,
            // These are common on results, and must not fill the table.
            Some(Decoration::NonUniform) => {}
            Some(Decoration::RelaxedPrecision) if !self.heeds_precision => {}
            Some(decoration) => {
                self.targets.entry(target).or_default().record(decoration, words.get(1).copied());
            }
        }
        Ok(())
    }

    fn apply_group(&mut self, group: Id, targets: impl Iterator<Item = Target>) {
        let shared = *self.of(group);
        for target in targets {
            let own = self.targets.entry(target).or_default();
            *own = own.inheriting(&shared);
        }
    }
}
