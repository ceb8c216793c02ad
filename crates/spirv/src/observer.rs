//! What translated code shows to checked mode.

use std::sync::Arc;

use tuff_host::SourceLine;
use tuff_ir::{Address, Val};
use tuff_ray::QueryRef;

use crate::reflection::{Reflection, ShaderStage};
use crate::resources::{Descriptor, Region};

/// Is told what a shader does, and may emit IR at the builder's position to watch it.
pub trait Observer<'b> {
    /// Comes first.
    fn begin(&mut self, shader: Observed<'_>, identity: Identity<'b>);

    /// Comes before each instruction.
    fn instruction(&mut self, origin: Origin);

    /// Whether it wants to hear of [values](Self::value). It is asked after [`Self::begin`].
    fn traces(&self) -> bool;

    /// Comes with each load, store and result that has a name in the source. The arguments are as
    /// those of [`Self::print`], and make a text such as `sum := 1.5`.
    fn value(&mut self, format: &str, arguments: &[Vec<Val<'b>>]);

    /// Comes before each access to memory other than an image's.
    fn access(&mut self, access: &MemoryAccess<'b>);

    /// Comes before an array, vector or matrix outside buffers is indexed with an `I32`.
    fn index(&mut self, index: Val<'b>, length: u32);

    /// Comes after the invocations have waited at a workgroup barrier.
    fn resume(&mut self);

    /// Comes with each barrier, and with each atomic that orders other accesses.
    fn synchronize(&mut self, how: Synchronization);

    /// Comes after a ray has walked or a shader was called, either of which may have noted a fault.
    fn walked(&mut self, query: QueryRef<'b>);

    /// `debugPrintfEXT`. Each argument is a scalar or the components of a vector,
    /// widened to `I64` or `F64`.
    fn print(&mut self, format: &str, arguments: &[Vec<Val<'b>>]);
}

/// What holds for all of a shader's accesses.
#[derive(Clone, Copy, Debug)]
pub struct Observed<'a> {
    /// Its stage.
    pub stage: ShaderStage,
    /// Whether it may make its own writes available, and those of others visible.
    pub has_vulkan_memory_model: bool,
    /// What it uses.
    pub reflection: &'a Reflection,
}

/// Which invocation each lane is. The numbers are `I32`s.
#[derive(Clone, Copy)]
pub struct Identity<'b> {
    /// `GlobalInvocationId` or `LaunchIdKHR`; the pixel and layer; the vertex and instance index;
    /// or the primitive and invocation ID.
    pub invocation: [Val<'b>; 3],
    /// Whether it starts as a helper (`Bool`). Those are not observed.
    pub is_helper: Val<'b>,
    /// `NumWorkgroups` or `LaunchSizeKHR` along x and y, if the stage has either.
    pub grid: Option<[Val<'b>; 2]>,
    /// `WorkgroupId`.
    pub workgroup: [Val<'b>; 3],
    /// `LocalInvocationIndex`.
    pub local_index: Val<'b>,
    /// The address (`I64`) of the workgroup's shared memory.
    pub shared_memory: Option<Val<'b>>,
}

/// Where an instruction comes from.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The index of its first word in the module.
    pub word: u32,
    /// Its line, if the module tells.
    pub line: Option<Arc<SourceLine>>,
    /// Whether it is the very instruction that tells.
    pub starts_line: bool,
}

/// One access to consecutive bytes, before it is checked.
#[derive(Clone, Copy)]
pub struct MemoryAccess<'b> {
    /// What the region is.
    pub space: Space<'b>,
    /// The memory that the access must stay in.
    pub region: Region<'b>,
    /// The signed offset of the first byte (`I64`).
    pub offset: Val<'b>,
    /// The first byte, in the lanes that make the access and stay in the region.
    pub address: Address<'b>,
    /// The number of bytes.
    pub bytes: u32,
    /// What both the offset and the number are multiples of: 1, 2 or 4.
    pub granule: u32,
    /// What it does.
    pub kind: AccessKind,
    /// The lanes that make it (`Bool`), whether in bounds or not.
    pub enabled: Val<'b>,
}

/// The kind of memory behind a pointer.
#[derive(Clone, Copy)]
pub enum Space<'b> {
    /// A uniform or storage buffer.
    Buffer(Descriptor<'b>),
    /// A storage buffer through a variable pointer, or a shader record.
    SomeBuffer,
    /// A buffer device address (`I64`).
    Device(Val<'b>),
    /// The push constants.
    PushConstants,
    /// Shared memory.
    Shared,
    /// What a task shader passes to its mesh shaders.
    TaskPayload,
}

/// What an access does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AccessKind {
    /// It reads.
    Load,
    /// It writes.
    Store,
    /// It reads, writes or both, atomically.
    Atomic(AtomicKind),
}

/// What an atomic does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomicKind {
    /// It reads.
    Load,
    /// It writes.
    Store,
    /// It reads, and writes a value that does not depend on the old one.
    Exchange,
    /// It reads, and writes a value that does.
    Update,
}

impl AccessKind {
    /// Whether it may change the memory.
    pub fn writes(self) -> bool {
        !matches!(self, Self::Load | Self::Atomic(AtomicKind::Load))
    }

    /// Whether it is of no use on undefined memory. An exchange often stands in for a store.
    pub fn needs_contents(self) -> bool {
        matches!(self, Self::Load | Self::Atomic(AtomicKind::Load | AtomicKind::Update))
    }
}

/// What orders the accesses of different invocations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Synchronization {
    /// A control barrier of a subgroup.
    Subgroup,
    /// A control barrier of a workgroup.
    Workgroup,
    /// The release of a barrier, or of the atomic that follows.
    Release,
    /// The acquire of a barrier, or of the atomic that came before.
    Acquire,
}
