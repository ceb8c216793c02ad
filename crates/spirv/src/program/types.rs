//! Types, their flattening into scalars, and their layout in memory.
//!
//! A value of any type is a flat list of scalars, in declaration order. Pointers and handles are
//! flattened too, so that they can be selected, stored and passed like any other value.

use spirv::{Dim, FPEncoding, ImageFormat, Op, Scope, StorageClass};
use tuff_math::subgroup;

use super::{Definition, Program};
use crate::error::{Fallible, Fault, require, within};
use crate::limits::{MAX_COOPERATIVE_SIDE, MAX_TYPE_DEPTH};
use crate::module::{Id, Instruction};
use crate::reflection::{ImageType, NumericKind};

/// A scalar type, with its width in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    Int(u8),
    Float(u8),
    /// The upper half of a 32-bit float.
    BFloat,
}

impl Scalar {
    pub const WORD: Self = Self::Int(32);
    pub const ADDRESS: Self = Self::Int(64);

    /// The width in memory. A Boolean takes a word.
    pub fn bits(self) -> u32 {
        match self {
            Self::Bool => 32,
            Self::BFloat => 16,
            Self::Int(bits) | Self::Float(bits) => bits.into(),
        }
    }

    pub fn bytes(self) -> u32 {
        self.bits() / 8
    }
}

/// A type, with the sizes that follow from it. Sizes saturate.
#[derive(Debug)]
pub struct Type {
    pub id: Id,
    pub shape: Shape,
    /// The scalars in a value.
    pub scalars: u32,
    /// The type of every scalar, if all have the same.
    pub scalar: Option<Scalar>,
    /// Whether it is made of signed integers.
    pub signed: bool,
    /// The bytes in memory, with decorations where it has them and tightly packed elsewhere.
    pub size: u32,
    /// The size of its widest scalar.
    pub alignment: u32,
    /// Whether it is or holds a logical pointer or a ray query, which cannot be copied as words.
    pub has_pointers: bool,
    /// The levels of types inside it.
    pub depth: u32,
}

#[derive(Debug)]
pub enum Shape {
    /// Void, or a function's type: something with no values.
    Empty,
    Scalar,
    Vector {
        component: Id,
        count: u32,
    },
    Matrix {
        column: Id,
        count: u32,
    },
    /// A matrix that a subgroup holds together. Each invocation has every eighth column, or row.
    CooperativeMatrix {
        component: Id,
        rows: u32,
        columns: u32,
    },
    /// An array. A run-time array has no count.
    Array {
        element: Id,
        count: Option<u32>,
        stride: u32,
    },
    Struct(Box<[Member]>),
    /// A pointer. An untyped one has no pointee, nor has one that is only declared so far.
    Pointer {
        class: StorageClass,
        pointee: Option<Id>,
        stride: Option<u32>,
    },
    Image(ImageType),
    Sampler,
    SampledImage(ImageType),
    /// An acceleration structure, whose scalar is its device address.
    AccelerationStructure,
    /// The descriptor of a buffer in a heap. It has no values, only pointers to it.
    BufferDescriptor,
    /// A ray query. It counts as one scalar.
    RayQuery,
}

#[derive(Debug)]
pub struct Member {
    pub ty: Id,
    /// The index of its first scalar in the structure's value.
    pub first_scalar: u32,
    /// Its byte offset in memory.
    pub offset: u32,
    pub layout: MatrixLayout,
}

/// The layout of the matrices in a structure member, or of a column of one.
#[derive(Clone, Copy, Debug, Default)]
pub struct MatrixLayout {
    pub stride: Option<u32>,
    pub row_major: bool,
}

/// The scalars of a pointer into a buffer or shared memory: base, size and offset.
pub const REGION_POINTER: [Scalar; 3] = [Scalar::ADDRESS, Scalar::WORD, Scalar::WORD];

/// The scalars of an image or a sampler: its variable and its array element.
pub const HANDLE_SCALARS: u32 = 2;

impl Type {
    fn new(id: Id, shape: Shape, scalars: u32, scalar: Option<Scalar>) -> Self {
        let alignment = scalar.map_or(8, Scalar::bytes);
        let size = scalars.saturating_mul(alignment);
        Self {
            id,
            shape,
            scalars,
            scalar,
            signed: false,
            size,
            alignment,
            has_pointers: false,
            depth: 0,
        }
    }

    /// A type that holds `count` of `element`, `stride` bytes apart.
    fn repeating(id: Id, shape: Shape, element: &Self, count: u32, stride: u32) -> Self {
        Self {
            id,
            shape,
            scalars: element.scalars.saturating_mul(count),
            size: stride.saturating_mul(count),
            depth: element.depth + 1,
            ..*element
        }
    }

