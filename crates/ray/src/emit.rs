//! The IR through which shaders work with queries.

use std::mem::offset_of;

use tuff_ir::{Address, Builder, Memory, Type, Val, WIDE_LANES, Words};

use crate::layout::Instance;
use crate::query::{Progress, Status};
use crate::{Found, Hit, Lanes, Query, Ray, Tracer};

/// The operands that describe a ray.
#[derive(Clone, Copy)]
pub struct RayOperands<'b> {
    /// A device address (`I64`).
    pub structure: Val<'b>,
    /// These two are `I32`, and the rest `F32`.
    pub flags: Val<'b>,
    pub cull_mask: Val<'b>,
    pub origin: [Val<'b>; 3],
    pub t_min: Val<'b>,
    pub direction: [Val<'b>; 3],
    pub t_max: Val<'b>,
}

/// One of a query's two intersections.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Which {
    Candidate,
    Committed,
}

/// What a shader can ask of a query, by the names of SPIR-V's instructions and built-ins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Flags,
    CullMask,
    WorldOrigin,
    WorldDirection,
    TMin,
    TMax,
    // The rest are of an intersection.
    Type,
    T,
    Barycentrics,
    HitKind,
    IsFrontFace,
    IsOpaque,
    PrimitiveIndex,
    GeometryIndex,
    InstanceId,
    CustomIndex,
    RecordOffset,
    ObjectOrigin,
    ObjectDirection,
    ObjectToWorld,
    WorldToObject,
    VertexPositions,
}

const PROGRESS: usize = offset_of!(Query, status) + offset_of!(Status, progress);

/// A query in each lane, among an array of them.
#[derive(Clone, Copy)]
pub struct QueryRef<'b> {
    /// The uniform address of the array. Each element has a [`Query`] for each lane.
    array: Val<'b>,
    /// An `I32` that is within the array.
    element: Val<'b>,
}

impl<'b> QueryRef<'b> {
    /// The bytes that one query takes in one lane.
    pub const SIZE: u32 = size_of::<Query>() as u32;

    /// The first of an array of `count` unused queries, in private memory.
    pub fn allocate(b: &'b Builder, count: u32) -> Self {
        let first = Self::at(b.private(count * b.lanes() * Self::SIZE));
        match count {
            1 => first.reset(Progress::Unused),
            _ => b.for_range(b.u32(0), count, 1, |index| first.plus(index).reset(Progress::Unused)),
        }
        first
    }

    /// The queries of all lanes at a uniform address.
    pub fn at(array: Val<'b>) -> Self {
        Self { array, element: array.builder().u32(0) }
    }

    /// The query that is some elements further on, which must be within the array.
    pub fn plus(self, elements: Val<'b>) -> Self {
        Self { element: self.element + elements, ..self }
    }

    /// Whether it is the same element in all lanes, wherever it is used.
    pub fn is_fixed(self) -> bool {
        self.element.constant().is_some()
    }

