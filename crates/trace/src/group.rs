//! Shader groups, and the handles by which tables name them.

use std::sync::atomic::{AtomicU64, Ordering};

use bytemuck::{Pod, Zeroable};
use tuff_spirv::ShaderStage;

use crate::table::TableKind;

/// Counts the groups of the process.
static NEXT_NUMBER: AtomicU64 = AtomicU64::new(1);

/// A shader group handle. It is also its own capture-replay handle, and all zeros name no group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct GroupHandle {
    mark: [u64; 3],
    number: u64,
}

impl GroupHandle {
    /// The size in bytes.
    pub const SIZE: usize = size_of::<Self>();

    /// Sets a handle apart from whatever else a wild record holds.
    const MARK: [u8; 24] = *b"Tuff shader group handle";

    fn unique() -> Self {
        let number = NEXT_NUMBER.fetch_add(1, Ordering::Relaxed);
        Self { mark: bytemuck::cast(Self::MARK), number }
    }

    /// Keeps later groups from getting the same handle, unless it is none of Tuff's.
    fn replay(self) -> Option<Self> {
        let is_ours = self.mark == bytemuck::cast::<_, [u64; 3]>(Self::MARK);
        let next = u32::try_from(self.number).ok().filter(|_| is_ours)?;
        NEXT_NUMBER.fetch_max(u64::from(next) + 1, Ordering::Relaxed);
        Some(self)
    }
}

/// A group as the application describes it. The numbers index all shaders of its pipeline.
#[derive(Clone, Copy, Debug)]
pub struct GroupInfo {
    /// A ray generation, miss or callable shader. A hit group has none.
    pub general: Option<usize>,
    /// The closest-hit shader.
    pub closest_hit: Option<usize>,
    /// The any-hit shader.
    pub any_hit: Option<usize>,
    /// The intersection shader.
    pub intersection: Option<usize>,
    /// The handle that it had when it was captured.
    pub replayed: Option<GroupHandle>,
}

/// A group whose shaders are of the right stages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub handle: GroupHandle,
    /// The only table whose records may name it.
    pub table: TableKind,
    /// Its general or closest-hit shader.
    pub main: Option<usize>,
    pub any_hit: Option<usize>,
    pub intersection: Option<usize>,
}

impl Group {
    /// Checks a group against the stages of its pipeline's shaders. An error completes "Group N".
    pub fn new(info: &GroupInfo, stages: &[ShaderStage]) -> Result<Self, &'static str> {
        const WRONG: &str = "names a shader that is missing, or is of another stage";
        let table = match info.general.map(|index| stages.get(index)) {
            None => TableKind::Hit,
            Some(Some(ShaderStage::RayGeneration)) => TableKind::RayGeneration,
            Some(Some(ShaderStage::Miss)) => TableKind::Miss,
            Some(Some(ShaderStage::Callable)) => TableKind::Callable,
            Some(_) => return Err(WRONG),
        };
        let checked = |index: Option<usize>, stage| match index {
            Some(index) if stages.get(index) != Some(&stage) => Err(WRONG),
            _ => Ok(index),
        };
        let handle = info.replayed.map_or_else(|| Some(GroupHandle::unique()), GroupHandle::replay);
        Ok(Self {
            handle: handle.ok_or("has a capture-replay handle that is not Tuff's")?,
            table,
            main: info.general.or(checked(info.closest_hit, ShaderStage::ClosestHit)?),
            any_hit: checked(info.any_hit, ShaderStage::AnyHit)?,
            intersection: checked(info.intersection, ShaderStage::Intersection)?,
        })
    }

    /// The same group in a pipeline that has `count` other shaders before its own.
    pub fn after(self, count: usize) -> Self {
        let [main, any_hit, intersection] =
            [self.main, self.any_hit, self.intersection].map(|index| Some(index? + count));
        Self { main, any_hit, intersection, ..self }
    }
}
