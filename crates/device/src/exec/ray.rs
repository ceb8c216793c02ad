//! The commands that build, copy, query and trace acceleration structures.

use ash::vk;
use bytemuck::Pod;
use tuff_memory::InFlight;
use tuff_ray::Fault;
use tuff_trace::{TableRegion, Tables, TraceRays};

use super::audit::NotedReach;
use super::{Execution, TRANSFERS};
use crate::command::RayCommand;
use crate::ray::{MAX_INVOCATIONS, StructureBuild};
use crate::{PipelineKind, QueryKind, Result, invalid, require};

const RAYS: vk::PipelineBindPoint = vk::PipelineBindPoint::RAY_TRACING_KHR;

impl Execution<'_> {
    pub(super) fn execute_ray_command(&mut self, command: &RayCommand) -> Result {
        let (device, work) = (self.device, &InFlight::begin());
        match command {
            RayCommand::Build(builds) => {
                self.charge_to(|_| "building acceleration structures")?;
                if let Some(audit) = &mut self.audit {
                    let reach = NotedReach::new(work);
                    StructureBuild::run_all(builds, device, &reach, work)?;
                    audit.note_build_inputs(reach);
                } else {
                    StructureBuild::run_all(builds, device, work, work)?;
                }
            }
            RayCommand::Copy(copy) => copy.run(device, work)?,
            RayCommand::WriteProperty { structure, pool, query } => {
                let QueryKind::Structure(property) = pool.kind else {
                    return Err(invalid!("the query pool is not for acceleration structures"));
                };
                // The query becomes available in any case, lest a wait for it never end.
                let value = structure.property(device, property);
                self.publish(pool, *query, value.as_ref().map_or(&[], std::slice::from_ref))?;
                value?;
            }
            RayCommand::Trace(trace) => self.trace_rays(trace, work)?,
            &RayCommand::TraceIndirect { tables: Some(tables), address } => {
                self.trace_rays(&TraceRays { tables, size: self.arguments(work, address)? }, work)?;
            }
            &RayCommand::TraceIndirect { tables: None, address } => {
                // `VkTraceRaysIndirectCommand2KHR`, whose first table has no stride.
                let [first, size] = self.arguments(work, address)?;
                let [miss, hit, callable] = self.arguments(work, address.wrapping_add(16))?;
                let tables: Tables =
                    [TableRegion { address: first, size, stride: 0 }, miss, hit, callable];
                let size = self.arguments(work, address.wrapping_add(88))?;
                self.trace_rays(&TraceRays { tables, size }, work)?;
            }
        }
        self.charge_to(|_| TRANSFERS)
    }

    fn arguments<T: Pod>(&self, work: &InFlight, address: u64) -> Result<T> {
        work.reach(address).and_then(|bytes| bytes.read(0)).ok_or_else(|| {
            let fault = Fault::WildAddress { what: "indirect command", address };
            self.device.note_fault(fault, String::new);
            invalid!("{fault}")
        })
    }

    fn trace_rays(&mut self, trace: &TraceRays, work: &InFlight) -> Result {
        let (device, size) = (self.device, trace.size);
        let invocations = size.into_iter().fold(1, u32::saturating_mul);
        if invocations == 0 {
            return Ok(());
        }
        require!(
            invocations <= MAX_INVOCATIONS,
            "a launch of {size:?} is past the limit of {MAX_INVOCATIONS} invocations"
        );
        self.charge_to(|it| it.pipeline_label(RAYS))?;
        let bound = self.pipelines.rays.as_deref().map(|pipeline| &pipeline.kind);
        let Some(PipelineKind::RayTracing(pipeline)) = bound else {
            return Err(invalid!("tracing rays needs a ray tracing pipeline, and none is bound"));
        };
        self.pipelines.running = RAYS;
        let bindings = &self.descriptors.rays;
        if let Some(fault) =
            pipeline.launch(&device.runtime, &device.workers, work, bindings, trace)
        {
            device.note_fault(fault, || self.describe_pipeline());
        }
        device.check()?;
        self.pipelines.running = vk::PipelineBindPoint::GRAPHICS;
        Ok(())
    }
}
