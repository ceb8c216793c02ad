//! Query pools, and the layout of their results.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use smallvec::{SmallVec, smallvec};
use tuff_memory::Span;

use crate::ray::StructureProperty;
use crate::watch::Awaited;
use crate::{Counters, Device, Object, Result, invalid};

pub(crate) type Values = SmallVec<[u64; 13]>;

/// What the queries of a pool measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    /// The samples that pass all fragment tests.
    Occlusion,
    /// The chosen pipeline statistics.
    Statistics(vk::QueryPipelineStatisticFlags),
    /// A moment in time.
    Timestamp,
    /// The primitives of a stream that transform feedback wrote, and those that it should have.
    TransformFeedback,
    /// The primitives of a stream.
    PrimitivesGenerated,
    /// The primitives of mesh shaders.
    MeshPrimitivesGenerated,
    /// A property of an acceleration structure.
    Structure(StructureProperty),
}

impl QueryKind {
    /// The kind for the members of `VkQueryPoolCreateInfo`.
    pub fn new(kind: vk::QueryType, statistics: vk::QueryPipelineStatisticFlags) -> Result<Self> {
        match kind {
            vk::QueryType::OCCLUSION => Ok(Self::Occlusion),
            vk::QueryType::PIPELINE_STATISTICS => Ok(Self::Statistics(statistics)),
            vk::QueryType::TIMESTAMP => Ok(Self::Timestamp),
            vk::QueryType::TRANSFORM_FEEDBACK_STREAM_EXT => Ok(Self::TransformFeedback),
            vk::QueryType::PRIMITIVES_GENERATED_EXT => Ok(Self::PrimitivesGenerated),
            vk::QueryType::MESH_PRIMITIVES_GENERATED_EXT => Ok(Self::MeshPrimitivesGenerated),
            _ => StructureProperty::new(kind).map(Self::Structure),
        }
    }

    /// The present values of what such a query measures.
    pub(crate) fn sample(self, counters: &Counters, stream: u32) -> Values {
        let stream = counters.streams.get(stream as usize).copied().unwrap_or_default();
        match self {
            Self::Occlusion => smallvec![counters.samples_passed],
            Self::Statistics(chosen) => (counters.statistics.iter().enumerate())
                .filter_map(|(bit, &total)| (chosen.as_raw() >> bit & 1 != 0).then_some(total))
                .collect(),
            Self::Timestamp => smallvec![super::clock::timestamp()],
            Self::TransformFeedback => smallvec![stream.written, stream.needed],
            Self::PrimitivesGenerated => smallvec![stream.generated],
            Self::MeshPrimitivesGenerated => smallvec![counters.mesh_primitives],
            Self::Structure(_) => smallvec![0],
        }
    }
}

/// Which queries are read, and how their results are laid out.
#[derive(Clone, Copy, Debug)]
pub struct QueryResults {
    /// The first query.
    pub first: u32,
    /// The number of queries.
    pub count: u32,
    /// The distance between the results of two queries, in bytes.
    pub stride: u64,
    /// What is written, and whether to wait for it.
    pub flags: vk::QueryResultFlags,
}

/// A query pool.
#[derive(Debug)]
pub struct QueryPool {
    pub(crate) kind: QueryKind,
    /// The words of one query: its values, and then its availability.
    width: usize,
    words: Vec<AtomicU64>,
}

impl Object for QueryPool {}

impl QueryPool {
    /// A pool of `count` queries, all of them reset.
    pub fn new(kind: QueryKind, count: u32) -> Result<Self> {
        let width = kind.sample(&Counters::default(), 0).len() + 1;
        let (length, mut words) = (width * count as usize, Vec::new());
        words.try_reserve_exact(length).map_err(|_| vk::Result::ERROR_OUT_OF_HOST_MEMORY)?;
        words.resize_with(length, AtomicU64::default);
        Ok(Self { kind, width, words })
    }

