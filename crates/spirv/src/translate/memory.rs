//! Loads and stores of values in buffers, push constants and shared memory.
//!
//! Neighbouring scalars move together, up to 16 bytes. Such a run is wholly inside its memory, or
//! else it loads zeros and stores nothing, as `robustBufferAccess2` asks.

use smallvec::SmallVec;
use spirv::{Op, RawAccessChainOperands};
use tuff_ir::{Address, Val, Width};

use super::Translator;
use super::offset::Offset;
use super::regions::Source;
use super::scalar::{Class, Sign};
use super::values::{Operation, Scalars};
use crate::error::{Fallible, Fault};
use crate::module::Id;
use crate::observer::AccessKind;
use crate::program::types::{MatrixLayout, Member, Scalar, Shape, Type};

/// The most bytes that share a bounds check.
const RUN_BYTES: u32 = 16;

#[derive(Clone, Copy)]
pub struct MemoryPointer<'b> {
    pub source: Source<'b>,
    pub offset: Offset<'b>,
    pub layout: Layout,
}

/// What the layout of a pointee takes from the structure member that holds it.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    matrix: MatrixLayout,
    /// The distance between the components of a column of a row-major matrix.
    component_stride: Option<u32>,
    /// Whether each scalar has a bounds check of its own.
    checks_each_scalar: bool,
}

impl Layout {
    /// The layout behind an `OpRawAccessChainNV`.
    pub fn raw(operands: RawAccessChainOperands) -> Self {
        let checks_each_scalar =
            operands.contains(RawAccessChainOperands::ROBUSTNESS_PER_COMPONENT_NV);
        Self { checks_each_scalar, ..Self::default() }
    }

    /// The stride and layout of the elements of a vector, matrix or array.
    pub fn of_elements(self, ty: &Type, element: &Type) -> (u32, Self) {
        match (&ty.shape, self.matrix) {
            (&Shape::Array { stride, .. }, _) => (stride, self),
            (Shape::Matrix { .. }, MatrixLayout { stride: Some(stride), row_major: true }) => {
                (element.alignment, Self { component_stride: Some(stride), ..self })
            }
            (Shape::Matrix { .. }, matrix) => (matrix.stride.unwrap_or(element.size), self),
            _ => (self.component_stride.unwrap_or(element.size), self),
        }
    }

    fn of_member(member: &Member) -> Self {
        Self { matrix: member.layout, ..Self::default() }
    }
}

impl<'b> MemoryPointer<'b> {
    pub fn new(source: Source<'b>, offset: Val<'b>) -> Self {
        Self { source, offset: Offset::of(offset), layout: Layout::default() }
    }

    pub fn member(self, member: &Member) -> Self {
        Self { offset: self.offset.plus(member.offset), layout: Layout::of_member(member), ..self }
    }
}

/// Scalars of one size that follow each other in memory.
struct Run {
    offset: u32,
    scalars: SmallVec<[Scalar; 4]>,
}

impl Run {
    fn scalar_bytes(&self) -> u32 {
        self.scalars[0].bytes()
    }

    fn bytes(&self) -> u32 {
        self.scalar_bytes() * self.scalars.len() as u32
    }

    fn sizes(&self) -> [u32; 2] {
        [self.bytes(), self.scalar_bytes()]
    }

    /// The offsets and widths of the accesses for what does not fill a word at its end.
    fn tail(&self) -> impl Iterator<Item = (u32, Width)> + use<> {
        let bytes = self.bytes();
        let pieces = [(bytes & !3, Width::Half), (bytes & !1, Width::Byte)];
        pieces.into_iter().filter(move |(_, width)| bytes & width.bytes() != 0)
    }
}

type Runs = SmallVec<[Run; 4]>;

