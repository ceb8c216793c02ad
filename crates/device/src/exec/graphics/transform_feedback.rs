//! Transform feedback: its buffers and their counters.

use tuff_geometry::{DrawArguments, FeedbackBuffer};

use crate::command::{BufferRange, DrawKind};
use crate::exec::Execution;
use crate::{Buffer, Result, invalid};

impl Execution<'_> {
    /// Binds a transform feedback buffer.
    pub fn bind_feedback_buffer(&mut self, binding: usize, range: &BufferRange) -> Result {
        let slot = self.graphics.feedback_buffers.get_mut(binding);
        let slot =
            slot.ok_or_else(|| invalid!("there is no transform feedback binding {binding}"))?;
        *slot = FeedbackBuffer { bytes: range.bytes(), position: 0 };
        Ok(())
    }

    /// Begins to capture: where its counter says for each binding that has one, else at the start.
    pub fn begin_transform_feedback(&mut self, counters: &[(usize, BufferRange)]) -> Result {
        let mut buffers = self.graphics.feedback_buffers.clone();
        for (binding, counter) in counters {
            if let Some(buffer) = buffers.get_mut(*binding) {
                buffer.position = counter.bytes().span().read::<u32>(0).unwrap_or(0).into();
            }
        }
        self.graphics.feedback_start = self.audit.is_some().then(|| Box::new(buffers.clone()));
        let renderer = &mut self.graphics.rendering()?.renderer;
        renderer.bin_draws()?;
        renderer.draws.feedback = Some(buffers);
        Ok(())
    }

    /// Ends capturing, and stores the position of each binding that has a counter.
    pub fn end_transform_feedback(&mut self, counters: &[(usize, BufferRange)]) -> Result {
        let renderer = &mut self.graphics.rendering()?.renderer;
        renderer.bin_draws()?;
        let buffers = renderer.draws.feedback.take();
        let buffers =
            buffers.ok_or_else(|| invalid!("transform feedback ends, but is not active"))?;
        if let Some((audit, start)) = self.audit.as_mut().zip(self.graphics.feedback_start.take()) {
            audit.note_feedback(&*start, &buffers);
        }
        for (binding, counter) in counters {
            if let Some(buffer) = buffers.get(*binding) {
                counter.bytes().span().write(0, &(buffer.position as u32).to_ne_bytes());
            }
        }
        Ok(())
    }

    /// Draws the vertices, `stride` bytes each, that a counter shows past `skipped_bytes`.
    pub fn draw_byte_count(
        &mut self,
        (counter, offset): (&Buffer, u64),
        skipped_bytes: u32,
        stride: u32,
        arguments: &DrawArguments,
    ) -> Result {
        let bytes = counter.read::<u32>(offset)?.saturating_sub(skipped_bytes);
        let count = bytes.checked_div(stride).unwrap_or(0);
        self.draw(DrawKind::Sequential, &DrawArguments { count, ..*arguments })
    }
}
