//! What a shader and those that it calls share. Generated code reads and writes it.

use tuff_ir::WIDE_LANES;
use tuff_memory::Span;
use tuff_ray::{Lanes, Query};
use tuff_spirv::limits::MAX_ATTRIBUTE_WORDS;

/// `maxRayRecursionDepth`.
pub const MAX_RECURSION: u32 = 31;

/// The most rays and callable shaders that are under way in one invocation.
pub const MAX_NESTING: u32 = 256;

/// One word in each lane.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Row(pub [u32; WIDE_LANES]);

pub type Attributes = [Row; MAX_ATTRIBUTE_WORDS as usize];

/// The operands of a call that are no part of its ray.
#[derive(Default)]
#[repr(C)]
pub struct Operands {
    /// The ray's flags, without the pipeline's own.
    pub flags: Row,
    pub record_offset: Row,
    pub record_stride: Row,
    /// The record of the miss shader, or of the callable one.
    pub index: Row,
}

/// Where the data of each lane's shader record is.
#[derive(Default)]
#[repr(C)]
pub struct Records {
    /// The low and the high word of its host address.
    pub address: [Row; 2],
    pub size: Row,
}

impl Records {
    pub fn set(&mut self, lane: usize, data: Span<'_>) {
        let address = data.address();
        (self.address[0].0[lane], self.address[1].0[lane]) =
            (address as u32, (address >> 32) as u32);
        self.size.0[lane] = data.size() as u32;
    }
}

/// One level of calls: a vector of rays or of callable shaders, or at the top, of invocations.
#[derive(Default)]
#[repr(C)]
pub struct Call {
    /// A callable shader has no ray, but its faults are noted here too.
    pub queries: [Query; WIDE_LANES],
    pub operands: Operands,
    pub records: Records,
    /// Those of the hit that the running shader is for.
    pub attributes: Attributes,
    /// Those of the closest hit so far, if an intersection shader reported it.
    pub reported_attributes: Attributes,
    /// What an any-hit shader decides.
    pub verdicts: Row,
    pub launch_id: [Row; 3],
    pub launch_size: [u32; 3],
    /// The host address of `payload`.
    pub payload_address: u64,
    /// The host address of the [`Launch`](crate::launch::Launch) that it belongs to.
    pub launch: u64,
    /// The rays that are under way, this level's included.
    pub depth: u32,
    /// The levels above this one.
    pub nesting: u32,
    pub payload: Box<[Row]>,
    /// The next level, once a shader of this one has needed it.
    pub next: Option<Box<Call>>,
}

impl Call {
    pub fn new(launch: u64, launch_size: [u32; 3], payload_words: usize) -> Box<Self> {
        let mut call = Box::new(Self { launch, launch_size, ..Self::default() });
        call.payload = vec![Row::default(); payload_words].into();
        call.payload_address = call.payload.as_mut_ptr().expose_provenance() as u64;
        call
    }

    /// The next level, ready for the calls of a shader of this one.
    pub fn outgoing(&mut self) -> &mut Self {
        let make = || Self::new(self.launch, self.launch_size, self.payload.len());
        let next = self.next.get_or_insert_with(make);
        (next.launch_id, next.depth, next.nesting) = (self.launch_id, self.depth, self.nesting + 1);
        next
    }

    /// Gives shaders the barycentrics of a triangle, as the first of `words` attributes.
    pub fn show_barycentrics(&mut self, lane: usize, barycentrics: [f32; 2], words: usize) {
        let values = barycentrics.map(f32::to_bits).into_iter().chain(std::iter::repeat(0));
        self.attributes[..words].iter_mut().zip(values).for_each(|(row, word)| row.0[lane] = word);
    }

    /// Those of some lanes whose queries pass a test.
    pub fn lanes_where(&self, lanes: Lanes, test: impl Fn(&Query) -> bool) -> Lanes {
        lanes.such_that(|lane| test(&self.queries[lane]))
    }
}

/// Copies the first words of one lane.
pub fn copy_attributes(from: &Attributes, to: &mut Attributes, lane: usize, words: usize) {
    to[..words].iter_mut().zip(from).for_each(|(to, from)| to.0[lane] = from.0[lane]);
}