    /// The type and number of the elements of a vector, matrix or array.
    pub fn elements(&self) -> Option<(Id, Option<u32>)> {
        match self.shape {
            Shape::Vector { component: element, count }
            | Shape::Matrix { column: element, count } => Some((element, Some(count))),
            Shape::CooperativeMatrix { component, .. } => Some((component, Some(self.scalars))),
            Shape::Array { element, count, .. } => Some((element, count)),
            _ => None,
        }
    }

    /// The type of every scalar of a scalar, vector or matrix.
    pub fn numeric(&self) -> Fallible<Scalar> {
        self.scalar.ok_or(Fault::BadId { id: self.id, expected: "a numeric type" })
    }
}

impl Program {
    /// Records a type declaration.
    pub(super) fn declare_type(&mut self, instruction: Instruction) -> Fallible {
        let id = instruction.operand(0)?;
        let ty = self.parse_type(id, instruction)?;
        within(ty.depth as usize, MAX_TYPE_DEPTH as usize, "levels of nested types")?;
        if let Definition::Type(index) = self.definition(id) {
            // Only the pointee is news: other types have counted on the rest.
            let declared = &mut self.types[index as usize];
            let completes = matches!(
                (&declared.shape, &ty.shape),
                (Shape::Pointer { class, pointee: None, .. }, Shape::Pointer { class: new, .. })
                    if class == new
            );
            require(completes, "the ID is defined twice")?;
            *declared = ty;
            return Ok(());
        }
        self.define(id, Definition::Type(self.types.len() as u32))?;
        self.declare_heap_variable(&ty);
        self.types.push(ty);
        Ok(())
    }

    fn parse_type(&self, id: Id, instruction: Instruction) -> Fallible<Type> {
        let handle = |shape, scalars| Type::new(id, shape, scalars, Some(Scalar::WORD));
        Ok(match instruction.op {
            Op::TypeVoid | Op::TypeFunction => Type::new(id, Shape::Empty, 0, None),
            Op::TypeBool | Op::TypeInt | Op::TypeFloat => scalar_type(id, instruction)?,
            Op::TypeVector => {
                self.vector_type(id, instruction.operand(1)?, instruction.operand(2)?)?
            }
            Op::TypeMatrix => self.matrix_type(instruction.first()?)?,
            Op::TypeCooperativeMatrixKHR => self.cooperative_matrix_type(instruction.first()?)?,
            Op::TypeArray | Op::TypeRuntimeArray => self.array_type(id, instruction)?,
            Op::TypeStruct => self.struct_type(id, instruction.rest(1))?,
            Op::TypePointer | Op::TypeForwardPointer | Op::TypeUntypedPointerKHR => {
                self.pointer_type(id, instruction)?
            }
            Op::TypeImage => handle(Shape::Image(self.image_type(instruction)?), HANDLE_SCALARS),
            Op::TypeSampler => handle(Shape::Sampler, HANDLE_SCALARS),
            Op::TypeSampledImage => match self.ty(instruction.operand(1)?)?.shape {
                Shape::Image(image) => handle(Shape::SampledImage(image), 2 * HANDLE_SCALARS),
                _ => return Err(Fault::Malformed("the operand is not an image type")),
            },
            Op::TypeAccelerationStructureKHR => {
                Type::new(id, Shape::AccelerationStructure, 1, Some(Scalar::ADDRESS))
            }
            Op::TypeBufferEXT => Type::new(id, Shape::BufferDescriptor, 0, None),
            Op::TypeRayQueryKHR => Type { has_pointers: true, ..handle(Shape::RayQuery, 1) },
            _ => return Err(Fault::unsupported("this type")),
        })
    }

    fn vector_type(&self, id: Id, component: Id, count: u32) -> Fallible<Type> {
        let ty = self.ty(component)?;
        let is_short = matches!((&ty.shape, count), (Shape::Scalar, 2..=4));
        require(is_short, "a vector must hold 2 to 4 scalars")?;
        Ok(Type::repeating(id, Shape::Vector { component, count }, ty, count, ty.size))
    }

    fn matrix_type(&self, [id, column, count]: [u32; 3]) -> Fallible<Type> {
        let ty = self.ty(column)?;
        let is_column = matches!(ty.shape, Shape::Vector { .. });
        require(is_column && (2..=4).contains(&count), "a matrix must have 2 to 4 column vectors")?;
        Ok(Type::repeating(id, Shape::Matrix { column, count }, ty, count, ty.size))
    }

