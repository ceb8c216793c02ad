//! What each command does.

use std::sync::Arc;

use super::{Execution, transfer};
use crate::Result;
use crate::command::Command;
use crate::watch::Awaited;

impl Execution<'_> {
    pub(super) fn execute(&mut self, command: &Command) -> Result {
        match command {
            Command::BindPipeline(pipeline) => self.bind_pipeline(pipeline),
            Command::BindShader { stage, shader } => self.bind_shader(*stage, shader.as_ref()),
            Command::BindHeap { heap, address, size } => {
                self.descriptors.bind_heap(*heap, *address, *size)
            }
            Command::BindDescriptorSet { points, number, set } => {
                self.descriptors.bind(*points, *number, set)
            }
            Command::PushConstants { points, offset, bytes } => {
                self.descriptors.push_constants(*points, *offset, bytes)
            }
            Command::PushDescriptorSet { points, number, layout, writes } => {
                self.descriptors.push_descriptors(*points, *number, layout, writes)?
            }
            Command::BindDescriptorBuffers(addresses) => self.descriptors.bind_buffers(addresses),
            Command::SetDescriptorBufferOffset { points, number, layout, buffer, offset } => {
                let set = self.descriptors.set_in_buffer(*buffer, *offset, layout);
                self.descriptors.bind(*points, *number, &set);
            }
            Command::BindVertexBuffer { binding, range } => {
                self.bind_vertex_buffer(*binding, range.bytes())?
            }
            Command::BindIndexBuffer { range, index_type } => {
                self.bind_index_buffer(range.bytes(), *index_type)
            }
            Command::SetRestartIndex(index) => self.set_restart_index(*index),
            Command::BindTransformFeedbackBuffer { binding, range } => {
                self.bind_feedback_buffer(*binding, range)?
            }
            Command::Set(setting) => self.apply_setting(setting),
            Command::SetAttachmentLocations(locations) => self.set_attachment_locations(locations),

            Command::BeginRenderPass(instance) => self.begin_render_pass(Arc::clone(instance))?,
            Command::NextSubpass => self.next_subpass()?,
            Command::BeginCustomResolve => self.begin_custom_resolve()?,
            Command::EndRenderPass => {
                self.end_rendering()?;
                self.leave_layouts();
            }
            Command::BeginConditionalRendering { buffer, offset, is_inverted } => {
                self.is_condition_false = (buffer.read::<u32>(*offset)? == 0) != *is_inverted;
            }
            Command::EndConditionalRendering => self.is_condition_false = false,
            Command::BeginTransformFeedback(counters) => self.begin_transform_feedback(counters)?,
            Command::EndTransformFeedback(counters) => self.end_transform_feedback(counters)?,

            Command::Draw { kind, arguments } => self.draw(*kind, arguments)?,
            Command::DrawMeshTasks(count) => self.draw_mesh_tasks(*count, 0)?,
            Command::DrawIndirect { kind, draws } => self.draw_indirect(*kind, draws)?,
            Command::DrawByteCount { counter, offset, skipped_bytes, stride, arguments } => {
                self.draw_byte_count((counter, *offset), *skipped_bytes, *stride, arguments)?
            }
            Command::ClearAttachment { aspects, color_attachment, value, regions } => {
                self.clear_attachment(*aspects, *color_attachment, *value, regions)?
            }
            Command::Dispatch(grid) => self.dispatch(*grid)?,
            Command::DispatchIndirect { buffer, offset } => {
                self.dispatch_indirect(buffer, *offset)?
            }
            Command::ExecuteGenerated(commands) => self.execute_generated(commands)?,
            Command::Ray(command) => self.execute_ray_command(command)?,
            Command::Transfer(transfer) => {
                self.expect_layouts(transfer);
                transfer::execute(self.device, transfer)?;
            }
            Command::WriteBufferMarker { buffer, offset, marker, .. } => {
                self.finish_drawing()?;
                buffer.range(*offset, 4)?.write(0, &marker.to_ne_bytes());
            }

            // Only drawing is deferred, so finishing it satisfies every dependency.
            Command::PipelineBarrier(dependency) => {
                self.finish_drawing()?;
                self.device.runtime.tracer().forget_verdicts();
                self.transition(dependency)?;
            }
            Command::SetEvent { event, .. } => {
                self.finish_drawing()?;
                event.signal(self.device);
            }
            Command::ResetEvent { event, .. } => {
                self.finish_drawing()?;
                event.reset();
            }
            Command::WaitEvents { events, dependencies } => {
                self.wait(Awaited::Events, || events.iter().all(|event| event.is_signaled()))?;
                dependencies.iter().try_for_each(|dependency| self.transition(dependency))?;
            }

            Command::ResetQueries { pool, first, count } => pool.reset(*first, *count)?,
            Command::BeginQuery { pool, query, stream } => {
                self.begin_query(pool, *query, *stream)?
            }
            Command::EndQuery { pool, query } => self.end_query(pool, *query)?,
            Command::WriteTimestamp { pool, query, .. } => self.write_timestamp(pool, *query)?,
            Command::CopyQueryResults { pool, results, buffer, offset } => {
                self.copy_query_results(pool, *results, buffer, *offset)?
            }

            Command::ExecuteCommands(commands) => self.run(commands)?,
            Command::BeginLabel(_) | Command::InsertLabel(_) | Command::EndLabel => {}
            Command::ExpectLayout { subresources, layout, user } => {
                subresources.expect(*layout, user)
            }
            Command::EnterLayouts(attachments) => self.enter_layouts(attachments)?,

            Command::BindSparse(binds) => binds.apply()?,
            Command::Present { swapchain, image, mode, id } => {
                self.charge_to(|_| "presenting")?;
                swapchain.show(*image, *mode, *id);
            }
            Command::Invalid(error) => return Err(error.clone()),
        }
        Ok(())
    }
}
