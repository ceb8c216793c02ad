//! Checked mode's look at what a draw reads of its index and vertex buffers.

use std::ops::Range;

use ash::vk::{AccessFlags2 as Type, PipelineStageFlags2 as Stage};
use tuff_check::{Robustness, Scope};
use tuff_geometry::{DrawArguments, InputRate, Snapshot, VertexAttribute};
use tuff_memory::Span;

use super::GraphicsState;
use crate::command::DrawKind;
use crate::exec::Execution;
use crate::exec::audit::addresses;

const INDICES: Scope = Scope::new(Stage::INDEX_INPUT, Type::INDEX_READ);
const ATTRIBUTES: Scope = Scope::new(Stage::VERTEX_ATTRIBUTE_INPUT, Type::VERTEX_ATTRIBUTE_READ);

/// Attributes that follow each other in the elements of one binding.
struct Field {
    binding: usize,
    rate: InputRate,
    /// The offsets within an element.
    bytes: Range<u64>,
    /// That of the last attribute.
    location: u32,
}

fn fields<'a>(attributes: impl Iterator<Item = &'a VertexAttribute>) -> Vec<Field> {
    let mut fields = Vec::from_iter(attributes.map(|it| {
        let VertexAttribute { binding, rate, location, offset, format } = *it;
        let bytes = offset.into()..u64::from(offset) + u64::from(format.block_size);
        Field { binding, rate, bytes, location }
    }));
    fields.sort_by_key(|field| (field.binding, field.bytes.start));
    fields.dedup_by(|next, last| {
        let follows = next.binding == last.binding && next.bytes.start == last.bytes.end;
        if follows {
            (last.bytes.end, last.location) = (next.bytes.end, next.location);
        }
        follows
    });
    fields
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
        let Robustness { buffers: is_robust, null_descriptors, .. } = checker.robustness();
        let is_stray = |buffer: Span<'_>, end: u64| {
            end > buffer.size() && !is_robust && !(null_descriptors && buffer.size() == 0)
        };
        let report = |what: String, offsets: Range<u64>, buffer: Span<'_>, name: &str| {
            let message = format!("{what} at bytes {offsets:?}, but there are {}", buffer.size());
            checker.report_use("out-of-bounds", message, name.into());
        };
        let inside =
            |buffer: Span<'_>, at: Range<u64>| addresses(buffer.clamp(at.start, at.end - at.start));

        let index_buffer = (kind == DrawKind::Indexed).then_some(index_buffer);
        if let Some(indices) = index_buffer {
            let (name, buffer, offsets) =
                ("the index buffer", indices.bytes.span(), indices.read_by(arguments));
            if is_stray(buffer, offsets.end) {
                report("the draw reads indices".into(), offsets.clone(), buffer, name);
            }
            audit.footprint(INDICES, name).add(inside(buffer, offsets));
        }

        let fields = fields(snapshot.attributes(&state.geometry));
        if fields.is_empty() {
            return;
        }
        let rates = Vec::from_iter(fields.iter().map(|field| field.rate));
        let names =
            Vec::from_iter(fields.iter().map(|it| format!("vertex binding {}", it.binding)));
        snapshot.for_each_fetch(index_buffer, arguments, &rates, |index, elements| {
            let Field { binding, ref bytes, location, .. } = fields[index];
            let buffer = state.geometry.vertex_buffers[binding].span();
            let stride = u64::from(state.geometry.strides[binding]);
            let of = |element: u64| element * stride + bytes.start..element * stride + bytes.end;
            let last = elements.end - 1;
            if is_stray(buffer, of(last).end) {
                report(
                    format!("location {location} reads element {last}"),
                    of(last),
                    buffer,
                    &names[index],
                );
            }
            let footprint = audit.footprint(ATTRIBUTES, &names[index]);
            if stride <= bytes.end - bytes.start {
                footprint.add(inside(buffer, of(elements.start).start..of(last).end));
            } else {
                let all = elements.map(of).take_while(|offsets| offsets.start < buffer.size());
                all.for_each(|offsets| footprint.add(inside(buffer, offsets)));
            }
        });
    }
}
