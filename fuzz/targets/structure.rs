//! Whatever is written over a structure, rays end and nothing reads or writes outside its buffer.
//!
//! Random bytes would fail the header's test, so the input is a scene and the damage done to it.

#![no_main]

use std::sync::Arc;

use ash::vk;
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use tuff_memory::{Allocation, GenerationalHandle, InFlight, Span};
use tuff_ray::{
    Build, Effort, Found, Geometry, Lanes, Query, Ray, RayFlags, Shape, Sizes, Structure,
    TriangleData,
};
use tuff_workers::Workers;

#[derive(Arbitrary, Debug)]
struct Case {
    has_boxes: bool,
    is_quick: bool,
    primitives: u8,
    instances: u8,
    rays: [RaySeed; 4],
    steps: Vec<(Victim, Step)>,
}

#[derive(Arbitrary, Debug)]
struct RaySeed {
    flags: u16,
    origin: [i8; 3],
    direction: [i8; 3],
    commits: bool,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
enum Victim {
    Bottom,
    Top,
}

/// Places are in words, and wrap around at the end of what they are in.
#[derive(Arbitrary, Debug)]
enum Step {
    Write {
        place: u16,
        word: u32,
    },
    /// A word from elsewhere is often a link, and so makes loops.
    Copy {
        place: u16,
        from: u16,
    },
    WriteInput {
        place: u16,
        word: u32,
    },
    Build,
    Update,
    RoundTrip {
        damage: Option<(u16, u32)>,
    },
    Trace,
}

/// A buffer, followed by more inaccessible bytes than any offset reaches.
struct Buffer {
    bytes: Arc<Allocation>,
    handle: GenerationalHandle,
}

const SLOT_SIZE: usize = 1 << 20;
const GUARD_SIZE: usize = 8 << 30;

thread_local! {
    /// Where the guard of each of the six buffers of a case starts.
    static GUARDS: [*mut u8; 6] = std::array::from_fn(|_| map_slot());
}

fn map_slot() -> *mut u8 {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: the mapping is new.
    unsafe {
        let start = libc::mmap(std::ptr::null_mut(), SLOT_SIZE + GUARD_SIZE, 0, flags, -1, 0);
        assert_eq!(libc::mprotect(start, SLOT_SIZE, libc::PROT_READ | libc::PROT_WRITE), 0);
        start.cast::<u8>().add(SLOT_SIZE)
    }
}

impl Buffer {
    fn new(slot: usize, size: u64) -> Self {
        assert!(size <= SLOT_SIZE as u64);
        // SAFETY: the bytes are in a slot, which is never unmapped.
        let bytes =
            unsafe { Allocation::borrow(GUARDS.with(|it| it[slot]).sub(size as usize), size) };
        let (bytes, handle) = (Arc::new(bytes), GenerationalHandle::new().unwrap());
        bytes.span().fill(0);
        handle.own_bytes(bytes.clone().into());
        Self { bytes, handle }
    }

    fn span(&self) -> Span<'_> {
        self.bytes.span()
    }

    fn address(&self) -> u64 {
        self.handle.device_address()
    }

    fn offset(&self, place: u16) -> u64 {
        4 * u64::from(place) % self.span().size().max(1)
    }

    fn write(&self, place: u16, word: u32) {
        self.span().write(self.offset(place), &word.to_ne_bytes());
    }
}

/// A structure, and what it is built from.
struct Level {
    input: Buffer,
    target: Buffer,
    geometry: Geometry,
}

impl Level {
    fn new(slot: usize, words: &[u32], count: u32, shape: impl Fn(u64) -> Shape) -> Self {
        let input = Buffer::new(slot, size_of_val(words) as u64);
        input.span().write(0, bytemuck::cast_slice(words));
        let shape = shape(input.address());
        let range = vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(count);
        let target = Buffer::new(slot + 1, Sizes::new(shape.kind(), count.into()).structure);
        Self { input, target, geometry: Geometry { shape, range, is_opaque: false } }
    }

