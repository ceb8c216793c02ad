//! Checked mode's look at what a draw reads of its index and vertex buffers.

use std::collections::BTreeMap;
use std::ops::Range;

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_check::{Footprint, Robustness, Scope};
use tuff_geometry::{DrawArguments, Snapshot};
use tuff_memory::Span;

use super::GraphicsState;
use crate::command::DrawKind;
use crate::exec::Execution;
use crate::exec::audit::addresses;

const INDICES: Scope = Scope::new(Stage::INDEX_INPUT, Type::INDEX_READ);
const ATTRIBUTES: Scope = Scope::new(Stage::VERTEX_ATTRIBUTE_INPUT, Type::VERTEX_ATTRIBUTE_READ);

/// A draw's reads of one buffer.
struct Input<'a> {
    name: String,
    bytes: Span<'a>,
    footprint: Footprint,
    /// The first read that is not inside.
    stray: Option<String>,
}

impl<'a> Input<'a> {
    fn new(scope: Scope, name: String, bytes: Span<'a>) -> Self {
        Self { footprint: Footprint::new(scope, name.clone()), name, bytes, stray: None }
    }

    fn read(&mut self, offsets: Range<u64>, what: impl FnOnce() -> String) {
        let size = self.bytes.size();
        match self.bytes.get(offsets.start, offsets.end - offsets.start) {
            Some(bytes) => self.footprint.add(addresses(bytes)),
            None => {
                let message = || format!("{} at bytes {offsets:?}, but there are {size}", what());
                self.stray.get_or_insert_with(message);
            }
        }
    }
}

impl Execution<'_> {
    /// Notes the reads of the draw just made, and reports those outside their buffers.
    pub(super) fn audit_inputs(&mut self, kind: DrawKind, arguments: &DrawArguments) {
        let GraphicsState { state, prepared, index_buffer, .. } = &self.graphics;
        let (Some(audit), Some(checker), Some(Snapshot::Vertices(snapshot))) =
            (&mut self.audit, self.device.runtime.checker(), prepared.snapshots.first())
        else {
            return;
        };
        let index_buffer = (kind == DrawKind::Indexed).then_some(index_buffer);
        let indices = index_buffer.map(|buffer| {
            let mut input = Input::new(INDICES, "the index buffer".into(), buffer.bytes.span());
            input.read(buffer.read_by(arguments), || "the draw reads indices".into());
            input
        });
        let mut vertices = BTreeMap::new();
        snapshot.for_each_fetch(
            &state.geometry,
            index_buffer,
            arguments,
            |attribute, element, offsets| {
                let (binding, location) = (attribute.binding, attribute.location);
                let bytes = state.geometry.vertex_buffers[binding].span();
                let new = || Input::new(ATTRIBUTES, format!("vertex binding {binding}"), bytes);
                let input = vertices.entry(binding).or_insert_with(new);
                input.read(offsets, || format!("location {location} reads element {element}"));
            },
        );
        let Robustness { buffers: is_robust, null_descriptors, .. } = checker.robustness();
        for Input { name, bytes, footprint, stray } in
            indices.into_iter().chain(vertices.into_values())
        {
            let is_excused = is_robust || null_descriptors && bytes.size() == 0;
            if let Some(message) = stray.filter(|_| !is_excused) {
                checker.report_use("out-of-bounds", message, name);
            }
            audit.note(footprint);
        }
    }
}