impl<'a, 'b> Translator<'a, 'b> {
    /// Appends the scalars of a type at a byte offset.
    fn gather_runs(&self, runs: &mut Runs, ty: &Type, offset: u32, layout: Layout) -> Fallible {
        match (&ty.shape, ty.elements()) {
            _ if ty.scalars == 0 => {}
            (Shape::Struct(members), _) => {
                for member in members {
                    let (ty, offset) =
                        (self.program.ty(member.ty)?, offset.wrapping_add(member.offset));
                    self.gather_runs(runs, ty, offset, Layout::of_member(member))?;
                }
            }
            (_, Some((element, count))) => {
                let element = self.program.ty(element)?;
                let (stride, layout) = layout.of_elements(ty, element);
                for index in 0..count.unwrap_or(0) {
                    let offset = offset.wrapping_add(stride.wrapping_mul(index));
                    self.gather_runs(runs, element, offset, layout)?;
                }
            }
            _ => {
                let scalar = ty.scalar.filter(|_| ty.scalars == 1);
                let scalar = scalar.ok_or(Fault::Malformed("the type cannot be in memory"))?;
                let continues = |run: &&mut Run| {
                    run.offset.wrapping_add(run.bytes()) == offset
                        && run.scalar_bytes() == scalar.bytes()
                        && run.bytes() < RUN_BYTES
                        && !layout.checks_each_scalar
                };
                match runs.last_mut().filter(continues) {
                    Some(run) => run.scalars.push(scalar),
                    None => runs.push(Run { offset, scalars: SmallVec::from_slice(&[scalar]) }),
                }
            }
        }
        Ok(())
    }

