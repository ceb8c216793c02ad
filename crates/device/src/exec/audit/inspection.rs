//! What `TUFF_WATCH` and `TUFF_TRACE` are told of commands.

use std::sync::Arc;

use ash::vk::PipelineBindPoint;
use tuff_check::{Drawn, Subject};
use tuff_host::log;

use super::Audit;
use crate::command::{Command, RayCommand};
use crate::exec::Execution;
use crate::graphics::{RenderingAttachment, RenderingInfo};
use crate::{Device, Pipeline, Result};

impl Audit {
    /// Finds what is watched in a new batch.
    pub(super) fn find_watches(&mut self, device: &Device) {
        if let Some((catalog, target)) = device.catalog.as_ref().zip(device.settings.watch.as_ref())
        {
            self.watches = catalog.watches(target);
            self.recorder.watch(self.watches.iter().map(|(watch, _)| Arc::clone(watch)).collect());
        }
    }
}

impl Execution<'_> {
    /// The pipeline that a command runs, if it runs any.
    fn pipeline_of(&self, command: &Command) -> Option<(&'static str, &Pipeline)> {
        self.pipelines.at(match command {
            Command::Dispatch(_) | Command::DispatchIndirect { .. } => PipelineBindPoint::COMPUTE,
            Command::Ray(ray)
                if matches!(**ray, RayCommand::Trace(_) | RayCommand::TraceIndirect { .. }) =>
            {
                PipelineBindPoint::RAY_TRACING_KHR
            }
            _ if command.is_draw() => PipelineBindPoint::GRAPHICS,
            _ => return None,
        })
    }

    /// Runs a command to its end, so that all that is heard meanwhile is of it.
    pub(super) fn execute_inspected(&mut self, command: &Command) -> Result {
        let (Some(audit), pipeline) = (&self.audit, self.pipeline_of(command)) else {
            return Ok(());
        };
        let mut description = audit.user(command.name()).description.to_string();
        description.extend(pipeline.map(|(kind, Pipeline { name, number, .. })| {
            format!(" with {kind} pipeline {name}, number {number}")
        }));
        let is_traced =
            pipeline.zip(self.device.settings.trace.as_ref()).is_some_and(|((_, it), target)| {
                it.name.is(&target.pipeline, "pipeline", Some(it.number))
            });
        audit.recorder.begin_inspected(description, is_traced);
        let result = self.execute_noted(command);
        self.judge_pending().and(result)
    }

    /// Looks for a watched texel in the attachments of a new rendering, and says if there is one.
    pub(in crate::exec) fn watch_attachments(&self, rendering: &RenderingInfo) -> bool {
        let Some((audit, target)) = self.audit.as_ref().zip(self.device.settings.watch.as_ref())
        else {
            return false;
        };
        let drawn = |RenderingAttachment { view, aspect, .. }: &RenderingAttachment| {
            let is_its = |image: &Arc<_>| Arc::ptr_eq(image, &view.image);
            let (watch, _) = audit.watches.iter().find(|(_, image)| image.iter().any(is_its))?;
            let (table, [x, y, z]) = (&view.view.attachment(*aspect)?.table, target.texel);
            let level = Some(&table.levels[0]).filter(|_| table.first_level == target.mip)?;
            let layer = z.checked_sub(level.first_slice).filter(|&layer| layer < level.depth)?;
            Some(Drawn { watch: Arc::clone(watch), view: view.name(), pixel: [x, y, layer] })
        };
        let drawn = rendering.attachments().find_map(drawn);
        let is_watched = drawn.is_some();
        audit.recorder.watch_fragments(drawn);
        is_watched
    }
}

impl Device {
    /// Says so if the device has worked, but never met what the user wanted to see.
    pub(crate) fn warn_of_missed_targets(&self) {
        let (Some(catalog), Some(checker)) = (&self.catalog, self.runtime.checker()) else {
            return;
        };
        if let Some(target) = self.settings.watch.as_ref().filter(|_| !catalog.has_found_target()) {
            log!("TUFF_WATCH: the device had no image or buffer {}", target.object);
        }
        if let Some(target) = self.settings.trace.as_ref().filter(|_| !checker.has_traced()) {
            let (pipeline, [x, y, z]) = (&target.pipeline, target.invocation);
            log!(
                "TUFF_TRACE: the device ran no invocation ({x}, {y}, {z}) of a pipeline {pipeline}"
            );
        }
    }
}
