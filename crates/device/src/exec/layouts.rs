//! The layouts that commands name and change. Only checked mode tracks them.

use ash::vk;

use super::Execution;
use crate::Result;
use crate::command::{Covered, Dependency, Resource, Transfer};
use crate::image::PassLayouts;

impl Execution<'_> {
    /// Makes the layout transitions of a dependency.
    pub fn transition(&self, dependency: &Dependency) -> Result {
        for barrier in &dependency.barriers {
            let Covered::Image { image, range, layouts: [old, new], families } = &barrier.covered
            else {
                continue;
            };
            let Some(subresources) = image.tracked(range).filter(|_| old != new) else { continue };
            // A transfer of ownership states its transition twice, once on each queue.
            if families[0] == families[1] || subresources.other_layout(*new).is_some() {
                subresources.transition(
                    self.device,
                    *old,
                    Some(*new),
                    "the barrier's oldLayout",
                )?;
            }
        }
        Ok(())
    }

    /// Reports the images of a transfer that are not in the layouts that it names.
    pub fn expect_layouts(&self, transfer: &Transfer) {
        if self.device.reports.is_none() {
            return;
        }
        for access in transfer.accesses() {
            if let Resource::Image { image, range, layout } = access.resource
                && let Some(subresources) = image.tracked(&range)
            {
                let is_clear = access.scope.stages == vk::PipelineStageFlags2::CLEAR;
                subresources.expect(layout, if is_clear { "the clear" } else { "the transfer" });
            }
        }
    }

    /// Takes attachments out of their initial layouts.
    pub fn enter_layouts(&mut self, attachments: &[PassLayouts]) -> Result {
        self.pass_layouts = attachments.to_vec();
        attachments.iter().try_for_each(|(subresources, [initial, _])| {
            subresources.transition(self.device, *initial, None, "the render pass's initialLayout")
        })
    }

    /// Puts the attachments of the render pass that has ended in their final layouts.
    pub fn leave_layouts(&mut self) {
        self.pass_layouts
            .drain(..)
            .for_each(|(subresources, [_, last])| subresources.set(Some(last)));
    }
}