    fn field(self, offset: usize) -> Address<'b> {
        let b = self.array.builder();
        Address::new(self.array, (self.element * b.lanes() + b.lane()) * Self::SIZE + offset)
    }

    /// The host address of each lane's [`Query`].
    pub fn address(self) -> Val<'b> {
        self.array + self.field(0).offset.zero_extend()
    }

    /// Whether [`Query::take_fault`] would give one (`Bool`).
    pub fn has_fault(self) -> Val<'b> {
        let flag = self.field(offset_of!(Query, status) + offset_of!(Status, has_fault));
        self.array.builder().load(Type::I32, flag).ne(0)
    }

    fn reset(self, progress: Progress) {
        let b = self.array.builder();
        let status = [progress as u32, Found::Nothing as u32, Found::Nothing as u32, 0];
        b.store_words(self.field(offset_of!(Query, status)), &status.map(|word| b.u32(word)));
    }

    /// Starts it anew, with a ray.
    pub fn initialize(self, ray: &RayOperands<'b>) {
        let RayOperands { structure, flags, cull_mask, origin, t_min, direction, t_max } = *ray;
        let words =
            [&[structure, flags, cull_mask & 0xff][..], &origin, &[t_min], &direction, &[t_max]];
        self.array.builder().store_words(self.field(offset_of!(Query, ray)), &words.concat());
        self.reset(Progress::Fresh);
    }

    /// Makes it look no further.
    pub fn terminate(self) {
        let (b, progress) = (self.array.builder(), self.field(PROGRESS));
        let is_used = b.load(Type::I32, progress).ne(Progress::Unused as u32);
        b.store(progress.when(is_used), b.u32(Progress::Done as u32));
    }

    /// Walks on, and gives whether there is a new candidate. `tracer` is the address of a [`Tracer`].
    pub fn proceed(self, tracer: Val<'b>) -> Val<'b> {
        self.call(proceed as *const (), tracer)
    }

    /// Commits a candidate that is a triangle.
    pub fn confirm(self) {
        self.call(commit as *const (), self.array.like(Found::Triangle as u32));
    }

    /// Commits a hit at `t`, if the candidate is a box.
    pub fn generate(self, t: Val<'b>) {
        self.set_candidate(t, self.element.like(0));
        self.call(commit as *const (), self.array.like(Found::Box as u32));
    }

    /// Says where the ray hits what is in a candidate box, and with which `HitKindKHR`.
    pub fn set_candidate(self, t: Val<'b>, kind: Val<'b>) {
        let (b, is_box) = (t.builder(), self.found(Which::Candidate).eq(Found::Box as u32));
        let field = |offset: usize| self.field(offset_of!(Query, candidate) + offset).when(is_box);
        b.store(field(offset_of!(Hit, t)), t);
        b.store(field(offset_of!(Hit, kind)), kind);
    }

    /// Calls a function once for each element that some lane has, and gives each lane's bit of
    /// the result.
    fn call(self, function: *const (), argument: Val<'b>) -> Val<'b> {
        let b = self.array.builder();
        let call = |element: Val<'b>| {
            let queries = self.array + (element * (b.lanes() * Self::SIZE)).zero_extend();
            let lanes = b.call(b.pointer(function), &[queries, b.bool(true).ballot(), argument]);
            lanes.as_ballot().has_lane(b.lane())
        };
        if self.is_fixed() {
            return call(self.element);
        }
        let result = b.var(b.bool(false));
        b.repeat(|exit| {
            let first = self.element.read_first();
            b.when(self.element.eq(first), || {
                b.set(result, call(first));
                b.jump(exit);
            });
        });
        b.get(result)
    }

    fn found(self, which: Which) -> Val<'b> {
        let offset = match which {
            Which::Candidate => offset_of!(Status, candidate),
            Which::Committed => offset_of!(Status, committed),
        };
        self.array.builder().load(Type::I32, self.field(offset_of!(Query, status) + offset))
    }

    /// The words of a property, as `I32`s. They are zeros while there is no such ray or intersection.
    pub fn read(self, which: Which, property: Property) -> Words<'b> {
        let b = self.array.builder();
        let of_ray = |offset: usize, count| {
            let is_used = b.load(Type::I32, self.field(PROGRESS)).ne(Progress::Unused as u32);
            b.load_words(
                Memory::Mutable,
                self.field(offset_of!(Query, ray) + offset).when(is_used),
                count,
            )
        };
        let hit = |offset: usize| {
            let start = match which {
                Which::Candidate => offset_of!(Query, candidate),
                Which::Committed => offset_of!(Query, committed),
            };
            self.field(start + offset).when(self.found(which).ne(Found::Nothing as u32))
        };
        let of_hit = |offset, count| b.load_words(Memory::Mutable, hit(offset), count);
        // A hit holds the host addresses of what is too large to copy for every candidate.
        let behind = |pointer: usize, offset: usize| {
            let pointer = b.load(Type::I64, hit(pointer));
            Address::new(pointer, offset).when(pointer.ne(0))
        };
        let matrix =
            |offset| b.load_words(Memory::Mutable, behind(offset_of!(Hit, instance), offset), 12);
        let one = |word: Val<'b>| Words::from_slice(&[word.to_bits()]);
        match property {
            Property::Flags => of_ray(offset_of!(Ray, flags), 1),
            Property::CullMask => of_ray(offset_of!(Ray, cull_mask), 1),
            Property::WorldOrigin => of_ray(offset_of!(Ray, origin), 3),
            Property::WorldDirection => of_ray(offset_of!(Ray, direction), 3),
            Property::TMin => of_ray(offset_of!(Ray, t_min), 1),
            Property::TMax => of_ray(offset_of!(Ray, t_max), 1),
            Property::Type if which == Which::Committed => one(self.found(which)),
            Property::Type => one(self.found(which).eq(Found::Box as u32)),
            // Until there is a hit, shaders expect the ray's own end here.
            Property::T if which == Which::Committed => of_ray(offset_of!(Ray, t_max), 1),
            Property::T => of_hit(offset_of!(Hit, t), 1),
            Property::Barycentrics => of_hit(offset_of!(Hit, barycentrics), 2),
            Property::HitKind => of_hit(offset_of!(Hit, kind), 1),
            Property::IsFrontFace => one(of_hit(offset_of!(Hit, kind), 1)[0].eq(Hit::FRONT_FACE)),
            Property::IsOpaque => of_hit(offset_of!(Hit, is_opaque), 1),
            Property::PrimitiveIndex => of_hit(offset_of!(Hit, primitive), 1),
            Property::GeometryIndex => of_hit(offset_of!(Hit, geometry), 1),
            Property::InstanceId => of_hit(offset_of!(Hit, instance_id), 1),
            Property::CustomIndex => of_hit(offset_of!(Hit, custom_index), 1),
            Property::RecordOffset => of_hit(offset_of!(Hit, record_offset), 1),
            Property::ObjectOrigin => of_hit(offset_of!(Hit, object_origin), 3),
            Property::ObjectDirection => of_hit(offset_of!(Hit, object_direction), 3),
            Property::ObjectToWorld => matrix(offset_of!(Instance, object_to_world)),
            Property::WorldToObject => matrix(offset_of!(Instance, world_to_object)),
            Property::VertexPositions => {
                let first = behind(offset_of!(Hit, vertices), 0);
                let step = of_hit(offset_of!(Hit, vertex_step), 1)[0];
                (0..9_u32).map(|row| b.load(Type::I32, first.plus(step * row))).collect()
            }
        }
    }
}

