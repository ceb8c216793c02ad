//! Dispatch commands.

use ash::vk;

use super::{Execution, TRANSFERS};
use crate::capability::limits::MAX_WORKGROUP_COUNT;
use crate::{Buffer, Grid, PipelineKind, Result, Statistic, invalid, require};

impl Execution<'_> {
    /// Runs the bound compute pipeline on the workgroups of `grid`.
    pub fn dispatch(&mut self, grid: Grid) -> Result {
        let Grid { base, count } = grid;
        if self.is_condition_false || count.contains(&0) {
            return Ok(());
        }
        let fits =
            |axis: usize| base[axis].saturating_add(count[axis]) <= MAX_WORKGROUP_COUNT[axis];
        require!(
            (0..3).all(fits),
            "{count:?} workgroups from {base:?} on are past the limit of {MAX_WORKGROUP_COUNT:?}"
        );
        self.charge_to(|it| it.pipeline_label(vk::PipelineBindPoint::COMPUTE))?;
        let bound = self.pipelines.compute.as_deref().map(|pipeline| &pipeline.kind);
        let Some(PipelineKind::Compute(kernel)) = bound else {
            return Err(invalid!("a dispatch needs a compute pipeline, and none is bound"));
        };
        let device = self.device;
        self.pipelines.running = vk::PipelineBindPoint::COMPUTE;
        kernel.dispatch(&device.runtime, &device.workers, &self.descriptors.compute, grid)?;
        device.check()?;
        self.pipelines.running = vk::PipelineBindPoint::GRAPHICS;
        let workgroups: u64 = count.map(u64::from).iter().product();
        self.counters[Statistic::ComputeShaderInvocations] +=
            workgroups * u64::from(kernel.workgroup_invocations());
        self.charge_to(|_| TRANSFERS)
    }

    /// Dispatches as many workgroups as `buffer` says at `offset`.
    pub fn dispatch_indirect(&mut self, buffer: &Buffer, offset: u64) -> Result {
        self.dispatch(Grid::new(buffer.read(offset)?))
    }
}
