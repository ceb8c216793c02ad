//! Render pass instances for one slice or layer after another, which run side by side.
//!
//! Each has too few tiles to share among many workers, so each worker takes whole ones. Vulkan
//! lets any instances overlap that no dependency separates. Real programs forget those, so only
//! instances that draw to different layers of the same images do.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use crate::Result;
use crate::command::Command;
use crate::exec::Execution;
use crate::exec::reorder::actions;
use crate::graphics::RenderingInfo;
use crate::image::Image;

/// The most instances that are looked at together.
const MAX_PASSES: usize = 1024;
/// About the pixels that give one worker a fair share of an instance.
const PIXELS_PER_WORKER: u64 = 1 << 14;

/// The rendering with which an instance begins, if it draws to one layer. An action has no other,
/// since neither a next subpass nor a custom resolve may be among its commands.
fn only_rendering(action: &[Command]) -> Option<&RenderingInfo> {
    let Some(Command::BeginRenderPass(instance)) = action.first() else { return None };
    let [rendering] = &instance.subpasses.first()?[..] else { return None };
    (rendering.layers == 1 && rendering.view_mask == 0).then_some(rendering)
}

fn images(rendering: &RenderingInfo) -> impl Iterator<Item = *const Image> {
    rendering.attachments().flat_map(|it| it.views()).map(|view| Arc::as_ptr(&view.image))
}

/// Whether each of its images has this many layers or slices.
fn has_layers(rendering: &RenderingInfo, count: u64) -> bool {
    let mut views = rendering.attachments().flat_map(|attachment| attachment.views());
    views.all(|view| u64::from(view.image.layout.planes()[0].table.levels[0].depth) >= count)
}

/// Where the layer of each view starts, unless it is sparse.
fn layers(rendering: &RenderingInfo) -> impl Iterator<Item = Option<u64>> {
    let planes = rendering.attachments().flat_map(|attachment| {
        attachment.views().map(|view| view.view.attachment(attachment.aspect))
    });
    planes.map(|plane| {
        let (base, level) = plane.map(|plane| (plane.table.base, &plane.table.levels[0]))?;
        level.sparse.shape.is_none().then(|| base + u64::from(level.offset))
    })
}

/// The leading instances that draw to layers of their own, in the images and the area of `first`.
fn siblings(commands: &[Command], first: &RenderingInfo) -> Vec<Range<usize>> {
    let mut taken = FxHashSet::default();
    let is_sibling = |action: &Range<usize>| {
        only_rendering(&commands[action.clone()]).is_some_and(|rendering| {
            rendering.area == first.area
                && images(rendering).eq(images(first))
                && layers(rendering).all(|layer| layer.is_some_and(|layer| taken.insert(layer)))
        })
    };
    actions(commands).take(MAX_PASSES).take_while(is_sibling).collect()
}

impl Execution<'_> {
    /// Runs the instances that start at `first` side by side, if that is safe and worthwhile.
    /// Gives the index of the next command.
    pub(in crate::exec) fn run_slices(
        &mut self,
        commands: &[Command],
        first: usize,
    ) -> Result<usize> {
        let (commands, workers) = (&commands[first..], &self.device.workers);
        let is_alone = self.graphics.is_rendering()
            || self.is_condition_false
            || self.lap.is_some()
            || self.active_queries().next().is_some()
            || workers.count() == 1;
        let rendering = only_rendering(commands).filter(|it| !is_alone && images(it).count() > 0);
        let Some(rendering) = rendering else { return Ok(first) };
        let pixels =
            u64::from(rendering.area.extent.width) * u64::from(rendering.area.extent.height);
        let enough = (pixels / PIXELS_PER_WORKER).clamp(2, 4 * workers.count() as u64);
        // Finding the siblings takes a look at all their commands.
        let passes = match has_layers(rendering, enough) {
            true => siblings(commands, rendering),
            false => Vec::new(),
        };
        if (passes.len() as u64) < enough {
            return Ok(first);
        }
        let (mut states, mut next) = (Vec::new(), 0);
        for pass in &passes {
            commands[next..pass.start].iter().try_for_each(|command| self.step(command))?;
            states.push(Mutex::new(Some(self.bound())));
            self.bind_all(&commands[pass.clone()]);
            next = pass.end;
        }
        let (device, progress) = (self.device, self.progress);
        workers.for_each("render passes", passes.len(), |index, _| {
            let Some(bound) = states[index].lock().take() else { return };
            Execution::fork(device, progress, bound, |fork| {
                commands[passes[index].clone()].iter().try_for_each(|command| fork.step(command))
            });
        });
        self.device.check().map(|()| first + next)
    }
}