    /// The values and the availability of each of `count` queries.
    fn queries(
        &self,
        first: u32,
        count: u32,
    ) -> Result<impl Iterator<Item = (&AtomicU64, &[AtomicU64])>> {
        let Range { start, end } = first as usize..first as usize + count as usize;
        let words = self.words.get(start * self.width..end * self.width).ok_or_else(|| {
            let total = self.words.len() / self.width;
            invalid!("queries {start}..{end} are outside their pool of {total}")
        })?;
        Ok(words.chunks(self.width).filter_map(<[_]>::split_last))
    }

    /// Makes `count` queries unavailable.
    pub fn reset(&self, first: u32, count: u32) -> Result {
        for (availability, _) in self.queries(first, count)? {
            availability.store(0, Ordering::Release);
        }
        Ok(())
    }

    /// Makes one query for each view available. The first gets `result`, and the others zeros.
    pub(crate) fn finish(&self, first: u32, views: u32, result: &[u64]) -> Result {
        let mut result = result.iter().copied();
        for (availability, values) in self.queries(first, views)? {
            for value in values {
                value.store(result.next().unwrap_or(0), Ordering::Relaxed);
            }
            availability.store(1, Ordering::Release);
        }
        Ok(())
    }

    /// Whether `results` can be written now: all are available, or there is no need to wait.
    pub fn is_ready(&self, results: QueryResults) -> bool {
        let is_set = |(flag, _): (&AtomicU64, _)| flag.load(Ordering::Acquire) != 0;
        let queries = self.queries(results.first, results.count);
        !results.flags.contains(vk::QueryResultFlags::WAIT)
            || queries.ok().is_none_or(|mut queries| queries.all(is_set))
    }

    /// `vkGetQueryPoolResults`: as [`write`](Self::write), after any wait that `results` asks for.
    pub fn read(&self, device: &Device, results: QueryResults, target: Span) -> Result<bool> {
        device.poll()?;
        let _endless = (!self.is_ready(results)).then(|| device.watchdog.note_endless_wait());
        device.wait_for(Awaited::QueriesOnHost, || self.is_ready(results))?;
        let are_available = self.write(results, target);
        device.note_progress_seen();
        are_available
    }

    /// The bytes from the start of `results` to their end.
    pub fn results_size(&self, QueryResults { count, stride, flags, .. }: QueryResults) -> u64 {
        let words =
            self.width - usize::from(!flags.contains(vk::QueryResultFlags::WITH_AVAILABILITY));
        let one = (words * word_size(flags)) as u64;
        count
            .checked_sub(1)
            .map_or(0, |last| stride.saturating_mul(last.into()).saturating_add(one))
    }

    /// Writes `results` to `target`, and tells whether all were available.
    pub fn write(&self, results: QueryResults, target: Span) -> Result<bool> {
        let QueryResults { first, count, stride, flags } = results;
        let size = word_size(flags);
        let mut are_all_available = true;
        for (query, (availability, values)) in (0_u64..).zip(self.queries(first, count)?) {
            let put = |index: usize, value: u64| {
                let offset = query.saturating_mul(stride).saturating_add((index * size) as u64);
                let written = target.write(offset, &value.to_le_bytes()[..size]);
                written.ok_or_else(|| invalid!("query results overflow {} bytes", target.size()))
            };
            let availability = availability.load(Ordering::Acquire);
            are_all_available &= availability != 0;
            if availability != 0 || flags.contains(vk::QueryResultFlags::PARTIAL) {
                for (index, value) in values.iter().enumerate() {
                    put(index, value.load(Ordering::Relaxed) * availability)?;
                }
            }
            if flags.contains(vk::QueryResultFlags::WITH_AVAILABILITY) {
                put(values.len(), availability)?;
            }
        }
        Ok(are_all_available)
    }
}

fn word_size(flags: vk::QueryResultFlags) -> usize {
    if flags.contains(vk::QueryResultFlags::TYPE_64) { 8 } else { 4 }
}