    /// Primitives on a grid of 8 by 8, in layers.
    fn bottom(has_boxes: bool, count: u32) -> Self {
        let corners = |index: u32| {
            let [x, y, z] = [index % 8, index / 8 % 8, index / 64].map(|it| it as f32);
            [x, y, z, x + 2.0, y + 1.0, z + 0.5, x, y + 2.0, z].map(f32::to_bits)
        };
        let shape = |address| match has_boxes {
            true => Shape::Boxes { address, stride: 36 },
            false => Shape::Triangles(TriangleData {
                format: vk::Format::R32G32B32_SFLOAT,
                vertices: address,
                stride: 12,
                max_vertex: 3 * count,
                index_type: vk::IndexType::NONE_KHR,
                indices: 0,
                transform: 0,
            }),
        };
        Self::new(0, &Vec::from_iter((0..count).flat_map(corners)), count, shape)
    }

    /// Instances in a stack.
    fn top(bottom: u64, count: u32) -> Self {
        let instance = |index: u32| {
            let rows = [1.0, 0.0, 0.0, -4.0, 0.0, 1.0, 0.0, -4.0, 0.0, 0.0, 1.0, index as f32];
            let rest = [0xff << 24, 0, bottom as u32, (bottom >> 32) as u32];
            rows.map(f32::to_bits).into_iter().chain(rest)
        };
        let shape = |address| Shape::Instances { address, are_pointers: false };
        Self::new(2, &Vec::from_iter((0..count).flat_map(instance)), count, shape)
    }

    fn run(&self, step: &Step, effort: Effort, work: &InFlight) {
        let (kind, target) = (self.geometry.shape.kind(), self.target.span());
        let build = Build { kind, geometries: &[self.geometry], reach: work, work, target };
        let scratch = || Buffer::new(4, Sizes::new(kind, 256).build_scratch);
        match (step, Structure::new(target)) {
            (&Step::Write { place, word }, _) => self.target.write(place, word),
            (&Step::WriteInput { place, word }, _) => self.input.write(place, word),
            (&Step::Copy { place, from }, _) => {
                self.target.write(place, target.read(self.target.offset(from)).unwrap());
            }
            (Step::Build, _) => {
                build.build(effort, scratch().address(), &Workers::new(1)).unwrap();
            }
            (Step::Update, Some(source)) => {
                let _refused = build.update(source, scratch().address(), &Workers::new(1));
            }
            (&Step::RoundTrip { damage }, Some(source)) => round_trip(source, damage, target),
            _ => {}
        }
    }
}

fn round_trip(source: Structure<'_>, damage: Option<(u16, u32)>, target: Span<'_>) {
    let (version, serialized) = ([[1; 16]; 2], Buffer::new(5, source.serialized_size()));
    source.serialize(version, serialized.span()).unwrap();
    damage.iter().for_each(|&(place, word)| serialized.write(place, word));
    let restored = Structure::deserialize(version, |_| Ok(serialized.span()), target);
    assert!(restored.is_ok() || damage.is_some());
}

fn trace(seeds: &[RaySeed; 4], structure: u64) {
    let tracer = tuff_ray::Tracer::new(Arc::default()).auditing();
    let mut queries = seeds.each_ref().map(|seed| {
        let mut query = Query::default();
        query.initialize(Ray {
            structure,
            flags: RayFlags(seed.flags.into()),
            cull_mask: 0xff,
            origin: seed.origin.map(|it| f32::from(it) / 16.0),
            t_min: 0.0,
            direction: seed.direction.map(f32::from),
            t_max: f32::INFINITY,
        });
        query
    });
    let mut lanes = Lanes(0xf);
    while !lanes.is_empty() {
        // SAFETY: the case is in flight.
        lanes = unsafe { tracer.proceed(&mut queries, lanes) };
        for lane in lanes.such_that(|lane| seeds[lane].commits) {
            queries[lane].commit_candidate(Found::Triangle);
            queries[lane].commit_candidate(Found::Box);
        }
    }
}

libfuzzer_sys::fuzz_target!(|case: Case| {
    let work = InFlight::begin();
    let effort = if case.is_quick { Effort::Quick } else { Effort::Thorough };
    let bottom = Level::bottom(case.has_boxes, case.primitives.into());
    let top = Level::top(bottom.target.address(), u32::from(case.instances) % 32);
    bottom.run(&Step::Build, effort, &work);
    top.run(&Step::Build, effort, &work);
    for (victim, step) in case.steps.iter().take(64) {
        match (victim, step) {
            (_, Step::Trace) => trace(&case.rays, top.target.address()),
            (Victim::Bottom, _) => bottom.run(step, effort, &work),
            (Victim::Top, _) => top.run(step, effort, &work),
        }
    }
    trace(&case.rays, top.target.address());
});
