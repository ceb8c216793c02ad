//! Barriers and their layout transitions, over host addresses.

use std::ops::Range;

use ash::vk::PipelineStageFlags2 as Stage;
use tuff_check::{Edge, Footprint, Scope};

use super::{Audit, addresses};
use crate::command::{Barrier, Covered, Dependency};

/// The bytes that a barrier's access scopes are limited to, if they are and can be told.
fn covered_bytes(covered: &Covered) -> Option<Vec<Range<u64>>> {
    match covered {
        Covered::Everything => None,
        Covered::Buffer { buffer, offset, size, .. } => {
            Some(Vec::from_iter([addresses(buffer.span().clamp(*offset, *size))]))
        }
        Covered::Image { image, range, .. } => image.subresources(range).addresses(),
    }
}

impl Audit {
    /// Takes in the barriers of one command.
    pub(super) fn add_dependencies(&mut self, dependencies: &[Dependency]) {
        let (mut before, mut transitions, mut after) = (Vec::new(), Vec::new(), Vec::new());
        for &Barrier { scopes: scopes @ [first, second], ref covered } in
            dependencies.iter().flat_map(|it| &it.barriers)
        {
            let Some(bytes) = covered_bytes(covered) else {
                after.push(Edge::global(scopes));
                continue;
            };
            // A transfer of ownership states its transition twice, once on each queue.
            if let Covered::Image { image, layouts: [old, new], families: [giver, taker], .. } =
                covered
                && old != new
                && giver == taker
            {
                before.push(Edge::new([first, Scope::TRANSITION], bytes.clone()));
                let footprint = Footprint::new(Scope::TRANSITION, format!("image {}", image.name));
                transitions.push(footprint.with(bytes.clone()));
                after.push(Edge::new([Scope::TRANSITION, second], bytes.clone()));
            }
            after.push(Edge::new(scopes, bytes));
        }
        if !transitions.is_empty() {
            self.add_barriers(before);
            self.judge(self.user("a layout transition"), transitions);
        }
        self.add_barriers(after);
    }

    /// Takes in the barriers of a wait for events.
    pub(super) fn add_event_waits(&mut self, dependencies: &[Dependency]) {
        // The host may have waited for any command before it set the event.
        let mut barriers = dependencies.iter().flat_map(|it| &it.barriers);
        if barriers.any(|barrier| barrier.scopes[0].stages.contains(Stage::HOST)) {
            self.checker.hazards.lock().wait(self.batch.queue, self.checker.timeline.started());
        }
        self.add_dependencies(dependencies);
    }
}