    pub(super) fn load_memory(
        &mut self,
        pointer: MemoryPointer<'b>,
        ty: &Type,
    ) -> Fallible<Scalars<'b>> {
        let mut runs = Runs::new();
        self.gather_runs(&mut runs, ty, 0, pointer.layout)?;
        let open = self.open_region(pointer.source, AccessKind::Load)?;
        let (b, memory) = (self.b, open.memory);
        let mut scalars = Scalars::new();
        for run in runs {
            let address = self.bounded_address(&open, pointer.offset.plus(run.offset), run.sizes());
            let mut words = b.load_words(memory, address, run.bytes() / 4);
            let tail = run
                .tail()
                .map(|(at, width)| b.load_width(memory, width, address.plus(at)) << (at % 4 * 8));
            words.extend(tail.reduce(|low, high| low | high));
            let indexed = run.scalars.iter().zip(0..);
            scalars
                .extend(indexed.map(|(&scalar, index)| self.unpack_exactly(&words, scalar, index)));
        }
        Ok(scalars)
    }

    pub(super) fn store_memory(
        &mut self,
        pointer: MemoryPointer<'b>,
        ty: &Type,
        scalars: &[Val<'b>],
    ) -> Fallible {
        let mut runs = Runs::new();
        self.gather_runs(&mut runs, ty, 0, pointer.layout)?;
        let open = self.open_region(pointer.source, AccessKind::Store)?;
        let mut values = scalars.iter();
        for run in runs {
            let address = self.bounded_address(&open, pointer.offset.plus(run.offset), run.sizes());
            let scalars = run.scalars.iter().copied().zip(values.by_ref().copied());
            let Some(is_in_hole) = self.hole_test(&open) else {
                self.store_run(&run, address, &self.pack_exactly(scalars));
                continue;
            };
            // A run could reach from a bound block of a sparse buffer into a hole, but a scalar cannot.
            for ((scalar, value), index) in scalars.zip(0_u32..) {
                let alone = Run { offset: 0, scalars: SmallVec::from_slice(&[scalar]) };
                let (at, words) = (
                    address.plus(index * scalar.bytes()),
                    self.pack_exactly(std::iter::once((scalar, value))),
                );
                self.store_run(&alone, at.when(!is_in_hole(at)), &words);
            }
        }
        Ok(())
    }

    fn store_run(&self, run: &Run, address: Address<'b>, words: &[Val<'b>]) {
        self.b.store_words(address, &words[..run.bytes() as usize / 4]);
        for (at, width) in run.tail() {
            self.b.store_width(width, address.plus(at), words[at as usize / 4] >> (at % 4 * 8));
        }
    }

    /// [`unpack`] that remembers a half's bits: widening it would quiet a signalling NaN.
    pub(super) fn unpack_exactly(
        &mut self,
        words: &[Val<'b>],
        scalar: Scalar,
        index: u32,
    ) -> Val<'b> {
        let value = unpack(words, scalar, index);
        if scalar == Scalar::Float(16) {
            self.half_bits.insert(value.value(), unpack(words, Scalar::Int(16), index));
        }
        value
    }

    /// [`pack`] that gives an unchanged half the bits that it came with.
    pub(super) fn pack_exactly(
        &self,
        scalars: impl Iterator<Item = (Scalar, Val<'b>)>,
    ) -> Scalars<'b> {
        pack(scalars.map(|(scalar, value)| match (scalar, self.half_bits.get(&value.value())) {
            (Scalar::Float(16), Some(&bits)) => (Scalar::Int(16), bits),
            _ => (scalar, value),
        }))
    }

    /// `OpCopyMemorySized`, byte by byte.
    pub(super) fn copy_memory_sized(&mut self, [target, source, size]: [Id; 3]) -> Fallible {
        let (b, size) = (self.b, self.word(size, Sign::Unsigned)?);
        let (target, source) = (self.memory_pointer(target)?, self.memory_pointer(source)?);
        let from = self.open_region(source.source, AccessKind::Load)?;
        let to = self.open_region(target.source, AccessKind::Store)?;
        b.for_range(b.u32(0), size.min(to.region.size), 1, |at| {
            let [source, target] = [source, target].map(|it| it.offset.plus_elements(at, 1, None));
            let byte = b.load_width(from.memory, Width::Byte, self.address(&from, source, 1));
            b.store_width(Width::Byte, self.address(&to, target, 1), byte);
        });
        Ok(())
    }

    pub(super) fn array_length(&mut self, operation: Operation<'a>) -> Fallible<Scalars<'b>> {
        const NO_ARRAY: Fault = Fault::Malformed("the member is not a run-time array");
        let (structure, pointer, member) = match operation.op {
            Op::ArrayLength => {
                let [pointer, member] = operation.first()?;
                (self.pointer(pointer)?.pointee.ok_or(NO_ARRAY)?, pointer, member)
            }
            _ => {
                let [structure, pointer, member] = operation.first()?;
                (self.program.ty(structure)?, pointer, member)
            }
        };
        let Shape::Struct(members) = &structure.shape else { return Err(NO_ARRAY) };
        let member = members.get(member as usize).ok_or(NO_ARRAY)?;
        let Shape::Array { stride, .. } = self.program.ty(member.ty)?.shape else {
            return Err(NO_ARRAY);
        };
        let array = self.memory_pointer(pointer)?.member(member);
        let size = self.open_region(array.source, AccessKind::Load)?.region.size;
        let start = array.offset.saturated();
        let length = (size.max(start) - start) / stride;
        let result = operation.result(Class::Int)?;
        Ok(Scalars::from_slice(&[Scalar::WORD.resize(length, result, Sign::Unsigned)]))
    }
}

/// The words that scalars of one size take in memory. The last may be partly filled.
pub fn pack<'b>(scalars: impl Iterator<Item = (Scalar, Val<'b>)>) -> Scalars<'b> {
    let mut words = Scalars::new();
    for ((scalar, value), index) in scalars.zip(0..) {
        let bits = scalar.encode(value);
        match (index * scalar.bits() % 32, words.last_mut()) {
            _ if scalar.bits() == 64 => words.extend([bits.low(), bits.high()]),
            (shift @ 1.., Some(word)) => *word = *word | bits << shift,
            _ => words.push(bits),
        }
    }
    words
}

/// One of the scalars that [`pack`] put into words.
pub fn unpack<'b>(words: &[Val<'b>], scalar: Scalar, index: u32) -> Val<'b> {
    let first_bit = index * scalar.bits();
    let word = first_bit as usize / 32;
    scalar.decode(match scalar.bits() {
        64 => words[word].pack(words[word + 1]),
        _ => words[word] >> (first_bit % 32),
    })
}