    fn cooperative_matrix_type(
        &self,
        [id, component, scope, rows, columns]: [Id; 5],
    ) -> Fallible<Type> {
        let (ty, rows, columns) =
            (self.ty(component)?, self.constant_word(rows)?, self.constant_word(columns)?);
        let is_number = matches!(ty.shape, Shape::Scalar) && ty.scalar != Some(Scalar::Bool);
        require(is_number, "a cooperative matrix must be made of numbers")?;
        if self.choices.subgroup_size != subgroup::SIZE {
            return Err(Fault::unsupported("cooperative matrices at this subgroup size"));
        }
        let is_side = |side: u32| {
            side.is_multiple_of(subgroup::SIZE) && (1..=MAX_COOPERATIVE_SIDE).contains(&side)
        };
        if self.constant_word(scope)? != Scope::Subgroup as u32
            || !is_side(rows)
            || !is_side(columns)
        {
            return Err(Fault::unsupported("a cooperative matrix of this scope or size"));
        }
        let shape = Shape::CooperativeMatrix { component, rows, columns };
        Ok(Type::repeating(id, shape, ty, rows * columns / subgroup::SIZE, ty.size))
    }

    fn array_type(&self, id: Id, instruction: Instruction) -> Fallible<Type> {
        let element = self.ty(instruction.operand(1)?)?;
        let count = match instruction.op {
            Op::TypeArray => Some(self.constant_word(instruction.operand(2)?)?),
            _ => None,
        };
        require(count != Some(0), "an array must have an element")?;
        let decorations = self.decorations.of(id);
        let stride = self.literal_or_id(decorations.array_stride, decorations.array_stride_id)?;
        let stride = stride.unwrap_or(element.size);
        let shape = Shape::Array { element: element.id, count, stride };
        Ok(Type::repeating(id, shape, element, count.unwrap_or(0), stride))
    }

    /// The number in a decoration that has two forms.
    fn literal_or_id(&self, literal: Option<u32>, id: Option<Id>) -> Fallible<Option<u32>> {
        Ok(literal.or(id.map(|id| self.constant_word(id)).transpose()?))
    }

    fn struct_type(&self, id: Id, member_types: &[Id]) -> Fallible<Type> {
        let mut ty = Type { alignment: 1, ..Type::new(id, Shape::Empty, 0, None) };
        let mut members = Vec::with_capacity(member_types.len());
        for (index, &member_type) in member_types.iter().enumerate() {
            let member = self.ty(member_type)?;
            let decorations = self.decorations.of_member(id, index);
            let row_major = decorations.row_major.is_some();
            let layout = MatrixLayout { stride: decorations.matrix_stride, row_major };
            let offset = self.literal_or_id(decorations.offset, decorations.offset_id)?;
            let offset = offset.unwrap_or(align(ty.size, member.alignment));
            members.push(Member { ty: member_type, first_scalar: ty.scalars, offset, layout });
            ty.scalars = ty.scalars.saturating_add(member.scalars);
            ty.size = ty.size.max(offset.saturating_add(self.member_size(member, layout)?));
            ty.alignment = ty.alignment.max(member.alignment);
            ty.has_pointers |= member.has_pointers;
            ty.depth = ty.depth.max(member.depth + 1);
        }
        let size = align(ty.size, ty.alignment);
        Ok(Type { shape: Shape::Struct(members.into()), size, ..ty })
    }

    fn member_size(&self, ty: &Type, layout: MatrixLayout) -> Fallible<u32> {
        Ok(match (&ty.shape, layout.stride) {
            (&Shape::Matrix { column, .. }, Some(stride)) if layout.row_major => {
                stride.saturating_mul(self.ty(column)?.scalars)
            }
            (&Shape::Matrix { count, .. }, Some(stride)) => stride.saturating_mul(count),
            _ => ty.size,
        })
    }

    fn pointer_type(&self, id: Id, instruction: Instruction) -> Fallible<Type> {
        let class = storage_class(instruction.operand(1)?)?;
        let pointee = (instruction.op == Op::TypePointer).then(|| instruction.operand(2));
        let stride = self.decorations.of(id).array_stride;
        let shape = Shape::Pointer { class, pointee: pointee.transpose()?, stride };
        Ok(match class {
            StorageClass::PhysicalStorageBuffer => Type::new(id, shape, 1, Some(Scalar::ADDRESS)),
            _ => Type {
                has_pointers: true,
                ..Type::new(id, shape, REGION_POINTER.len() as u32, None)
            },
        })
    }

