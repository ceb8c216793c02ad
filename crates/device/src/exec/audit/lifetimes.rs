//! Resources that are gone by the time that a command names them.

use tuff_check::{Checker, Subject};
use tuff_memory::handle::is_live;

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

pub(super) fn report_lost_resources(checker: &Checker, command: &Command) {
    // The former's commands are judged as they run, and a swapchain may go while it presents.
    if matches!(command, Command::ExecuteCommands(_) | Command::Present { .. }) {
        return;
    }
    for (fate, object) in command.accesses().into_iter().filter_map(|it| lost(it.resource)) {
        let message = format!("{} uses this, but {fate}", command.call());
        checker.report_use("destroyed-resource", message, object);
    }
}
