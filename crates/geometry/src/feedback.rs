//! Transform feedback. Workers capture vertices in parallel; they are then appended in API order.

use tuff_memory::SharedSpan;
use tuff_spirv::{Feedback, Reflection, Slot};

use crate::StreamCounters;

/// The number of transform feedback buffers.
pub const MAX_FEEDBACK_BUFFERS: usize = 8;
/// The number of vertex streams.
pub const MAX_STREAMS: usize = 16;

/// A bound transform feedback buffer.
#[derive(Clone, Debug, Default)]
pub struct FeedbackBuffer {
    /// Its bound part.
    pub bytes: SharedSpan,
    /// The byte offset of the next vertex: the value of its counter.
    pub position: u64,
}

/// The buffer of each binding.
pub type FeedbackBuffers = [FeedbackBuffer; MAX_FEEDBACK_BUFFERS];

/// The outputs that a shader captures.
#[derive(Clone, Debug, Default)]
pub(crate) struct FeedbackLayout {
    /// The slot of each captured word.
    pub slots: Vec<Slot>,
    /// Those words, in runs that are consecutive in their buffers too.
    runs: Vec<Run>,
    /// The stream and the stride of each buffer that is written.
    buffers: [Option<(usize, u64)>; MAX_FEEDBACK_BUFFERS],
}

#[derive(Clone, Debug)]
struct Run {
    stream: usize,
    buffer: usize,
    offset: u64,
    words: std::ops::Range<usize>,
}

/// The captured words of consecutive primitives of one stream.
#[derive(Debug)]
pub(crate) struct Capture {
    pub stream: usize,
    pub primitives: usize,
    pub corners: usize,
    pub words: Vec<u32>,
}

impl FeedbackLayout {
    pub fn new(shader: &Reflection) -> Self {
        let outputs = shader.outputs.iter().filter(|_| shader.modes.transform_feedback);
        let mut captured: Vec<_> = outputs
            .filter_map(|output| Some((output.feedback?, output.stream as usize, output.slot)))
            .filter(|(place, ..)| (place.buffer as usize) < MAX_FEEDBACK_BUFFERS)
            .collect();
        captured.sort_by_key(|(place, ..)| (place.buffer, place.offset));
        let mut layout = Self::default();
        captured.into_iter().for_each(|(place, stream, slot)| layout.push(place, stream, slot));
        layout
    }

    fn push(&mut self, place: Feedback, stream: usize, slot: Slot) {
        let (buffer, offset, word) = (place.buffer as usize, place.offset.into(), self.slots.len());
        self.slots.push(slot);
        self.buffers[buffer] = Some((stream, place.stride.into()));
        let end = |run: &Run| (run.buffer, run.offset + 4 * run.words.len() as u64);
        match self.runs.last_mut() {
            Some(run) if end(run) == (buffer, offset) => run.words.end += 1,
            _ => self.runs.push(Run { stream, buffer, offset, words: word..word + 1 }),
        }
    }

    /// Writes as many whole primitives as all buffers of their stream have room for.
    pub fn append(
        &self,
        capture: &Capture,
        buffers: &mut FeedbackBuffers,
        totals: &mut StreamCounters,
    ) {
        let strides = self.buffers.map(|buffer| {
            buffer.filter(|&(stream, _)| stream == capture.stream).map_or(0, |(_, stride)| stride)
        });
        let rooms = buffers.iter().zip(strides).filter_map(|(buffer, stride)| {
            let bytes = buffer.bytes.span().size().saturating_sub(buffer.position);
            bytes.checked_div(stride * capture.corners as u64)
        });
        let written = rooms.fold(capture.primitives as u64, u64::min);
        totals.needed += capture.primitives as u64;
        totals.written += written;
        let vertices = capture.words.chunks_exact(self.slots.len().max(1));
        for vertex in vertices.take(written as usize * capture.corners) {
            for run in self.runs.iter().filter(|run| run.stream == capture.stream) {
                let FeedbackBuffer { bytes, position } = &buffers[run.buffer];
                bytes
                    .span()
                    .write(position + run.offset, bytemuck::cast_slice(&vertex[run.words.clone()]));
            }
            buffers.iter_mut().zip(strides).for_each(|(buffer, stride)| buffer.position += stride);
        }
    }
}