    fn image_type(&self, instruction: Instruction) -> Fallible<ImageType> {
        let [_, component, dim, _depth, arrayed, multisampled, sampled, format] =
            instruction.first()?;
        let dim = Dim::from_u32(dim)
            .filter(|dim| *dim != Dim::DimRect)
            .ok_or_else(|| Fault::unsupported(format_args!("dimensionality {dim}")))?;
        let component = self.ty(component)?;
        let scalar = component.numeric()?;
        let supported = matches!(scalar, Scalar::Int(32 | 64) | Scalar::Float(32));
        require(supported, "the sampled type must be a 32-bit scalar or a 64-bit integer")?;
        Ok(ImageType {
            dim,
            arrayed: arrayed != 0,
            multisampled: multisampled != 0,
            storage: sampled == 2,
            format: ImageFormat::from_u32(format).ok_or(Fault::Malformed("unknown format"))?,
            kind: numeric_kind(component),
            wide: scalar.bits() == 64,
        })
    }

    /// A type without the arrays around it.
    pub fn innermost<'p>(&'p self, ty: &'p Type) -> Fallible<&'p Type> {
        match ty.shape {
            Shape::Array { element, .. } => self.innermost(self.ty(element)?),
            _ => Ok(ty),
        }
    }

    /// The member or element of a composite type, and the index of its first scalar.
    pub fn part(&self, ty: &Type, index: u32) -> Fallible<(&Type, u32)> {
        const OUTSIDE: Fault = Fault::Malformed("the index is outside the composite");
        if let Shape::Struct(members) = &ty.shape {
            let member = members.get(index as usize).ok_or(OUTSIDE)?;
            return Ok((self.ty(member.ty)?, member.first_scalar));
        }
        match ty.elements() {
            Some((element, Some(count))) if index < count => {
                let element = self.ty(element)?;
                Ok((element, element.scalars.saturating_mul(index)))
            }
            _ => Err(OUTSIDE),
        }
    }

    /// The part of a composite type that literal indices lead to, and its first scalar.
    pub fn nested_part<'p>(&'p self, ty: &'p Type, indices: &[u32]) -> Fallible<(&'p Type, u32)> {
        indices.iter().try_fold((ty, 0u32), |(ty, first), &index| {
            let (part, offset) = self.part(ty, index)?;
            Ok((part, first.saturating_add(offset)))
        })
    }

    /// The type of scalar `index` of a value, which must have that many.
    pub fn scalar_at(&self, ty: &Type, index: u32) -> Scalar {
        let inner = |id, index| self.ty(id).map_or(Scalar::WORD, |ty| self.scalar_at(ty, index));
        match (&ty.shape, ty.scalar) {
            (_, Some(scalar)) => scalar,
            (Shape::Struct(members), _) => {
                let after = members.partition_point(|member| member.first_scalar <= index);
                inner(members[after - 1].ty, index - members[after - 1].first_scalar)
            }
            (&Shape::Array { element, count: Some(count), .. }, _) => {
                inner(element, index % (ty.scalars / count))
            }
            _ => REGION_POINTER[index as usize % REGION_POINTER.len()],
        }
    }
}

fn scalar_type(id: Id, instruction: Instruction) -> Fallible<Type> {
    let (scalar, signed) = match (instruction.op, instruction.rest(1)) {
        (Op::TypeBool, _) => (Scalar::Bool, false),
        (Op::TypeInt, &[bits @ (8 | 16 | 32 | 64), sign]) => (Scalar::Int(bits as u8), sign != 0),
        (Op::TypeFloat, &[bits @ (16 | 32 | 64)]) => (Scalar::Float(bits as u8), false),
        (Op::TypeFloat, &[16, encoding]) if encoding == FPEncoding::BFloat16KHR as u32 => {
            (Scalar::BFloat, false)
        }
        _ => return Err(Fault::unsupported("this width or encoding")),
    };
    Ok(Type { signed, ..Type::new(id, Shape::Scalar, 1, Some(scalar)) })
}

/// The class of a numeric type's scalars.
pub fn numeric_kind(ty: &Type) -> NumericKind {
    match ty.scalar {
        Some(Scalar::Float(_) | Scalar::BFloat) => NumericKind::Float,
        _ if ty.signed => NumericKind::Sint,
        _ => NumericKind::Uint,
    }
}

pub fn storage_class(number: u32) -> Fallible<StorageClass> {
    StorageClass::from_u32(number)
        .ok_or_else(|| Fault::unsupported(format_args!("storage class {number}")))
}

/// Rounds up to a multiple of `alignment`, saturating.
pub fn align(offset: u32, alignment: u32) -> u32 {
    offset.checked_next_multiple_of(alignment).unwrap_or(u32::MAX)
}