/// The queries up to the last of some lanes, in packets that a tracer can take. Each comes with its
/// lanes, and the number of its first.
///
/// # Safety
///
/// `first` and `lanes` must be as [`QueryRef::call`] passes them.
unsafe fn packets<'a>(
    first: *mut Query,
    lanes: u64,
) -> impl Iterator<Item = (&'a mut [Query], Lanes, usize)> {
    let count = (u64::BITS - lanes.leading_zeros()) as usize;
    // SAFETY: there is a query for each lane, in the private memory of the routine that waits for us.
    let queries = unsafe { std::slice::from_raw_parts_mut(first, count) };
    let of_packet = move |start: usize| Lanes((lanes >> start) as u32 & ((1 << WIDE_LANES) - 1));
    let starts = (0..).step_by(WIDE_LANES);
    queries
        .chunks_mut(WIDE_LANES)
        .zip(starts)
        .map(move |(packet, start)| (packet, of_packet(start), start))
}

unsafe extern "C" fn proceed(first: *mut Query, lanes: u64, tracer: &Tracer, _: u64) -> u64 {
    // SAFETY: only generated code calls this, and that runs as work in flight.
    unsafe {
        packets(first, lanes).fold(0, |all, (queries, lanes, start)| {
            all | u64::from(tracer.proceed(queries, lanes).0) << start
        })
    }
}

unsafe extern "C" fn commit(first: *mut Query, lanes: u64, found: u64, _: u64) -> u64 {
    let found = if found == Found::Box as u64 { Found::Box } else { Found::Triangle };
    // SAFETY: only generated code calls this.
    for (queries, lanes, _) in unsafe { packets(first, lanes) } {
        lanes.for_each(|lane| queries[lane].commit_candidate(found));
    }
    0
}
