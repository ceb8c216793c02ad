//! The objects that commands name: some are gone already, and the rest must now outlast them.

use tuff_check::{Subject, User};
use tuff_memory::handle::is_live;

use super::Audit;
use crate::command::{Command, Resource};
use crate::image::Image;
use crate::memory::MemoryBinding;

fn loss(memory: &MemoryBinding) -> Option<&'static str> {
    match memory.is_released() {
        true => Some("it was destroyed"),
        false => memory.is_freed().then_some("its memory was freed"),
    }
}

fn lost_image(image: &Image) -> Option<(&'static str, String)> {
    Some((loss(image.binding())?, format!("image {}", image.name)))
}

/// What became of a resource and what it is called, if it is gone.
fn lost(resource: Resource<'_>) -> Option<(&'static str, String)> {
    match resource {
        Resource::Buffer { buffer, .. } => Some((loss(&buffer.memory)?, buffer.name())),
        Resource::Image { image, .. } => lost_image(image),
        Resource::Attachment { view, .. } => lost_image(&view.image)
            .or_else(|| (!is_live(view.handle.bits())).then(|| ("it was destroyed", view.name()))),
        Resource::Address { .. } | Resource::Reached => None,
    }
}

fn note_use(resource: Resource<'_>, user: &User) {
    match resource {
        Resource::Buffer { buffer, .. } => buffer.note_use(user),
        Resource::Image { image, .. } => image.note_use(user),
        Resource::Attachment { view, .. } => view.note_use(user),
        Resource::Address { .. } | Resource::Reached => {}
    }
}

impl Audit {
    /// Notes the resources that the pending command names.
    pub(super) fn note_resources(&self, command: &Command) {
        // The former's commands are judged as they run, and a swapchain may go while it presents.
        let is_own = !matches!(command, Command::ExecuteCommands(_) | Command::Present { .. });
        let Some(pending) = self.pending.as_ref().filter(|_| is_own) else { return };
        for resource in command.accesses().into_iter().map(|access| access.resource) {
            note_use(resource, &pending.user);
            if let Some((fate, object)) = lost(resource) {
                let message = format!("{} uses this, but {fate}", command.call());
                self.checker.report_use("destroyed-resource", message, object);
            }
        }
    }

    /// Notes the object that a command binds.
    pub(super) fn note_bound(&self, command: &Command) {
        match command {
            Command::BindPipeline(pipeline)
            | Command::BindShader { shader: Some(pipeline), .. } => {
                pipeline.usage.note(&self.user(command.name()))
            }
            Command::BindVertexBuffer { range, .. }
            | Command::BindIndexBuffer { range, .. }
            | Command::BindTransformFeedbackBuffer { range, .. } => {
                range.buffer.iter().for_each(|buffer| buffer.note_use(&self.user(command.name())))
            }
            _ => {}
        }
    }
}
