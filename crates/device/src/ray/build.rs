//! Builds and updates, on the device or on the host.

use std::sync::Arc;

use ash::vk;
use tuff_memory::InFlight;
use tuff_ray::{Build, Effort, Fault, Geometry, Kind, Reach};
use tuff_workers::Workers;

use super::AccelerationStructure;
use crate::{Device, Result};

/// One element of a build command.
#[derive(Clone, Debug)]
pub struct StructureBuild {
    /// What the structure holds.
    pub kind: Kind,
    /// How good a tree is wanted.
    pub effort: Effort,
    /// The structure that is updated, if this is an update.
    pub source: Option<Arc<AccelerationStructure>>,
    /// The structure that is written.
    pub target: Arc<AccelerationStructure>,
    /// The geometries.
    pub geometries: Vec<Geometry>,
    /// The address of the scratch memory.
    pub scratch: u64,
    /// For an indirect build, the address and the stride of the ranges that replace the geometries' own.
    pub indirect: Option<(u64, u32)>,
}

impl StructureBuild {
    /// Runs the builds of one command. One that fails does not stop the others.
    pub fn run_all(builds: &[Self], device: &Device, reach: &dyn Reach, work: &InFlight) -> Result {
        let (small, large): (Vec<_>, Vec<_>) =
            builds.iter().partition(|build| builds.len() > 1 && Build::is_small(&build.geometries));
        let alone = Workers::new(1);
        let mut results =
            device.workers.map("small builds", &small, |it| it.run(device, reach, work, &alone));
        results.extend(large.iter().map(|it| it.run(device, reach, work, &device.workers)));
        results.into_iter().collect()
    }

    fn run(
        &self,
        device: &Device,
        reach: &dyn Reach,
        work: &InFlight,
        workers: &Workers,
    ) -> Result {
        device.check()?;
        let refusal = |fault| device.refusal(fault, &self.target);
        let indirect =
            self.indirect.map(|(address, stride)| self.with_ranges(work, address, stride));
        let indirect = indirect.transpose().map_err(refusal)?;
        let geometries = indirect.as_ref().unwrap_or(&self.geometries);
        let target = self.target.bytes(device)?;
        let build = Build { kind: self.kind, geometries, reach, work, target };
        let faults = match &self.source {
            Some(source) => build.update(source.built(device)?, self.scratch, workers),
            None => build.build(self.effort, self.scratch, workers),
        };
        for fault in faults.map_err(refusal)? {
            device.note_fault(fault, || self.target.to_string());
        }
        self.target.seal(device);
        Ok(())
    }

    /// The geometries, with ranges from device memory.
    fn with_ranges(
        &self,
        work: &InFlight,
        first: u64,
        stride: u32,
    ) -> Result<Vec<Geometry>, Fault> {
        let with_range = |(geometry, index): (&Geometry, u64)| {
            let address = first.wrapping_add(index * u64::from(stride));
            let words = work.reach(address).and_then(|bytes| bytes.read(0));
            let [primitive_count, primitive_offset, first_vertex, transform_offset] =
                words.ok_or(Fault::WildAddress { what: "build range", address })?;
            let range = vk::AccelerationStructureBuildRangeInfoKHR {
                primitive_count,
                primitive_offset,
                first_vertex,
                transform_offset,
            };
            Ok(Geometry { range, ..*geometry })
        };
        self.geometries.iter().zip(0..).map(with_range).collect()
    }
}
