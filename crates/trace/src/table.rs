//! Shader binding tables.

use bytemuck::{Pod, Zeroable};
use tuff_memory::{InFlight, Span};
use tuff_ray::Fault;

use crate::RayPipeline;
use crate::group::{Group, GroupHandle};

/// `VkStridedDeviceAddressRegionKHR`, with its members in the order of an indirect command's.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct TableRegion {
    /// The device address of the first record, or 0 if no record has a shader.
    pub address: u64,
    /// The bytes of all records.
    pub size: u64,
    /// The bytes from one record to the next.
    pub stride: u64,
}

/// The tables of a launch: for ray generation, misses, hits and callable shaders.
pub type Tables = [TableRegion; 4];

/// An index into [`Tables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    RayGeneration,
    Miss,
    Hit,
    Callable,
}

impl TableKind {
    pub const ALL: [Self; 4] = [Self::RayGeneration, Self::Miss, Self::Hit, Self::Callable];

    fn name(self) -> &'static str {
        ["ray generation", "miss", "hit", "callable"][self as usize]
    }
}

/// What one record leads to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Record<'a> {
    pub group: Option<&'a Group>,
    /// What follows the handle, up to the buffer's end.
    pub data: Span<'a>,
    pub fault: Option<Fault>,
}

/// A table whose address has been followed.
pub(crate) struct Table<'a> {
    kind: TableKind,
    region: TableRegion,
    /// Up to the buffer's end, unless the address is wild.
    bytes: Option<Span<'a>>,
    pipeline: &'a RayPipeline,
}

impl<'a> Table<'a> {
    pub fn new(
        kind: TableKind,
        tables: &Tables,
        pipeline: &'a RayPipeline,
        work: &'a InFlight,
    ) -> Self {
        let region = tables[kind as usize];
        Self { kind, region, bytes: work.reach(region.address), pipeline }
    }

    /// GPUs ignore a table's size, and so applications get it wrong. A record past it is a fault,
    /// but still counts while it is inside the buffer.
    pub fn record(&self, index: u32) -> Record<'a> {
        const HANDLE: u64 = GroupHandle::SIZE as u64;
        let (TableRegion { address, size, stride }, table) = (self.region, self.kind.name());
        let failed = |fault| Record { fault: Some(fault), ..Record::default() };
        let Some(bytes) = self.bytes else {
            let wild = Fault::WildAddress { what: "shader binding table", address };
            return if address == 0 { Record::default() } else { failed(wild) };
        };
        let (offset, outside) =
            (stride.saturating_mul(index.into()), Fault::RecordIndex { table, index });
        let Some(handle) = bytes.read::<GroupHandle>(offset) else { return failed(outside) };
        let group = self.pipeline.groups.get(&handle).filter(|group| group.table == self.kind);
        let fault = if offset + HANDLE > size {
            Some(outside)
        } else {
            let is_wild = group.is_none() && handle != GroupHandle::zeroed();
            is_wild.then_some(Fault::RecordHandle { table, index })
        };
        Record { group, data: bytes.clamp(offset + HANDLE, u32::MAX.into()), fault }
    }
}
